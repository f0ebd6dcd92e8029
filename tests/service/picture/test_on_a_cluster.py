from contextlib import closing

from tests.service.picture.asking import exported, fleet, listed, paged, patch, picture, straight
from tests.support.api import new_profile, ok, push
from tests.support.cluster import Cluster


def test_every_route_works_across_nodes_and_workers(start_server, tmp_path):
    with closing(Cluster(tmp_path / "cluster", "secret")) as cluster:
        cluster.form()
        one, other = (start_server("--redis-url", cluster.url) for _ in range(2))
        prefix = fleet(one, {n: straight(range(4), y=1000 * n) for n in range(300)})
        box, inside = "-50,9500,100,59500", [str(n) for n in range(10, 60)]
        assert listed(other, prefix, box=box, active=600, limit=20) == inside
        assert sorted(picture(other, prefix, box=box, time=1.5, limit=20)) == inside
        assert len(exported(other, prefix, box=box, to=2)) == 3 * len(inside)
        sizes = [n.client.zcard(key) for n in cluster.primaries for key in n.client.keys("*places")]
        assert sum(sizes) == 2 * 300

        names = {prefix + n: {"meta": {"name": n}} for n in inside}
        assert ok(other.http.patch("/v1/tracks", json=names))["patched"] == len(inside)
        assert all(n == e["name"] for n, e in picture(one, prefix, box=box, time=9).items())
        # The first worker has the track cached, with its earlier noise.
        ok(patch(other, prefix + "10", {"sensor": {"std": [0.01, 0.01]}}))
        assert push(one, prefix + "10", straight([4], y=10_000))[0]["std"][0] < 0.02

        profiles = {new_profile(one) for _ in range(12)}
        assert profiles < {
            each["name"] for each in paged(other, "/v1/profiles", "profiles", limit=5)
        }
