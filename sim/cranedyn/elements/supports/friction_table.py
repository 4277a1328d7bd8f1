"""Measured friction by slew angle and load."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import numpy as np

from cranedyn import limits
from cranedyn.algebra.functions import Entry, Select, maximum
from cranedyn.elements.base import Expr
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Angle, Quantity, Rule, Spec, Torque, key, rising
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import Document, plain_key
from cranedyn.files.tables import read_table

_MOST_LOADS = 100


class FrictionTable(Spec):
    """Friction torque, joined by straight lines, periodic in angle and continued straight in load."""

    csv: str | None = key("a CSV file with the columns angle, torque, and perhaps axial_force or moment", None)
    angles: tuple[Angle, ...] = key("the slew angles, rising, from the jib's place at the start")
    axial_forces: tuple[Annotated[float, Quantity(units.FORCE)], ...] | None = key(
        "the axial forces that were measured at, rising", None
    )
    moments: tuple[Torque, ...] | None = key("the moments that were measured at, in place of the forces", None)
    torques: tuple[tuple[Torque, ...], ...] = key("a list by angle, or one such list for each load")
    period: Annotated[float, Quantity(units.ANGLE, above=0)] = key("the angle after which it repeats", math.tau)

    alternatives = (("axial_forces", "moments"), ("csv", "angles"), ("csv", "torques"))

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if "csv" in keys:
            return {name: value for name, value in keys.items() if name != "csv"} | _from_csv(Path(str(keys["csv"])))
        torques = keys.get("torques")
        if isinstance(torques, list) and not any(isinstance(row, list) for row in torques):
            return keys | {"torques": [torques]}
        return keys

    def check_keys(self) -> None:
        if len(self.angles) * len(self.loads) > limits.TABLE_VALUES or len(self.loads) > _MOST_LOADS:
            raise InputError(f"is past the limit of {limits.TABLE_VALUES} values or {_MOST_LOADS} loads. Thin it.")
        if not self.angles or [len(row) for row in self.torques] != [len(self.angles)] * len(self.loads):
            raise InputError("torques: needs one value for each angle, in one list for each load.")
        for name, values in (("angles", self.angles), ("loads", self.loads)):
            if not rising(values):
                raise InputError(f"{name}: are out of order. List them rising, each once.")
        if self.period <= 0 or self.angles[-1] - self.angles[0] > self.period * (1 + 1e-9):
            raise InputError("angles: cover more than the period. Give one turn, or a longer period.")
        if min(map(min, self.torques)) < 0:
            raise InputError("torques: friction is never negative. Give its size.")

    def examine(self, kind: str) -> Iterator[Rule]:
        """A table cannot be swept, so `check_keys` has checked everything."""
        return iter(())

    @property
    def loads(self) -> tuple[float, ...]:
        """The loads of either kind."""
        return self.axial_forces or self.moments or (0.0,)

    def grid(self) -> tuple[list[float], list[float], list[list[float]]]:
        """Angles from 0 to the period, at least two loads, and the torques by load and angle."""
        distinct = slice(None, -1 if self.angles[-1] - self.angles[0] > self.period * (1 - 1e-9) else None)
        known = np.array(self.angles)[distinct]
        inner = [angle for angle in sorted(known % self.period) if 1e-9 < angle < self.period - 1e-9]
        angles = [0.0, *inner, self.period]
        rows = [np.interp(angles, known, row[distinct], period=self.period).tolist() for row in self.torques]
        return (angles, list(self.loads), rows) if len(rows) > 1 else (angles, [0.0, 1.0], rows * 2)

    def torque_at(self, angle: float, axial: float, moment: float) -> float:
        """The friction at one angle and load."""
        angles, loads, rows = self.grid()
        load = moment if self.moments else axial
        level = int(np.clip(np.searchsorted(loads, load) - 1, 0, len(loads) - 2))
        low, high = (np.interp(angle % self.period, angles, row) for row in rows[level : level + 2])
        return max(0.0, float(low + (high - low) * (load - loads[level]) / (loads[level + 1] - loads[level])))

    def flat(self) -> list[float]:
        """The two counts, which load it is by, and the grid, in the order that `look_up` reads."""
        angles, loads, rows = self.grid()
        return [len(angles), len(loads), bool(self.moments), *angles, *loads, *np.ravel(rows)]


def look_up(port: Port) -> Expr:
    """The table's torque. The cell is a mode, so that no step can pass over a narrow peak."""
    v, start = port.v, port.p.table_start
    columns, rows = port.let(Entry(start)), port.let(Entry(start + 1))
    # The cell's column, the angle at which the present period began, and the cell's row.
    cell, origin, level = port.mode(), port.mode(), port.mode()
    angles = start + 3
    period = port.let(Entry(angles + columns - 1))
    left, right = (port.let(origin + Entry(angles + cell + side)) for side in (0, 1))
    last = cell - (columns - 2.5)
    onward = {cell: Select(last, 0, cell + 1), origin: Select(last, origin + period, origin)}
    back = {cell: Select(cell, cell - 1, columns - 2), origin: Select(cell, origin, origin - period)}
    port.guard(right - port.shaft.angle, onward, margin=1e-9)
    port.guard(port.shaft.angle - left, back, margin=1e-9)

    load = port.let(Select(Entry(start + 2), v.moment, v.axial_force))
    low, high = (port.let(Entry(angles + columns + level + side)) for side in (0, 1))
    height = port.let((load - low) / (high - low))
    port.guard(1 - height, {level: level + 1}, when=rows - 2 - level, margin=1e-9)
    port.guard(height, {level: level - 1}, when=level, margin=1e-9)

    along = port.let((port.shaft.angle - left) / (right - left))
    corner = angles + columns + rows + level * columns + cell
    below, above = (Entry(at) * (1 - along) + Entry(at + 1) * along for at in (corner, corner + columns))
    return maximum(port.let(below * (1 - height) + above * height), 0)


def _from_csv(path: Path) -> Document:
    with located("csv"):
        sheet = read_table(path)
        angles = sheet.column(sheet.find("angle"), units.ANGLE)
        torques = sheet.column(sheet.find("torque"), units.TORQUE)
        keys: Document = {}
        loads = np.zeros(len(angles))
        for column, dimension in (("axial_force", units.FORCE), ("moment", units.TORQUE)):
            if column in map(plain_key, sheet.names):
                loads = sheet.column(sheet.find(column), dimension)
                keys[column + "s"] = [units.write_quantity(load, dimension) for load in np.unique(loads)]
        found = dict(zip(zip(loads, angles, strict=True), torques, strict=True))
        if len(found) != len(angles) or len(found) != len(set(loads)) * len(set(angles)):
            raise InputError(f"{path}: needs exactly one row for each angle at each load.")
        return keys | {
            "angles": [units.write_quantity(angle, units.ANGLE) for angle in np.unique(angles)],
            "torques": [
                [units.write_quantity(found[load, angle], units.TORQUE) for angle in np.unique(angles)]
                for load in np.unique(loads)
            ],
        }
