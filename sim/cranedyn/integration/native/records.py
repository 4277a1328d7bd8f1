"""`Run` and `Pack` as numba's types."""

# mypy: disable-error-code="untyped-decorator,misc"

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_model

from cranedyn.integration.state import EACH_LANE, LANE_ARRAY, Pack, Run
from cranedyn.kernels.lanes import lanes
from cranedyn.kernels.runtime import DOUBLES


class _Record(types.Record):
    """numba's own Record insists on a numpy dtype, which cannot hold pointers."""

    def __init__(self, record: Any, width: int) -> None:
        kinds = {
            ctypes.c_int64: types.int64,
            ctypes.c_double: types.float64,
            ctypes.POINTER(ctypes.c_double): DOUBLES,
            ctypes.POINTER(ctypes.c_int64): types.CPointer(types.int64),
            EACH_LANE: lanes(types.float64, width),
            LANE_ARRAY: types.CPointer(lanes(types.float64, width)),
        }
        fields = [
            (name, {"type": kinds[kind], "offset": getattr(record, name).offset}) for name, kind in record._fields_
        ]
        super().__init__(fields, ctypes.sizeof(record), aligned=False)
        self.name = f"{record.__name__}{width}"

    def __repr__(self) -> str:
        return str(self.name)

    @property
    def dtype(self) -> Any:
        return np.dtype((np.void, self.size))


register_model(_Record)(models.RecordModel)
RUN = _Record(Run, 1)


@cache
def pack_type(width: int) -> Any:
    """A pack with so many lanes."""
    return _Record(Pack, width)


@intrinsic
def run_at(context: Any, runs: Any, lane: Any) -> Any:
    """A lane's run, from the address of the first."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.add(args[0], builder.mul(args[1], args[1].type(RUN.size)))
        return builder.inttoptr(address, context.get_value_type(RUN))

    return RUN(types.int64, types.int64), lower
