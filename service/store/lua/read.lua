-- Reads tracks, each with part of its log as of the same instant.
-- KEYS, for each track: record, log, configuration.
-- ARGV: first seq (0: the newest entries), most entries, "1" for at least those that the record's
-- memory is rebuilt from, lease holder, lease length in ms (0: none).
local first_seq, most, replays = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3] == '1'
local holder, lease_ms = ARGV[4], tonumber(ARGV[5])

local function entries(log, count)
  if count == 0 then return {} end
  if first_seq == 0 then return call('LRANGE', log, -count, -1) end
  local oldest = call('LINDEX', log, 0)
  if not oldest then return {} end
  local start = math.max(0, first_seq - struct.unpack('<d', oldest))
  return call('LRANGE', log, string.format('%d', start), string.format('%d', start + count - 1))
end

local function track(key, log, config_key)
  local record, config = unpack(call('MGET', key, config_key))
  if not record then return false end
  local found = entries(log, math.max(most, replays and string.byte(record, 3) or 0))
  if not (config and found[1]) and is_remnant(record, log, config_key) then
    -- Or a worker that has the record cached would go on writing a track that nobody can read.
    call('UNLINK', key, log, config_key)
    return false
  end
  if lease_ms > 0 and not select(2, read_seal(record, holder)) then
    call('SETRANGE', key, #record - LEASE_BYTES, struct.pack('<c8d', holder, now_ms() + lease_ms))
  end
  return {record, config or '', found}
end

local tracks = {}
for k = 1, #KEYS, 3 do tracks[#tracks + 1] = track(KEYS[k], KEYS[k + 1], KEYS[k + 2]) end
return tracks
