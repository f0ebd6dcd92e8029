-- Adds a piece to a list that a commit will make a track's log. A piece sent twice is added once.
-- KEYS: the list. ARGV: its expected length, its time to live in ms, entries. Returns its length.
if call('LLEN', KEYS[1]) == tonumber(ARGV[1]) then
  call('RPUSH', KEYS[1], unpack(ARGV, 3))
  call('PEXPIRE', KEYS[1], ARGV[2])
end
return call('LLEN', KEYS[1])
