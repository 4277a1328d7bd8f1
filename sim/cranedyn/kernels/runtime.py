"""How numba compiles our functions, and how they call each other by address."""

# mypy: disable-error-code="untyped-decorator,misc"

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeAlias, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import Signature
from numba.extending import intrinsic, register_jitable

from cranedyn.kernels.machine_code import Compiled

log = logging.getLogger("cranedyn")

Function = TypeVar("Function", bound=Callable[..., object])

DOUBLES = types.CPointer(types.float64)
Context: TypeAlias = Any
"""numba's typing or target context, which it passes to an intrinsic. Neither class is public."""
Intrinsic: TypeAlias = tuple[Signature, Callable[..., ir.Value]]
"""What an intrinsic returns to numba: its signature, and the function that builds its instructions."""

# Nothing allocates or raises, so the machine code stands alone and can be loaded without numba.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


@cache
def _options() -> Mapping[str, object]:
    """Return numba's options, with the lean pipeline if this version of numba can compile a test function with it."""
    try:
        from cranedyn.kernels.lean_pipeline import LeanPipeline

        options = _OPTIONS | {"pipeline_class": LeanPipeline}
        numba.cfunc(types.float64(types.float64), **options)(lambda x: x).inspect_llvm()
    except Exception as error:
        log.warning(
            "numba %s cannot use cranedyn's fast way to compile (%r), so this takes longer.", numba.__version__, error
        )
        return _OPTIONS
    return options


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
        return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_options())(function))


def also_native(function: Callable[..., object]) -> None:
    """Let compiled functions call a plain function, which Python can still call too."""
    register_jitable(no_cfunc_wrapper=True, **_options())(function)


def entry_point(function: Callable[..., object], signature: Signature) -> Compiled:
    """Compile a function with C's calling convention."""
    with _enabled():
        return cast(Compiled, numba.cfunc(signature, **_options())(function))


@intrinsic
def call_kernel(
    context: Context, address: types.Type, time: types.Type, y: types.Type, p: types.Type, out: types.Type
) -> Intrinsic:
    """Call the kernel at an address."""

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]) -> ir.Value:
        address, time, *arrays = args
        passed = [cgutils.alloca_once_value(builder, time) if isinstance(time.type, ir.VectorType) else time, *arrays]
        kind = ir.FunctionType(ir.VoidType(), [arg.type for arg in passed])
        builder.call(builder.inttoptr(address, kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, y.dtype, y, p, out), lower


@intrinsic
def call_entry(context: Context, address: types.Type, record: types.Type) -> Intrinsic:
    """Call the entry point at an address with a record."""

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]) -> ir.Value:
        kind = ir.FunctionType(ir.IntType(64), [args[1].type])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.int64(types.int64, record), lower
