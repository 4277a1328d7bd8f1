"""What a command means from time to time, as values that change in steps."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from cranedyn.integration.feed import Feed
from cranedyn.integration.profiles import Segment

Level = list[tuple[float, Any]]
"""Times in rising order, the first in the far past, each with the value from then on."""

ALWAYS = -math.inf
SHUT = 1 - 1e-9
"""A brake or a clutch counts as fully closed above this."""


def merged(levels: Sequence[Level], since: float, until: float) -> Iterator[tuple[float, list[Any]]]:
    """All the levels' values at `since`, and at each later time that one changes. The list is used again."""
    values: list[Any] = [None] * len(levels)
    changes = [(time, at, order, value) for at, level in enumerate(levels) for order, (time, value) in enumerate(level)]
    changes.sort()
    now = since
    for time, at, _, value in changes:
        if time > now + 1e-12:
            if time >= until:
                break
            yield now, values
            now = time
        values[at] = value
    yield now, values


def _level(entries: Iterable[tuple[float, Any]]) -> Level:
    found: Level = []
    for time, value in entries:
        if not found or value != found[-1][1]:
            found.append((time if found else ALWAYS, value))
    return found


def _sign(value: float, zero: float = 1e-12) -> int:
    return (value > zero) - (value < -zero)


def signs(segments: list[Segment]) -> Level:
    """The sign of the pieces."""
    entries = []
    for start, end, first, last in segments:
        zero = 1e-12 * max(abs(first), abs(last), 1.0)
        one, other = _sign(first, zero), _sign(last, zero)
        entries.append((start, one or other))
        if one * other < 0:
            entries.append((start + (end - start) * first / (first - last), other))
    return _level(entries)


def aims(feed: Feed) -> Level:
    """The sign that a written command heads for. A fall that ends in zero or beyond counts from its start."""
    entries = [(ALWAYS, _sign(feed.written.before(-1e5)))]
    began, reached = 0.0, None
    for start, end, first, last in feed.changes:
        aim = _sign(last, 1e-12 * max(abs(first), 1.0))
        began = began if reached == start else start
        reached = end if aim == entries[-1][1] and abs(last) < abs(first) else None
        entries.append((began, aim))
    return _level(entries)


def applications(feed: Feed) -> Level:
    """While a brake is told to act: since when. None from the time that its command starts to fall."""
    entries: Level = [(ALWAYS, ALWAYS if feed.written.before(-1e5) > 0 else None)]
    reached = None
    for start, end, first, last in feed.changes:
        if last < first or reached != start:
            entries.append((start, start if last > first else None))
        reached = end if last > first else None
    return entries


def openings(feed: Feed) -> Level:
    """Whether a brake has been told to open, and is still on its way."""
    entries: Level = [(ALWAYS, False)]
    for start, end, first, last in feed.felt.changes():
        if last < first:
            start -= feed.timing.falling_delay
            if entries[-1][0] >= start:
                entries.pop()
            else:
                entries.append((start, True))
            entries.append((end, False))
    return entries


def closures(feed: Feed) -> Level:
    """How a brake or a clutch is felt: 1 closed, 0 open, or else a half."""
    return _level(
        (start, 1 if min(first, last) > SHUT else 0 if max(first, last) < 1 - SHUT else 0.5)
        for start, _, first, last in feed.segments
    )
