"""Starts the `steadytrack` command, whatever modules of the same names a user's project has."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_HOME = Path(__file__).resolve().parents[1]


def _is_ours(package: str) -> bool:
    spec = find_spec(package)
    return bool(spec and spec.origin and Path(spec.origin).resolve().parent == _HOME / package)


def main() -> None:
    if not (_is_ours("service") and _is_ours("filters")):
        sys.path.insert(0, str(_HOME))
    import_module("service.cli").main()


if __name__ == "__main__":
    main()
