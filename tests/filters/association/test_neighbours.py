"""The k-d tree against a table of all distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from filters.association.neighbours import nearest


@pytest.mark.parametrize("count", [0, 1, 7, 64, 700])
@pytest.mark.parametrize("shape", ["cloud", "line", "repeats"])
def test_finds_the_nearest_within_reach(count, shape):
    rng = np.random.default_rng(count)
    points, queries = rng.random((count, 4)), rng.random((300, 4))
    points[:, 3] *= 0.1
    if shape == "line":
        points[:, 1:] = 0.5, 0.5, 0
    elif shape == "repeats":
        points = points.round()
    table = cdist(queries[:, :3], points[:, :3]) - points[:, 3]
    for query, indices in enumerate(nearest(points, queries, 5)):
        wanted = np.sort(table[query][table[query] < queries[query, 3]])[:5]
        found = indices[indices >= 0]
        assert len(set(found)) == len(found)
        np.testing.assert_allclose(table[query, found], wanted)
