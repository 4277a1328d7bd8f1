"""Arithmetic in LLVM's IR, alike for one number and for a vector of them.

The C library has no portable vector functions, so the few that run at every step are series here. One number
takes the same operations as a lane of a vector, which makes a case's result the same to the last bit in both.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from llvmlite import ir

DOUBLE, INTEGER = ir.DoubleType(), ir.IntType(64)
_ROUNDER = 1.5 * 2.0**52
"""Adding it rounds to a whole number, which then stands in the last bits."""
_PI_PARTS = (float.fromhex("0x1.921fb54p+1"), float.fromhex("0x1.10b4612p-29"), float.fromhex("-0x1.676733ae8fe48p-59"))
_LOG2 = [2 / math.log(2) / (2 * power + 1) for power in range(10)]
_EXP2 = [math.log(2) ** power / math.factorial(power) for power in range(1, 13)]
_SINE = [(-1) ** power / math.factorial(2 * power + 1) for power in range(11)]


def vector(element: Any, width: int) -> Any:
    """The type of so many lanes. One lane is a plain number."""
    return ir.VectorType(element, width) if width > 1 else element


def width_of(value: Any) -> int:
    """The lanes of a value."""
    return int(getattr(value.type, "count", 1))


def constant(element: Any, width: int, number: float) -> Any:
    """A number in every lane."""
    return vector(element, width)([element(number)] * width if width > 1 else number)


def spread(builder: Any, value: Any, width: int) -> Any:
    """A value in every lane."""
    if width_of(value) == width:
        return value
    first = builder.insert_element(vector(value.type, width)(ir.Undefined), value, INTEGER(0))
    return builder.shuffle_vector(first, first, vector(ir.IntType(32), width)(None))


def bits_of(builder: Any, mask: Any) -> Any:
    """An integer with a bit for each lane of a mask."""
    return builder.zext(builder.bitcast(mask, ir.IntType(width_of(mask))), INTEGER)


def call(builder: Any, name: str, *operands: Any) -> Any:
    """Call an outside function whose result has its first operand's type."""
    kind = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), operands)


class Real(NamedTuple):
    """A value in the function that is being built. Its operators add instructions."""

    builder: Any
    value: Any

    def like(self, other: Any) -> "Real":
        """A Python number or a value, with this one's lanes."""
        if isinstance(other, Real):
            return other
        if isinstance(other, ir.Value):
            return Real(self.builder, spread(self.builder, other, width_of(self.value)))
        return Real(self.builder, constant(DOUBLE, width_of(self.value), float(other)))

    def __add__(self, other: Any) -> "Real":
        return self.like(self.builder.fadd(self.value, self.like(other).value))

    def __sub__(self, other: Any) -> "Real":
        return self.like(self.builder.fsub(self.value, self.like(other).value))

    def __mul__(self, other: Any) -> "Real":
        return self.like(self.builder.fmul(self.value, self.like(other).value))

    def __truediv__(self, other: Any) -> "Real":
        return self.like(self.builder.fdiv(self.value, self.like(other).value))

    def __neg__(self) -> "Real":
        return self.like(self.builder.fneg(self.value))

    def __abs__(self) -> "Real":
        return self.intrinsic("fabs")

    def intrinsic(self, name: str, *others: Any) -> "Real":
        """One of LLVM's functions, of this and other operands."""
        suffix = f"v{width}f64" if (width := width_of(self.value)) > 1 else "f64"
        operands = [self.like(other).value for other in others]
        return self.like(call(self.builder, f"llvm.{name}.{suffix}", self.value, *operands))

    def above(self, bound: Any, then: Any, otherwise: Any) -> "Real":
        """`then` where this exceeds the bound, and `otherwise` elsewhere, with no branch."""
        return self.like(self.builder.select(self.exceeds(bound), self.like(then).value, self.like(otherwise).value))

    def exceeds(self, bound: Any) -> Any:
        """The mask of the lanes in which this exceeds the bound."""
        return self.builder.fcmp_ordered(">", self.value, self.like(bound).value)

    def unless(self, other: Any, usual: Any, rare: Callable[[], "Real"]) -> "Real":
        """`usual` where this equals the other, and elsewhere `rare`."""
        kept, differs = self.like(usual), self.builder.fcmp_unordered("!=", self.value, self.like(other).value)
        return kept.only_if(differs, lambda: self.like(self.builder.select(differs, rare().value, kept.value)), False)

    def only_if(self, mask: Any, work: Callable[[], "Real"], likely: bool | None = None) -> "Real":
        """What `work` gives, if the mask holds in any lane. Otherwise it is not done, and this stands in."""
        builder, before = self.builder, self.builder.block
        with builder.if_then(builder.icmp_unsigned("!=", bits_of(builder, mask), INTEGER(0)), likely=likely):
            worked, inside = work().value, builder.block
        either = builder.phi(self.value.type)
        either.add_incoming(self.value, before)
        either.add_incoming(worked, inside)
        return self.like(either)

    def bitwise(self, *operations: tuple[str, Any]) -> "Real":
        """The number whose bits follow from this one's by integer instructions, each with its operand."""
        width = width_of(self.value)
        bits = self.builder.bitcast(self.value, vector(INTEGER, width))
        for name, other in operations:
            if isinstance(other, Real):
                bits = getattr(self.builder, name)(bits, self.builder.bitcast(other.value, bits.type))
            else:
                bits = getattr(self.builder, name)(bits, constant(INTEGER, width, other))
        return self.like(self.builder.bitcast(bits, self.value.type))

    def lanes(self) -> list[Any]:
        """Each lane's value."""
        width = width_of(self.value)
        return (
            [self.builder.extract_element(self.value, INTEGER(at)) for at in range(width)]
            if width > 1
            else [self.value]
        )


def lane_by_lane(function: Callable[..., Any], *operands: Real) -> Real:
    """A function that builds the value of one lane from its operands, for every lane."""
    first = operands[0]
    answers = [function(*values) for values in zip(*(operand.lanes() for operand in operands), strict=True)]
    whole = first.like(answers[0]).value
    for at, answer in enumerate(answers[1:], 1):
        whole = first.builder.insert_element(whole, answer, INTEGER(at))
    return first.like(whole)


def _polynomial(x: Real, coefficients: Sequence[Any]) -> Real:
    """By Estrin's scheme, whose chain of dependent operations is the shortest."""
    if len(coefficients) == 1:
        return x.like(coefficients[0])
    pairs = [
        x.intrinsic("fmuladd", high, low) for low, high in zip(coefficients[::2], coefficients[1::2], strict=False)
    ]
    pairs += coefficients[2 * len(pairs) :]
    return _polynomial(x * x, pairs) if len(pairs) > 1 else pairs[0]


def log2(x: Real) -> Real:
    """The binary logarithm of a positive number, which is split into 2ⁿ and a factor between √½ and √2."""
    root_half, one = 0x3FE6A09E667F3BCD, 0x3FF0000000000000
    shifted = x.bitwise(("add", one - root_half))
    exponent = shifted.bitwise(("lshr", 52), ("or_", x.like(2.0**52))) - (2.0**52 + 1023)
    factor = shifted.bitwise(("and_", 2**52 - 1), ("add", root_half))
    ratio = (factor - 1) / (factor + 1)
    return ratio.intrinsic("fmuladd", _polynomial(ratio * ratio, _LOG2), exponent)


def _split_exp2(x: Real) -> tuple[Real, Real]:
    """2ⁿ and q, such that 2ˣ = 2ⁿ·(1 + q)."""
    x = x.above(1023, 1023, x)
    x = x.like(-1022).above(x, -1022, x)
    rounded = x + (_ROUNDER + 1023)
    rest = x - (rounded - (_ROUNDER + 1023))
    return rounded.bitwise(("shl", 52)), rest * _polynomial(rest, _EXP2)


def exp2(x: Real) -> Real:
    """2ˣ, held within the normal numbers."""
    scale, rest = _split_exp2(x)
    return scale.intrinsic("fmuladd", rest, scale)


def power(base: Real, exponent: Real) -> Real:
    """The power of a positive base, and zero elsewhere."""
    return base.above(0, exp2(log2(base) * exponent), 0)


def four_thirds(x: Real) -> Real:
    """`power(x, 4/3)` as x²·r², where r is the inverse cube root: guessed from the bits, then twice corrected."""
    bits = x.bitwise(("lshr", 12), ("or_", x.like(2.0**52)))
    guess = bits.intrinsic("fmuladd", -1 / 3, 2.0**52 * 4 / 3 + 2.0**40 * (1364 - 1 / 15)).bitwise(("shl", 12))
    miss = (-x * guess).intrinsic("fmuladd", guess * guess, 1)
    better = (guess * miss).intrinsic("fmuladd", _polynomial(miss, (1 / 3, 2 / 9, 14 / 81)), guess)
    part = x * better
    miss, square = (-part).intrinsic("fmuladd", better * better, 1), part * part
    return x.above(1e-200, (square * miss).intrinsic("fmuladd", _polynomial(miss, (2 / 3, 5 / 9, 40 / 81)), square), 0)


def root(x: Real) -> Real:
    """The square root, and zero below zero."""
    return x.above(0, x, 0).intrinsic("sqrt")


def tanh(x: Real) -> Real:
    """The hyperbolic tangent."""
    scale, rest = _split_exp2(abs(x) * (-2 / math.log(2)))
    less_one = scale.intrinsic("fmuladd", rest, scale - 1)
    return (less_one / (less_one + 2)).intrinsic("copysign", x)


def sin(x: Real) -> Real:
    """The sine, with Cody and Waite's reduction by half turns."""
    rounded = x * (1 / math.pi) + _ROUNDER
    turns = rounded - _ROUNDER
    for part in _PI_PARTS:
        x = turns.intrinsic("fmuladd", -part, x)
    return (x * _polynomial(x * x, _SINE)).bitwise(("xor", rounded.bitwise(("shl", 63))))


def cos(x: Real) -> Real:
    """The cosine."""
    half = sin(x * 0.5)
    return (half * -2).intrinsic("fmuladd", half, 1)
