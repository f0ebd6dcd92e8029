"""Loads or compiles all of the service's machine code, so that no request waits for it."""

import service.tracking.record_table  # noqa: F401 (its compiled functions join the filters')
from filters import warm_up

__all__ = ["warm_up"]

if __name__ == "__main__":
    warm_up()
