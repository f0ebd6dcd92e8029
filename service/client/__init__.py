"""The client under its first name. It is the package `steadytrack`."""

import sys
from importlib import import_module

from steadytrack import *  # noqa: F403
from steadytrack import __all__ as __all__

for _name in ("asynchronous", "connection", "errors", "messages", "synchronous"):
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = import_module(f"steadytrack.{_name}")
