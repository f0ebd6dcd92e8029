-- Deletes a track, and tells subscribers with an update that has no entries.
-- KEYS: record, log, index. ARGV: id, channel. Returns 1 if there was such a track.
local version = call('HGET', KEYS[1], 'v')
call('UNLINK', KEYS[1], KEYS[2])
call('ZREM', KEYS[3], ARGV[1])
if not version then return 0 end
call('PUBLISH', ARGV[2], update_header(KEYS[1], version, 0))
return 1
