"""Describes operations for the OpenAPI document, from the models that validate them."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema
from starlette.responses import Response

from service.api.responses import JSON, PROBLEM_JSON
from service.schemas import answers, picture
from service.schemas.config import NewTrack, TrackConfig
from service.schemas.measurements import Measurement, Row

Schema = dict[str, Any]

_COMPONENTS: list[Any] = [NewTrack, TrackConfig, Measurement, Row]
_COMPONENTS += [answers.Problem, answers.Estimate, answers.Invalid, answers.Gap, answers.Track]
_COMPONENTS += [answers.TrackPage, answers.History, answers.Health]
_COMPONENTS += [picture.TrackPatch, picture.Patched, picture.Picture, picture.ProfilePage]
_REFUSALS = {
    401: "No key, or a wrong one",
    403: "A read-only key, or a foreign origin",
    404: "No such track, profile or tracker",
    409: "The id is taken, the track has no estimate yet, or its stored format is unknown",
    413: "Past a size limit",
    415: "A Content-Encoding other than gzip or deflate",
    422: "Bad content",
    503: "Overloaded, or the store is away: see Retry-After",
    507: "The store, or its disk, is full",
}
_PATH_EXAMPLES = {"id": "a1", "name": "harbour"}


def ref(model: str | type[Any]) -> Schema:
    """A model that is given itself, and not by its name, joins the components."""
    if not isinstance(model, str) and model not in _COMPONENTS:
        _COMPONENTS.append(model)
    return {"$ref": f"#/components/schemas/{model if isinstance(model, str) else model.__name__}"}


def array_of(schema: Schema) -> Schema:
    return {"type": "array", "items": schema}


def any_of(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def as_json(schema: Schema, **examples: object) -> Schema:
    shown = {name: {"value": value} for name, value in examples.items()}
    return {JSON: {"schema": schema} | ({"examples": shown} if shown else {})}


class _ForGenerators(GenerateJsonSchema):
    """Schemas as client generators need them.

    Given `default`, openapi-typescript makes a field required, and openapi-python-client drops the
    model if the default is an object. Fields' titles become class names, which then clash.
    """

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def generate_definitions(self, inputs: Any) -> Any:
        references, definitions = super().generate_definitions(inputs)
        for model in definitions.values():
            for field in model.get("properties", {}).values():
                _say_default(field)
        return references, definitions


def _say_default(field: Schema) -> None:
    default = field.pop("default", None)
    if isinstance(default, dict):
        default = default.get("type", default)
    if default is not None:
        words = [field.get("description"), f"left out: {json.dumps(default)}"]
        field["description"] = "; ".join(filter(None, words))


def component_schemas() -> Schema:
    adapters = [(index, "validation", TypeAdapter(each)) for index, each in enumerate(_COMPONENTS)]
    _, schemas = TypeAdapter.json_schemas(
        adapters,  # type: ignore[arg-type]
        ref_template="#/components/schemas/{model}",
        schema_generator=_ForGenerators,
    )
    return dict(schemas["$defs"])


def query_schemas(query: type[BaseModel]) -> dict[str, Schema]:
    """A parameter that is left out has no null to send."""
    schemas = {}
    for name, schema in query.model_json_schema()["properties"].items():
        merged = schema | schema.get("anyOf", [{}])[0]
        schemas[name] = {
            k: v for k, v in merged.items() if k not in ("anyOf", "title") and v is not None
        }
    return schemas


def operation(
    tag: str,
    answer: Schema | None,
    refusals: tuple[int, ...] = (),
    *,
    status: int = 200,
    path: str | None = None,
    query: type[BaseModel] | None = None,
    body: Mapping[str, Schema] | None = None,
    needs_key: bool = True,
) -> dict[str, Any]:
    """The arguments of a route's decorator."""
    parameters: list[Schema] = []
    if path:
        text = {"type": "string", "minLength": 1, "examples": [_PATH_EXAMPLES[path]]}
        parameters.append({"name": path, "in": "path", "required": True, "schema": text})
    for name, schema in query_schemas(query).items() if query else ():
        # An empty value counts as left out.
        parameters.append({"name": name, "in": "query", "allowEmptyValue": True, "schema": schema})
    for parameter in parameters:
        if description := parameter["schema"].pop("description", None):
            parameter["description"] = description
        if examples := parameter["schema"].pop("examples", None):
            parameter["example"] = examples[0]

    codes = {*refusals, 503, *((401, 403) if needs_key else ()), *((404,) if path else ())}
    codes |= {*((422,) if query else ()), *((413, 415, 422) if body else ())}
    problem = {PROBLEM_JSON: {"schema": ref("Problem")}}
    responses = {
        str(code): {"description": _REFUSALS[code], "content": problem} for code in sorted(codes)
    }
    success = {"description": "Done"} | ({"content": answer} if answer else {})
    extra: Schema = {"responses": {str(status): success} | responses}
    if parameters:
        extra["parameters"] = parameters
    if body:
        extra["requestBody"] = {"required": True, "content": body}
    if needs_key:
        extra["security"] = [{"key": []}, {}]
    # With its default response class, FastAPI would document a JSON answer for every route.
    return {
        "tags": [tag],
        "status_code": status,
        "openapi_extra": extra,
        "response_class": Response,
    }
