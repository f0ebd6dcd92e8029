-- For each track: compare its version, write its record, append to its log and publish.
-- KEYS: all records; all logs; then for each track its staged log if it has one, its configuration
-- if it is new or expires, and its index if it is new.
-- ARGV: plans, token, lease holder, channel, "1" on a cluster; all sealed records; then for each
-- track a new one's id and configuration, and its entries.
-- Returns the positions, from 0, of the tracks whose comparison failed.
local KEYS, ARGV, unpack, sub = KEYS, ARGV, unpack, string.sub
local plans, token, holder, channel, on_cluster = unpack(ARGV, 1, 5)
-- The version that was read; the entries staged, sent here, and to keep; the time to live in ms.
local PLAN, PLAN_BYTES, ABSENT = '<c16I4I4I4d', 36, string.rep('\0', 16)
local UNPACK_LIMIT, TRIM_SLACK, PUBLISHED_BYTES = 4000, 16, 4 * 1024 * 1024
local tracks = #plans / PLAN_BYTES

local function plan(t)
  return read_struct(PLAN, plans, (t - 1) * PLAN_BYTES + 1)
end

local function further_keys(expected, staged, ttl_ms)
  return (staged > 0 and 1 or 0) + (expected == ABSENT and 2 or ttl_ms > 0 and 1 or 0)
end

-- A call costs more than the bytes it moves, so records are read in one and written in one.
local stored, records, written = call('MGET', unpack(KEYS, 1, tracks)), {}, 0
local conflicts, conflicted, resent = {}, {}, {}
local k = 2 * tracks + 1
for t = 1, tracks do
  local expected, staged, _, _, ttl_ms = plan(t)
  local found, is_leased = ABSENT, false
  if stored[t] then found, is_leased = read_seal(stored[t], holder) end
  -- A record starts with its format. One that the worker has only cached may have another by now.
  local is_foreign = stored[t] and sub(stored[t], 1, 2) ~= sub(ARGV[5 + t], 1, 2)
  local lost_staged = staged > 0 and call('LLEN', KEYS[k]) ~= staged
  if found ~= expected or is_leased or is_foreign or lost_staged then
    resent[t] = sub(found, 9) == token
    conflicted[t] = not resent[t]
  end
  if conflicted[t] then
    conflicts[#conflicts + 1] = t - 1
  else
    -- A commit that is sent again writes its record again, so that WAIT covers the first sending.
    records[written + 1], records[written + 2], written = KEYS[t], ARGV[5 + t], written + 2
  end
  k = k + further_keys(expected, staged, ttl_ms)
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

local function announce(key, version, staged, first, last)
  local from = (last - first) * #ARGV[last] > PUBLISHED_BYTES and last or first
  update[#update + 1] = update_header(key, version, staged + from - first, last - from + 1)
  for i = from, last do
    update[#update + 1] = struct.pack('<I4', #ARGV[i])
    update[#update + 1] = ARGV[i]
  end
end

local a = 5 + tracks + 1
k = 2 * tracks + 1
for t = 1, tracks do
  local expected, staged, count, keep, ttl_ms = plan(t)
  local is_new, log, config_at = expected == ABSENT, KEYS[tracks + t], staged > 0 and k + 1 or k
  local first = is_new and a + 2 or a
  local last = first + count - 1
  if not (conflicted[t] or resent[t]) then
    if is_new then
      call('SET', KEYS[config_at], ARGV[a + 1])
      call('ZADD', KEYS[config_at + 1], 0, ARGV[a])
    end
    if is_new or staged > 0 then call('UNLINK', log) end
    if staged > 0 then
      call('RENAME', KEYS[k], log)
      call('PERSIST', log)
    end
    append(log, first, last, keep)
    if heard and count > 0 then
      announce(KEYS[t], is_new and token or expected, staged, first, last)
    end
  end
  if ttl_ms > 0 and not conflicted[t] then
    local ends = string.format('%d', now_ms() + ttl_ms)
    for _, key in ipairs({KEYS[t], log, KEYS[config_at]}) do call('PEXPIREAT', key, ends) end
  end
  k, a = k + further_keys(expected, staged, ttl_ms), last + 1
end

if #update > 0 then call('PUBLISH', channel, table.concat(update)) end
return conflicts
