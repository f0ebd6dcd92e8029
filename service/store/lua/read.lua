-- Reads tracks, each with part of its log as of the same instant.
-- KEYS, for each track: record, log.
-- ARGV: first seq (0: the newest entries), most entries, lease holder, lease length in ms (0: none).
local first_seq, count, holder, lease_ms = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3], tonumber(ARGV[4])

local function entries(log)
  if count == 0 then return {} end
  if first_seq == 0 then return call('LRANGE', log, -count, -1) end
  local oldest = call('LINDEX', log, 0)
  if not oldest then return {} end
  local start = math.max(0, first_seq - struct.unpack('<d', oldest))
  return call('LRANGE', log, string.format('%d', start), string.format('%d', start + count - 1))
end

local tracks = {}
for k = 1, #KEYS, 2 do
  local found = call('HMGET', KEYS[k], 'v', 'r', 'c', 'l')
  if found[1] and lease_ms > 0 and not leased_to_another(found[4], holder) then
    call('HSET', KEYS[k], 'l', holder .. string.format('%d', now_ms() + lease_ms))
  end
  tracks[#tracks + 1] = found[1] and {found[1], found[2], found[3], entries(KEYS[k + 1])}
end
return tracks
