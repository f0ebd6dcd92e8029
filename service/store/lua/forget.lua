-- Takes expired tracks out of an index, unless they have been created again.
-- KEYS: index, then each track's record. ARGV: their ids.
for i = 1, #ARGV do
  if call('EXISTS', KEYS[i + 1]) == 0 then call('ZREM', KEYS[1], ARGV[i]) end
end
return 0
