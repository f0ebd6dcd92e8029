import argparse
import time

import uvloop

from benchmarks.service.backlogs import backlogs, holds
from benchmarks.service.cluster import cluster
from benchmarks.service.delays import fairness, fan_out, start
from benchmarks.service.faults import faults
from benchmarks.service.growth import growth
from benchmarks.service.throughput import throughput
from service.hosting.serve import allow_many_sockets

_PARTS = (throughput, cluster, growth, backlogs, fan_out, fairness, holds, start, faults)
PARTS = {part.__name__: part for part in _PARTS}

parser = argparse.ArgumentParser(prog="python -m benchmarks.service")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
parser.add_argument("--rounds", type=int, default=5, help="each figure is their median")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()}")
allow_many_sockets()
for name in arguments.parts or PARTS:
    print(f"\n== {name}", flush=True)
    started = time.monotonic()
    uvloop.run(PARTS[name](arguments.rounds))
    print(f"({name} took {time.monotonic() - started:.0f} s)", flush=True)
