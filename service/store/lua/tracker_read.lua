-- Reads a tracker. KEYS: tracker.
-- ARGV: the version whose state is not wanted ("*": any), lease holder, lease length in ms (0: none).
local found = call('HMGET', KEYS[1], 'version', 'config', 'format', 'seq', 'time', 'issued',
  'delivered', 'lost', 'lease')
if not found[1] then return false end
local lease_ms, lessee, ends = tonumber(ARGV[3]), ARGV[2], 0
if found[9] then lessee, ends = read_struct('<c8d', found[9]) end
local is_leased = lessee ~= ARGV[2] and ends > now_ms()
if lease_ms > 0 and not is_leased then
  call('HSET', KEYS[1], 'lease', struct.pack('<c8d', ARGV[2], now_ms() + lease_ms))
end
found[9] = is_leased
found[10] = ARGV[1] ~= '*' and ARGV[1] ~= found[1] and call('HGET', KEYS[1], 'state')
return found
