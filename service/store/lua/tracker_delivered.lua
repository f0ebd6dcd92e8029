-- Notes that a tracker's tracks hold all of its scans, and tells its subscribers.
-- KEYS: tracker, the name of its news. ARGV: its version, its seq, lost ids, channel, its kind.
if call('HGET', KEYS[1], 'version') == ARGV[1] then
  call('HSET', KEYS[1], 'delivered', ARGV[2], 'lost', ARGV[3])
end
if is_heard(ARGV[4], ARGV[5]) then
  -- The seq stands for the entries left out, if it fits.
  local seq = tonumber(ARGV[2])
  publish(ARGV[4], ARGV[5], update_header(KEYS[2], ARGV[1], seq < 2 ^ 32 and seq or 0, 0))
end
return 0
