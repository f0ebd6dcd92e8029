"""Compiled functions that Python calls. Each has one signature, so it is compiled once."""

import importlib
import pkgutil
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Generic, ParamSpec, TypeVar

from numba import njit

from filters.numeric.jit.cache import PACKAGE, SourceCache, turn_to_compile
from filters.numeric.jit.optimising import WholeProgram

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Entry(Generic[Arguments, Result]):
    """Loaded from the cache or compiled by `warm_up`, or else by its first call."""

    def __init__(self, function: Callable[Arguments, Result], signature: str) -> None:
        self._signature, self._name = signature, function.__name__
        self._dispatcher = njit(
            function, nogil=True, error_model="numpy", _nrt=False, pipeline_class=WholeProgram
        )
        self._dispatcher._cache = SourceCache(function.__module__, function.__name__)
        self._ready = False
        self._lock = threading.Lock()

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not self._ready:
            self.prepare()
        result: Result = self._dispatcher(*arguments, **keywords)
        return result

    def must_compile(self) -> bool:
        return not self._ready and not self._dispatcher._cache.holds(self._dispatcher.targetctx)

    def prepare(self) -> None:
        with self._lock:
            if not self._ready:
                with turn_to_compile(self._name) if self.must_compile() else nullcontext():
                    self._dispatcher.compile(self._signature)
                self._dispatcher.disable_compile()
                self._ready = True


_entries: list[Entry[Any, Any]] = []


def entry(signature: str) -> Callable[[Callable[Arguments, Result]], Entry[Arguments, Result]]:
    """Compile a function for Python to call. It releases the GIL, and fills arrays it is given."""

    def register(function: Callable[Arguments, Result]) -> Entry[Arguments, Result]:
        made = Entry(function, signature)
        _entries.append(made)
        return made

    return register


def warm_up(announce: Callable[[], None] | None = None) -> None:
    """Load or compile all of the package's machine code; `announce` is called before compiling."""
    for module in pkgutil.walk_packages([str(PACKAGE)], f"{PACKAGE.name}."):
        importlib.import_module(module.name)
    if announce and any(each.must_compile() for each in _entries):
        announce()
    for each in _entries:
        each.prepare()
