"""Which column of a recording is a channel's time. Where two could be, the user is asked."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.channels import Channel, Column, Floats
from cranedyn.files.headings import fits, trailing_unit
from cranedyn.files.units import unit_factor

Advice = Callable[[str, str], str]
"""Takes a key and its value, and returns the words that tell this user where to write it.

A value that only the user can know is given as a placeholder in capitals, so that advice never leads to wrong data.
"""

_TIME_WORDS = {"time", "times", "timestamp", "datetime", "elapsed", "zeit", "zeitstempel", "temps", "tijd", "tiempo"}
_TIME_WORDS |= {"czas", "время", "час", "tout"}
_UNIT_WORDS = {"seconds": "s", "secs": "s", "sec": "s", "ms": "ms", "millis": "ms", "milliseconds": "ms"}
_COUNTER_WORDS = {"sample", "samples", "index", "no", "nr", "n", "i", "count", "counter", "record", "row", "unnamed"}
_COUNTER_WORDS |= {"sequence", "seq", "scan"}


def time_unit(channel: Channel) -> str:
    """Return the unit of time that a column's heading, name or cells state."""
    if channel.is_clock:
        return "s"
    if channel.unit:
        return channel.unit
    words = _words(channel)
    if channel.name == "X_Value":  # LabVIEW's time
        return "s"
    if len(words) == 1 and words[0] in _UNIT_WORDS:
        return _UNIT_WORDS[words[0]]
    in_cell = re.sub(r"^[\d\s.,+\-]+(?:[eE][+\-]?\d+)?\s*", "", channel.first_cell)
    in_name = trailing_unit(channel.name, units.TIME) if _TIME_WORDS & {*words} or words[:1] == ["t"] else ""
    return in_cell if fits(in_cell, units.TIME) else in_name


def is_time(channel: Channel) -> bool:
    """Tell whether a column says that it holds a time."""
    if unit := time_unit(channel):
        return fits(unit, units.TIME) or (bool(_TIME_WORDS & {*_words(channel)}) and not units.is_unit(unit))
    return _is_named_time(channel) and _numbers(channel) is not None


def is_counter(channel: Channel) -> bool:
    """Tell whether a column only numbers the rows."""
    if units.is_unit(channel.unit) or not {word for word in _words(channel) if not word.isdigit()} <= _COUNTER_WORDS:
        return False
    values = _numbers(channel)
    return values is not None and bool((np.diff(values) == 1).all())


def counts_rows(channel: Channel) -> bool:
    """Tell whether a column has no unit and holds whole numbers that rise by one, whatever it is called."""
    values = None if time_unit(channel) else _numbers(channel)
    return values is not None and len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def time_of(channel: Channel | None, channels: list[Channel], advice: Advice) -> Channel:
    """Return the times of `channel`, or with None those of the whole recording.

    Raises:
        InputError: If no column holds them, or if several that differ could.
    """
    if channel is not None and channel.times is not None:
        return channel.times
    others = [other for other in channels if other is not channel and (channel is None or channel.lies_beside(other))]
    found = [other for other in others if is_time(other)]
    # A cycle time or a timer that stands still is no time axis, nor is a clock that is too coarse.
    found = [other for other in found if _rises(other)] or [other for other in found if _is_named_time(other)] or found
    if not found:
        found = [other for other in others if not other.unit and _rises(other, 0.0) and not _is_row_number(other)]
        if channel is None and len(others) == 2:
            found = found[:1]
    if channel is not None and channel.default_times is not None and all(map(counts_rows, found)):
        return channel.default_times
    if not found:
        raise InputError(
            f"has no column of times that rise. If there is one, name it with {advice('time', 'COLUMN')}. "
            f"Otherwise give the time between two rows, with its unit: {advice('interval', 'TIME')}."
        )
    if len(found) > 1 and channel is not None:
        found = _tied_times(channel, found, others)
    found.sort(key=lambda other: (not time_unit(other), other.is_clock))
    if not all(_agree(found[0], other) for other in found[1:]):
        labels = Counter(other.label for other in others)
        names = [one.number if isinstance(one, Column) and labels[one.label] > 1 else one.label for one in found]
        listed = " or ".join(f'"{name}"' for name in names[:6])
        whose = "the time" if channel is None else f'the time of "{channel.label}"'
        raise InputError(f"{whose} may be column {listed}. Say which with {advice('time', 'COLUMN')}.")
    return found[0]


def _tied_times(channel: Channel, times: list[Channel], others: list[Channel]) -> list[Channel]:
    """Return those of several time columns that the file ties to a channel by name or by place."""
    if not isinstance(channel, Column):
        depths = [sum(channel.home[: at + 1] == time.home[: at + 1] for at in range(len(time.home))) for time in times]
        times = [time for time, depth in zip(times, depths, strict=True) if depth == max(depths)]
    if named := [time for time in times if _is_called_after(time, channel)]:
        return named
    data = [other for other in others if other not in times and not is_counter(other) and not is_time(other)]
    free = [time for time in times if not any(_is_called_after(time, other) for other in data)] or times
    if not isinstance(channel, Column):
        return free
    places = [time.index for time in times if isinstance(time, Column)]
    taken = {other.index for other in (channel, *data) if isinstance(other, Column)}
    heads_blocks = min(taken) > places[0] and all(place + 1 in taken for place in places)
    left = [time for time, place in zip(times, places, strict=True) if place < channel.index][-1:]
    if len(free) == 1:
        # A time that is called after one channel may head a block of several.
        return free if not heads_blocks or left == free else [*left, *free]
    # Blocks of a time and its channels are headed alike, or else stand strictly in pairs.
    alike = len({re.sub(r"[\W\d_]+", "", time.name.casefold()) for time in times}) == 1
    paired = len(taken) == len(times) and all(map(_is_named_time, times))
    named_blocks = all(any(_is_called_after(time, other) for other in data) for time in times)
    return left if heads_blocks and (alike or paired or named_blocks) else free


def _is_called_after(time: Channel, channel: Channel) -> bool:
    """Tell whether a time is called after a channel, as `Time (velocity)` and `force_t` are."""
    own = set(_words(time)) - _TIME_WORDS - {"t", "x", "s", "ms"}
    return bool(own) and own == set(_words(channel)) - {"y", "value", trailing_unit(channel.name, units.FORCE).lower()}


def _words(channel: Channel) -> list[str]:
    name = channel.name if isinstance(channel, Column) else channel.name.rpartition(".")[2]
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())


def _is_named_time(channel: Channel) -> bool:
    words = _words(channel)
    if channel.is_clock or _TIME_WORDS & {*words, *channel.aliases}:
        return True
    # T is as often a torque or a temperature.
    return "t" in words and (channel.name == "t" or _rises(channel))


def _is_row_number(channel: Channel) -> bool:
    return (not isinstance(channel, Column) or any(channel.table.names)) and is_counter(channel)


def _numbers(channel: Channel) -> Floats | None:
    try:
        values, own = channel.content
    except InputError:
        # A faulty cell is reported when the column is used, so it must not hide the column.
        return np.zeros(0) if re.fullmatch(r"[\d.,eE+\- ]+", channel.first_cell) and channel.name else None
    if own and not all(fits(unit, units.TIME) for unit in set(own.values())):
        return None
    sizes = np.ones(len(values))
    sizes[list(own)] = [unit_factor(unit, units.TIME) for unit in own.values()]
    return (values * sizes)[np.isfinite(values)]


def _rises(channel: Channel, share: float = 0.6) -> bool:
    """Tell whether more than a `share` of the steps go up, and next to none down."""
    values = _numbers(channel)
    if values is None or len(values) < 2:
        return values is not None and share > 0
    steps = np.diff(values)
    return bool(np.mean(steps > 0) > share and np.mean(steps < 0) <= 0.01)


def _agree(first: Channel, second: Channel) -> bool:
    """Tell whether two columns tell the same times, to a tenth of a step. A clock has no zero of its own."""
    pair = [_numbers(first), _numbers(second)]
    stated = [time_unit(first), time_unit(second)]
    if pair[0] is None or pair[1] is None or len(pair[0]) != len(pair[1]) or len(pair[0]) < 2:
        return False
    sizes = [unit_factor(unit, units.TIME) if fits(unit, units.TIME) else 1.0 for unit in stated]
    one, other = pair[0] * sizes[0], pair[1] * sizes[1]
    if first.is_clock != second.is_clock or other[0] > 1e9:
        other = other - other[0] + one[0]
    return bool(np.abs(one - other).max() <= 0.1 * np.median(np.diff(one)))
