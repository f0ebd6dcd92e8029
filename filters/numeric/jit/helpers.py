"""Decorators for functions that only compiled code calls.

`njit` optimises each function and generates its machine code again at every level of the call
tree. A helper is only translated: the entry that calls it optimises the whole tree once.
Helpers cannot allocate on the heap, and count no references.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.cpu_options import FastMathOptions
from numba.core.registry import cpu_target
from numba.core.runtime.context import NRTContext
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Make `function` callable from compiled code."""
    return _register(function, inline=False)


def inlined(function: Function) -> Function:
    """As `compiled`, and copied into each caller, so that it sees the caller's constant sizes."""
    return _register(function, inline=True)


def sized(function: Function) -> Function:
    """Build `function(n, m, ...)` for the usual numbers of states and values, and for any."""
    body = inlined(function)

    def by_size(n: int, m: int, *rest: Any) -> Any:
        if n == 4 and m == 2:
            return body(4, 2, *rest)
        if n == 6 and m == 2:
            return body(6, 2, *rest)
        if n == 6 and m == 3:
            return body(6, 3, *rest)
        if n == 9 and m == 3:
            return body(9, 3, *rest)
        return body(n, m, *rest)

    by_size.__qualname__ = f"{function.__qualname__}_by_size"
    return cast(Function, compiled(by_size))


class _Translation(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is linked into its callers and never run by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Uncounted(NRTContext):  # type: ignore[misc]
    """No helper keeps an array beyond its caller's call, so none needs to count references."""

    def incref(self, *_: Any) -> None:
        pass

    decref = incref


def _register(function: Function, *, inline: bool) -> Function:
    @functools.cache
    def translate(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = True  # or Numba refuses to return a view
        flags.forceinline = inline
        flags.error_model = "numpy"
        flags.fastmath = FastMathOptions({"contract"})
        target = cpu_target.target_context
        target = target.subtarget(nrt=_Uncounted(target, enabled=False))
        library = _Translation(target.codegen(), function.__qualname__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, arguments, None, flags, {}, library
        )

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            parameters = inspect.signature(function)
            bound = parameters.bind(*map(types.unliteral, arguments), **keywords).arguments
            folded = (types.Tuple(got) if isinstance(got, tuple) else got for got in bound.values())
            return translate(tuple(folded)).signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translate(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function
