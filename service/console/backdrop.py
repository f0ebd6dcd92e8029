"""What the console draws beneath the tracks. These routes are its own, and no part of the API."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import orjson
from fastapi import FastAPI
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from service.console import shoreline

# One thread, so that however many consoles open, measurements keep their share of the worker.
_cutter = ThreadPoolExecutor(1, thread_name_prefix="shoreline")


def add_backdrop(app: FastAPI, tile_url: str | None, tile_credit: str | None) -> None:
    async def backdrop(_: Request) -> Response:
        coast = {
            "zooms": len(shoreline.zooms()),
            "complete": shoreline.is_complete(),
            "extent": shoreline.EXTENT,
        }
        tiles = {"url": tile_url, "credit": tile_credit} if tile_url else None
        return JSONResponse({"coast": coast, "tiles": tiles})

    # Under /v1 they need a key: cutting costs time, and a tile server's address may hold a token.
    app.add_route("/v1/console/backdrop", backdrop, include_in_schema=False)
    app.add_route("/v1/console/coast/{zoom}/{column}/{row}", coast, include_in_schema=False)


async def coast(request: Request) -> Response:
    try:
        zoom, column, row = (int(request.path_params[name]) for name in ("zoom", "column", "row"))
    except ValueError:
        raise HTTPException(404) from None
    if zoom not in shoreline.zooms() or not (0 <= column < 2**zoom and 0 <= row < 2**zoom):
        raise HTTPException(404)
    body = await asyncio.get_running_loop().run_in_executor(_cutter, _tile, zoom, column, row)
    headers = {"Cache-Control": "private, max-age=86400"}
    return Response(body, media_type="application/json", headers=headers)


@lru_cache(maxsize=128)
def _tile(zoom: int, column: int, row: int) -> bytes:
    return orjson.dumps([shore._asdict() for shore in shoreline.shores_in(zoom, column, row)])
