"""One column of a recording, whatever kind of file it came from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cranedyn.errors import InputError, quoted
from cranedyn.files.blocks import GAP
from cranedyn.files.clocks import clock_seconds, is_clock
from cranedyn.files.tables import Table

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Channel:
    """A series of numbers under a name."""

    name: str
    unit: str
    aliases: tuple[str, ...]
    """What else it may be called."""
    home: tuple[str, ...]
    """Its sheet, or the structures that it lies in."""
    number: int
    """Its place in its table, from 1; or 0 if it lies in none."""
    source: Any
    """Its table, or its numbers."""
    title: str = ""
    """A name that is stored beside it."""

    def __len__(self) -> int:
        return len(self.source.rows if self.number else self.source)

    @property
    def label(self) -> str:
        """What messages call it."""
        return self.name or str(self.number)

    @property
    def described(self) -> str:
        """The same in a list to choose from."""
        return self.label + f" ({self.title})" * bool(self.title)

    @cached_property
    def first_cell(self) -> str:
        """The first cell that holds anything."""
        cells = (row[self.number - 1] for _, row in self.source.rows) if self.number else ()
        return next((cell for cell in cells if not GAP.fullmatch(cell)), "")

    @property
    def is_clock(self) -> bool:
        """Whether it holds times of day."""
        return is_clock(self.first_cell)

    @cached_property
    def content(self) -> tuple[Floats, dict[int, str]]:
        """The numbers as written, with NaN for a gap, and by row the units that stand beside them."""
        if not self.number:
            values = np.asarray(self.source, float)
            if len(endless := np.flatnonzero(np.isinf(values))):
                raise InputError(f"{self.place(endless[0])}: is not a finite number. Put NaN there, for a gap.")
            return values, {}
        if not self.is_clock:
            table: Table = self.source
            return table.numbers(self.number - 1)
        cells = [row[self.number - 1] for _, row in self.source.rows]
        seconds = clock_seconds(cells)
        for at in np.flatnonzero(np.isnan(seconds)):
            if not GAP.fullmatch(cells[at]):
                raise InputError(f"{self.place(at)}: {quoted(cells[at])} is no time like {quoted(self.first_cell)}.")
        return seconds, {}

    def place(self, row: Any) -> str:
        """Where a value stands in the file."""
        if not self.number:
            return f"element {row + 1}"
        return f"{'line' if self.source.delimiter else 'row'} {self.source.rows[row][0]}"


def table_channels(table: Table, sheet: str = "") -> list[Channel]:
    """The columns of a table."""
    return [
        Channel(name, unit, (text,), (sheet,), at + 1, table)
        for at, (name, unit, text) in enumerate(zip(table.names, table.units, table.headings, strict=True))
    ]
