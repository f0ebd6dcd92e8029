-- The tracks whose cells touch some rectangles. service/tracking/places.py describes the cells.
-- KEYS: a set of places, then the indexes of its tracks.
-- ARGV: layer, how many sides a cell reaches past its edges, the most tracks to give, rectangles.
-- Returns their members; or 0 if there are more, or -1 if the set does not have every track.
local places, floor, min, max = KEYS[1], math.floor, math.min, math.max
local layer, reach, most = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local LEVELS, LEVEL_OF_ONE, AXIS, FEW = 128, 64, 2 ^ 22, 8
local LEVEL_SCORES = AXIS * AXIS

local tracks = 0
for k = 2, #KEYS do tracks = tracks + call('ZCARD', KEYS[k]) end
if call('ZCARD', places) ~= 2 * tracks then return -1 end

local found, count = {}, 0

-- Takes the members of `length` scores from `first`, unless there are over `limit`.
local function take(first, length, limit)
  local size = call('ZCOUNT', places, first, first + length - 1)
  if size == 0 or size > limit then return size == 0 end
  local members = call('ZRANGEBYSCORE', places, first, first + length - 1)
  for i = 1, #members do found[count + i] = members[i] end
  count = count + #members
  return true
end

-- The cells wanted: their first and last column, and row.
local left, right, bottom, top

-- Searches a square block of cells, whose scores follow each other. False: too many.
local function search(first, column, row, width)
  local last_column, last_row = column + width - 1, row + width - 1
  if column > right or last_column < left or row > top or last_row < bottom then return true end
  if column >= left and last_column <= right and row >= bottom and last_row <= top then
    return take(first, width * width, max(0, most - count))
  end
  if take(first, width * width, FEW) then return count <= most end
  local half = width / 2
  local quarter = half * half
  return search(first, column, row, half)
    and search(first + quarter, column + half, row, half)
    and search(first + 2 * quarter, column, row + half, half)
    and search(first + 3 * quarter, column + half, row + half, half)
end

local function z_order(column, row)
  local order, weight = 0, 1
  while column + row > 0 do
    order = order + weight * (column % 2 + 2 * (row % 2))
    column, row, weight = floor(column / 2), floor(row / 2), 4 * weight
  end
  return order
end

local function search_level(first, side)
  local function cells(from, to)
    return max(0, floor(from / side - reach) + AXIS / 2), min(AXIS - 1, floor(to / side + reach) + AXIS / 2)
  end
  for a = 4, #ARGV, 4 do
    left, right = cells(tonumber(ARGV[a]), tonumber(ARGV[a + 2]))
    bottom, top = cells(tonumber(ARGV[a + 1]), tonumber(ARGV[a + 3]))
    if left <= right and bottom <= top then
      local width = 1
      while width <= max(right - left, top - bottom) do width = 2 * width end
      for column = left - left % width, right, width do
        for row = bottom - bottom % width, top, width do
          if not search(first + z_order(column, row), column, row, width) then return false end
        end
      end
    end
  end
  return true
end

local start, level = layer * LEVELS * LEVEL_SCORES, 0
while level < LEVELS do
  local from, to = start + level * LEVEL_SCORES, start + LEVELS * LEVEL_SCORES - 1
  local score = call('ZRANGEBYSCORE', places, from, to, 'WITHSCORES', 'LIMIT', 0, 1)[2]
  if not score then break end
  level = floor((tonumber(score) - start) / LEVEL_SCORES)
  local first = start + level * LEVEL_SCORES
  if level == LEVELS - 1 then
    if not take(first, 1, max(0, most - count)) then return 0 end
  elseif not (take(first, LEVEL_SCORES, FEW) or search_level(first, 2 ^ (level - LEVEL_OF_ONE))) then
    return 0
  end
  level = level + 1
end
return found
