"""What a timed command means from time to time, as values that change in steps."""

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from cranedyn.integration.command_rules import closure_of, direction_of, sign
from cranedyn.integration.feed import Feed
from cranedyn.integration.profiles import Segment

Level = list[tuple[float, float]]
"""Times in rising order, each with the value from then on. The first time is ALWAYS."""

ALWAYS, NEVER = -math.inf, math.inf


def merged(groups: Sequence[Sequence[Level]], since: float, until: float) -> Iterator[tuple[float, list[list[float]]]]:
    """Yield the values of each group of levels at `since`, and at each later time at which one changes.

    The same lists are yielded each time, with new values in them.
    """
    values = [[0.0] * len(levels) for levels in groups]
    changes = [
        (time, own, at, value)
        for own, levels in zip(values, groups, strict=True)
        for at, level in enumerate(levels)
        for time, value in level
    ]
    now = since
    for time, own, at, value in sorted(changes, key=itemgetter(0)):
        if time > now + 1e-12:
            if time >= until:
                break
            yield now, values
            now = time
        own[at] = value
    yield now, values


def level_of(entries: Iterable[tuple[float, float]]) -> Level:
    """Return the entries at which the value changes. The first one holds from ALWAYS."""
    found: Level = []
    for time, value in entries:
        if not found or value != found[-1][1]:
            found.append((time if found else ALWAYS, value))
    return found


def signs(segments: list[Segment]) -> Level:
    """Return the sign of the pieces."""
    entries = []
    for start, end, first, last in segments:
        direction, reversal = direction_of(start, end, first, last)
        entries.append((start, direction))
        if reversal < NEVER:
            entries.append((reversal, -direction))
    return level_of(entries)


def aims(feed: Feed) -> Level:
    """Return the sign that a written command heads for. A fall that ends in zero or beyond counts from its start."""
    entries = [(ALWAYS, sign(feed.written.initial, 0.0))]
    began, falls_until = 0.0, None
    for start, end, first, last in feed.changes:
        target = sign(last, abs(first))
        began = began if falls_until == start else start
        falls_until = end if target == entries[-1][1] and abs(last) < abs(first) else None
        entries.append((began, target))
    return level_of(entries)


def applications(feed: Feed) -> Level:
    """Return the time since which a brake is told to act. It is NEVER once the brake's command starts to fall."""
    entries = [(ALWAYS, ALWAYS if feed.written.initial > 0 else NEVER)]
    rises_until = None
    for start, end, first, last in feed.changes:
        if last < first or rises_until != start:
            entries.append((start, start if last > first else NEVER))
        rises_until = end if last > first else None
    return entries


def openings(feed: Feed) -> Level:
    """Return whether a brake has been told to open, and has not finished opening."""
    entries: Level = [(ALWAYS, False)]
    for start, end, first, last in feed.filtered.changes():
        if last < first:
            start -= feed.timing.falling_delay
            if entries[-1][0] >= start:
                entries.pop()
            else:
                entries.append((start, True))
            entries.append((end, False))
    return entries


def closures(feed: Feed) -> Level:
    """Return the state of a brake or a clutch: 1 closed, 0 open, or else a half."""
    return level_of((start, closure_of(first, last)) for start, _, first, last in feed.segments)
