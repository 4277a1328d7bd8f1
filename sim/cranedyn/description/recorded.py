"""Commands that come from a recording: a file of their own, or the scenario's measurement."""

import hashlib
import math
from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.conversion import Reading
from cranedyn.description.readings import RecordingKeys, read_series
from cranedyn.elements.spec import field_names
from cranedyn.errors import InputError
from cranedyn.files.channels import Floats
from cranedyn.files.documents import Document
from cranedyn.files.timing import Advice
from cranedyn.files.units import Dimension

FORMS = ("csv", "file", "measured")
KEYS = (*(name for name in field_names(Reading) | field_names(RecordingKeys) if name != "file"), "skip_gaps")


class Recorded(NamedTuple):
    """Where a command's points came from."""

    file: str
    first: float
    last: float
    """The run's times between which the whole recording lies."""
    offset: float = 0.0
    keys: Document | None = None
    """For a `measured` command: its keys, with a stamp of all that its points depend on."""

    def coverage(self, duration: float, step: float) -> str:
        """Return what the user should know of how the recording and the run overlap.

        A `step` more or less is no matter.
        """
        slack = min(1.5 * step, 0.02 * duration) + 1e-9
        span = f"{self.file} goes from {self.first:g} to {self.last:g} s"
        if self.first < self.last and (self.first >= duration or self.last <= 0):
            return (
                f"{span}, wholly outside the run's 0 to {duration:g} s, so one value is held throughout. "
                "Check the time's unit, or give `start`."
            )
        if self.first > slack or self.last < duration - slack:
            return f"{span}, and does not cover the run's 0 to {duration:g} s. Its end values are held outside that."
        if self.first < -slack or self.last > duration + slack:
            return f"{self.file} is {self.last - self.first:.5g} s long, and is cut to the run's {duration:g} s."
        return ""


def recorded_points(
    keys: Document, dimension: Dimension, measurement: RecordingKeys | None, duration: float | None
) -> tuple[Floats, Floats, Recorded]:
    """Return the times and values of a command that has one of the `FORMS`."""
    own = {name: keys[name] for name in field_names(RecordingKeys) if name in keys}
    spec = {name: keys[name] for name in field_names(Reading) if name in keys}
    if "measured" not in keys:
        source = RecordingKeys.parse(own | {"file": keys.get("csv", keys.get("file"))}).enforce()
        reading = Reading.parse(spec).enforce()
        times, values = _read(source, reading, dimension, keys, _in_command)
        return times, values, Recorded(str(source.file), times[0], times[-1], reading.offset_in(dimension))
    if stray := {*own, *spec} & {"column", *field_names(RecordingKeys)} - {"time"}:
        raise InputError(f"{stray.pop()}: does not go with measured, which names a column of [measurement]. Remove it.")
    if measurement is None or not measurement.file:
        raise InputError('measured: there is no recording. Name one under [measurement], like file = "test.csv".')
    reading = Reading.parse(spec | {"column": keys["measured"]}).enforce()
    inputs = [getattr(measurement, name) for name in field_names(RecordingKeys)], reading.document(), dimension.unit
    stamp = hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
    kept = {name: value for name, value in keys.items() if name not in ("shaper", "stored")}
    end = math.inf if duration is None else duration
    if stored := _stored(keys.get("stored"), stamp, end):
        times, values, first, last = stored
    else:
        times, values = _read(measurement, reading, dimension, keys, in_measurement)
        first, last = times[0], times[-1]
        # Only the part that the run needs is kept, since it goes into the result.
        low, high = np.searchsorted(times, 0.0, "left"), np.searchsorted(times, end, "right")
        times, values = (series[max(low - 1, 0) : high + 1] for series in (times, values))
    kept["stored"] = {"stamp": stamp, "span": [float(first), float(last)]}
    return times, values, Recorded(measurement.file, first, last, reading.offset_in(dimension), kept)


def in_measurement(name: str, example: str) -> str:
    """How to give a key of [measurement]."""
    return f'--set "measurement.{name}={example}" (or that key under [measurement])'


def _in_command(name: str, example: str) -> str:
    return f"{name} = true in the command" if example == "true" else f'{name} = "{example}" in the command'


def _read(
    source: RecordingKeys, reading: Reading, dimension: Dimension, keys: Document, shared: Advice
) -> tuple[Floats, Floats]:
    series = read_series(source, reading, dimension, _in_command, shared)
    if series.gaps and keys.get("skip_gaps") is not True:
        raise InputError(
            f"{source.file}: {series.origin}: {series.gaps[0]}: a cell is empty or not a finite number. "
            "Fill it, or bridge such gaps by straight lines with skip_gaps = true in the command."
        )
    return series.times, series.values


def _stored(stored: Any, stamp: str, end: float) -> tuple[Floats, Floats, float, float] | None:
    """Return the points that a result keeps, if they were read with the same keys and reach far enough."""
    try:
        times, values = np.array([stored["times"], stored["values"]], float)
        first, last = map(float, stored["span"])
        sound = np.isfinite([times, values]).all() and (np.diff(times) >= 0).all()
        return (
            (times, values, first, last) if sound and stored["stamp"] == stamp and times[-1] >= min(end, last) else None
        )
    except (TypeError, KeyError, ValueError, IndexError):
        return None
