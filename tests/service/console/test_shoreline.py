import math

import numpy as np
import pytest

from service.console import shoreline

needs_harbours = pytest.mark.skipif(
    not shoreline.is_complete(), reason="the coast extra is not installed"
)


def encloses(ring, x, y):
    """Whether a ray to the east crosses the ring an odd number of times."""
    (x0, y0), (x1, y1) = ring.T, np.roll(ring, 1, axis=0).T
    with np.errstate(divide="ignore", invalid="ignore"):
        crosses = ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return bool(crosses.sum() % 2)


def is_land(zoom, lat, lon):
    x = 2**zoom * (lon + 180) / 360
    y = 2**zoom * (1 - math.log(math.tan(math.radians(45 + lat / 2))) / math.pi) / 2
    point = x % 1 * shoreline.EXTENT, y % 1 * shoreline.EXTENT
    around = [
        shore.land
        for shore in shoreline.shores_in(zoom, int(x), int(y))
        if encloses(np.reshape(shore.points, (-1, 2)), *point)
    ]
    return around[-1] if around else False


@pytest.mark.parametrize("zoom", [0, 3, 7])
def test_continents_lakes_and_oceans(zoom):
    land = {"Sahara": (23, 10), "Siberia": (62, 100), "Antarctica": (-80, 60)}
    land |= {"Chukotka, past the antimeridian": (67, -177.5)}
    water = {"Pacific": (0, -140), "Lake Victoria": (-1, 33), "Black Sea": (43, 34)}
    found = {name for name, place in (land | water).items() if is_land(zoom, *place)}
    assert found == set(land)


@needs_harbours
def test_a_harbour_has_its_water():
    finest = shoreline.zooms()[-1]
    assert not is_land(finest, 50.812, -1.118)  # Portsmouth Harbour
    assert is_land(finest, 50.8, -1.08)  # Portsea Island
    assert is_land(finest, 50.795, -1.135)  # Gosport


def test_only_tiles_that_exist_are_served(service):
    for tile in "3/8/0", "3/0/-1", "99/0/0", "a/b/c":
        assert service.http.get(f"/v1/console/coast/{tile}").status_code == 404
    assert service.http.get("/v1/console/coast/6/7/32").json() == []
