"""Estimates as a radar would see them."""

import math

from filters.earth.frame import compass
from filters.numeric.jit import Array, entry, view
from filters.packed.constants import (
    SensorKind,
    as_plan,
    as_sensor,
    has_sensor,
    row_extras,
    row_parts,
    sensor_block,
)
from filters.packed.estimate import BELIEF
from filters.sensors.radar import polar_of, station_of


@entry("void(f8[::1], f8[:,::1], f8[:,::1], f8[:,::1])")
def fill_polar(constants: Array, estimates: Array, rows: Array, polar: Array) -> None:
    plan = as_plan(constants)
    for i in range(len(rows)):
        row = view(rows, i * rows.shape[1], (rows.shape[1],))
        sensor = as_sensor(sensor_block(constants, row))
        if not has_sensor(constants, row) or sensor.kind != SensorKind.RADAR:
            polar[i, 0] = polar[i, 1] = math.nan
            continue
        first, second = estimates[i, BELIEF], estimates[i, BELIEF + 1]
        if plan.on_earth:
            first = math.radians(estimates[i, plan.geo_at])
            second = math.radians(estimates[i, plan.geo_at + 1])
        station = station_of(plan, sensor, row_parts(plan.m, row)[2])
        height = estimates[i, BELIEF + 2] if plan.axes == 3 else math.nan
        if sensor.alt_std and plan.axes == 2:
            height = row_extras(plan.m, row)[1]
        distance, bearing, _ = polar_of(plan, station, (first, second, height))
        polar[i, 0], polar[i, 1] = distance, compass(bearing)
