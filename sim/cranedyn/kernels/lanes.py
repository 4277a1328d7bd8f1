"""A numba type for one number of each of several cases, held in the lanes of a vector.

Code that is written with these functions compiles for any number of lanes. For one, it has plain floats.
A comparison gives a mask, and `where` takes the place of a branch.
"""

# mypy: disable-error-code="untyped-decorator,misc"

import operator
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import DataModelManager
from numba.core.imputils import lower_constant
from numba.core.typeconv import Conversion
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from cranedyn.kernels import arithmetic
from cranedyn.kernels.arithmetic import DOUBLE, INTEGER, Real, vector
from cranedyn.kernels.runtime import Context, Intrinsic

_PLAIN = (types.Number, types.Boolean)


class Lanes(types.Type):
    """Floats, booleans or bits. A plain one becomes the same in every lane."""

    def __init__(self, element: types.Type, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(f"{element}x{width}")

    def can_convert_from(self, context: Context, other: types.Type) -> Conversion | None:
        return Conversion.safe if isinstance(other, _PLAIN) else None

    def unify(self, context: Context, other: types.Type) -> "Lanes | None":
        return self if isinstance(other, _PLAIN) else None


def lanes(element: types.Type, width: int) -> types.Type:
    """Return the type of so many floats or booleans."""
    return Lanes(element, width) if width > 1 else element


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager[kind.element].get_value_type(), kind.width))


@lower_cast(types.Number, Lanes)
@lower_cast(types.Boolean, Lanes)
def _spread(context: Context, builder: ir.IRBuilder, plain: types.Type, kind: Lanes, value: ir.Value) -> ir.Value:
    return arithmetic.spread(builder, context.cast(builder, value, plain, kind.element), kind.width)


@lower_constant(Lanes)
def _constant(context: Context, builder: ir.IRBuilder, kind: Lanes, value: ir.Value) -> ir.Value:
    return arithmetic.constant(context.get_value_type(kind.element), kind.width, value)


def _width(*kinds: types.Type) -> int:
    return max(getattr(kind, "width", 1) for kind in kinds)


def _define(
    operation: object, operands: int, takes: types.Type | None, gives: types.Type | None, build: Callable[..., ir.Value]
) -> None:
    """Without `takes` and `gives`, the operation keeps its first operand's type."""

    def typed(*kinds: types.Type) -> Lanes | None:
        return Lanes(gives or getattr(kinds[0], "element", kinds[0]), width) if (width := _width(*kinds)) > 1 else None

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]) -> ir.Value:
        kind = Lanes(takes or signature.return_type.element, signature.return_type.width)
        return build(
            builder, *(context.cast(builder, *given, kind) for given in zip(values, signature.args, strict=True))
        )

    type_callable(operation)(lambda context: (lambda a: typed(a)) if operands == 1 else (lambda a, b: typed(a, b)))
    mixed = [pair for plain in _PLAIN for pair in ((Lanes, plain), (plain, Lanes))]
    for kinds in [(Lanes,)] if operands == 1 else [(Lanes, Lanes), *mixed]:
        lower_builtin(operation, *kinds)(lower)


def _comparison(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


_FLOAT, _MASK, _Builder = types.float64, types.boolean, ir.IRBuilder
for _name, _build in {
    "add": _Builder.fadd,
    "sub": _Builder.fsub,
    "mul": _Builder.fmul,
    "truediv": _Builder.fdiv,
}.items():
    _define(getattr(operator, _name), 2, _FLOAT, _FLOAT, _build)
    _define(getattr(operator, f"i{_name}"), 2, _FLOAT, _FLOAT, _build)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), 2, _FLOAT, _MASK, _comparison(_sign))
for _name, _build in {"and_": _Builder.and_, "iand": _Builder.and_, "or_": _Builder.or_, "ior": _Builder.or_}.items():
    _define(getattr(operator, _name), 2, None, None, _build)
_define(operator.invert, 1, _MASK, _MASK, _Builder.not_)
_define(abs, 1, _FLOAT, _FLOAT, lambda builder, value: abs(Real(builder, value)).value)


def _built(signature: Signature, build: Callable[..., ir.Value]) -> Intrinsic:
    return signature, lambda context, builder, _, values: build(builder, *values)


def _of_floats(build: Callable[..., Real], *kinds: types.Type) -> Intrinsic:
    kind = lanes(_FLOAT, _width(*kinds))
    return _built(kind(*[kind] * len(kinds)), lambda builder, *values: build(*(Real(builder, x) for x in values)).value)


@intrinsic
def where(context: Context, mask: types.Type, then: types.Type, otherwise: types.Type) -> Intrinsic:
    """`then` in the lanes of the mask, and `otherwise` in the rest."""
    width = _width(mask, then, otherwise)
    kind = lanes(_FLOAT, width)

    def build(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
        chosen = Real(builder, builder.select(*values))
        # Without a fence LLVM makes masked stores, which are slow on AMD's processors.
        return (chosen.intrinsic("arithmetic.fence") if width > 1 else chosen).value

    return _built(kind(lanes(_MASK, width), kind, kind), build)


@intrinsic
def greater(context: Context, a: types.Type, b: types.Type) -> Intrinsic:
    """Return the greater, or `b` if either is NaN."""
    return _of_floats(lambda a, b: a.above(b, a, b), a, b)


@intrinsic
def lesser(context: Context, a: types.Type, b: types.Type) -> Intrinsic:
    """Return the lesser, or `b` if either is NaN."""
    return _of_floats(lambda a, b: b.above(a, a, b), a, b)


@intrinsic
def fused(context: Context, a: types.Type, b: types.Type, c: types.Type) -> Intrinsic:
    """a·b + c in one instruction. Left to itself, the compiler might fuse otherwise for one lane than for several."""
    return _of_floats(lambda a, b, c: a.intrinsic("fmuladd", b, c), a, b, c)


@intrinsic
def weighted(context: Context, weights: types.Type, values: types.Type) -> Intrinsic:
    """Return the sum of a tuple of values, each times its weight."""

    def build(builder: ir.IRBuilder, *tuples: ir.Value) -> ir.Value:
        terms = zip(*(cgutils.unpack_tuple(builder, entries) for entries in tuples), strict=True)
        weight, value = next(terms)
        total = Real(builder, value) * weight
        for weight, value in terms:
            total = Real(builder, value).intrinsic("fmuladd", weight, total)
        return total.value

    return _built(values.dtype(weights, values), build)


@intrinsic
def signs(context: Context, value: types.Type) -> Intrinsic:
    """Return a float's bits.

    Gathered with `|`, they tell `negative` if any was, at a fraction of a mask's cost in a loop.
    """
    width = _width(value)
    return _built(lanes(types.int64, width)(value), lambda builder, x: builder.bitcast(x, vector(INTEGER, width)))


@intrinsic
def negative(context: Context, bits: types.Type) -> Intrinsic:
    """Return the mask of the lanes in which `signs` were of a negative number."""
    return _built(lanes(_MASK, _width(bits))(bits), lambda builder, x: builder.icmp_signed("<", x, x.type(None)))


@intrinsic
def log2(context: Context, x: types.Type) -> Intrinsic:
    """Return the binary logarithm of a number that is known to be positive and finite."""
    return _of_floats(arithmetic.log2_of_positive, x)


@intrinsic
def exp2(context: Context, x: types.Type) -> Intrinsic:
    """2ˣ."""
    return _of_floats(arithmetic.exp2, x)


@intrinsic
def any_of(context: Context, mask: types.Type) -> Intrinsic:
    """Return an integer with a bit for each lane of the mask, so true if it holds in any."""
    return _built(types.int64(mask), arithmetic.bits_of)


@intrinsic
def item(context: Context, value: types.Type, lane: types.Type) -> Intrinsic:
    """Return one lane's number."""
    return _built(_FLOAT(value, types.int64), _Builder.extract_element if _width(value) > 1 else lambda _, x, at: x)


@intrinsic
def with_item(context: Context, value: types.Type, lane: types.Type, number: types.Type) -> Intrinsic:
    """Return the value with one lane's number replaced."""

    def build(builder: ir.IRBuilder, old: ir.Value, at: ir.Value, new: ir.Value) -> ir.Value:
        return builder.insert_element(old, new, at) if _width(value) > 1 else new

    return _built(value(value, types.int64, _FLOAT), build)


@intrinsic
def lane_count(context: Context, array: types.Type) -> Intrinsic:
    """Return the lanes of an array, which the compiler knows."""
    return _built(types.int64(array), lambda builder, _: INTEGER(_width(array.dtype)))


@intrinsic
def column(context: Context, array: types.Type, lane: types.Type) -> Intrinsic:
    """Return one lane of an array, as plain floats that lie `lane_count` apart."""

    def build(builder: ir.IRBuilder, address: ir.Value, at: ir.Value) -> ir.Value:
        return builder.gep(builder.bitcast(address, DOUBLE.as_pointer()), [at])

    return _built(types.CPointer(_FLOAT)(array, types.int64), build)


@intrinsic
def after(context: Context, array: types.Type, count: types.Type) -> Intrinsic:
    """Return an array without its first entries."""
    return _built(array(array, types.int64), lambda builder, address, at: builder.gep(address, [at]))
