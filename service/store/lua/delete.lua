-- Deletes a track, and tells subscribers with an update that has no entries.
-- KEYS: record, log, configuration, index, places. ARGV: id, channel, its kind.
-- Returns 1 if there was such a track.
local record = call('GET', KEYS[1])
call('UNLINK', KEYS[1], KEYS[2], KEYS[3])
call('ZREM', KEYS[4], ARGV[1])
call('ZREM', KEYS[5], ARGV[1], ARGV[1] .. '/')
if not record then return 0 end
publish(ARGV[2], ARGV[3], update_header(KEYS[1], (read_seal(record)), 0, 0))
return 1
