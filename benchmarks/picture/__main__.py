import argparse

import uvloop

from benchmarks.picture.boxes import boxes
from benchmarks.picture.upkeep import upkeep

PARTS = {part.__name__: part for part in (boxes, upkeep)}

parser = argparse.ArgumentParser(prog="python -m benchmarks.picture")
parser.add_argument("part", nargs="?", choices=PARTS, help="default: both")
parser.add_argument("--rounds", type=int, default=7, help="each figure is their median")
arguments = parser.parse_args()
for name in [arguments.part] if arguments.part else PARTS:
    print(f"\n== {name}", flush=True)
    uvloop.run(PARTS[name](arguments.rounds))
