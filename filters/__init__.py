"""Robust square-root tracking filters: arrays in, arrays out."""

from filters.association import LimitError, Outcome, Tracker
from filters.config.checks import ConfigError
from filters.config.options import (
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
from filters.numeric.jit import warm_up
from filters.packed.estimate import Layout, Reason, Status
from filters.tracking.arrays import Estimates, track
from filters.tracking.track_filter import TrackFilter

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
    "LimitError",
    "LinearModel",
    "LinearSensor",
    "Model",
    "NoKernel",
    "Outcome",
    "PaperRadar",
    "Position",
    "Radar",
    "Reason",
    "Sensor",
    "Site",
    "Status",
    "TrackFilter",
    "Tracker",
    "track",
    "warm_up",
]
