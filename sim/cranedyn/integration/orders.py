"""What a drive as a whole is told to do, from commands of its elements that are all known beforehand."""

from collections.abc import Mapping

from cranedyn.drives.drive import Drive
from cranedyn.equations.observers.order import FRESH, HOLDS, Order
from cranedyn.integration.command_rules import MOMENT, need_not_move, stop_request, stops_motion
from cranedyn.integration.feed import Feed
from cranedyn.integration.levels import (
    ALWAYS,
    NEVER,
    Level,
    aims,
    applications,
    closures,
    level_of,
    merged,
    openings,
    signs,
)
from cranedyn.scenario.triggers import Key

Feeds = Mapping[Key, Feed]


def has_ideal_torques(drive: Drive) -> bool:
    """Whether nothing but ideal torques moves a drive."""
    return all(motor.ideal_torque for motor in drive.motors.values())


def closes_in_run(brake: Feed, until: float) -> bool:
    """Whether a brake is told to close between time 0 and `until`."""
    starts = () if brake.written.has_sine else applications(brake)
    return any(0 <= began < until for _, began in starts)


def breakable_paths(drive: Drive, shafts: list[int]) -> list[set[int]]:
    """For each path from a motor to the working end, return those of the given shafts that lie on it."""
    shape = drive.machine.topology
    ends = shape.ropes_of(shape.hooks[drive.end]) if drive.end in shape.hooks else [drive.end]

    def reached(end: int, broken: int | None) -> set[int]:
        return {step.element for step in shape.walk(shape.outputs[end], lambda index: index == broken)}

    joined = [(end, motor) for end in ends for motor in reached(end, None) & drive.motors.keys()] if shafts else []
    return [{shaft for shaft in shafts if motor not in reached(end, shaft)} for end, motor in joined]


def orders(drive: Drive, feeds: Feeds, until: float) -> list[Order]:
    """Return the drive's orders from time 0 to `until`."""
    brakes, ideal = [feeds[index, "command"] for index in drive.brakes], has_ideal_torques(drive)
    brakes_close = ideal and any(closes_in_run(feed, until) for feed in brakes)
    motors = [_motor_orders(feeds, index, ideal, drive.lifts, brakes_close) for index in drive.motors]
    clutches = [feeds[index, "command"] for index in drive.clutches if (index, "command") in feeds]
    groups: tuple[list[Level], ...] = (
        *([motor[at] for motor in motors] for at in range(3)),
        [applications(feed) for feed in brakes if not feed.written.has_sine],
        [*map(openings, brakes), *map(_not_engaged, clutches)],
        [_parted(drive, feeds)],
    )
    has_sine = any(feeds[index, "command"].written.has_sine for index in drive.motors)

    found: list[Order] = []
    direction_since, last_direction, off = ALWAYS, None, {1: False, -1: False}
    # The first values are those from just before the start.
    for time, (directions, forward, backward, applied, waiting, parted) in merged(groups, -MOMENT, until):
        now = max(time, 0.0)
        direction = 0 if parted[0] else max(-1, min(1, int(sum(directions))))
        if last_direction not in (None, direction):
            direction_since = time
        last_direction = direction
        braked = [since for since in applied if since < NEVER]
        braked_since = max(braked, default=ALWAYS)
        requests = {}
        for side, stopped in ((1, forward), (-1, backward)):
            was_off, off[side] = off[side], bool(stopped) and all(stopped)
            since = now if off[side] and not was_off else braked_since
            requests[side] = stop_request(now, since) if off[side] or braked else 0
        excused = any(waiting) or need_not_move(off.get(direction, False), ideal, braked_since, direction_since)
        order = Order(now, requests[1], requests[-1], direction, excused, 0, has_sine)
        if found and found[-1].start == now:
            found.pop()
        if not found or FRESH in requests.values() or _still_in_force(found[-1]) != order[1:]:
            found.append(order)
    return found


def _still_in_force(order: Order) -> tuple[float, ...]:
    """What an order says after its start, when its requests are no longer fresh."""
    return (min(order.stop_forward, HOLDS), min(order.stop_backward, HOLDS), *order[3:])


def _not_engaged(clutch: Feed) -> Level:
    return [(time, closure < 1) for time, closure in closures(clutch)]


def _parted(drive: Drive, feeds: Feeds) -> Level:
    """Whether broken shafts have parted the drive's working end from all its motors."""
    breaks = {
        index: next((time for time, sign in signs(feed.segments) if sign > 0), NEVER)
        for (index, channel), feed in feeds.items()
        if channel == "broken" and index in drive.indices
    }
    paths = breakable_paths(drive, list(breaks))
    parted = max((min((breaks[shaft] for shaft in path), default=NEVER) for path in paths), default=NEVER)
    return [(ALWAYS, False), (parted, True)]


def _motor_orders(feeds: Feeds, index: int, ideal: bool, lifts: bool, brakes_close: bool) -> list[Level]:
    """The direction in which a motor is told to turn, and whether it is told to stop a forward or a backward motion."""
    feed, enable = feeds[index, "command"], feeds.get((index, "enable"))
    sine = feed.written.has_sine
    levels: list[Level] = [[(ALWAYS, 0)], [(ALWAYS, 0)]] if sine else [signs(feed.segments), aims(feed)]
    levels.append(aims(enable) if enable and not enable.written.has_sine else [(ALWAYS, 1)])
    directions: Level = []
    stops: dict[int, Level] = {1: [], -1: []}
    first_target, changed = levels[1][0][1], False
    for time, [(direction, target, enabled)] in merged([levels], ALWAYS, NEVER):
        changed |= target != first_target
        directions.append((time, direction if enabled > 0 else 0))
        for side, level in stops.items():
            told = not sine and stops_motion(side, target, changed, ideal, lifts, brakes_close)
            level.append((time, told or enabled <= 0))
    return [level_of(directions), level_of(stops[1]), level_of(stops[-1])]
