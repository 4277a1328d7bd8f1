"""Compiles the entry points."""

import ctypes
from typing import Any

import numpy as np
from numba import types
from numba.extending import models, register_model

from cranedyn.integration.native import recording, scanning, stepping, switching
from cranedyn.integration.state import Run
from cranedyn.kernels.machine_code import emit
from cranedyn.kernels.runtime import DOUBLES, entry_point

_TYPES = {
    ctypes.c_int64: types.int64,
    ctypes.c_double: types.float64,
    ctypes.POINTER(ctypes.c_double): DOUBLES,
    ctypes.POINTER(ctypes.c_int64): types.CPointer(types.int64),
}
_FIELDS = [(name, {"type": _TYPES[kind], "offset": getattr(Run, name).offset}) for name, kind, *_ in Run._fields_]


class _RunType(types.Record):  # type: ignore[misc]
    """`Run` for numba. Its own Record insists on a numpy dtype, which cannot hold pointers."""

    def __init__(self) -> None:
        super().__init__(_FIELDS, ctypes.sizeof(Run), aligned=True)
        self.name = "Run"

    @property
    def dtype(self) -> Any:
        return np.dtype((np.void, self.size))


register_model(_RunType)(models.RecordModel)
_SIGNATURE = types.int64(_RunType())

PARTS: dict[str, Any] = {
    "switching": (switching.begin, switching.resume, scanning.scan, scanning.scan_nodes, recording.tabulate),
    "stepping": (stepping.solve,),
}


def build(part: str) -> tuple[bytes, None]:
    """One part's machine code."""
    return emit({function.__name__: entry_point(function, _SIGNATURE) for function in PARTS[part]}), None
