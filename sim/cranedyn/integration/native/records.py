"""`RunState` and `Pack` as numba's types."""

# mypy: disable-error-code="untyped-decorator,misc"

import ctypes
from collections.abc import Mapping
from functools import cache

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model

from cranedyn.integration.state import EACH_LANE, LANE_ARRAY, Pack, RunState
from cranedyn.kernels.lanes import lanes
from cranedyn.kernels.runtime import DOUBLES, Context, Intrinsic


class RecordType(types.Record):
    """A record that may hold pointers. numba's own insists on a numpy dtype, which cannot."""

    def __init__(self, name: str, fields: Mapping[str, tuple[types.Type, int]], size: int) -> None:
        """`fields` has each field's type and its offset in bytes."""
        described = [(field, {"type": kind, "offset": offset}) for field, (kind, offset) in fields.items()]
        super().__init__(described, size, aligned=False)
        self.name = name

    def __repr__(self) -> str:
        return str(self.name)

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))


register_model(RecordType)(models.RecordModel)


def _type_of(record: type[RunState | Pack], width: int) -> RecordType:
    kinds: dict[object, types.Type] = {
        ctypes.c_int64: types.int64,
        ctypes.c_double: types.float64,
        ctypes.POINTER(ctypes.c_double): DOUBLES,
        ctypes.POINTER(ctypes.c_int64): types.CPointer(types.int64),
        EACH_LANE: lanes(types.float64, width),
        LANE_ARRAY: types.CPointer(lanes(types.float64, width)),
    }
    fields = {name: (kinds[kind], getattr(record, name).offset) for name, kind, *_ in record._fields_}
    return RecordType(f"{record.__name__}{width}", fields, ctypes.sizeof(record))


RUN = _type_of(RunState, 1)


@cache
def pack_type(width: int) -> RecordType:
    """The type of a pack with so many lanes."""
    return _type_of(Pack, width)


@intrinsic
def run_at(context: Context, runs: types.Type, lane: types.Type) -> Intrinsic:
    """A lane's run, from the address of the first."""

    def lower(context: Context, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]) -> ir.Value:
        address = builder.add(args[0], builder.mul(args[1], args[1].type(RUN.size)))
        return builder.inttoptr(address, context.get_value_type(RUN))

    return RUN(types.int64, types.int64), lower
