"""From a column of a recording to a quantity against the run's time, for a measured signal and a command alike."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np

from cranedyn.description.conversion import Name, Reading, agreed_unit, converted, unit_sizes
from cranedyn.elements.spec import Quantity, Spec, key, positive
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.files.channels import Channel, Floats
from cranedyn.files.clocks import DAY, is_clock, time_of_day
from cranedyn.files.documents import Document
from cranedyn.files.headings import fits
from cranedyn.files.recordings import Recording, check_order, read_recording
from cranedyn.files.timing import Advice, is_time, time_of, time_unit
from cranedyn.files.units import Dimension

Instant = Annotated[float, Quantity(units.TIME)]
_UNIX_TIME = 1e9


class Source(Spec):
    """A recording, and how its time is read."""

    file: str | None = key("the path of a CSV, xlsx or MAT file, from this file", None)
    sheet: Name | None = key("a workbook's sheet; by default the one that has the column", None)
    time: Name | None = key("the time's column, by name or number; by default the one that can be it", None)
    time_unit: str | None = key("the time's unit, where the file states none", None)
    interval: Annotated[float, positive(units.TIME)] | None = key("the time between rows, in place of `time`", None)
    start: Instant | None = key("the recording's time at which the run starts; a clock counts from its first row", None)
    start_clock: str | None = key('the time of day at which the run starts, like "10:00:05.2"', None)

    alternatives = (("time", "interval"), ("start", "start_clock"))

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        name = "start" if is_clock(str(keys.get("start"))) else "start_clock"
        if name in keys:
            keys["start_clock"] = str(keys.pop(name))
        return keys

    def check_keys(self) -> None:
        if self.start_clock is not None and not is_clock(self.start_clock):
            raise InputError(f'start_clock: {quoted(self.start_clock)} is no time of day. Write it like "10:00:05.2".')

    def recording(self) -> Recording:
        """The file's channels."""
        return read_recording(Path(self.file or ""), self.sheet)


class Series(NamedTuple):
    """A channel in SI, against the run's time."""

    times: Floats
    values: Floats
    origin: str
    """Its column and its time's, in words."""
    gaps: list[str]
    """The places between its ends at which a value is missing."""


def read_series(source: Source, reading: Reading, dimension: Dimension, own: Advice, shared: Advice) -> Series:
    """The column that `reading` names. Messages say where to write its keys by `own`, and the source's by `shared`."""
    recording = source.recording()
    with located(recording.path):
        channel = recording.find(reading.column, shared) if reading.column else _only(recording, source, own, shared)
        if channel.is_clock or (dimension != units.TIME and fits(channel.unit, units.TIME)):
            others = ", ".join(other.described for other in recording.measured()[:30])
            raise InputError(f'column "{channel.label}": holds times. Name one of the others: {others}.')
        times, clock = _times(recording, channel, source, reading.time or source.time, shared)
        with located(f'column "{channel.label}"'):
            numbers = channel.content[0]
            rows = np.flatnonzero(np.isfinite(times) & np.isfinite(numbers))
            if not len(rows):
                raise InputError("holds no numbers. Name another column.")
        if (np.diff(times[rows]) < 0).any():
            check_order(times[rows], [channel.place(row) for row in rows])
        with located(f'column "{channel.label}"'):
            times, values = converted(channel, rows, times[rows], reading, dimension, own)
    gaps = [channel.place(row + 1) for row in rows[:-1][np.diff(rows) > 1]]
    return Series(times, values, f'column "{channel.label}" against {clock}', gaps)


def _only(recording: Recording, source: Source, own: Advice, shared: Advice) -> Channel:
    found = recording.measured()
    if source.time:
        found = [channel for channel in found if channel is not recording.find(source.time, shared)]
    elif len(recording.channels) == 2 and not source.interval:
        time = time_of(None, recording.channels, shared)
        found = [channel for channel in recording.channels if channel is not time]
    if len(found) != 1:
        names = [channel.label for channel in found or recording.channels]
        raise InputError(f"column: is missing. Name one of: {', '.join(names[:30])}; like {own('column', names[-1])}.")
    return found[0]


def _times(recording: Recording, channel: Channel, source: Source, name: str | None, advice: Advice) -> tuple[Any, str]:
    """The run's time of each row, and what it was read from."""
    if source.interval and not name:
        if source.start_clock:
            raise InputError(f"start_clock: needs a column of clock times. Give {advice('start', '5 s')}.")
        return np.arange(len(channel)) * source.interval - (source.start or 0.0), f"steps of {source.interval:g} s"
    clock = recording.find(name, advice, channel) if name else time_of(channel, recording.channels, advice)
    with located(f'column "{clock.label}"'):
        if len(clock) != len(channel) or clock is channel:
            raise InputError(f'cannot be the time of "{channel.label}". Name that with {advice("time", "COLUMN")}.')
        times = clock.content[0]
        if not clock.is_clock:
            unit = agreed_unit(time_unit(clock), source.time_unit, units.TIME)
            times = times * unit_sizes(clock, unit, units.TIME, f"If it is the time, give {advice('time_unit', 's')}")
        known = times[np.isfinite(times)]
        if len(known) > 20 and np.mean(np.diff(known) == 0) > 0.6:
            raise InputError(
                f"is too coarse: many rows share a time. Give their spacing: {advice('interval', '4 ms')}."
            )
        origin = known[0] if len(known) and (clock.is_clock or known[0] > _UNIX_TIME) else 0.0
        if clock.is_clock:  # Channels with a clock each share one zero.
            clocks = [other for other in recording.channels if other.is_clock and other.source is clock.source]
            origin = min(time_of_day(other.first_cell) for other in clocks if is_time(other))
            origin = known[0] - (known[0] - origin + DAY / 2) % DAY + DAY / 2
        if source.start_clock:
            if not clock.is_clock:
                raise InputError(f"holds no times of day. Give the start in its time, like {advice('start', '5 s')}.")
            origin += (time_of_day(source.start_clock) - origin + DAY / 24) % DAY - DAY / 24
        start = source.start or 0.0
    return np.round(times - (start if start > _UNIX_TIME else origin + start), 9), f'"{clock.label}"'
