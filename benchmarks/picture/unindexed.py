"""The service with no spatial index, to compare with: python -m benchmarks.picture.unindexed."""

from unittest.mock import patch

from service.cli import main

if __name__ == "__main__":
    with (
        patch("service.tracking.places.follow", lambda *_, **__: {}),
        patch("service.tracking.places.NOWHERE", b""),
        patch("service.store.search.has_every_place", return_value=True),
    ):
        main()
