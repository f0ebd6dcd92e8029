-- Reads tracks, each with part of its log as of the same instant.
-- KEYS, for each track: record, log, configuration.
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
for k = 1, #KEYS, 3 do
  local record, config = unpack(call('MGET', KEYS[k], KEYS[k + 2]))
  if record and lease_ms > 0 and not select(2, read_seal(record, holder)) then
    call('SETRANGE', KEYS[k], #record - LEASE_BYTES, struct.pack('<c8d', holder, now_ms() + lease_ms))
  end
  tracks[#tracks + 1] = record and {record, config or '', entries(KEYS[k + 1])}
end
return tracks
