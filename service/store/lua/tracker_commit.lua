-- Compares a tracker's version, writes its state and appends to its scans.
-- KEYS: tracker, scans, the list in which the first of its new scans are staged.
-- ARGV: the version that was read, the new one, lease holder, seq, time, ids issued, state,
-- scans to keep, scans staged; then the other scans. Returns 1, or 0 if the comparison failed.
local version, lease = unpack(call('HMGET', KEYS[1], 'version', 'lease'))
if version == ARGV[2] then
  -- A commit that is sent again writes again, so that WAIT covers the first sending.
  call('HSET', KEYS[1], 'version', version)
  return 1
end
local staged = tonumber(ARGV[9])
if version ~= ARGV[1] or staged > 0 and call('LLEN', KEYS[3]) ~= staged then return 0 end
if lease then
  local lessee, ends = read_struct('<c8d', lease)
  if lessee ~= ARGV[3] and ends > now_ms() then return 0 end
end
-- This comes first: a full store refuses a script's first write, and no later one.
call('HSET', KEYS[1], 'version', ARGV[2], 'seq', ARGV[4], 'time', ARGV[5], 'issued', ARGV[6],
  'state', ARGV[7], 'delivered', string.format('%d', ARGV[4] - staged - (#ARGV - 9)))
call('HDEL', KEYS[1], 'lease', 'lost')
for _ = 1, staged do call('LMOVE', KEYS[3], KEYS[2], 'LEFT', 'RIGHT') end
call('RPUSH', KEYS[2], unpack(ARGV, 10))
call('LTRIM', KEYS[2], -tonumber(ARGV[8]), -1)
return 1
