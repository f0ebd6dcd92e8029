-- For each track: compare its version, write its record, append to its log, index it and publish.
-- KEYS: all records; all logs; the places; then for each track its staged log if it has one, its
-- configuration if that is sent or expires, and its index if it is new.
-- ARGV: plans, moves, token, lease holder, channel, its kind; all sealed records; then for each
-- track its configuration if that is sent, and its entries.
-- Returns the positions, from 0, of the tracks whose comparison failed.
local KEYS, ARGV, unpack, sub = KEYS, ARGV, unpack, string.sub
local plans, moves, token, holder, channel, channel_kind = unpack(ARGV, 1, 6)
-- The version that was read; 1 with a configuration, plus 2 with a move; the staged log's length;
-- the entries that are sent here, that are new, and to keep; the time to live in ms.
local PLAN, PLAN_BYTES, ABSENT = '<c16BI4I4I4I4d', 41, string.rep('\0', 16)
local UNPACK_LIMIT, TRIM_SLACK, PUBLISHED_BYTES = 4000, 16, 4 * 1024 * 1024
local tracks = #plans / PLAN_BYTES
local heard = is_heard(channel, channel_kind)
local conflicts, update, scores = {}, {}, {}

local function id_in(key)
  return sub(key, select(2, string.find(key, '}:track:', 1, true)) + 1)
end

local function append(log, first, last, keep)
  local length = 0
  for from = first, last, UNPACK_LIMIT do
    local to = from + UNPACK_LIMIT - 1
    length = call('RPUSH', log, unpack(ARGV, from, to < last and to or last))
  end
  if length > keep + TRIM_SLACK then call('LTRIM', log, -keep, -1) end
  return length
end

local function announce(key, version, fresh, first, last)
  local from = math.max(first, last + 1 - fresh)
  if (last - from) * #ARGV[last] > PUBLISHED_BYTES then from = last end
  update[#update + 1] = update_header(key, version, fresh - (last + 1 - from), last + 1 - from)
  for i = from, last do
    update[#update + 1] = struct.pack('<I4', #ARGV[i])
    update[#update + 1] = ARGV[i]
  end
end

local function note_move(key, at)
  local id, n, now, ever = id_in(key), #scores, read_struct('<dd', moves, at)
  -- places.py gives -2 for a cell that has not changed.
  if now ~= -2 then scores[n + 1], scores[n + 2], n = now, id, n + 2 end
  if ever ~= -2 then scores[n + 1], scores[n + 2] = ever, id .. '/' end
end

-- A call costs more than the bytes it moves, so records are read in one and written in one.
-- A full store refuses a script's first write if that could take memory, and no later one. So no
-- track's writes start with a removal.
local stored, records, written = call('MGET', unpack(KEYS, 1, tracks)), {}, 0
local k, a, m = 2 * tracks + 2, 7 + tracks, 1
for t = 1, tracks do
  local expected, flags, staged, count, fresh, keep, ttl_ms = read_struct(PLAN, plans, (t - 1) * PLAN_BYTES + 1)
  local key, log, old, record = KEYS[t], KEYS[tracks + t], stored[t], ARGV[6 + t]
  local is_new, staged_key, config_key, config, index_key = expected == ABSENT
  if staged > 0 then staged_key, k = KEYS[k], k + 1 end
  if flags % 2 == 1 then config, a = ARGV[a], a + 1 end
  if config or ttl_ms > 0 then config_key, k = KEYS[k], k + 1 end
  if is_new then index_key, k = KEYS[k], k + 1 end

  local found, is_leased = ABSENT, false
  if old and not (config_key and is_remnant(old, log, config_key)) then
    found, is_leased = read_seal(old, holder)
    -- A record that the worker has only cached may be of another format by now.
    is_leased = is_leased or not is_known(old)
  end
  local applies = found == expected and not is_leased and (staged == 0 or call('LLEN', staged_key) == staged)
  -- A commit that is sent again writes its record again, so that WAIT covers the first sending.
  local succeeds = applies or sub(found, 9) == token

  if applies then
    if config or staged_key or count > fresh then call('SET', key, record) end
    if config then call('SET', config_key, config) end
    if is_new then call('ZADD', index_key, 0, id_in(key)) end
    if is_new or staged_key then
      call('UNLINK', log)
    elseif config then
      call('LTRIM', log, -keep, -1)
      call('PERSIST', log)
    elseif count > fresh then
      call('LTRIM', log, 0, fresh - count - 1)
    end
    if staged_key then
      call('RENAME', staged_key, log)
      call('PERSIST', log)
    end
    local length = append(log, a, a + count - 1, keep)
    if length == fresh and fresh > 0 and not is_new and read_struct('<d', old, 9) > 0 and fresh < keep then
      call('UNLINK', key, log)  -- its log had been evicted
      succeeds = false
    else
      if flags >= 2 then note_move(key, m) end
      if heard and fresh > 0 then announce(key, is_new and token or expected, fresh, a, a + count - 1) end
    end
  end

  if not succeeds then
    conflicts[#conflicts + 1] = t - 1
  elseif ttl_ms > 0 then
    local ends = string.format('%d', now_ms() + ttl_ms)
    call('SET', key, record, 'PXAT', ends)
    call('PEXPIREAT', log, ends)
    call('PEXPIREAT', config_key, ends)
  else
    records[written + 1], records[written + 2], written = key, record, written + 2
  end
  a, m = a + count, flags >= 2 and m + 16 or m
end

if written > 0 then call('MSET', unpack(records)) end
if #scores > 0 then call('ZADD', KEYS[2 * tracks + 1], unpack(scores)) end
if #update > 0 then publish(channel, channel_kind, table.concat(update)) end
return conflicts
