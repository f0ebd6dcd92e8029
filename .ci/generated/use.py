"""Uses a client that openapi-python-client has generated beside this file."""

import importlib
import json
import sys
from pathlib import Path

from steadytrack_client import Client, models
from steadytrack_client.api.measurements import push
from steadytrack_client.api.tracks import create_track, read_track

# The generator leaves out what it does not understand, with no more than a warning.
document = json.loads(Path("openapi.json").read_text(encoding="utf-8"))
for item in document["paths"].values():
    for operation in item.values():
        tag, name = operation["tags"][0], operation["operationId"]
        importlib.import_module(f"steadytrack_client.api.{tag}.{name}")
if left_out := {name for name in document["components"]["schemas"] if not hasattr(models, name)}:
    sys.exit(f"The generated client lacks {sorted(left_out)}.")

with Client(sys.argv[1], raise_on_unexpected_status=True) as client:
    radar = models.Radar(type_="radar", range_std=50, bearing_std=0.15)
    track = create_track.sync(client=client, body=models.NewTrack(sensor=radar))
    assert isinstance(track, models.Track), track
    plot = models.Measurement(time=0, range_=9000, bearing=45)
    estimate = push.sync(track.id, client=client, body=plot)
    assert isinstance(estimate, models.Estimate), estimate
    assert read_track.sync(track.id, client=client).estimate.state == estimate.state
print("The generated Python client works.")
