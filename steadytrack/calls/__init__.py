"""Every call, written once for both clients and without I/O."""

from inspect import getmembers_static

from steadytrack.calls.operations import OperationCalls
from steadytrack.calls.picture import PictureCalls
from steadytrack.calls.trackers import TrackerCalls
from steadytrack.calls.tracks import TrackCalls
from steadytrack.methods import Method


class Calls(TrackCalls, TrackerCalls, PictureCalls, OperationCalls):
    def __init_subclass__(cls) -> None:
        for name, member in getmembers_static(cls):
            if isinstance(member, Method):
                setattr(cls, name, member.function_for(cls))
