-- Deletes a tracker, but for its count of ids, and tells its subscribers.
-- KEYS: tracker, scans, index, the name of its news. ARGV: name, channel, its kind.
-- Returns 1 if there was such a tracker.
local version = call('HGET', KEYS[1], 'version')
if not version then return 0 end
call('HDEL', KEYS[1], 'version', 'config', 'format', 'seq', 'time', 'state', 'delivered', 'lost', 'lease')
call('UNLINK', KEYS[2])
call('ZREM', KEYS[3], ARGV[1])
publish(ARGV[2], ARGV[3], update_header(KEYS[4], version, 0, 0))
return 1
