"""How an entry and all its helpers are optimised: as one program, of many short loops."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

USUAL_UNROLLING = 300  # LLVM's limit on the size of an unrolled loop
UNROLLING = 5000  # enough for a whole triangularisation, whose matrix then stays in registers


class WholeProgram(Compiler):  # type: ignore[misc]
    """Numba's pipeline, into a `_Program`."""

    def __init__(self, typing_context: Any, target: Any, _library: Any, *rest: Any) -> None:
        program = _Program(target.codegen(), "entry")
        program.enable_object_caching()
        super().__init__(typing_context, target, program, *rest)


class _Program(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Numba passes an array as seven arguments. LLVM drops the idle ones of a private function.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        with _unrolling():
            # First inline the helpers, so that their sizes are known when loops are looked at.
            for level in (0, 3):
                # Vectors pay in unrolled code. In loops this short, their gathers are slower.
                passes, builder = self._codegen._module_pass_manager(
                    opt=level, loop_vectorize=False, slp_vectorize=level > 0
                )
                passes.run(self._final_module, builder)


@contextmanager
def _unrolling() -> Iterator[None]:
    """The option is the whole process's, but Numba compiles one function at a time."""
    binding.set_option("", f"-unroll-threshold-aggressive={UNROLLING}")
    try:
        yield
    finally:
        binding.set_option("", f"-unroll-threshold-aggressive={USUAL_UNROLLING}")
