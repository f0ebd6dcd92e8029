"""Where machine code is kept between runs.

Numba's own cache notices edits to the entry's file alone, and ignores a folder that it cannot
write. This one is named by a hash of every module that the entry's own imports, however
indirectly, and reads wherever it can.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (filters[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


class SourceCache(NullCache):  # type: ignore[misc]
    """The cache of one entry, with the interface that Numba's dispatcher calls."""

    def __init__(self, module: str, function: str) -> None:
        self._module, self._name = module, f"{module}.{function}"

    def holds(self, context: Any) -> bool:
        return any(os.access(path, os.R_OK) for path in self._paths(context))

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(context):
            with contextlib.suppress(OSError):
                content = path.read_bytes()
                digest, payload = content[:32], content[32:]
                if digest == hashlib.sha256(payload).digest():
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        payload = dumps(result._reduce())
        for path in self._paths(result.target_context):
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                draft = path.with_suffix(f".{os.getpid()}")
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
                return

    def _paths(self, context: Any) -> Iterator[Path]:
        processor = context.codegen().magic_tuple()
        sources = _sources(self._module)
        build = (sources, processor, sys.version_info[:2], numba.__version__, np.__version__)
        key = hashlib.sha256(repr(build).encode()).hexdigest()[:20]
        return (folder / f"{self._name}-{key}.bin" for folder in folders())


def folders() -> Iterator[Path]:
    """The folders to try, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "steadytrack"
    else:
        with contextlib.suppress(RuntimeError):  # a user without a home
            yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "steadytrack"
    with contextlib.suppress(OSError):
        yield _private_temporary_folder()


@contextlib.contextmanager
def turn_to_compile(name: str) -> Iterator[None]:
    """Processes that start together wait for the first, and then load what it compiled."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            lock = stack.enter_context((_private_temporary_folder() / f"{name}.lock").open("w"))
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _private_temporary_folder() -> Path:
    if sys.platform == "win32":
        return Path(tempfile.gettempdir()) / "steadytrack-cache"
    folder = Path(tempfile.gettempdir()) / f"steadytrack-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    # What is loaded from here is run, so nobody else may be able to write it.
    if found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to other users")
    return folder


@functools.cache
def _sources(module: str) -> str:
    """A hash of a module and of all that it imports from this package."""
    found: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found[name] = _source(name)
            for parent, names in _IMPORT.findall(found[name]):
                waiting += [parent, *(f"{parent}.{each}" for each in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(found[name] for name in sorted(found)).encode()).hexdigest()


@functools.cache
def _source(module: str) -> str:
    """Empty for a name that is no module."""
    path = PACKAGE.parent.joinpath(*module.split("."))
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return source.read_text("utf-8") if source.is_file() else ""
