"""Writes the OpenAPI and AsyncAPI documents: python -m service.api.contract FOLDER."""

import json
import re
import sys
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from service import __version__
from service.api import trackers
from service.api.app import create_app
from service.api.documents import Schema, any_of, array_of, component_schemas, query_schemas, ref
from service.api.measurements import ESTIMATES, ONE_OR_MANY, PLOT, ROW_ANSWERS
from service.api.queries import StreamQuery, TrackStreamQuery
from service.runtime.settings import Settings

_DESCRIPTION = """\
A frame holds the JSON of the matching POST, and is answered as that POST would be.
A refused frame is answered with the `invalid` object, and the socket stays open. A subscription is
in force once the handshake has completed. With keys set, send `Authorization: Bearer KEY`, or offer
the subprotocols `bearer` and the key. The service closes with 1001 when it stops, 1009 after a
frame of over 1 MiB, 1013 when the client is too far behind, and 4404 after a deletion."""


def documents() -> dict[str, str]:
    """Each document's text by its file name."""
    openapi = create_app(Settings.model_construct(), redis_url="").openapi()
    found = {"openapi.json": openapi, "asyncapi.json": _asyncapi()}
    return {
        name: json.dumps(each, indent=1, ensure_ascii=False) + "\n" for name, each in found.items()
    }


def _asyncapi() -> dict[str, Any]:
    notices = (ref("Invalid"), ref("Gap"))
    channels = {
        "track": _channel(
            "/v1/tracks/{id}/stream",
            "Send measurements; receive each of the track's estimates once and in order.",
            TrackStreamQuery,
            {"payload": ONE_OR_MANY, "examples": [{"payload": PLOT}]},
            any_of(*ESTIMATES["anyOf"], *notices),
        )
        | {"parameters": {"id": {"description": "the track's id", "examples": ["a1"]}}},
        "tracks": _channel(
            "/v1/stream",
            "Send rows with `track`; receive their answers, and the followed tracks' estimates.",
            StreamQuery,
            {
                "payload": any_of(ref("Row"), array_of(ref("Row"))),
                "examples": [{"payload": {"track": "a1"} | PLOT}],
            },
            any_of(ref("Estimate"), ROW_ANSWERS, *notices),
        ),
        "tracker": _channel(
            "/v1/trackers/{name}/stream",
            "Send scans; receive the answer to each of the tracker's scans once and in order.",
            trackers.ScanStreamQuery,
            {"payload": trackers.SCANS, "examples": [{"payload": trackers.SCAN}]},
            any_of(*trackers.ANSWERS["anyOf"], ref("Invalid"), trackers.GAP),
            ("scans", "answers"),
        )
        | {"parameters": {"name": {"description": "the tracker's name", "examples": ["harbour"]}}},
    }
    operations = {
        f"{name}_{message}": {
            "action": action,
            "channel": {"$ref": f"#/channels/{name}"},
            "messages": [{"$ref": f"#/channels/{name}/messages/{message}"}],
        }
        for name, channel in channels.items()
        for action, message in zip(("receive", "send"), channel["messages"], strict=True)
    }
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Steadytrack", "version": __version__, "description": _DESCRIPTION},
        "defaultContentType": "application/json",
        "servers": {"local": {"host": "127.0.0.1:8000", "protocol": "ws"}},
        "channels": channels,
        "operations": operations,
        "components": {"schemas": _schemas_used_by(channels)},
    }


def _schemas_used_by(channels: Schema) -> Schema:
    schemas, used, unread = component_schemas(), {}, [channels]
    while unread:
        for name in re.findall(r"#/components/schemas/(\w+)", json.dumps(unread.pop())):
            if name not in used:
                used[name] = schemas[name]
                unread.append(schemas[name])
    return dict(sorted(used.items()))


def _channel(
    address: str,
    summary: str,
    query: type[BaseModel],
    taken: Schema,
    given: Schema,
    names: tuple[str, str] = ("measurements", "estimates"),
) -> dict[str, Any]:
    return {
        "address": address,
        "summary": summary,
        "bindings": {"ws": {"query": {"type": "object", "properties": query_schemas(query)}}},
        "messages": {names[0]: taken, names[1]: {"payload": given}},
    }


if __name__ == "__main__":
    for name, text in documents().items():
        (Path(sys.argv[1]) / name).write_text(text, encoding="utf-8")
