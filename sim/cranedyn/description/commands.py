"""Commands as they are written: a constant, points, a sine, or a column of a recording."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.aliases import with_old_methods
from cranedyn.description import recorded
from cranedyn.description.readings import RecordingKeys
from cranedyn.elements.spec import CHOICE, Angle, Duration, Length, Quantity, Rule, Spec, key, positive
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.files.documents import Document, table
from cranedyn.files.recordings import check_order as check_order
from cranedyn.files.units import Dimension, parse_quantity, write_quantity

Frequency = Annotated[float, positive(units.FREQUENCY)]
FORMS = ("value", "points", "sine", *recorded.FORMS)
CSV_KEYS = (*recorded.KEYS, "stored")
ALL_KEYS = (*FORMS, *CSV_KEYS, "shaper")
KEYS = ("value", "points", "sine", "csv", "measured", "column", "time", "unit", "time_unit", "shaper")
"""The keys that mark a table as a command. The others, like `radius`, are also keys of elements."""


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
@with_old_methods
class Command:
    """Points joined by straight lines, or else a sine, in SI."""

    dimension: Dimension
    times: NDArray[np.float64]
    values: NDArray[np.float64]
    sine: Sine | None = None
    shaper: Shaper | None = None
    origin: recorded.Recorded | None = None

    @classmethod
    def constant(cls, value: float, dimension: Dimension) -> "Command":
        """A command that never changes."""
        return cls(dimension, np.zeros(1), np.array([value]))

    @property
    def offset(self) -> float:
        """What has been added to a recording's values."""
        return self.origin.offset if self.origin else 0.0

    def document(self) -> Document:
        """The command as TOML would hold it, with a recording's content written in."""
        form: Document
        if self.origin and self.origin.keys:
            points = {"times": self.times.tolist(), "values": self.values.tolist()}
            form = self.origin.keys | {"stored": self.origin.keys["stored"] | points}
        elif self.sine:
            form = {"sine": self.sine.document() | {"amplitude": write_quantity(self.sine.amplitude, self.dimension)}}
        else:
            pairs = zip(self.times, self.values, strict=True)
            form = {"points": [[write_quantity(t, units.TIME), write_quantity(v, self.dimension)] for t, v in pairs]}
        return form | ({"shaper": self.shaper.document()} if self.shaper else {})

    def warnings(self, name: str, duration: float | None) -> Iterator[Rule]:
        """Whether a recording is cut to the run, or does not cover it."""
        if self.origin and duration and len(self.times) > 1:
            remark = self.origin.coverage(duration, float(np.median(np.diff(self.times))))
            yield Rule(bool(remark), f"commands: {name}", remark)


def as_table(raw: object) -> Document:
    """Any form of a command as a table."""
    return table(raw, ALL_KEYS) if isinstance(raw, dict) else {"points" if isinstance(raw, list) else "value": raw}


def parse_command(
    raw: object, dimension: Dimension, measurement: RecordingKeys | None = None, duration: float | None = None
) -> Command:
    """A command whose values have `dimension`. A `measured` one is read from `measurement`, as far as `duration`."""
    keys = as_table(raw)
    if sum(form in keys for form in FORMS) != 1:
        raise InputError(f"needs exactly one of {', '.join(FORMS)}.")
    from_file = any(form in keys for form in recorded.FORMS)
    if not from_file and (stray := set(keys) & set(CSV_KEYS)):
        raise InputError(f"{stray.pop()}: belongs with csv, file or measured. Remove it, or name a file.")
    with located("shaper"):
        shape = keys.get("shaper", "none")
        shaper = Shaper.parse(shape if isinstance(shape, dict) else {"kind": shape}).enforce()
    sine = origin = None
    if "sine" in keys:
        with located("sine"):
            sine = Sine.parse(keys["sine"]).enforce()
            with located("amplitude"):
                sine = sine.with_value(["amplitude"], parse_quantity(sine.amplitude, dimension))
        times, values = np.zeros(1), np.zeros(1)
    elif from_file:
        times, values, origin = recorded.recorded_points(keys, dimension, measurement, duration)
    else:
        times, values = _from_points(keys["points"] if "points" in keys else [[0, keys["value"]]], dimension)
    return Command(dimension, times, values, sine, None if shaper.kind == "none" else shaper, origin)


def _from_points(points: object, dimension: Dimension) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if not isinstance(points, list) or not 0 < len(points) <= limits.COMMAND_POINTS:
        raise InputError(f'needs 1 to {limits.COMMAND_POINTS} points, like [["0 s", 0], ["1 s", 1]].')
    found = np.empty((2, len(points)))
    if _as_written(points, dimension, found):
        return found[0], found[1]
    for at, point in enumerate(points):
        with located(f"point {at + 1}"):
            if not isinstance(point, list) or len(point) != 2:
                raise InputError(f'{quoted(point)} is not a pair. Write [time, value], like ["0.2 s", 1].')
            found[:, at] = parse_quantity(point[0], units.TIME), parse_quantity(point[1], dimension)
    check_order(found[0], [f"point {at + 1}" for at in range(len(points))])
    return found[0], found[1]


def _as_written(points: list[Any], dimension: Dimension, found: NDArray[np.float64]) -> bool:
    """Read the many points of a recording quickly, if they are just as `document` writes them."""
    try:
        for row, (kind, texts) in enumerate(zip((units.TIME, dimension), zip(*points, strict=True), strict=True)):
            found[row] = numbers = [float(str(text).partition(" ")[0]) for text in texts]
            if any(write_quantity(number, kind) != text for number, text in zip(numbers, texts, strict=True)):
                return False
    except (TypeError, ValueError):
        return False
    return bool(np.isfinite(found).all() and (np.diff(found[0]) >= 0).all())
