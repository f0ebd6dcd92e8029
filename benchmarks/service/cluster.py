"""Three primaries beside one node, all on loopback and syncing every write."""

import tempfile
from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median

from benchmarks.service.load import bulk_posts, send, single_posts
from benchmarks.service.servers import cpu_seconds, steadytrack
from benchmarks.service.throughput import TRACKS, median_ratio
from benchmarks.service.traffic import Traffic
from tests.support.cluster import SLOTS
from tests.support.processes import Valkey, eventually, free_port

_OPTIONS = ("--list-max-listpack-size", 4, "--auto-aof-rewrite-min-size", "1gb")
_LOADS = {
    "bulk, 1 at a time": (40 * TRACKS, lambda rows: bulk_posts(rows, TRACKS), 1),
    "single POSTs": (5 * TRACKS, lambda rows: single_posts("/v1/tracks/{}/measurements", rows), 64),
}


async def cluster(rounds: int) -> None:
    rates: dict[tuple[str, int], list[float]] = defaultdict(list)
    costs: dict[tuple[str, int], list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stores = [_nodes(Path(folder), count, stack) for count in (1, 3)]
        ports = [stack.enter_context(steadytrack("--redis-url", s[0].url)).port for s in stores]
        contenders = [(*each, Traffic(TRACKS)) for each in zip(stores, ports, strict=True)]
        for _, port, traffic in contenders:
            await send(port, bulk_posts(traffic.take(40 * TRACKS), TRACKS))
        for _ in range(rounds):
            for name, (count, requests_of, connections) in _LOADS.items():
                for nodes, port, traffic in contenders:
                    before = {node.process.pid: cpu_seconds(node.process.pid) for node in nodes}
                    timing = await send(port, requests_of(traffic.take(count)), connections)
                    spent = [cpu_seconds(pid) - start for pid, start in before.items()]
                    rates[name, len(nodes)].append(count / timing.seconds)
                    costs[name, len(nodes)].append(1e6 * max(spent) / count)
    # The nodes share this machine's cores, so only their CPU time tells what three machines gain.
    print(f"{'':20}{'a second':>28}{'busiest node, µs a row':>38}")
    print(f"{'':20}" + f"{'one node':>12}{'three':>12}{'ratio':>8}" * 2)
    for name in _LOADS:
        line = f"{name:20}"
        for found, digits in ((rates, 0), (costs, 1)):
            one, three = found[name, 1], found[name, 3]
            line += f"{median(one):12,.{digits}f}{median(three):12,.{digits}f}"
            line += f"{median_ratio(three, one):8.2f}"
        print(line)


def _nodes(folder: Path, count: int, stack: ExitStack) -> list[Valkey]:
    buses = [free_port() for _ in range(count)]
    nodes = []
    for bus in buses:
        options = ("--cluster-enabled", "yes", "--cluster-port", bus) if count > 1 else ()
        nodes.append(stack.enter_context(closing(Valkey(folder / str(bus), *_OPTIONS, *options))))
    if count > 1:
        for number, node in enumerate(nodes):
            slots = number * SLOTS // count, (number + 1) * SLOTS // count - 1
            node.client.execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
            node.client.execute_command("CLUSTER", "MEET", "127.0.0.1", nodes[0].port, buses[0])
        infos = [lambda n=n: n.client.execute_command("CLUSTER", "INFO") for n in nodes]
        eventually(lambda: all(b"cluster_state:ok" in info() for info in infos))
    return nodes
