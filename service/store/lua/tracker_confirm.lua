-- Writes a tracker's version again, so that WAIT covers another worker's commit. KEYS: tracker.
local version = call('HGET', KEYS[1], 'version')
if version then call('HSET', KEYS[1], 'version', version) end
return 0
