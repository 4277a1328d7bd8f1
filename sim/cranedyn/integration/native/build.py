"""Compiles the entry points."""

from collections.abc import Iterable
from pkgutil import resolve_name

from numba import types

from cranedyn.integration.native.records import RUN, pack_type
from cranedyn.kernels.machine_code import emit
from cranedyn.kernels.runtime import entry_point


def build(functions: Iterable[str], width: int | None) -> bytes:
    """Return the machine code of functions that take a pack of so many lanes, or with no `width` a single run."""
    signature = types.int64(RUN if width is None else pack_type(width))
    return emit({function.__name__: entry_point(function, signature) for function in map(resolve_name, functions)})
