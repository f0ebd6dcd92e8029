"""The home-made service, and the ceiling: FastAPI echoing the request.

python -m benchmarks.service.baselines PORT REDIS_URL, with the service's own uvicorn settings.
"""

import math
import sys

import numpy as np
import redis.asyncio as redis
import uvicorn
from fastapi import FastAPI
from filterpy.kalman import predict, update
from pydantic import BaseModel

from benchmarks.service.traffic import BEARING_STD, RANGE_STD
from service.hosting.worker import UVICORN_OPTIONS

PROCESS_NOISE = 5.0
H = np.eye(2, 4)

app = FastAPI()
store: redis.Redis


class Plot(BaseModel):
    time: float
    range: float
    bearing: float


class Estimate(BaseModel):
    time: float
    state: list[float]
    covariance: list[list[float]]


@app.post("/echo/{track_id}")
async def echo(track_id: str, plot: Plot) -> Plot:
    return plot


@app.post("/tracks/{track_id}")
async def push(track_id: str, plot: Plot) -> Estimate:
    sin, cos = math.sin(math.radians(plot.bearing)), math.cos(math.radians(plot.bearing))
    z = np.array([plot.range * sin, plot.range * cos])
    across = plot.range * math.radians(BEARING_STD)
    spread = np.array([[sin * RANGE_STD, cos * across], [cos * RANGE_STD, -sin * across]])
    R = spread @ spread.T
    if stored := await store.get(track_id):
        numbers = np.frombuffer(stored)
        dt, x, P = plot.time - numbers[0], numbers[1:5], numbers[5:].reshape(4, 4)
        F = np.array([[1, 0, dt, 0], [0, 1, 0, dt], [0, 0, 1, 0], [0, 0, 0, 1.0]])
        a, b, c = (PROCESS_NOISE * dt**power / power for power in (3, 2, 1))
        Q = np.array([[a, 0, b, 0], [0, a, 0, b], [b, 0, c, 0], [0, b, 0, c]])
        x, P = update(*predict(x, P, F, Q), z, R, H)
    else:
        x, P = np.array([*z, 0, 0]), np.diag([R[0, 0], R[1, 1], 1e5, 1e5])
    await store.set(track_id, np.concatenate([[plot.time], x, P.ravel()]).tobytes())
    return Estimate(time=plot.time, state=x.tolist(), covariance=P.tolist())


if __name__ == "__main__":
    store = redis.Redis.from_url(sys.argv[2])
    uvicorn.run(app, port=int(sys.argv[1]), http="httptools", **UVICORN_OPTIONS)
