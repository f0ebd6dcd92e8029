import pytest

from benchmarks.association.running import reported
from benchmarks.association.scenes import PEER, scene, score
from benchmarks.trackers.scenes import score_through


@pytest.mark.parametrize("name", ["heavy_clutter", "births", "radar"])
def test_a_scene_scores_as_in_the_library_and_near_a_peer_that_is_tuned_for_it(server, name):
    made = scene(name, 1)
    found = score_through(server.http, made)
    assert found == pytest.approx(score(made, reported(made)))
    assert found.gospa < 1.1 * PEER[name].gospa


def test_clutter_alone_gives_hardly_any_track(server):
    assert score_through(server.http, scene("clutter_only", 1)).false < 0.05
