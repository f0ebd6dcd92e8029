"""`steadytrack serve`. Defaults, variables and checks belong to `Settings`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from service.runtime.failure import Failure


def _option(text: str, metavar: str | None, default: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=default or False)


def serve(
    context: typer.Context,
    host: Annotated[str | None, _option("Address to listen on.", "ADDRESS", "127.0.0.1")] = None,
    port: Annotated[int | None, _option("0 takes any free one.", "N", "8000")] = None,
    root_path: Annotated[
        str | None, _option("The path under which a proxy publishes the service.", "/PATH")
    ] = None,
    workers: Annotated[int | None, _option("Processes.", "N", "1")] = None,
    data_dir: Annotated[
        Path | None, _option("Folder of the service's own store.", "DIR", "./steadytrack-data")
    ] = None,
    redis_url: Annotated[
        str | None, _option("Use this Redis, its cluster or its Sentinels as the store.", "URL")
    ] = None,
    redis_password: Annotated[
        str | None, _option("The store's password as it is, with no percent-encoding.", "TEXT")
    ] = None,
    key_prefix: Annotated[str | None, _option("Of Redis keys.", "TEXT", "steadytrack")] = None,
    wait_replicas: Annotated[
        int | None, _option("Acknowledge once so many replicas have the write.", "N", "0")
    ] = None,
    cache_mb: Annotated[int | None, _option("Each worker's cache of tracks.", "MB", "512")] = None,
    api_key: Annotated[
        list[str] | None, _option("A key that may read and write. Repeatable.", "KEY")
    ] = None,
    read_key: Annotated[
        list[str] | None, _option("A key that may only read. Repeatable.", "KEY")
    ] = None,
    no_auth: Annotated[
        bool, typer.Option("--no-auth", help="Allow listening beyond loopback without a key.")
    ] = False,
    allow_host: Annotated[
        list[str] | None, _option("A name that a keyless service answers to. Repeatable.", "NAME")
    ] = None,
    allow_origin: Annotated[
        list[str] | None, _option("A web page's origin that may call it. Repeatable.", "ORIGIN")
    ] = None,
    tile_url: Annotated[
        str | None, _option("Tiles for the console's map: https://HOST/{z}/{x}/{y}.png.", "URL")
    ] = None,
    tile_credit: Annotated[str | None, _option("Shown with those tiles.", "TEXT")] = None,
    log_level: Annotated[
        str | None, _option("debug, info, warning or error.", "LEVEL", "info")
    ] = None,
) -> None:
    """Run the service. Each option is also a variable: --api-key is STEADYTRACK_API_KEY."""
    from pydantic import ValidationError

    from service.hosting import serve as hosting
    from service.runtime.settings import Settings

    given = {
        name: value
        for name, value in context.params.items()
        if value is not None and value is not False and value not in ((), [])
    }
    # A store named by a flag wins over the other kind named by a variable.
    if data_dir or redis_url:
        given = {"data_dir": None, "redis_url": None} | given
    try:
        hosting.serve(Settings(**given))
    except ValidationError as error:
        # Without the value, which may be a key.
        first = error.errors()[0]
        name = str(first["loc"][0])
        names = f"--{name.replace('_', '-')} (STEADYTRACK_{name.upper()})"
        raise Failure(f"{names}: {first['msg'].removeprefix('Value error, ')}") from None
