-- A track is three keys: its record, its configuration, and its log, a list of entries that each
-- start with their seq as a float64. The record is followed by a seal:
--   version: 8 bytes of epoch, fixed at creation, then 8 that name the last commit
--   lease:   8 bytes that name its holder, then its end in ms as a float64 (0: no lease)
local call, read_struct = redis.call, struct.unpack
local SEAL_BYTES, LEASE_BYTES = 32, 16

local started_ms
local function now_ms()
  if not started_ms then
    local time = call('TIME')
    started_ms = time[1] * 1000 + math.floor(time[2] / 1000)
  end
  return started_ms
end

-- The version of a stored record, and whether anyone but `holder` has a lease on it.
local function read_seal(record, holder)
  if #record < SEAL_BYTES then return 'short of a seal.', true end
  local version, lessee, ends = read_struct('<c16c8d', record, #record - SEAL_BYTES + 1)
  return version, ends > 0 and lessee ~= holder and ends > now_ms()
end

-- What subscribers hear of one track. Its entries follow, each after its length, but for the
-- first `left_out`, which they read from the log.
local function update_header(key, version, left_out, entry_count)
  return struct.pack('<I2I4I4c8', #key, left_out, entry_count, version) .. key
end

-- A channel's kind is 'node', 'shard', or 'cluster', where no node knows of another's subscribers.
local function is_heard(channel, kind)
  if kind == 'shard' then return call('PUBSUB', 'SHARDNUMSUB', channel)[2] > 0 end
  return kind == 'cluster' or call('PUBSUB', 'NUMSUB', channel)[2] > 0
end

local function publish(channel, kind, message)
  if kind == 'shard' then return call('SPUBLISH', channel, message) end
  return call('PUBLISH', channel, message)
end

-- A record starts with its format as a uint16, then how many entries its memory is rebuilt from,
-- and at its 9th byte its seq. Nothing is known of a later format's but the seal.
local FORMAT = 2
local function is_known(record)
  local low, high = string.byte(record, 1, 2)
  return high == 0 and low >= 1 and low <= FORMAT and #record >= 16 + SEAL_BYTES
end

-- A store that is short of memory may evict any one key. What is left then is no track.
local function is_remnant(record, log, config)
  if not is_known(record) then return false end
  if read_struct('<d', record, 9) == 0 then return call('EXISTS', config) == 0 end
  return call('EXISTS', log, config) < 2
end

