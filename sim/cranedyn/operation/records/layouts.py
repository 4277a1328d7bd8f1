"""Records whose memory Python and compiled code share. A record's annotations are its fields."""

from collections.abc import Iterator
from functools import cache
from typing import Generic, TypeVar, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")
Table = NDArray[np.void]
"""Records of one class as a numpy array, which is how Python fills and reads them."""


class Record:
    """A field is a float, an int, an IntEnum, another record, an `Array` or a `List`."""


class Array(Generic[Item]):
    """The address of consecutive numbers or records. Only compiled code can index it."""

    def __getitem__(self, index: int) -> Item:
        raise NotImplementedError

    def __setitem__(self, index: int, value: Item) -> None:
        raise NotImplementedError


class List(Array[Item]):
    """An address with a count, so that compiled code can also loop over the items."""

    count: int

    def __iter__(self) -> Iterator[Item]:
        raise NotImplementedError


@cache
def dtype_of(kind: type) -> np.dtype[np.void]:
    """Return the numpy type of a record or of a field. An address is an integer."""
    if is_record(kind):
        return np.dtype([(name, dtype_of(field)) for name, field in get_type_hints(kind).items()])
    if get_origin(kind) is List:
        return np.dtype([("address", "i8"), ("count", "i8")])
    return np.dtype("f8" if kind is float else "i8")


def is_record(kind: object) -> bool:
    """Tell whether an annotation is a record's class."""
    return isinstance(kind, type) and issubclass(kind, Record)


def zeros(record: type, *shape: int) -> Table:
    """Return a table of records whose fields are all zero."""
    return np.zeros(shape, dtype_of(record))


def row_addresses(table: Table) -> NDArray[np.int64]:
    """Return the address of each row of a table."""
    return table.ctypes.data + table.strides[0] * np.arange(len(table), dtype=np.int64)


def point_at(lists: Table, table: Table) -> None:
    """Make each case's `List` hold its row of a table. A table with only one row serves all cases."""
    lists["address"], lists["count"] = row_addresses(table), table.shape[1]
