"""The only part of the service that knows Redis."""

from service.store.commits import RECORD, Write, epoch_of
from service.store.errors import StoreError
from service.store.feed import Feed, Update
from service.store.keys import Address
from service.store.tracks import CONFLICT, Claim, Store, Stored

__all__ = [
    "CONFLICT",
    "RECORD",
    "Address",
    "Claim",
    "Feed",
    "Store",
    "StoreError",
    "Stored",
    "Update",
    "Write",
    "epoch_of",
]
