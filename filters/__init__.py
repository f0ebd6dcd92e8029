"""Robust square-root tracking filters: arrays in, arrays out."""

from filters.arrays import Estimates, track
from filters.checks import ConfigError
from filters.config import (
    Adaptive,
    ConstantAcceleration,
    ConstantVelocity,
    Fixed,
    Geodetic,
    Initial,
    Innovation,
    Kernel,
    LinearModel,
    LinearSensor,
    Model,
    NoKernel,
    PaperRadar,
    Position,
    Radar,
    Sensor,
    Site,
)
from filters.jit import warm_up
from filters.layout import Layout, Status
from filters.track_filter import TrackFilter

__all__ = [
    "Adaptive",
    "ConfigError",
    "ConstantAcceleration",
    "ConstantVelocity",
    "Estimates",
    "Fixed",
    "Geodetic",
    "Initial",
    "Innovation",
    "Kernel",
    "Layout",
    "LinearModel",
    "LinearSensor",
    "Model",
    "NoKernel",
    "PaperRadar",
    "Position",
    "Radar",
    "Sensor",
    "Site",
    "Status",
    "TrackFilter",
    "track",
    "warm_up",
]
