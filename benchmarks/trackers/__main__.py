"""Print the figures of trackers through the service."""

import argparse

import numpy as np

from benchmarks.association.peer import stone_soup_rate
from benchmarks.association.scenes import PEER, SEEDS, scene
from benchmarks.service.servers import steadytrack
from benchmarks.trackers.scenes import score_through
from benchmarks.trackers.speed import fleet, longest_wait, rate, seconds_for
from tests.support.processes import Server

RACES = {"heavy_clutter": 20, "crossing": 100, "sparse": 100}  # scans that Stone Soup is given


def accuracy(server: Server) -> None:
    print("\n| scene | GOSPA through HTTP | peer | ratio | false tracks a scan |" + _rule(5))
    ratios = []
    for name, peer in PEER.items():
        scores = [score_through(server.http, scene(name, seed)) for seed in SEEDS]
        gospa, _, false, _ = np.mean(scores, axis=0)
        ratios += [gospa / peer.gospa] if peer.gospa else []
        ratio = f"{ratios[-1]:.2f}" if peer.gospa else ""
        print(f"| {name} | {gospa:.1f} | {peer.gospa} | {ratio} | {false:.3f} |")
    print(f"\ngeometric mean of the ratios: {np.exp(np.log(ratios).mean()):.3f}")


def speed(server: Server) -> None:
    head = "| detections a second | Stone Soup's JPDA | a scan a request | 100 scans a request |"
    print(f"\n{head}{_rule(4)}")
    for name, scans in RACES.items():
        theirs, made = stone_soup_rate(name, scans), scene(name, 1)
        ours = (rate(server, made, scans_a_request) for scans_a_request in (1, 100))
        cells = " | ".join(f"{each:,.0f} ({each / theirs:.0f} times)" for each in ours)
        print(f"| {name} | {theirs:,.0f} | {cells} |")


def growth(server: Server) -> None:
    print("\n| targets | ms a scan, each a request | times the row above |" + _rule(3))
    before = None
    for targets in (5, 50, 500, 5000):
        made = fleet(targets)
        taken = seconds_for(server, made, 1) / len(made.scans)
        print(f"| {targets} | {1e3 * taken:.1f} | {f'{taken / before:.1f}' if before else ''} |")
        before = taken
    taken, wait = longest_wait(server, made)
    long = f"one request of {len(made.scans)} such scans takes {1e3 * taken:.0f} ms"
    print(f"\nWhile {long}, another waits at most {1e3 * wait:.0f} ms.")


def _rule(columns: int) -> str:
    return "\n" + "|---" * columns + "|"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, speed, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    with steadytrack() as service:
        for part in [parts[only]] if only else parts.values():
            part(service)
