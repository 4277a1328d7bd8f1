"""The search of one step's interpolant for events, peaks and samples, for both engines.

A step is cut into panels, and the guards and signals are worked out at each panel's ends and middle. Where
the parabola through a guard's three values comes near zero, the panel is halved: that finds an event which
comes and goes inside a step. An event is located on its far side, and a guard must be violated to fire, so
a restart at the root does not fire it again.
"""

import math
from typing import Any

from cranedyn.integration.native.recording import note_extremes, note_pace, store_sample
from cranedyn.integration.state import DEGREE, STALLED, TOO_MANY_STEPS
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_FINEST = 2.0**-10
_WINDOW = 2**14


def scan(run: Any) -> int:
    """Take the step to `t_new`, or to the first event in it. Returns 1 if `resume` is due."""
    start, end = run.t, run.t_new
    widest = width = (end - start) / run.panels
    event = False
    while start < end and not event:
        stop = end if start + 1.01 * width > end else start + width
        _look(run, (start + stop) / 2, run.middle)
        _look(run, stop, run.right)
        crossed, dips = _inspect_guards(run)
        if dips and width > widest * _FINEST and width > 1e-11 * end:
            width /= 2
            continue
        if crossed:
            event, stop = True, _locate(run, start, stop)
            _look(run, (start + stop) / 2, run.middle)
            _look(run, stop, run.right)
        _record(run, start, stop)
        run.left, run.right = run.right, run.left
        start, width = stop, min(2 * width, widest)
    if start < end:
        _interpolate(run, start)
    source = run.y_inside if start < end else run.y_new
    for at in range(run.states):
        run.y[at] = source[at]
    run.t = start
    return 1 if _overruns(run) or event or start >= run.t_stop else 0


def scan_nodes(run: Any) -> int:
    """`scan` for a step that is given by its values at the nodes that `fit` turns into a polynomial."""
    n = run.states
    for at in range(n):
        first, last = run.nodes[at], run.nodes[DEGREE * n + at]
        if not abs(last) < math.inf:
            run.status = STALLED
            return 1
        run.y_new[at] = last
        run.polynomial[at] = run.y[at]
        for power in range(1, DEGREE + 1):
            total = 0.0
            for node in range(1, DEGREE + 1):
                total += run.fit[power * (DEGREE + 1) + node] * (run.nodes[node * n + at] - first)
            run.polynomial[power * n + at] = total
        # A multistep method's interpolant misses the step's start by about the tolerance.
        run.polynomial[n + at] += first - run.y[at]
    run.degree, run.origin, run.span = DEGREE, run.t, run.t_new - run.t
    due: int = call_entry(run.scan, run)
    return due


@native
def _interpolate(run: Any, time: float) -> None:
    n, share = run.states, (time - run.origin) / run.span
    c, y = run.polynomial, run.y_inside
    # The compiled engine's two methods both stop at the fourth power.
    for at in range(n):
        y[at] = c[at] + share * (c[n + at] + share * (c[2 * n + at] + share * (c[3 * n + at] + share * c[4 * n + at])))
    if run.degree > 4:
        fifth = share * share * share * share * share
        for at in range(n):
            y[at] += fifth * (c[5 * n + at] + share * (c[6 * n + at] + share * c[7 * n + at]))


@native
def _look(run: Any, time: float, out: Any) -> None:
    if time < run.t_new:
        _interpolate(run, time)
    call_kernel(run.observe, time, run.y_inside if time < run.t_new else run.y_new, run.p, out)


@native
def _inspect_guards(run: Any) -> tuple[bool, bool]:
    """Whether a guard is violated in the panel, and whether one may be so between the three points."""
    left, middle, right = run.left, run.middle, run.right
    crossed = dips = False
    for at in range(run.guards):
        a, b, c = left[at], middle[at], right[at]
        least, bend = min(b, c), abs(a - 2 * b + c)
        crossed |= least < 0
        dips |= (min(a, least) < 2 * bend) & (abs(c - a) < 4 * bend)
    return crossed, dips


@native
def _violated(run: Any, observed: Any) -> bool:
    found = False
    for at in range(run.guards):
        found |= observed[at] < 0
    return found


@native
def _locate(run: Any, low: float, high: float) -> float:
    """The first time at which a guard is violated, by the Illinois method on all guards at once."""
    if _violated(run, run.middle):
        high, run.right, run.middle = (low + high) / 2, run.middle, run.right
        for at in range(run.guards):
            run.middle[at] = run.left[at]
    else:
        low = (low + high) / 2
    tolerance = 1e-13 * max(high, 1e-2)
    weight, side = 1.0, 0
    for turn in range(200):
        if high - low <= tolerance:
            break
        share = 1.0
        for at in range(run.guards):
            if run.right[at] < 0:
                share = min(share, run.middle[at] / (run.middle[at] - weight * run.right[at]))
        if turn > 10 and turn % 2:
            share = 0.5
        time = min(max(low + share * (high - low), low + tolerance / 2), high - tolerance / 2)
        _look(run, time, run.probe)
        if _violated(run, run.probe):
            high, run.right, run.probe = time, run.probe, run.right
            weight, side = 2 * weight if side > 0 else 1.0, 1
        else:
            low, run.middle, run.probe = time, run.probe, run.middle
            weight, side = weight / 2 if side < 0 else 1.0, -1
    return high


@native
def _record(run: Any, start: float, stop: float) -> None:
    """Note the panel's extremes, looking at the solution wherever a parabola promises a new one."""
    left, middle, right, highest, lowest = run.left, run.middle, run.right, run.highest, run.lowest
    first, centre, promising = run.guards, (start + stop) / 2, False
    for at in range(run.signals):
        a, b, c = left[first + at], middle[first + at], right[first + at]
        top, bottom = b if b > c else c, b if b < c else c
        top, bottom = top if top > highest[at] else highest[at], bottom if bottom < lowest[at] else lowest[at]
        highest[at], lowest[at] = top, bottom
        promising |= _promises(a, b, c, top, bottom)
    for at in range(run.signals if promising else 0):
        a, b, c = left[first + at], middle[first + at], right[first + at]
        if _promises(a, b, c, highest[at], lowest[at]):
            _look(run, centre + (stop - start) / 4 * (a - c) / (a - 2 * b + c), run.probe)
            note_extremes(run, run.probe)
    note_pace(run, start, centre, middle)
    note_pace(run, centre, stop, right)
    # A sample that falls on a corner, to round-off, belongs after it.
    while run.sample < run.sample_count and run.sample * run.sample_step < stop * (1 - 1e-13):
        _look(run, run.sample * run.sample_step, run.probe)
        store_sample(run, run.probe)


@native
def _promises(a: float, b: float, c: float, top: float, bottom: float) -> bool:
    """Whether the parabola through three even points turns between them, outside the range so far."""
    slope, bend = (c - a) / 2, a - 2 * b + c
    room = (top - b if bend < 0 else b - bottom) + 1e-12 * abs(b)
    return (abs(slope) < abs(bend)) & (slope * slope > 2 * abs(bend) * room)


@native
def _overruns(run: Any) -> bool:
    """Count the step. A run fails at its limit, or as soon as it heads for a hundred times that."""
    run.steps += 1
    hopeless = False
    if run.steps % _WINDOW == 0:
        hopeless = (run.duration - run.t) * _WINDOW > 100 * max(run.max_steps, 1e7) * (run.t - run.window_began)
        run.window_began = run.t
    if not hopeless and run.steps <= run.max_steps:
        return False
    run.status = TOO_MANY_STEPS
    return True
