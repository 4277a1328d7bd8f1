"""A maker's curve of torque against speed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import numpy as np

from cranedyn.algebra.functions import Entry, Expr, Select, absolute, maximum, minimum
from cranedyn.algebra.numeric import Value
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Quantity, Rule, Spec, key, rising
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import Document
from cranedyn.files.tables import read_table

MOST_POINTS = 500
_FAR = 1e9
_CELL_MARGIN = 1e-9

Point = tuple[Annotated[float, Quantity(units.SPEED)], Annotated[float, Quantity(units.TORQUE)]]


class TorqueCurve(Spec):
    """Points joined by straight lines and held past both ends; `curve = [[speed, torque], ...]` for short.

    With no negative torque among them, the curve runs on to the synchronous speed and is mirrored there.
    """

    csv: str | None = key("a CSV file with the columns speed and torque", None)
    points: tuple[Point, ...] = key("[speed, torque] at full voltage, by rising speed")

    alternatives = (("csv", "points"),)

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if "csv" not in keys:
            return keys
        with located("csv"):
            sheet = read_table(Path(str(keys["csv"])))
            speeds = sheet.column(sheet.find("speed"), units.SPEED)
            torques = sheet.column(sheet.find("torque"), units.TORQUE)
        rows = sorted(zip(speeds, torques, strict=True))
        points = [[units.write_quantity(s, units.SPEED), units.write_quantity(t, units.TORQUE)] for s, t in rows]
        return {"points": points}

    def check_keys(self) -> None:
        if not 2 <= len(self.points) <= MOST_POINTS:
            raise InputError(f"points: needs 2 to {MOST_POINTS} of them.")
        if not rising(speed for speed, _ in self.points):
            raise InputError("points: are out of order. List them by rising speed, each once.")
        if self.points[0][1] <= 0:
            raise InputError("points: start with no torque. Give the curve for forward running, from standstill on.")

    def examine(self, kind: str) -> Iterator[Rule]:
        """Points cannot be swept one by one, so `check_keys` has checked everything."""
        return iter(())

    @property
    def mirrored(self) -> bool:
        """Whether the generating side is left out."""
        return all(torque >= 0 for _, torque in self.points)

    @property
    def last_driving_speed(self) -> float:
        """The highest speed of a point with a positive torque."""
        return max(speed for speed, torque in self.points if torque > 0)

    @property
    def peak(self) -> tuple[float, float]:
        """The speed and the torque of the highest point."""
        return max(self.points, key=lambda point: point[1])

    def flat(self) -> list[float]:
        """The speeds and torques in one list, with a distant point added at either end."""
        last = (_FAR, 0.0 if self.mirrored else self.points[-1][1])
        return [value for point in ((-_FAR, self.points[0][1]), *self.points, last) for value in point]

    def torque_at(self, speed: Value, synchronous: Value) -> Value:
        """The torque at a speed."""
        speeds, torques = np.array(self.points).T
        if not self.mirrored:
            return np.interp(speed, speeds, torques)
        gap = np.abs(synchronous - speed)
        tail = torques[-1] * gap / np.maximum(synchronous - speeds[-1], _CELL_MARGIN)
        inside = np.interp(synchronous - gap, speeds, torques)
        return np.sign(synchronous - speed) * np.where(synchronous - gap > speeds[-1], tail, inside)

    def look_up(self, port: Port, slip: Expr, synchronous: Expr, start: Expr) -> Expr:
        """The torque at a slip, from `flat` as it stands in the element's table from `start` on.

        The present segment of the curve is a mode, so that no step of the solver has a kink in it.
        """
        cell = port.mode()
        left, low, right, high = (port.let(Entry(start + 2 * cell + at)) for at in range(4))
        speed = port.let(synchronous * (1 - (absolute(slip) if self.mirrored else slip)))
        right = port.let(minimum(right, synchronous)) if self.mirrored else right
        port.guard(right - speed, {cell: cell + 1}, margin=_CELL_MARGIN)
        port.guard(speed - left, {cell: cell - 1}, when=cell, margin=_CELL_MARGIN)
        torque = port.let(high + (high - low) * (speed - right) / maximum(right - left, _CELL_MARGIN))
        return Select(slip, torque, -torque) if self.mirrored else torque
