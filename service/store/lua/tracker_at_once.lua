-- Commits a tracker, feeds its tracks and notes that, where one node holds them all.
-- store/scripts.py makes each of the three scripts a function of its KEYS and ARGV.
-- KEYS: each step's. ARGV: for each step, how many keys and arguments it has; then each step's.
-- Returns nothing if the tracker's comparison failed, else the tracks for which theirs did.
local k, a = 1, 7

local function run(step, number)
  local keys, arguments = tonumber(ARGV[2 * number - 1]), tonumber(ARGV[2 * number])
  if keys == 0 then return {} end
  k, a = k + keys, a + arguments
  return step({unpack(KEYS, k - keys, k - 1)}, {unpack(ARGV, a - arguments, a - 1)})
end

if run(commit_tracker, 1) == 0 then return false end
local conflicts = run(commit_tracks, 2)
if #conflicts == 0 then run(mark_delivered, 3) end
return conflicts
