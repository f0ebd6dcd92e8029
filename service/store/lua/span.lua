-- For each log, the entries that cover a period: from the last before it to the first after it.
-- KEYS: each track's record and log. ARGV: the period's start and end; how many bytes of entries to
-- give; then for each track its epoch, the size of its entries, and where their estimates start.
-- Returns for each the first seq, the last, and the entries if there is room; or nothing.
local start, finish, room = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
-- A slot whose step is not its entry has the step as its first extra: see tracking/entries.py.
local STEP, TAG_BYTES, ASIDE = 6, 5, 19

-- The first index from `low` whose entry `is_past`; else `high`.
local function bisect(is_past, low, high)
  while low < high do
    local middle = math.floor((low + high) / 2)
    if is_past(middle) then high = middle else low = middle + 1 end
  end
  return low
end

local function span(record, log, epoch, size, estimate_at)
  local length = call('LLEN', log)
  if length == 0 or call('GETRANGE', record, -SEAL_BYTES, #epoch - SEAL_BYTES - 1) ~= epoch then
    return false
  end
  -- An estimate starts with its status and its time.
  local function step(index)
    local entry = call('LINDEX', log, index)
    local step_at = string.byte(entry, size + 1) == STEP and size + TAG_BYTES or 0
    return read_struct('<dd', entry, step_at + estimate_at + 1)
  end
  local function time(index) return (select(2, step(index))) end
  local function has_started(index) return time(index) >= start end
  local function has_finished(index) return time(index) > finish end
  local first, last = 0, length - 1
  if start > -math.huge then first = math.max(0, bisect(has_started, 0, length) - 1) end
  if finish < math.huge then
    -- A short period, as most are, ends within a few entries.
    local stride = 1
    while first + stride < last and not has_finished(first + stride) do stride = 2 * stride end
    last = bisect(has_finished, first + math.floor(stride / 2), math.min(last, first + stride))
  end
  while first > 0 and step(first) == ASIDE do first = first - 1 end
  while last < length - 1 and step(last) == ASIDE do last = last + 1 end
  local entry = call('LINDEX', log, first)
  local seq, bytes = read_struct('<d', entry), #entry * (last - first + 1)
  if bytes > room then return {seq, seq + last - first, {}} end
  room = room - bytes
  return {seq, seq + last - first, call('LRANGE', log, first, last)}
end

local spans = {}
for t = 1, #KEYS / 2 do
  local epoch, size, estimate_at = unpack(ARGV, 3 * t + 1, 3 * t + 3)
  spans[t] = span(KEYS[2 * t - 1], KEYS[2 * t], epoch, tonumber(size), tonumber(estimate_at))
end
return spans
