-- Writes a tracker's version again, so that WAIT covers another worker's commit.
-- KEYS: tracker. ARGV: the version that was read. Returns 1, or 0 if it has another.
if call('HGET', KEYS[1], 'version') ~= ARGV[1] then return 0 end
call('HSET', KEYS[1], 'version', ARGV[1])
return 1
