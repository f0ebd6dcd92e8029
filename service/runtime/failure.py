class Failure(Exception):
    """Ends a command with its one line on standard error and a non-zero exit."""
