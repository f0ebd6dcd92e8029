"""Every size limit of the service, in one place."""

MIB = 1024 * 1024

# What one request may hold.
MAX_STATES = 64
MAX_MEASURED = 32
MAX_SENSORS = 64
MAX_HISTORY = 100_000
MAX_ID_LENGTH = 128
MAX_REQUEST_BYTES = 16 * MIB
MAX_REQUEST_ROWS = 100_000
MAX_FRAME_BYTES = MIB
MAX_NESTING = 16
MAX_PAGE = 1000
MAX_FOLLOWED_TRACKS = 1000
# Estimates of a 64-state model take 18 KB each, so rows alone do not bound a commit.
MAX_COMMIT_BYTES = 128 * MIB

# What one worker takes on at a time; past these it answers 503.
MAX_OPEN_REQUESTS = 4096
MAX_OPEN_SOCKETS = 10_000
MAX_OPEN_BODY_BYTES = 128 * MIB
MAX_OPEN_ROWS = 3 * MAX_REQUEST_ROWS

# How far a socket may fall behind before it is dropped.
MAX_BACKLOG_BYTES = 8 * MIB
MAX_STALL_SECONDS = 10.0

# Retries by id are recognised among this many measurements, and checkpoints are this far apart.
WINDOW = 32
