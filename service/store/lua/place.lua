-- Makes a set of places agree with an index about some tracks. A place that is there is kept.
-- KEYS: the set, the index. ARGV, for each track: its id and its two scores.
for a = 1, #ARGV, 3 do
  local id = ARGV[a]
  if call('ZSCORE', KEYS[2], id) then
    call('ZADD', KEYS[1], 'NX', ARGV[a + 1], id, ARGV[a + 2], id .. '/')
  else
    call('ZREM', KEYS[1], id, id .. '/')
  end
end
return 0
