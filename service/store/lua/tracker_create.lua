-- Creates a tracker unless there is one. store/trackers.py describes its keys.
-- KEYS: tracker, scans, index. ARGV: name, version, configuration, format.
-- Returns 1 if it then has that version.
if call('HEXISTS', KEYS[1], 'version') == 0 then
  call('HSET', KEYS[1], 'version', ARGV[2], 'config', ARGV[3], 'format', ARGV[4])
  call('UNLINK', KEYS[2])
end
-- Written even if it is there, so that WAIT covers an earlier sending.
call('ZADD', KEYS[3], 0, ARGV[1])
return call('HGET', KEYS[1], 'version') == ARGV[2]
