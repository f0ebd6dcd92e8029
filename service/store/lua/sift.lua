-- Rules tracks out by a few numbers of their records, without copying the records.
-- KEYS: records. ARGV: a Sieve (service/store/search.py), then rectangles.
-- Returns the positions, from 0, of the tracks that may pass. A record of another format may.
local format, length, heard_at, time_at, low_at, high_at, heard_since, time_since, stretch =
  read_struct('<I2I4I4I4I4I4ddd', ARGV[1])
local edges = {}
for a = 2, #ARGV do edges[a - 1] = tonumber(ARGV[a]) end

local function is_in_a_rectangle(head)
  local west, south = read_struct('<dd', head, low_at + 1)
  local east, north = read_struct('<dd', head, high_at + 1)
  if west == 0 and east == 0 then return true end -- it has not been placed yet
  if stretch > 0 then
    local across, up = stretch * (east - west), stretch * (north - south)
    west, south, east, north = west - across, south - up, east + across, north + up
  end
  for e = 1, #edges, 4 do
    if east >= edges[e] and north >= edges[e + 1] and west <= edges[e + 2] and south <= edges[e + 3] then
      return true
    end
  end
  return false
end

local passed = {}
for k = 1, #KEYS do
  local head = call('GETRANGE', KEYS[k], 0, length - 1)
  if #head < length or read_struct('<I2', head) ~= format
    or not (read_struct('<d', head, heard_at + 1) < heard_since or read_struct('<d', head, time_at + 1) < time_since)
      and (#edges == 0 or is_in_a_rectangle(head))
  then
    passed[#passed + 1] = k - 1
  end
end
return passed
