"""Reads request bodies within the limits, and parses JSON."""

import asyncio
import codecs
import contextlib
import io
import re
import tempfile
from collections.abc import Callable
from typing import Any, BinaryIO, TypeVar, cast

import orjson
import pydantic_core
from pydantic import BaseModel, ValidationError
from starlette.requests import Request
from starlette.types import Message

from service.api.compression import Unpacker
from service.api.json_shape import JsonShape
from service.runtime.budget import Budget
from service.runtime.offload import offload
from service.schemas.limits import MAX_REQUEST_BYTES, MIB
from service.schemas.problems import Problem, from_validation

T = TypeVar("T")
ModelT = TypeVar("ModelT", bound=BaseModel)

# The server puts this key in the scope once it has the whole body, which then needs no timer.
ARRIVED = "steadytrack.arrived"

# A smaller body cannot hold too many rows, and the parser stops deep nesting by itself.
_SMALL_BYTES = 128 * 1024
_PARSED_AT_ONCE = 256 * 1024  # no other thread runs meanwhile
_END_OF_ROW = re.compile(rb"}\s*,\s*(?={)")
_ROW_BYTES = 64
_STALL_SECONDS = 30.0


class Body:
    """A request's body, which counts against the worker's budget from reading to leaving."""

    def __init__(self, request: Request, budget: Budget) -> None:
        self._request = request
        self._budget = budget
        self._size = 0
        self._file: BinaryIO = io.BytesIO()
        self._shape: JsonShape | None = None

    def __enter__(self) -> "Body":
        return self

    def __exit__(self, *_: object) -> None:
        self._budget.give_back(self._size)
        with contextlib.suppress(OSError):  # closing tries a failed write again
            self._file.close()

    async def read(self, may_be_table: bool = False) -> None:
        """Anything large goes to a temporary file, so a refused body was never in memory."""
        headers = self._request.headers
        declared = headers.get("content-length", "0")
        if declared.isdigit() and int(declared) > MAX_REQUEST_BYTES:
            raise _too_large(f"{int(declared):,} bytes")
        unpacker = Unpacker(headers.get("content-encoding", ""))
        received, more = 0, True
        while more:
            chunk, more = await self._next_chunk()
            received += len(chunk)
            if received > MAX_REQUEST_BYTES:
                raise _too_large("more")
            for count, piece in enumerate(unpacker.pieces(chunk, is_last=not more)):
                if count:
                    await asyncio.sleep(0)  # one chunk may unpack to the whole limit
                self._keep(piece, may_be_table)

    def is_json_array(self) -> bool:
        self._file.seek(0)
        start = self._file.read(4096).removeprefix(codecs.BOM_UTF8).lstrip()
        self._file.seek(0, io.SEEK_END)
        # A table's title row may start with a bracket too.
        return start.startswith(b"[") and not start[1:].lstrip()[:1].isalpha()

    async def parsed(self, parse: Callable[[BinaryIO], T], cost: float = 1) -> T:
        """`cost` is the work of parsing one row, counted in ordinary rows."""
        self._file.seek(0)
        return await offload(cost * self._size / _ROW_BYTES, lambda: parse(self._file))

    def _keep(self, piece: bytes, may_be_table: bool) -> None:
        if self._size + len(piece) > MAX_REQUEST_BYTES:
            raise _too_large("more once unpacked")
        self._budget.take(len(piece))
        was_small = self._size <= _SMALL_BYTES
        self._size += len(piece)
        try:
            self._write(piece)
            if was_small and self._size > _SMALL_BYTES:
                self._shape = JsonShape() if not may_be_table or self.is_json_array() else None
                piece = self._move_to_disk()
        except OSError as error:
            detail = f"body: the service cannot keep it in its temporary folder ({error.strerror})"
            raise Problem(507, detail) from None
        if self._shape:
            self._shape.feed(piece)

    def _write(self, piece: bytes) -> None:
        self._file.write(piece)
        self._file.flush()

    async def _next_chunk(self) -> tuple[bytes, bool]:
        request = self._request
        message = await (request.receive() if ARRIVED in request.scope else _in_time(request))
        if message["type"] != "http.request":
            raise Problem(400, "body: the connection closed before its end")
        return message.get("body", b""), message.get("more_body", False)

    def _move_to_disk(self) -> bytes:
        self._file.seek(0)
        start = self._file.read()
        self._file = cast(BinaryIO, tempfile.TemporaryFile())  # noqa: SIM115 (closed on leaving)
        self._write(start)
        return start


async def _in_time(request: Request) -> Message:
    try:
        async with asyncio.timeout(_STALL_SECONDS):
            return await request.receive()
    except TimeoutError:
        raise Problem(408, f"body: nothing more arrived for {_STALL_SECONDS:g} s") from None


def parse_json(text: bytes) -> Any:
    if len(text) > _PARSED_AT_ONCE and (rows := _parse_in_pieces(text)):
        return rows
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        fault = f"{error.msg} at line {error.lineno}, column {error.colno}"
    # This parser takes NaN and huge numbers, which validation then refuses by name.
    try:
        return pydantic_core.from_json(text.removeprefix(codecs.BOM_UTF8), allow_inf_nan=True)
    except ValueError:
        got = f"text that is not JSON ({fault})" if text.strip() else "nothing"
        raise Problem(422, f"body: got {got}, expected JSON") from None


def _parse_in_pieces(text: bytes) -> list[Any] | None:
    """An array of objects. A cut anywhere but between two of them leaves a piece of bad JSON."""
    rows, opening, start = [], b"", 0
    try:
        while cut := _END_OF_ROW.search(text, start + _PARSED_AT_ONCE):
            rows += orjson.loads(opening + text[start : cut.start()] + b"}]")
            opening, start = b"[", cut.end()
        return rows + orjson.loads(opening + text[start:]) if rows else None
    except orjson.JSONDecodeError:
        return None


def parse_frame(data: bytes) -> Any:
    if len(data) > _SMALL_BYTES:
        JsonShape().feed(data)
    return parse_json(data)


async def read_model(request: Request, budget: Budget, model: type[ModelT]) -> ModelT:
    with Body(request, budget) as body:
        await body.read()
        try:
            return await body.parsed(lambda file: model.model_validate(parse_json(file.read())))
        except ValidationError as error:
            raise from_validation(error.errors()) from None


def _too_large(got: str) -> Problem:
    limit = f"{MAX_REQUEST_BYTES // MIB} MiB"
    return Problem(413, f"body: expected at most {limit}, got {got}; send it in several requests")
