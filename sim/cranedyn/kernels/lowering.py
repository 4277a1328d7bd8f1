"""A program's kernels as numba functions.

numba takes seconds to type and lower thousands of lines of Python. So a kernel's body is one intrinsic, which
builds its instructions straight from the graph, for one case or for several in the lanes of a vector.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cranedyn.bearings import wheels
from cranedyn.errors import LawError
from cranedyn.kernels import arithmetic
from cranedyn.kernels.arithmetic import DOUBLE, INTEGER, Real, constant, lane_by_lane, vector, width_of
from cranedyn.kernels.graph import Program, Store, needed
from cranedyn.kernels.machine_code import Compiled
from cranedyn.kernels.runtime import DOUBLES, Context, entry_point
from cranedyn.kernels.skipping import enclosing_sides

_BODIES = 4
"""The rolling bodies of a ring that are summed at a time."""


def compile_kernels(program: Program, width: int) -> dict[str, Compiled]:
    """Compile each kernel for `width` cases at once. With more than one, the time is passed by its address."""
    signature = types.void(DOUBLES if width > 1 else types.float64, DOUBLES, DOUBLES, DOUBLES)

    def compiled(stores: list[Store]) -> Compiled:
        def lower(context: Context, builder: ir.IRBuilder, _: object, arguments: list[ir.Value]) -> ir.Value:
            _Kernel(context, builder, arguments, width).build(program, stores)
            return context.get_dummy_value()

        body = intrinsic(lambda context, t, y, p, out: (signature, lower))
        return entry_point(lambda t, y, p, out: body(t, y, p, out), signature)

    return {name: compiled(stores) for name, stores in program.kernels.items()}


class _Kernel:
    """Builds one kernel's instructions."""

    def __init__(self, context: Context, builder: ir.IRBuilder, arguments: list[ir.Value], width: int) -> None:
        self.context, self.builder, self.width = context, builder, width
        self.arrays = dict(zip(("t", "y", "p", "out"), arguments, strict=True))
        self.operations: dict[str, Callable[..., Real]] = _OPERATIONS | {
            "Entry": self._entry,
            "FixedRollerSum": partial(self._loop, wheels.fixed_roller_sum),
        }

    def build(self, program: Program, stores: list[Store]) -> None:
        """Each value is worked out just before its first use, which keeps few alive and spares registers."""
        nodes, values = program.nodes, dict[int, Real]()
        within = enclosing_sides(nodes, [store.node for store in stores])

        def value(wanted: int) -> Real:
            for at in needed(nodes, [wanted], values):
                if at not in values and within[at] == within[wanted]:
                    values[at] = node(*nodes[at])
            return values[wanted]

        def node(operation: str, *operands: int) -> Real:
            if operation not in self.operations:
                return Real(self.builder, self._leaf(operation, *operands))
            if operation == "above":
                tested, bound, then, otherwise = operands
                for side in (side for side in (then, otherwise) if side not in values):
                    exceeds = values[tested].exceeds(values[bound])
                    taken = exceeds if side == then else self.builder.not_(exceeds)
                    values[side] = values[tested].like(0).only_if(taken, partial(value, side))
            return self.operations[operation](*map(values.get, operands))

        for array, index, wanted in stores:
            self.builder.store(value(wanted).value, self._address(array, index), align=8)

    def _leaf(self, kind: str, which: int | str, *_: int) -> ir.Value:
        if kind == "number":
            return constant(DOUBLE, self.width, float(which))
        if kind not in self.arrays:
            raise LawError(f"a law uses the function {kind}, which kernels lack. Use those of algebra.functions.")
        if kind == "t" and self.width == 1:
            return self.arrays["t"]
        return self.builder.load(self._address(kind, int(which)), align=8)

    def _address(self, array: str, index: int) -> ir.Value:
        address = self.builder.gep(self.arrays[array], [INTEGER(index * self.width)], inbounds=True)
        return self.builder.bitcast(address, vector(DOUBLE, self.width).as_pointer())

    def _entry(self, index: Real) -> Real:
        builder, lanes = self.builder, iter(range(self.width))

        def load(at: ir.Value) -> ir.Value:
            place = builder.add(builder.mul(builder.fptosi(at, INTEGER), INTEGER(self.width)), INTEGER(next(lanes)))
            return builder.load(builder.gep(self.arrays["p"], [place]))

        # An index that is not finite reads nothing out of bounds, and gives NaN.
        nan_unless_finite = index - index
        return lane_by_lane(load, (index + nan_unless_finite).above(0, index, 0)) + nan_unless_finite

    def _loop(self, function: Callable[..., float], *operands: Real) -> Real:
        signature = types.float64(*[types.float64] * len(operands))
        context = self.context
        return lane_by_lane(
            lambda *values: context.compile_internal(self.builder, function, signature, values), *operands
        )


def _from_c(name: str, *operands: Real) -> Real:
    return lane_by_lane(partial(arithmetic.call, operands[0].builder, name), *operands)


def _shared(build: Callable[..., Real], *operands: Real) -> Real:
    """Call a function that is built once for the module, rather than at each use."""
    builder, kinds = operands[0].builder, [operand.value.type for operand in operands]
    name = f"{build.__name__}_{width_of(operands[0].value)}"
    if name not in builder.module.globals:
        function = ir.Function(builder.module, ir.FunctionType(kinds[0], kinds), name)
        function.linkage = "internal"
        inside = ir.IRBuilder(function.append_basic_block())
        inside.ret(build(*(Real(inside, argument) for argument in function.args)).value)
    return Real(builder, builder.call(builder.module.globals[name], [operand.value for operand in operands]))


def _wave(amplitude: Real, angle: Real) -> Real:
    return amplitude.unless(0, 0, lambda: amplitude * _shared(arithmetic.sin, angle))


def _power(base: Real, exponent: Real) -> Real:
    """Rolling resistance grows as the load to the power 4/3 or 3/2, which roots give much faster."""
    return exponent.unless(4 / 3, arithmetic.four_thirds(base), lambda: _shared(_other_power, base, exponent))


def _other_power(base: Real, exponent: Real) -> Real:
    return exponent.unless(3 / 2, base * arithmetic.root(base), lambda: arithmetic.power(base, exponent))


def _ring_sum(power: Callable[[Real], Real], *scalars: Real) -> Real:
    """`bearings.rings.load_sum` for one case, with neighbouring bodies in the lanes."""
    builder = scalars[0].builder
    first = Real(builder, vector(DOUBLE, _BODIES)([DOUBLE(body) for body in range(_BODIES)]))
    count, crossed, axial, tilt, radial = (first.like(scalar.value) for scalar in scalars)
    side = first.like(vector(DOUBLE, _BODIES)([DOUBLE(2 * (-1) ** body) for body in range(_BODIES)]))
    pitch = first.like(math.tau) / count
    # cos(a + d) = 2·cos d·cos a − cos(a − d) takes the cosines from one set of bodies to the next.
    cos = arithmetic.cos_of_moderate
    stride = cos(pitch * _BODIES) * 2
    starts = (first, cos(first * pitch), cos((first - _BODIES) * pitch), first.like(0))
    cells = [cgutils.alloca_once_value(builder, start.value) for start in starts]
    turns = builder.fptosi((scalars[0] / (2 * _BODIES) + 1).value, INTEGER)
    with cgutils.for_range(builder, turns):
        body, cosine, earlier, total = (first.like(builder.load(cell)) for cell in cells)
        line = axial + tilt * cosine
        share = crossed.above(0, arithmetic.positive_part(side * line), abs(line))
        load = share + radial * cosine * arithmetic.root(cosine)
        twins = body.above(0, count.above(body * 2, 2, (body * 2).above(count, 0, 1)), 1)
        total += twins * power(load)
        for cell, value in zip(cells, (body + _BODIES, stride * cosine - earlier, cosine, total), strict=True):
            builder.store(value.value, cell)
    return Real(builder, reduce(builder.fadd, Real(builder, builder.load(cells[-1])).lanes()))


def _ball_sum(*scalars: Real) -> Real:
    return _ring_sum(arithmetic.four_thirds, *scalars)


def _roller_sum(*scalars: Real) -> Real:
    return _ring_sum(lambda load: load * arithmetic.root(load), *scalars)


def _plain_sum(*scalars: Real) -> Real:
    return _ring_sum(lambda load: load, *scalars)


def _ring_load_sum(*operands: Real) -> Real:
    builder, (*loads, exponent) = operands[0].builder, operands
    fixed = exponent.value.constant if width_of(exponent.value) == 1 else exponent.value.constant[0].constant
    one_sum = {4 / 3: _ball_sum, 3 / 2: _roller_sum, 1: _plain_sum}[fixed]
    return lane_by_lane(lambda *one: _shared(one_sum, *(Real(builder, value) for value in one)).value, *loads)


_OPERATIONS: dict[str, Callable[..., Real]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "inverse": lambda x: x.like(1) / x,
    "above": Real.above,
    "Power": _power,
    "pow": arithmetic.strict_power,
    "Root": arithmetic.root,
    "Wave": _wave,
    "RingLoadSum": _ring_load_sum,
    "Arctan": partial(_from_c, "atan2"),
    "sin": arithmetic.sin,
    "cos": arithmetic.cos,
    "tanh": arithmetic.tanh,
    "exp": lambda x: arithmetic.exp2(x * (1 / math.log(2))),
    "log": lambda x: arithmetic.log2(x) * math.log(2),
}
