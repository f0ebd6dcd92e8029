-- For each track: compare its version, write its record, append to its log and publish.
-- KEYS, for each track: record, log, and for a new one its index.
-- ARGV: token, lease holder, channel, "1" on a cluster; then for each track: its plan followed by
-- the version read (none for a new track), record, a new one's id and configuration, entries.
-- Returns the positions, from 0, of the tracks whose comparison failed.
local KEYS, ARGV, unpack, sub = KEYS, ARGV, unpack, string.sub
local token, holder, channel = ARGV[1], ARGV[2], ARGV[3]
local UNPACK_LIMIT, TRIM_SLACK, PUBLISHED_BYTES = 4000, 16, 4 * 1024 * 1024

-- A cluster node does not know whether another has subscribers.
local heard = ARGV[4] == '1' or call('PUBSUB', 'NUMSUB', channel)[2] > 0
local update, conflicts = {}, {}

local function append(log, first, last, keep)
  local length = 0
  for from = first, last, UNPACK_LIMIT do
    length = call('RPUSH', log, unpack(ARGV, from, math.min(from + UNPACK_LIMIT - 1, last)))
  end
  if length > keep + TRIM_SLACK then call('LTRIM', log, -keep, -1) end
end

local function announce(key, version, first, last)
  -- Of a very long run only the end is sent; subscribers read the rest from the log.
  if (last - first) * #ARGV[last] > PUBLISHED_BYTES then first = last end
  update[#update + 1] = update_header(key, version, last - first + 1)
  for i = first, last do
    update[#update + 1] = struct.pack('<I4', #ARGV[i])
    update[#update + 1] = ARGV[i]
  end
end

local k, a, position = 1, 5, 0
while k <= #KEYS do
  local key, log, record = KEYS[k], KEYS[k + 1], ARGV[a + 1]
  local count, keep, ttl_ms, version_at = struct.unpack('<I4I4d', ARGV[a])
  local expected = sub(ARGV[a], version_at)
  local is_new = expected == ''
  local first = a + (is_new and 4 or 2)
  local last = first + count - 1
  local version = (is_new and token or sub(expected, 1, 8)) .. token
  local found = call('HMGET', key, 'v', 'l')

  if found[1] == version then
    -- This very commit, sent again. Writing something makes WAIT cover the first sending.
    call('HSET', key, 'v', version)
  elseif (found[1] or '') ~= expected or leased_to_another(found[2], holder) then
    conflicts[#conflicts + 1] = position
  else
    -- HSET comes first: a full store refuses a script's first write, and no later one.
    call('HSET', key, 'v', version, 'r', record)
    if is_new then
      call('HSET', key, 'c', ARGV[a + 3])
      call('UNLINK', log)
      call('ZADD', KEYS[k + 2], 0, ARGV[a + 2])
    end
    if found[2] then call('HDEL', key, 'l') end
    append(log, first, last, keep)
    if ttl_ms > 0 then
      local ms = string.format('%d', ttl_ms)
      call('PEXPIRE', key, ms)
      call('PEXPIRE', log, ms)
    end
    if heard and count > 0 then announce(key, version, first, last) end
  end
  k, a, position = k + (is_new and 3 or 2), last + 1, position + 1
end

if #update > 0 then call('PUBLISH', channel, table.concat(update)) end
return conflicts
