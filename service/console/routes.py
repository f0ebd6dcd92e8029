"""Serves the two pages, each under its content security policy, and their assets."""

import mimetypes
from pathlib import Path
from urllib.parse import urlsplit

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from service.console.backdrop import add_backdrop

_HERE = Path(__file__).parent

_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# With Trusted Types required and none defined, the browser refuses to parse any text as markup.
_NO_MARKUP = "require-trusted-types-for 'script'; trusted-types 'none'"
# Swagger UI's style sheet embeds its icons.
_DOCS_POLICY = f"{_OWN_ORIGIN_ONLY}; img-src 'self' data:"

# Revalidating keeps a browser from mixing the modules of two releases.
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def mount_console(
    app: FastAPI, tile_url: str | None = None, tile_credit: str | None = None
) -> None:
    """Add `/`, `/docs` and `/assets` to an app that was created with `docs_url=None`."""
    # Some systems register .js as text/plain, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    _add_page(app, "/", "console.html", _console_policy(tile_url))
    _add_page(app, "/docs", "docs.html", _DOCS_POLICY)
    add_backdrop(app, tile_url, tile_credit)
    app.mount("/assets/swagger", _Assets(packages=[("fastapi_offline", "static")]))
    app.mount("/assets", _Assets(directory=_HERE / "assets"))


def _console_policy(tile_url: str | None) -> str:
    tiles = urlsplit(tile_url or "")
    tile_origin = f" {tiles.scheme}://{tiles.netloc}" if tiles.netloc else ""
    return f"{_OWN_ORIGIN_ONLY}; img-src 'self'{tile_origin}; {_NO_MARKUP}"


def _add_page(app: FastAPI, path: str, file_name: str, policy: str) -> None:
    html = (_HERE / "pages" / file_name).read_bytes()
    headers = {**_HEADERS, "Content-Security-Policy": policy}

    async def page(_: Request) -> Response:
        return HTMLResponse(html, headers=headers)

    app.add_route(path, page, methods=["GET"], include_in_schema=False)
