-- For each track: compare its version, write its record, append to its log and publish.
-- KEYS: all records; all logs; then for each track its configuration if it is new or expires, and
-- its index if it is new.
-- ARGV: plans, token, lease holder, channel, "1" on a cluster; all sealed records; then for each
-- track a new one's id and configuration, and its entries.
-- Returns the positions, from 0, of the tracks whose comparison failed.
local KEYS, ARGV, unpack, sub = KEYS, ARGV, unpack, string.sub
local plans, token, holder, channel, on_cluster = unpack(ARGV, 1, 5)
-- The version that was read, the number of entries, how many to keep, and the time to live in ms.
local PLAN, PLAN_BYTES, ABSENT = '<c16I4I4d', 32, string.rep('\0', 16)
local UNPACK_LIMIT, TRIM_SLACK, PUBLISHED_BYTES = 4000, 16, 4 * 1024 * 1024
local tracks = #plans / PLAN_BYTES

-- A call costs more than the bytes it moves, so records are read in one and written in one.
local stored, records, written = call('MGET', unpack(KEYS, 1, tracks)), {}, 0
local conflicts, conflicted, resent = {}, {}, {}
for t = 1, tracks do
  local expected = read_struct('c16', plans, (t - 1) * PLAN_BYTES + 1)
  local found, is_leased = ABSENT, false
  if stored[t] then found, is_leased = read_seal(stored[t], holder) end
  -- A record starts with its format. One that the worker has only cached may have another by now.
  local is_foreign = stored[t] and sub(stored[t], 1, 2) ~= sub(ARGV[5 + t], 1, 2)
  if found ~= expected or is_leased or is_foreign then
    resent[t] = sub(found, 9) == token
    conflicted[t] = not resent[t]
  end
  if conflicted[t] then
    conflicts[#conflicts + 1] = t - 1
  else
    -- A commit that is sent again writes its record again, so that WAIT covers the first sending.
    records[written + 1], records[written + 2], written = KEYS[t], ARGV[5 + t], written + 2
  end
end
if written == 0 then return conflicts end
-- This comes first: a full store refuses a script's first write, and no later one.
call('MSET', unpack(records))

-- A cluster node does not know whether another has subscribers.
local heard = on_cluster == '1' or call('PUBSUB', 'NUMSUB', channel)[2] > 0
local update = {}

local function append(log, first, last, keep)
  local length = 0
  for from = first, last, UNPACK_LIMIT do
    local to = from + UNPACK_LIMIT - 1
    length = call('RPUSH', log, unpack(ARGV, from, to < last and to or last))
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

local k, a = 2 * tracks + 1, 5 + tracks + 1
for t = 1, tracks do
  local expected, count, keep, ttl_ms = read_struct(PLAN, plans, (t - 1) * PLAN_BYTES + 1)
  local is_new, log, config = expected == ABSENT, KEYS[tracks + t], KEYS[k]
  local first = is_new and a + 2 or a
  local last = first + count - 1
  if not (conflicted[t] or resent[t]) then
    if is_new then
      call('SET', config, ARGV[a + 1])
      call('UNLINK', log)
      call('ZADD', KEYS[k + 1], 0, ARGV[a])
    end
    append(log, first, last, keep)
    if heard and count > 0 then announce(KEYS[t], is_new and token or expected, first, last) end
  end
  if ttl_ms > 0 and not conflicted[t] then
    local ends = string.format('%d', now_ms() + ttl_ms)
    for _, key in ipairs({KEYS[t], log, config}) do call('PEXPIREAT', key, ends) end
  end
  k, a = k + (is_new and 2 or ttl_ms > 0 and 1 or 0), last + 1
end

if #update > 0 then call('PUBLISH', channel, table.concat(update)) end
return conflicts
