"""What a drive as a whole is told to do, from the commands of its elements."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from cranedyn.description.machine import Machine
from cranedyn.equations.observers.order import FRESH, HOLDS, Order
from cranedyn.integration.feed import Feed
from cranedyn.integration.levels import ALWAYS, Level, aims, applications, closures, merged, openings, signs

Feeds = Mapping[tuple[int, str], Feed]
_NEVER: Level = [(ALWAYS, 0)]
_MOMENT = 1e-9


class Halt(NamedTuple):
    """A reason to stop that the commands do not show yet, such as a trigger's during its delay."""

    start: float
    end: float
    ways: tuple[int, ...] = (1, -1)
    whole: bool = False
    """Whether the commands that follow are part of the same stop, even if the shaft has stood in between."""


class Crew(NamedTuple):
    """The elements that take a drive's commands, by index."""

    sources: list[int]
    """Its motors. Ideal torques count only where it has none, since beside one they are loads."""
    brakes: list[int]
    clutches: list[int]
    ideal: bool
    hoist: bool

    @classmethod
    def of(cls, machine: Machine, drive: str) -> "Crew":
        """The crew of a drive."""

        def those(*types: str) -> list[int]:
            return [index for index in machine.drives[drive] if machine.elements[index].type in types]

        motors = those("motor", "motion")
        return cls(motors or those("torque"), those("brake"), those("clutch"), not motors, machine.hoists(drive))


def orders(
    crew: Crew, feeds: Feeds, cut: Level, halts: Sequence[Halt], since: float, until: float
) -> list[tuple[float, ...]]:
    """The rows of the drive's `Order`, from `since` on. While `cut` holds, no source reaches the load."""
    brakes = [feeds[index, "command"] for index in crew.brakes]
    applied = [applications(feed) for feed in brakes if not feed.written.has_sine]
    closes = any(began is not None and 0 <= began < until for level in applied for _, began in level)
    sources = [_source(crew, feeds, index, closes) for index in crew.sources]
    waits = [openings(feed) for feed in brakes]
    waits += [[(time, state < 1) for time, state in closures(feeds[index, "command"])] for index in crew.clutches]
    others: list[Level] = [[(ALWAYS, None), (halt.start, halt), (halt.end, None)] for halt in halts]
    loose = any(feeds[index, "command"].written.has_sine for index in crew.sources)
    a, b, c = accumulate(map(len, (sources, applied, waits)))

    rows: list[tuple[float, ...]] = []
    off, onset, known = {1: False, -1: False}, ALWAYS, None
    # The first values are those from just before, against which a request at `since` is new.
    for time, values in merged([*sources, *applied, *waits, *others, cut], since - _MOMENT, until):
        now = max(time, since)
        way = 0 if values[-1] else max(-1, min(1, sum(told for told, _ in values[:a])))
        onset, known = onset if known in (None, way) else time, way
        braked = max((began for began in values[a:b] if began is not None), default=None)
        active = [halt for halt in values[c:-1] if halt]
        asked = []
        for side in (1, -1):
            was_off, off[side] = off[side], bool(sources) and all(side in ways for _, ways in values[:a])
            starts = [halt.start for halt in active if side in halt.ways]
            holds = off[side] or braked is not None or bool(starts)
            if not any(halt.whole for halt in active):
                starts += [time] * (off[side] and not was_off) + [braked] * (braked is not None)
            fresh = now == 0 or max(starts, default=ALWAYS) >= now - _MOMENT / 2
            asked.append(0 if not holds else FRESH if fresh else HOLDS)
        # A ramp's tail need not move it, and an ideal torque that stays on as a brake closes only holds the load.
        excused = any(values[b:-1]) or off.get(way, False) or (crew.ideal and braked is not None and braked > onset)
        row = Order(now, asked[0], asked[1], way, excused, 0, loose)
        if rows and rows[-1][0] == now:
            rows.pop()
        if not rows or FRESH in asked or _standing(rows[-1]) != row[1:]:
            rows.append(row)
    return rows


def _standing(row: tuple[float, ...]) -> tuple[float, ...]:
    return (min(row[1], HOLDS), min(row[2], HOLDS), *row[3:])


def _source(crew: Crew, feeds: Feeds, index: int, closes: bool) -> Level:
    """The way that a source is told to turn, and the ways in which it is told to stop."""
    feed, enable = feeds[index, "command"], feeds.get((index, "enable"))
    sine = feed.written.has_sine
    levels = [_NEVER, [(ALWAYS, None)]] if sine else [signs(feed.segments), aims(feed)]
    levels.append(aims(enable) if enable and not enable.written.has_sine else [(ALWAYS, 1)])
    found: Level = []
    first, ways = levels[1][0][1], tuple[int, ...]()
    for time, (way, aim, enabled) in merged(levels, ALWAYS, -ALWAYS):
        if aim is not None and not (crew.ideal and aim == first):
            first, ways = None, (-aim,) if aim else (1, -1)
            # A torque also passes zero in the course of a move, and on a hoist it pulls upward while lowering.
            if crew.ideal and (closes and (not crew.hoist or aim > 0)):
                ways = ()
        found.append((time, (way, ways) if enabled > 0 else (0, (1, -1))))
    return found
