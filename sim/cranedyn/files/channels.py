"""One series of numbers in a recording, whatever kind of file it came from."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cranedyn import limits
from cranedyn.errors import InputError, quoted
from cranedyn.files.blocks import GAP
from cranedyn.files.clocks import clock_seconds, is_clock
from cranedyn.files.tables import TOO_MANY_ROWS, Table

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel(ABC):
    """A series of numbers with a name and a unit."""

    name: str
    unit: str
    aliases: tuple[str, ...] = ()
    """The other names by which the user may ask for it."""
    home: tuple[str, ...] = ()
    """The sheet, the group or the structures that it lies in."""
    title: str = ""
    """A name that is stored beside it."""
    times: "Channel | None" = None
    """The channel that holds its times, where the file says which that is."""
    default_times: "Channel | None" = None
    """The times that follow from a sampling interval in the file's header. A column of times takes precedence."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _read(self) -> tuple[Floats, dict[int, str]]: ...

    @abstractmethod
    def place(self, row: int) -> str:
        """Say where a value stands in the file."""

    @abstractmethod
    def lies_beside(self, other: "Channel") -> bool:
        """Tell whether the rows of both channels correspond, so that one could be the other's time."""

    def skips(self, row: int) -> bool:
        """Tell whether a row has no value only because the channel is sampled more slowly."""
        return False

    @cached_property
    def content(self) -> tuple[Floats, dict[int, str]]:
        """The numbers as they are written, with NaN for a gap, and by row any unit that stands in the cell."""
        return self._read()

    @property
    def label(self) -> str:
        """The name for messages."""
        return self.name

    @property
    def described(self) -> str:
        """The name for a list to choose from."""
        return f"{self.label} ({self.title})" if self.title else self.label

    @cached_property
    def first_cell(self) -> str:
        """The first cell that is not empty. Only a table's column has cells."""
        return ""

    @property
    def is_clock(self) -> bool:
        """Whether it holds times of day."""
        return is_clock(self.first_cell)


@dataclass(frozen=True, eq=False, kw_only=True)
class Column(Channel):
    """A column of a text file or a sheet."""

    table: Table = field(repr=False)
    index: int
    """Its index in the table, which has no empty columns."""
    sparse: bool = False
    """Whether the file's format leaves a cell empty where a slower channel has no sample."""

    def __len__(self) -> int:
        return len(self.table.rows)

    @property
    def number(self) -> int:
        """Its number as a spreadsheet shows it: A is 1, and empty columns count."""
        return self.table.number(self.index)

    @property
    def label(self) -> str:
        return self.name or str(self.number)

    @cached_property
    def first_cell(self) -> str:
        return next((row[self.index] for _, row in self.table.rows if not GAP.fullmatch(row[self.index])), "")

    def place(self, row: int) -> str:
        return self.table.place(self.table.rows[row][0])

    def skips(self, row: int) -> bool:
        return self.sparse and not self.table.rows[row][1][self.index]

    def lies_beside(self, other: Channel) -> bool:
        return isinstance(other, Column) and other.table is self.table

    def _read(self) -> tuple[Floats, dict[int, str]]:
        if not self.is_clock:
            return self.table.numbers(self.index)
        cells = [row[self.index] for _, row in self.table.rows]
        seconds = clock_seconds(cells)
        for at in np.flatnonzero(np.isnan(seconds)).tolist():
            if not GAP.fullmatch(cells[at]):
                raise InputError(f"{self.place(at)}: {quoted(cells[at])} is no time like {quoted(self.first_cell)}.")
        return seconds, {}


@dataclass(frozen=True, eq=False, kw_only=True)
class Vector(Channel):
    """An array of a binary file, or times that follow from a sampling interval. It is loaded when it is needed."""

    length: int
    load: Callable[[], ArrayLike]

    def __len__(self) -> int:
        return self.length

    def place(self, row: int) -> str:
        return f"element {row + 1}"

    def lies_beside(self, other: Channel) -> bool:
        return len(other) == len(self)

    def _read(self) -> tuple[Floats, dict[int, str]]:
        if self.length > limits.COMMAND_POINTS:
            raise InputError(TOO_MANY_ROWS)
        values = np.asarray(self.load(), float)
        if values.shape != (self.length,):
            raise InputError(f"should hold {self.length} numbers, but holds {values.size}. Export it again.")
        if infinite := np.flatnonzero(np.isinf(values)).tolist():
            raise InputError(f"{self.place(infinite[0])}: is not a finite number. Put NaN there, for a gap.")
        return values, {}


def even_times(length: int, interval: float, start: float = 0.0) -> Vector:
    """Return the times of evenly spaced samples. `interval` and `start` are in s."""
    name = f"steps of {interval:g} s"
    return Vector(name=name, unit="s", length=length, load=lambda: start + interval * np.arange(length))


def table_channels(table: Table, sheet: str = "") -> list[Column]:
    """Return the columns of a table, each tied to its time where the header says which that is."""
    columns: list[Column] = []
    for index, heading in enumerate(table.headings):
        column = Column(
            name=heading.name, unit=heading.unit, aliases=(heading.text,), home=(sheet,), table=table, index=index
        )
        if heading.follows_time:
            column = replace(column, times=columns[-1].times or columns[-1])
        if heading.sampling:
            column = replace(column, default_times=even_times(len(column), *heading.sampling))
        columns.append(column)
    return columns
