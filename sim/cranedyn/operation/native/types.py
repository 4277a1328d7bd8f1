"""The sequencer's records as numba's types."""

# mypy: disable-error-code="untyped-decorator,misc"

import operator
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast, get_args, get_origin, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import DataModelManager
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, make_attribute_wrapper, models, register_model, type_callable

from cranedyn.integration.native.records import RecordType
from cranedyn.kernels.runtime import Context, Intrinsic
from cranedyn.operation.records.commands import Piece
from cranedyn.operation.records.layouts import Array, List, Record, dtype_of, is_record
from cranedyn.operation.records.steps import Sequencer

Kind = TypeVar("Kind", bound=Record)


class _Array(types.CPointer):
    """An `Array` of records. Indexing it gives the record in place, and not a copy."""


class _List(types.SimpleIterableType):
    def __init__(self, item: types.Type) -> None:
        self.dtype = item
        super().__init__(f"List[{item}]", _Iterator(f"Iterator[{item}]", item))


class _Iterator(types.SimpleIteratorType):
    """The address of a copy of a list, from which each item is removed as it is taken."""


register_model(_Array)(models.PointerModel)
make_attribute_wrapper(_List, "count", "count")


@register_model(_List)
def _list_model(manager: DataModelManager, kind: _List) -> models.DataModel:
    return models.StructModel(manager, kind, [("address", _Array(kind.dtype)), ("count", types.int64)])


@register_model(_Iterator)
def _iterator_model(manager: DataModelManager, kind: _Iterator) -> models.DataModel:
    return models.PrimitiveModel(manager, kind, manager[_List(kind.yield_type)].get_value_type().as_pointer())


@type_callable(operator.getitem)
def _item_type(context: Context) -> object:
    return lambda items, index: items.dtype if isinstance(items, _List) else None


@lower_builtin(operator.getitem, _Array, types.Integer)
@lower_builtin(operator.getitem, _List, types.Integer)
def _item(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: list[ir.Value]) -> ir.Value:
    items, index = arguments
    first = builder.extract_value(items, 0) if isinstance(signature.args[0], _List) else items
    return context.unpack_value(builder, signature.return_type, builder.gep(first, [index]))


@lower_builtin("getiter", _List)
def _iterator(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: list[ir.Value]) -> ir.Value:
    return cgutils.alloca_once_value(builder, arguments[0])


@lower_builtin("iternext", _Iterator)
def _next(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: list[ir.Value]) -> ir.Value:
    """Return the pair of the next item, and whether there is one."""
    item, one = signature.args[0].yield_type, context.get_constant(types.int64, 1)
    rest = context.make_helper(builder, _List(item), ref=arguments[0])
    pair = context.make_helper(builder, signature.return_type)
    pair.second = builder.icmp_signed(">=", rest.count, one)
    with builder.if_then(pair.second):
        pair.first = context.unpack_value(builder, item, rest.address)
        rest.address, rest.count = builder.gep(rest.address, [one]), builder.sub(rest.count, one)
    return pair._getvalue()


@cache
def _numba_type(kind: type) -> types.Type:
    if is_record(kind):
        layout = dtype_of(kind)
        offsets = {name: place[1] for name, place in (layout.fields or {}).items()}
        fields = {name: (_numba_type(hint), offsets[name]) for name, hint in get_type_hints(kind).items()}
        return RecordType(kind.__name__, fields, layout.itemsize)
    if get_origin(kind) is None:
        return types.float64 if kind is float else types.int64
    (item,) = get_args(kind)
    if get_origin(kind) is List:
        return _List(_numba_type(item))
    return _Array(_numba_type(item)) if is_record(item) else types.CPointer(_numba_type(item))


def _array_at(record: type[Kind]) -> Callable[[int], Array[Kind]]:
    """A compiled function that takes an address for an array of records."""
    kind = _Array(_numba_type(cast(type, record)))

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: list[ir.Value]) -> ir.Value:
        return builder.inttoptr(arguments[0], context.get_value_type(kind))

    return cast(Callable[[int], Array[Kind]], intrinsic(lambda context, address: (kind(types.int64), lower)))


sequencers_at, pieces_at = _array_at(Sequencer), _array_at(Piece)


@intrinsic
def piece_in(context: Context, p: types.Type, place: types.Type) -> Intrinsic:
    """Return the piece of a command that lies at a place in the parameter vector."""

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: list[ir.Value]) -> ir.Value:
        return context.unpack_value(builder, signature.return_type, builder.gep(arguments[0], arguments[1:]))

    return _numba_type(Piece)(p, types.int64), lower
