-- Starts a staged log as a copy of a track's, without the entries that are to be replaced.
-- KEYS: the log, the staged log. ARGV: entries replaced, most entries to copy, time to live in ms.
-- Returns its length, or nothing if the copy would take longer than staging saves.
if call('LLEN', KEYS[1]) > tonumber(ARGV[2]) then return false end
call('COPY', KEYS[1], KEYS[2], 'REPLACE')
call('PEXPIRE', KEYS[2], ARGV[3])
call('LTRIM', KEYS[2], 0, -1 - ARGV[1])
return call('LLEN', KEYS[2])
