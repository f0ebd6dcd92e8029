"""Keeps long computations off the event loop, so that small requests are answered meanwhile."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

# Work is counted in rows of an ordinary track; this many take about 10 ms.
INLINE_ROWS = 2000

# More threads would only take the interpreter lock from the event loop more often.
_threads = ThreadPoolExecutor(2, thread_name_prefix="offload")


async def offload(rows: float, work: Callable[[], T]) -> T:
    if rows <= INLINE_ROWS:
        return work()
    return await asyncio.get_running_loop().run_in_executor(_threads, work)
