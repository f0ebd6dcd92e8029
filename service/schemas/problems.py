"""Refusals, as RFC 9457 problems whose detail names the cause."""

import reprlib
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

import orjson
from pydantic_core import ErrorDetails

_SHOWN_CHARACTERS = 80
_SHOWN_ERRORS = 5
_TYPE_IN_PATH = {"model": 1, "sensor": 1, "kernel": 1, "sensors": 2}


class Problem(Exception):
    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail

    def document(self) -> dict[str, Any]:
        title = HTTPStatus(self.status).phrase
        return {"type": "about:blank", "title": title, "status": self.status, "detail": self.detail}

    def as_answer(self) -> dict[str, Any]:
        """What stands in place of an estimate for a refused row or frame."""
        return {"status": "invalid", "error": self.document()}

    def in_row(self, index: int) -> "Problem":
        if self.status != HTTPStatus.UNPROCESSABLE_ENTITY:
            return self
        return Problem(self.status, f"[{index}].{self.detail}")


def shown(value: object) -> str:
    """A value as the client wrote it, cut short."""
    if isinstance(value, float):
        return repr(value)
    try:
        text = orjson.dumps(value).decode()
    except TypeError:
        text = reprlib.repr(value)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def bad_field(field: str, value: object, expected: str) -> Problem:
    return Problem(422, f"{field}: got {shown(value)}, expected {expected}")


def no_track(track_id: str) -> Problem:
    return Problem(404, f"there is no track {shown(track_id)}; create it with POST /v1/tracks")


def overloaded(what: str) -> Problem:
    return Problem(503, f"overloaded: this worker holds too many {what}; try again shortly")


def from_validation(errors: Sequence[ErrorDetails]) -> Problem:
    sentences = [_sentence(error) for error in errors[:_SHOWN_ERRORS]]
    if len(errors) > _SHOWN_ERRORS:
        sentences.append(f"and {len(errors) - _SHOWN_ERRORS} more")
    return Problem(422, "; ".join(sentences))


def _sentence(error: ErrorDetails) -> str:
    path = list(error["loc"])
    # pydantic puts the chosen `type` in the path, where the client wrote no such key.
    type_at = _TYPE_IN_PATH.get(str(path[0])) if path else None
    if type_at and len(path) > type_at + 1:
        del path[type_at]
    parts = (f"[{p}]" if isinstance(p, int) else f".{p[:_SHOWN_CHARACTERS]}" for p in path)
    field = "".join(parts).lstrip(".") or "body"
    if error["type"] == "missing":
        return f"{field}: required, but missing"
    if error["type"] == "extra_forbidden":
        return f"{field}: unknown field (got {shown(error['input'])}); is it misspelt?"
    if error["type"] in ("dict_type", "model_type", "model_attributes_type"):
        return f"{field}: got {shown(error['input'])}, expected a JSON object"
    if error["type"] == "union_tag_not_found":
        return f"{field}.type: required, but missing"
    message = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    return f"{field}: got {shown(error['input'])}, {message[0].lower()}{message[1:300]}"
