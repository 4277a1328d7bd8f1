"""From a column of a recording to a quantity against the run's time, for a measured signal and a command alike."""

from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from cranedyn.description.conversion import Name, Reading, agreed_unit, converted, unit_sizes
from cranedyn.elements.spec import Quantity, Spec, key, positive
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.files.channels import Channel, Floats, even_times
from cranedyn.files.clocks import DAY, is_clock, time_of_day
from cranedyn.files.documents import Document
from cranedyn.files.headings import fits
from cranedyn.files.notices import warn_user
from cranedyn.files.recordings import Recording, check_order, read_recording
from cranedyn.files.timing import Advice, counts_rows, is_time, time_of, time_unit
from cranedyn.files.units import Dimension

Instant = Annotated[float, Quantity(units.TIME)]
_UNIX_TIME = 1e9


class RecordingKeys(Spec):
    """A recording, and how its time is read."""

    file: str | None = key("the path of a text, xlsx, MAT, TDMS or MDF file, from this file", None)
    sheet: Name | None = key("a workbook's sheet; by default the one that has the column", None)
    time: Name | None = key("the column of times, by name or number; by default it is found", None)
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
        """Return the file's channels."""
        return read_recording(Path(self.file or ""), self.sheet)


class Series(NamedTuple):
    """A channel in SI, against the run's time."""

    times: Floats
    values: Floats
    origin: str
    """The names of its column and of its time column, for messages."""
    gaps: list[str]
    """The places between its ends at which a value is missing."""


def read_series(source: RecordingKeys, reading: Reading, dimension: Dimension, own: Advice, shared: Advice) -> Series:
    """Read the column that `reading` names. Messages place its keys with `own`, and the source's with `shared`."""
    recording = source.recording()
    with located(recording.path):
        channel = recording.find(reading.column, shared) if reading.column else _only(recording, source, own, shared)
        if channel.is_clock or (dimension != units.TIME and fits(channel.unit, units.TIME)):
            others = ", ".join(other.described for other in recording.measured()[:30])
            raise InputError(f'column "{channel.label}": holds times. Name one of the others: {others}.')
        with located(f'column "{channel.label}"'):
            numbers = channel.content[0]

        def advice(name: str, value: str) -> str:
            """In a recording with several channels, the right time column may differ between them."""
            return (own if name == "time" and len(recording.measured()) > 1 else shared)(name, value)

        times, clock = _times(recording, channel, source, reading.time or source.time, advice)
        rows = np.flatnonzero(np.isfinite(times) & np.isfinite(numbers))
        if not len(rows):
            raise InputError(f'column "{channel.label}": holds no numbers. Name another column.')
        if (np.diff(times[rows]) < 0).any():
            check_order(times[rows], [channel.place(row) for row in rows.tolist()])
        with located(f'column "{channel.label}"'):
            times, values = converted(channel, rows, times[rows], reading, dimension, own)
    before_gaps = rows[:-1][np.diff(rows) > 1].tolist()
    gaps = [channel.place(row + 1) for row in before_gaps if not channel.skips(row + 1)]
    return Series(times, values, f'column "{channel.label}" against {clock}', gaps)


def _only(recording: Recording, source: RecordingKeys, own: Advice, shared: Advice) -> Channel:
    """Return the recording's only channel besides its time."""
    found, channels = recording.measured(), recording.channels
    states_times = any(channel.times is not None or channel.default_times is not None for channel in channels)
    if source.time:
        found = [channel for channel in found if channel is not recording.find(source.time, shared)]
    elif len(channels) == 2 and not source.interval and not states_times:
        time = time_of(None, channels, shared)
        found = [channel for channel in channels if channel is not time]
    if len(found) != 1:
        names = ", ".join(channel.described for channel in (found or channels)[:30])
        raise InputError(f"column: is missing. Give {own('column', 'COLUMN')}, with one of: {names}.")
    return found[0]


def _times(
    recording: Recording, channel: Channel, source: RecordingKeys, name: str | None, advice: Advice
) -> tuple[Floats, str]:
    """Return the run's time of each row, and what it was read from."""
    if source.interval and not name:
        if source.start_clock:
            raise InputError(f"start_clock: needs a column of clock times. Give {advice('start', 'TIME')}.")
        steps = even_times(len(channel), source.interval, -(source.start or 0.0))
        return steps.content[0], steps.name
    clock = _named_time(recording, channel, name, advice) if name else time_of(channel, recording.channels, advice)
    with located(f'column "{clock.label}"'):
        times = clock.content[0]
        if not clock.is_clock:
            unit = agreed_unit(time_unit(clock), source.time_unit, units.TIME)
            times = times * unit_sizes(clock, unit, units.TIME, "" if unit else _unit_advice(clock, advice))
        known = times[np.isfinite(times)]
        _check_resolution(recording, clock, known, advice)
        origin = known[0] if len(known) and (clock.is_clock or known[0] > _UNIX_TIME) else 0.0
        if clock.is_clock:  # Channels with a clock each share one zero.
            clocks = [other for other in recording.channels if other.is_clock and clock.lies_beside(other)]
            origin = min(time_of_day(other.first_cell) for other in clocks if is_time(other))
            origin = known[0] - (known[0] - origin + DAY / 2) % DAY + DAY / 2
        if source.start_clock:
            if not clock.is_clock:
                raise InputError(f"holds no times of day. Give the start in its own time: {advice('start', 'TIME')}.")
            origin += (time_of_day(source.start_clock) - origin + DAY / 24) % DAY - DAY / 24
        start = source.start or 0.0
    zero = float(start if start > _UNIX_TIME else origin + start)
    return np.asarray(np.round(times - zero, 9), float), f'"{clock.label}"'


def _named_time(recording: Recording, channel: Channel, name: str, advice: Advice) -> Channel:
    """Return the time column that the user names, unless the file shows that it is not this channel's."""
    clock, tied = recording.find(name, advice, channel), channel.times
    if tied is not None and tied.name in (clock.name, *clock.aliases) and tied.home in ((), clock.home):
        return tied
    if tied is not None and any(o.times and o.times.name == clock.name for o in recording.channels):
        raise InputError(
            f'column "{clock.label}": is the time of other channels, and "{channel.label}" has its own. '
            "Remove the key `time`."
        )
    if len(clock) != len(channel) or clock is channel:
        raise InputError(
            f'column "{clock.label}": cannot be the time of "{channel.label}". '
            f"Name its time with {advice('time', 'COLUMN')}."
        )
    return clock


def _unit_advice(clock: Channel, advice: Advice) -> str:
    if counts_rows(clock):
        return (
            "It rises by one in each row, so it may be a sample number. If it is, give the time between two rows, "
            f"with its unit: {advice('interval', 'TIME')}. If it is a time, give {advice('time_unit', 'UNIT')}"
        )
    return f"If it is a time in seconds, give {advice('time_unit', 's')}, or else its own unit in place of s"


def _check_resolution(recording: Recording, clock: Channel, times: Floats, advice: Advice) -> None:
    """A step repeats its time once. A clock that repeats, or any time that stands three times, has been rounded."""
    repeats = np.diff(times) == 0
    cure = f"If the rows are evenly spaced, give the time between two, with its unit: {advice('interval', 'TIME')}."
    if len(times) > 20 and repeats.mean() > 0.6:
        raise InputError(f"is too coarse: many rows share a time. {cure}")
    if len(times) > 20 and repeats.mean() > 0.05 and (clock.is_clock or (repeats[1:] & repeats[:-1]).any()):
        count = len(times) - repeats.sum()
        warn_user(f'{recording.path}: column "{clock.label}": its {len(times)} rows have only {count} times. {cure}')
