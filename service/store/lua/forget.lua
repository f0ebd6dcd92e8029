-- Takes expired tracks out of the indexes, unless they have been created again.
-- KEYS: index, places, then each track's record. ARGV: their ids.
for i = 1, #ARGV do
  if call('EXISTS', KEYS[i + 2]) == 0 then
    call('ZREM', KEYS[1], ARGV[i])
    call('ZREM', KEYS[2], ARGV[i], ARGV[i] .. '/')
  end
end
return 0
