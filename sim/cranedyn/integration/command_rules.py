"""What a command means, as plain functions of numbers.

Timed commands are known before the run, so Python applies these rules to them beforehand. numba compiles the same
functions for the sequencer, which applies them during the run. So they may use only numbers, `math` and each other.
"""

import math

from cranedyn.equations.observers.order import FRESH, HOLDS

PAST = -1e6
"""The start of the constant value that a command has before the run."""
OPEN, CLOSED = 1e-9, 1 - 1e-9
"""A brake or a clutch counts as open below the first value, and as closed above the second."""
MOMENT = 1e-9
"""Two commands that are less than half of this apart, in seconds, count as one."""


def sign(value: float, size: float) -> float:
    """Return 1 or −1; or 0 for a value that is only round-off beside a number of that `size`."""
    return math.copysign(1.0, value) if abs(value) > 1e-12 and abs(value) > 1e-12 * size else 0.0


def direction_of(start: float, end: float, first: float, last: float) -> tuple[float, float]:
    """Return the sign with which a piece begins, and the time at which it changes its sign, or else infinity."""
    size = abs(first) if abs(first) > abs(last) else abs(last)
    before, after = sign(first, size), sign(last, size)
    reversal = start + (end - start) * first / (first - last) if before * after < 0 else math.inf
    return before if before != 0 else after, reversal


def closure_of(first: float, last: float) -> float:
    """Return 1 if a brake or a clutch is closed throughout a piece, 0 if it is open throughout, and else a half."""
    if first > CLOSED and last > CLOSED:
        return 1.0
    return 0.0 if first < OPEN and last < OPEN else 0.5


def catch_up_time(start: float, gap: float, rate: float, slope: float) -> float:
    """Return when a ramp at `rate` meets a command that is `gap` ahead and has a `slope`; infinity if it never does."""
    closing = (rate - slope) * gap
    return start + gap * gap / closing if closing > 0 else math.inf


def brake_is_changing(closure: float, applied: bool) -> bool:
    """Tell whether a brake is opening or closing, or waits to close. An inverter that is on stays on meanwhile."""
    return closure < 1 and (applied or closure > 0)


def stops_motion(direction: float, target: float, changed: bool, ideal: bool, lifts: bool, brakes_close: bool) -> bool:
    """Tell whether a motor's command is one to stop a motion in a direction.

    Args:
        direction: 1 for a forward motion, and −1 for a backward one.
        target: The sign that the command heads for.
        changed: Whether that sign has changed since the start.
        ideal: Whether only ideal torques move the drive.
        lifts: Whether a weight hangs on the drive.
        brakes_close: Whether a brake closes in the run.
    """
    # A torque also passes zero in the course of a move, and on a hoist it pulls upward while lowering.
    if ideal and (not changed or (brakes_close and (not lifts or target > 0))):
        return False
    return direction * target <= 0


def stop_request(now: float, since: float) -> float:
    """Return an order's entry for a request to stop that was last made at the time `since`."""
    return float(FRESH if now == 0 or since >= now - MOMENT / 2 else HOLDS)


def need_not_move(told_to_stop: bool, ideal: bool, braked_since: float, direction_since: float) -> bool:
    """Tell whether a drive may stand although its motors' commands are not zero.

    The end of a ramp down need not move it, and an ideal torque that stays on as a brake closes only holds the load.
    """
    return told_to_stop or (ideal and braked_since > direction_since)


def shaper_half_period(half_period: float, damping_ratio: float) -> float:
    """Return the time between a shaper's impulses, for a mode that has this half period without its damping."""
    return half_period / math.sqrt(1 - damping_ratio * damping_ratio)


def shaper_weight(order: int, impulse: int, damping_ratio: float) -> float:
    """Return the weight of an impulse, counted from 0, of a ZV (`order` 1) or a ZVD shaper (`order` 2).

    ZV has the weights 1 and K, and ZVD has 1, 2·K and K², each over their sum (Singer and Seering, 1990).
    """
    decay = math.exp(-math.pi * damping_ratio / math.sqrt(1 - damping_ratio * damping_ratio))
    late = decay / (1 + decay)
    weight = late if impulse > 0 else 1 - late
    return weight if order == 1 else weight * (2 * (1 - late) if impulse == 1 else weight)
