-- A track is a hash and a list.
--   v  version: 8 bytes of epoch, fixed at creation, then 8 that name the last commit
--   r  record    c  configuration    l  lease: its holder's 8 bytes, then its end in ms
-- The list holds the track's entries, each starting with its seq as a float64.
local call = redis.call

local function now_ms()
  local time = call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function leased_to_another(lease, holder)
  return lease and string.sub(lease, 1, 8) ~= holder and tonumber(string.sub(lease, 9)) > now_ms()
end

-- What subscribers hear of one track; its entries follow, each after its length.
local function update_header(key, version, entry_count)
  return struct.pack('<I2I4', #key, entry_count) .. string.sub(version, 1, 8) .. key
end

