import json
import subprocess
import sys

import jsonschema
import pytest

from service.api.contract import documents
from tests.support.api import RADAR, create, ok, open_socket, receive, send
from tests.support.processes import ROOT

TRACKER = {"sensor": RADAR, "max_speed": 300}


def committed(name):
    return json.loads((ROOT / "openapi" / name).read_text(encoding="utf-8"))


def validate(value, schema, document):
    jsonschema.validate(value, schema | {"components": document["components"]})


@pytest.mark.parametrize("name", ["openapi.json", "asyncapi.json"])
def test_the_documents_are_current(name):
    assert committed(name) == json.loads(documents()[name]), "run: make openapi"


def test_every_example_works_and_its_answer_is_as_documented(start_server):
    server, document = start_server(), committed("openapi.json")
    assert ok(server.http.get("/openapi.json")) == document
    operations = [(m, p, o) for p, item in document["paths"].items() for m, o in item.items()]
    order = {"put": 0, "post": 1, "patch": 2, "get": 3, "delete": 4}
    for method, path, operation in sorted(operations, key=lambda o: (order[o[0]], len(o[1]))):
        given = [each for each in operation.get("parameters", []) if "example" in each]
        values = {each["name"]: each["example"] for each in given}
        query = {each["name"]: each["example"] for each in given if each["in"] == "query"}
        content = operation.get("requestBody", {}).get("content", {})
        bodies = [
            (t, e["value"]) for t, c in content.items() for e in c.get("examples", {}).values()
        ]
        for media_type, body in bodies or [("", "")]:
            response = server.http.request(
                method,
                path.format(**values),
                params=query,
                content=body if isinstance(body, str) else json.dumps(body),
                headers={"content-type": media_type},
            )
            assert response.is_success, (method, path, response.text)
            assert '"invalid"' not in response.text or path == "/metrics"
            answer = operation["responses"][str(response.status_code)].get("content", {})
            if "application/json" in answer:
                validate(response.json(), answer["application/json"]["schema"], document)


def test_the_sockets_examples_work_and_their_frames_are_as_documented(start_server):
    server, document = start_server(), committed("asyncapi.json")
    create(server, id="a1", sensor=RADAR)
    ok(server.http.put("/v1/trackers/harbour", json=TRACKER), 201)
    for channel in document["channels"].values():
        taken, given = channel["messages"].values()
        address = channel["address"].format(id="a1", name="harbour")
        with open_socket(server, address + "?after=9") as socket:
            send(socket, "nonsense")
            send(socket, taken["examples"][0]["payload"])
            frames = receive(socket, 3 if "parameters" in channel else 2)
        assert {"state", "assignments"} & set(frames[-1])
        for frame in frames:
            validate(frame, given["payload"], document)


def test_schemathesis_finds_no_server_error_and_no_mismatch(start_server, tmp_path):
    server = start_server()
    create(server, id="a1", sensor=RADAR)
    ok(server.http.put("/v1/profiles/harbour", json={"sensor": RADAR}))
    ok(server.http.put("/v1/trackers/harbour", json=TRACKER), 201)
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    # No schema can say that a covariance is positive, so a 422 for schema-valid data is right.
    command += ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
    command += ["--seed", "1", "--max-examples", "25", "--phases", "examples,coverage,fuzzing"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-8000:] + run.stderr[-2000:]
