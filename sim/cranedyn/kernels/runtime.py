"""How numba compiles our functions, and how they call each other by address."""

# mypy: disable-error-code="untyped-decorator,misc"

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

DOUBLES = types.CPointer(types.float64)


class _Unoptimised(codegen.AOTCodeLibrary):
    """Only gathers the IR. numba would optimise and load each function, and again inside each of its callers."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Gatherer(codegen.AOTCPUCodegen):
    _library_class = _Unoptimised

    def set_env(self, name: str, environment: Any) -> None:
        pass


_gatherer = cache(lambda: _Gatherer("cranedyn"))


class _Lean(compiler.CompilerBase):
    """The few of numba's passes that plain loops over pointers need. `machine_code.emit` does the rest, once."""

    def define_pipelines(self) -> list[Any]:
        self.state.library = _gatherer().create_library(self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        passes = PassManager("lean")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            typed_passes.NopythonTypeInference,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step, step.name())
        passes.finalize()
        return [passes]


# Nothing allocates or raises, so the machine code stands alone and can be loaded without numba.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "pipeline_class": _Lean}


@contextmanager
def _enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is meant for the user's own functions. These cannot run as Python."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


def native(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    with _enabled():
        return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function with C's calling convention."""
    with _enabled():
        return numba.cfunc(signature, **_OPTIONS)(function)


@intrinsic
def call_kernel(context: Any, address: Any, time: Any, y: Any, p: Any, out: Any) -> Any:
    """Call the kernel at an address."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, time, *arrays = args
        passed = [cgutils.alloca_once_value(builder, time) if isinstance(time.type, ir.VectorType) else time, *arrays]
        kind = ir.FunctionType(ir.VoidType(), [arg.type for arg in passed])
        builder.call(builder.inttoptr(address, kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, y.dtype, y, p, out), lower


@intrinsic
def call_entry(context: Any, address: Any, record: Any) -> Any:
    """Call the entry point at an address with a record."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [args[1].type])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.int64(types.int64, record), lower
