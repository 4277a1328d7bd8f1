"""numba's side of the kernels: the functions that they call, and how they are called and compiled."""

# mypy: disable-error-code="untyped-decorator"

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from cranedyn.bearings import rings, wheels

Function = TypeVar("Function", bound=Callable[..., Any])

DOUBLES = types.CPointer(types.float64)
KERNEL = types.void(types.float64, DOUBLES, DOUBLES, DOUBLES)

# Nothing allocates or raises, so the machine code stands alone and can be loaded without numba.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def native(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It may fuse a multiplication with an addition."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "fastmath": {"contract"}}
    return cast(Function, numba.njit(**options)(function))


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function with C's calling convention."""
    return numba.cfunc(signature, **_OPTIONS)(function)


@intrinsic
def call_kernel(context: Any, address: Any, time: Any, y: Any, p: Any, out: Any) -> Any:
    """Call the kernel at an address."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [arg.type for arg in args[1:]])
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.void(types.int64, *KERNEL.args), lower


@intrinsic
def call_entry(context: Any, address: Any, record: Any) -> Any:
    """Call the entry point at an address with a record."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [args[1].type])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.int64(types.int64, record), lower


@intrinsic
def _select(context: Any, test: Any, above: Any, otherwise: Any) -> Any:
    """A choice without a branch: numba's compile time grows steeply with branches."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", args[0], args[0].type(0)), args[1], args[2])

    return types.float64(types.float64, types.float64, types.float64), lower


@native
def _power(base: float, exponent: float) -> float:
    return math.pow(base, exponent) if base > 0 else 0.0


@native
def _root(value: float) -> float:
    return math.sqrt(value) if value > 0 else 0.0


@native
def _wave(amplitude: float, angle: float) -> float:
    return amplitude * math.sin(angle) if amplitude != 0 else 0.0


@native
def _tanh(value: float) -> float:
    return math.tanh(value) if abs(value) < 20 else math.copysign(1.0, value)


register_jitable(**_OPTIONS)(rings.body_load)

FUNCTIONS = {
    "Select": _select,
    "Power": _power,
    "Root": _root,
    "Wave": _wave,
    "RingLoadSum": native(rings.load_sum),
    "FixedRollerSum": native(wheels.fixed_roller_sum),
    "Arctan": math.atan2,
    "sin": math.sin,
    "cos": math.cos,
    "tanh": _tanh,
    "nan": math.nan,
}


def compile_kernels(sources: Mapping[str, str]) -> dict[str, Any]:
    """Compile generated functions, which hold nothing but numbered symbols and numbers."""
    namespace: dict[str, Any] = FUNCTIONS | {"__name__": "cranedyn_kernel"}
    for source in sources.values():
        exec(source, namespace)
    return {name: entry_point(namespace[name], KERNEL) for name in sources}
