"""Long answers are made a millisecond or two at a time, with measurements served in between."""

import asyncio

# A measurement passes through the event loop several times between its socket and the store.
_TURNS = 6


async def give_way() -> None:
    for _ in range(_TURNS):
        await asyncio.sleep(0)
