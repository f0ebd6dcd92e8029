-- Reads a run of a tracker's kept scans. KEYS: tracker, scans.
-- ARGV: first seq, last seq (0: the last that was delivered), the bytes after which to stop.
-- Returns the version, the tracker's seq, the seq of the first scan given, and the scans.
local version, seq, delivered = unpack(call('HMGET', KEYS[1], 'version', 'seq', 'delivered'))
if not version then return false end
seq = tonumber(seq or 0)
local first = math.max(tonumber(ARGV[1]), seq + 1 - call('LLEN', KEYS[2]))
local last = ARGV[2] == '0' and tonumber(delivered or 0) or math.min(tonumber(ARGV[2]), seq)
local scans, room = {}, tonumber(ARGV[3])
for wanted = first, last do
  scans[#scans + 1] = call('LINDEX', KEYS[2], wanted - seq - 1)
  room = room - #scans[#scans]
  if room <= 0 then break end
end
return {version, seq, first, scans}
