"""Commands as they are written: a constant, points, a sine, or a column of a CSV file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.elements.spec import CHOICE, Angle, Duration, Length, Quantity, Spec, key, positive
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.files.documents import Document, table
from cranedyn.files.tables import read_table
from cranedyn.files.units import Dimension, parse_quantity, write_quantity

Frequency = Annotated[float, positive(units.FREQUENCY)]
FORMS = ("value", "points", "sine", "csv")
CSV_KEYS = ("column", "time", "unit", "time_unit")
KEYS = (*FORMS, *CSV_KEYS, "shaper")


class Sine(Spec):
    """amplitude·sin(2π·frequency·t + phase)."""

    amplitude: Any = key("the amplitude, in the command's unit")
    frequency: Frequency = key("the frequency")
    phase: Angle = key("the phase at the start", 0.0)
    until: Duration | None = key("the time from which the command is zero", None)


class Shaper(Spec):
    """An input shaper: the command is split into two or three delayed parts that cancel the load's swing."""

    kind: Annotated[Literal["none", "zv", "zvd"], CHOICE] = key("ZV takes half a period, the sturdier ZVD a whole")
    length: Length | None = key("the pendulum's length; by default the rope's at the start, stretched", None)
    frequency: Frequency | None = key("the frequency to cancel, in place of `length`", None)
    damping_ratio: Annotated[float, Quantity(units.NUMBER, least=0, most=0.9)] = key("ζ of the swing", 0.0)

    alternatives = (("length", "frequency"),)


@dataclass(frozen=True, eq=False)
class Command:
    """Points joined by straight lines, or else a sine, in SI."""

    dimension: Dimension
    times: NDArray[np.float64]
    values: NDArray[np.float64]
    sine: Sine | None = None
    shaper: Shaper | None = None

    @classmethod
    def constant(cls, value: float, dimension: Dimension) -> "Command":
        """A command that never changes."""
        return cls(dimension, np.zeros(1), np.array([value]))

    def document(self) -> Document:
        """The command as TOML would hold it, with a CSV file's content written in."""
        form: Document
        if self.sine:
            form = {"sine": self.sine.document() | {"amplitude": write_quantity(self.sine.amplitude, self.dimension)}}
        else:
            pairs = zip(self.times, self.values, strict=True)
            form = {"points": [[write_quantity(t, units.TIME), write_quantity(v, self.dimension)] for t, v in pairs]}
        return form | ({"shaper": self.shaper.document()} if self.shaper else {})


def as_table(raw: Any) -> Document:
    """Any form of a command as a table."""
    return table(raw, KEYS) if isinstance(raw, dict) else {"points" if isinstance(raw, list) else "value": raw}


def parse_command(raw: Any, dimension: Dimension) -> Command:
    """A command whose values have `dimension`."""
    keys = as_table(raw)
    if sum(form in keys for form in FORMS) != 1:
        raise InputError(f"needs exactly one of {', '.join(FORMS)}.")
    if "csv" not in keys and (stray := set(keys) & set(CSV_KEYS)):
        raise InputError(f"{stray.pop()}: belongs with csv. Remove it, or name a file.")
    with located("shaper"):
        shape = keys.get("shaper", "none")
        shaper = Shaper.parse(shape if isinstance(shape, dict) else {"kind": shape}).enforce()
    sine = None
    if "sine" in keys:
        with located("sine"):
            sine = Sine.parse(keys["sine"]).enforce()
            with located("amplitude"):
                sine = sine.with_value(["amplitude"], parse_quantity(sine.amplitude, dimension))
        times, values = np.zeros(1), np.zeros(1)
    elif "csv" in keys:
        times, values = _from_csv(keys, dimension)
    else:
        times, values = _from_points(keys["points"] if "points" in keys else [[0, keys["value"]]], dimension)
    return Command(dimension, times, values, sine, None if shaper.kind == "none" else shaper)


def _from_points(points: Any, dimension: Dimension) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if not isinstance(points, list) or not 0 < len(points) <= limits.COMMAND_POINTS:
        raise InputError(f'needs 1 to {limits.COMMAND_POINTS} points, like [["0 s", 0], ["1 s", 1]].')
    found = np.empty((2, len(points)))
    for at, point in enumerate(points):
        with located(f"point {at + 1}"):
            if not isinstance(point, list) or len(point) != 2:
                raise InputError(f'{quoted(point)} is not a pair. Write [time, value], like ["0.2 s", 1].')
            found[:, at] = parse_quantity(point[0], units.TIME), parse_quantity(point[1], dimension)
    check_order(found[0], [f"point {at + 1}" for at in range(len(points))])
    return found[0], found[1]


def _from_csv(keys: Document, dimension: Dimension) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    sheet = read_table(Path(str(keys["csv"])))
    time = sheet.find(str(keys["time"])) if "time" in keys else sheet.time_column()
    others = [at for at in range(len(sheet.names)) if at != time]
    if "column" not in keys and len(others) != 1:
        raise InputError(f"column: is missing. Name one of: {', '.join(sheet.names[at] for at in others)}.")
    column = sheet.find(str(keys["column"])) if "column" in keys else others[0]
    time_unit, unit = (str(keys[name]) if name in keys else None for name in ("time_unit", "unit"))
    times = sheet.column(time, units.TIME, time_unit)
    with located(sheet.path):
        check_order(times, [f"line {line}" for line, _ in sheet.rows])
    return times, sheet.column(column, dimension, unit)


def check_order(times: NDArray[np.float64], places: list[str]) -> None:
    """Refuse times that go back."""
    if len(back := np.flatnonzero(np.diff(times) < 0)):
        at = back[0] + 1
        raise InputError(
            f"{places[at]}: the time {times[at]:g} s comes after {times[at - 1]:g} s, so the times are out of "
            "order. List them rising, and repeat a time for a step."
        )
