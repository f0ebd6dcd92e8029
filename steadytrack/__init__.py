"""A typed client of the service, for plain and for async code. It loads none of the server."""

from steadytrack.asynchronous import AsyncClient, AsyncSubscription
from steadytrack.errors import ClientError, ServiceError, Unreachable
from steadytrack.messages import (
    Estimate,
    Gap,
    Invalid,
    Picture,
    Problem,
    Profile,
    ScanAnswer,
    ScanGap,
    Track,
    Tracker,
)
from steadytrack.synchronous import Client, Subscription

__all__ = [
    "AsyncClient",
    "AsyncSubscription",
    "Client",
    "ClientError",
    "Estimate",
    "Gap",
    "Invalid",
    "Picture",
    "Problem",
    "Profile",
    "ScanAnswer",
    "ScanGap",
    "ServiceError",
    "Subscription",
    "Track",
    "Tracker",
    "Unreachable",
]
