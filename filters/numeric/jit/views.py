"""Arrays and records that compiled code lays over memory it does not own: none is counted."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Record = TypeVar("Record")


def _array(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    array = context.make_array(kind)(context, builder)
    itemsize = context.get_constant(types.intp, 8)
    strides = [builder.mul(extent, itemsize) for extent in shape[1:]] + [itemsize]
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=itemsize, meminfo=None
    )
    return array._getvalue()


def _scratch(typing_context: Any, shape: Any) -> Any:
    """`scratch((rows, columns))` or `scratch((size,))`: uninitialised, until the caller returns.

    Call it at the top of a function: in a loop the stack would grow on every pass.
    """
    kind = types.Array(types.float64, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        extents = cgutils.unpack_tuple(builder, arguments[0])
        count = extents[0] if len(extents) == 1 else builder.mul(*extents)
        data = builder.alloca(context.get_value_type(types.float64), count)
        return _array(context, builder, kind, data, extents)

    return kind(types.UniTuple(types.intp, len(shape))), generate


def _view(typing_context: Any, source: Any, offset: Any, shape: Any) -> Any:
    """`view(source, offset, shape)`: a vector or matrix that begins `offset` numbers in."""
    if source.layout != "C":
        return None
    kind = types.Array(types.float64, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(source)(context, builder, arguments[0]).data
        data = builder.gep(start, [arguments[1]], inbounds=True)
        return _array(context, builder, kind, data, cgutils.unpack_tuple(builder, arguments[2]))

    return kind(source, types.intp, types.UniTuple(types.intp, len(shape))), generate


def _copy_block(typing_context: Any, source: Any, target: Any) -> Any:
    """`copy_block(source, target)`: fill a long vector from another, faster than a loop does."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = (
            context.make_array(kind)(context, builder, each)
            for kind, each in zip(signature.args, arguments, strict=True)
        )
        cgutils.raw_memmove(builder, new.data, old.data, new.nitems, 8)
        return context.get_dummy_value()

    return types.none(source, target), generate


copy_block: Callable[[Array, Array], None] = intrinsic(_copy_block)
scratch: Callable[[tuple[int, ...]], Array] = intrinsic(_scratch)
view: Callable[[Array, int, tuple[int, ...]], Array] = intrinsic(_view)


def dtype_of(fields: type) -> np.dtype[np.void]:
    """The record that a class's annotations describe, eight bytes to a field."""
    return np.dtype(
        [
            (name, np.float64 if kind is float else np.int64)
            for name, kind in fields.__annotations__.items()
        ],
        align=True,
    )


def size_of(fields: type) -> int:
    return len(fields.__annotations__)


def overlay(fields: type[Record]) -> Callable[[Array], Record]:
    """A compiled function that shows the first numbers of an array as a record of `fields`."""
    kind = from_dtype(dtype_of(fields))

    def as_record(typing_context: Any, source: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = context.make_array(source)(context, builder, arguments[0]).data
            return builder.bitcast(data, context.get_value_type(kind))

        return kind(source), generate

    return cast(Callable[[Array], Record], intrinsic(as_record))
