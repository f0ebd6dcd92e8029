"""A typed client of the service, for plain and for async code. It loads none of the server."""

from service.client.asynchronous import AsyncClient, AsyncSubscription
from service.client.errors import ClientError, ServiceError, Unreachable
from service.client.messages import Estimate, Gap, Invalid, Problem, Track
from service.client.synchronous import Client, Subscription

__all__ = [
    "AsyncClient",
    "AsyncSubscription",
    "Client",
    "ClientError",
    "Estimate",
    "Gap",
    "Invalid",
    "Problem",
    "ServiceError",
    "Subscription",
    "Track",
    "Unreachable",
]
