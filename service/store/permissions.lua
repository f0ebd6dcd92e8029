-- Which commands may this user not run? KEYS: a key of the service's.
-- ARGV, for each command: its name, its subcommand or "", and a key or channel to try it on.
if not redis.acl_check_cmd then return {} end -- before Redis 7

-- Permissions are only told for a call with the right number of arguments.
local function is_allowed(words, subject)
  for count = 7, 0, -1 do
    local call = {unpack(words)}
    for _ = 1, count do call[#call + 1] = subject end
    local fits, allowed = pcall(redis.acl_check_cmd, unpack(call))
    if fits then return allowed end
  end
  return false
end

local refused = {}
for i = 1, #ARGV, 3 do
  local words = {ARGV[i], ARGV[i + 1] ~= '' and ARGV[i + 1] or nil}
  if not is_allowed(words, ARGV[i + 2]) then refused[#refused + 1] = table.concat(words, '|') end
end
return refused
