"""How the package is compiled. Every use of Numba's internals is in this folder."""

from filters.numeric.jit.entries import entry, warm_up
from filters.numeric.jit.helpers import compiled, inlined, sized
from filters.numeric.jit.views import (
    Array,
    Indices,
    copy_block,
    dtype_of,
    overlay,
    scratch,
    size_of,
    view,
)

__all__ = [
    "Array",
    "Indices",
    "compiled",
    "copy_block",
    "dtype_of",
    "entry",
    "inlined",
    "overlay",
    "scratch",
    "size_of",
    "sized",
    "view",
    "warm_up",
]
