"""The search of one step's interpolant for events, peaks and samples, for both engines.

A step is cut into panels, and the guards and signals are worked out at each panel's ends and middle. Where
the parabola through a guard's three values comes near zero, the panel is halved: that finds an event which
comes and goes inside a step. An event is located on its far side, and a guard must be violated to fire, so
a restart at the root does not fire it again.

Each lane searches its own step at its own times. What it finds never depends on another lane.
"""

import math

from cranedyn.integration.native.recording import note_rise, store_sample
from cranedyn.integration.native.records import run_at
from cranedyn.integration.state import DEGREE, STALLED, TOO_MANY_STEPS, Lanes, Pack
from cranedyn.kernels.lanes import any_of, column, fused, greater, item, lane_count, lesser, negative, signs, where
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_FINEST = 2.0**-10
_CLIMBS = 4
_HUGE = 1e150
_FLAT = 0.02
_WINDOW = 2.0**14


def scan(pack: Pack) -> int:
    """Take each lane's step to `t_new`, or to the first event in it. Returns the lanes that are due to switch.

    Once one lane has finished, the others are left at their `progress` and `width`. Their time stays, so they take
    the same step again and go on from there. That costs less than to keep the one waiting.
    """
    start, end = pack.progress, pack.t_new
    widest = (end - pack.t) / pack.panels
    width = where(pack.width > 0, pack.width, widest)
    moving = searching = start < end
    event = moving & False
    while any_of(searching) and not any_of(moving & ~searching):
        stop = where(start + 1.01 * width > end, end, start + width)
        _observe(pack, (start + stop) / 2, pack.middle)
        _observe(pack, stop, pack.right)
        crossed, dips = _inspect_guards(pack, searching)
        taken = searching & ~(dips & (width > widest * _FINEST) & (width > 1e-11 * end))
        crossed &= taken
        if any_of(crossed):
            stop = where(crossed, _locate(pack, crossed, start, stop), stop)
            _observe(pack, (start + stop) / 2, pack.middle)
            _observe(pack, stop, pack.right)
        if any_of(taken):
            _note_extremes(pack, taken, start, stop)
            _note_rises(pack, taken, start, stop)
            _take_samples(pack, taken, stop)
            pack.left, pack.right = pack.right, pack.left
            replace(pack.left, pack.right, ~taken, pack.guards + pack.signals)
        start, width = where(taken, stop, start), where(taken, lesser(2 * width, widest), width / 2)
        event |= crossed
        searching = (start < end) & ~event
    through = moving & ~searching
    replace(pack.y, _states_at(pack, where(through, start, end), pack.states), through, pack.states)
    pack.t, pack.progress, pack.width = where(through, start, pack.t), start, where(searching, width, 0.0)
    pack.due |= any_of(_overruns(pack, through) | event | through & (start >= pack.t_stop))
    due: int = pack.due
    return due


def scan_nodes(pack: Pack) -> int:
    """`scan` for one case's step that is given by its values at the nodes that `fit` turns into a polynomial."""
    n, nodes, polynomial = pack.states, pack.nodes, pack.polynomial
    for at in range(n):
        first, last = nodes[at], nodes[DEGREE * n + at]
        if not abs(last) < math.inf:
            pack.verdict = STALLED
            return 1
        pack.y_new[at] = last
        polynomial[at] = pack.y[at]
        for power in range(1, DEGREE + 1):
            total = 0.0
            for node in range(1, DEGREE + 1):
                total += pack.fit[power * (DEGREE + 1) + node] * (nodes[node * n + at] - first)
            polynomial[power * n + at] = total
        # A multistep method's interpolant misses the step's start by about the tolerance.
        polynomial[n + at] += first - pack.y[at]
    pack.degree, pack.panels, pack.span = DEGREE, 4.0, pack.t_new - pack.t
    due: int = call_entry(pack.scan, pack)
    return due


@native
def replace(target: Lanes, source: Lanes, mask: Lanes, count: int) -> None:
    """Copy the lanes of a mask."""
    if any_of(mask):
        for at in range(count):
            target[at] = where(mask, source[at], target[at])


@native
def _states_at(pack: Pack, time: Lanes, count: int) -> Lanes:
    inside = time < pack.t_new
    if not any_of(inside):
        return pack.y_new
    n, c, y, share = pack.states, pack.polynomial, pack.y_inside, (time - pack.t) / pack.span
    # The compiled engine's two methods both stop at the fourth power.
    for at in range(count):
        y[at] = fused(
            share,
            fused(share, fused(share, fused(share, c[4 * n + at], c[3 * n + at]), c[2 * n + at]), c[n + at]),
            c[at],
        )
    if pack.degree > 4:
        fifth = share * share * share * share * share
        for at in range(count):
            y[at] += fifth * (c[5 * n + at] + share * (c[6 * n + at] + share * c[7 * n + at]))
    replace(y, pack.y_new, ~inside, count)
    return y


@native
def _observe(pack: Pack, time: Lanes, out: Lanes) -> None:
    call_kernel(pack.observe, time, _states_at(pack, time, pack.states), pack.p, out)


@native
def _inspect_guards(pack: Pack, searching: Lanes) -> tuple[Lanes, Lanes]:
    """Whether a guard is violated in the panel, and whether one may be so between the three points."""
    left, middle, right = pack.left, pack.middle, pack.right
    near = 0
    for at in range(pack.guards):
        a, b, c = left[at], middle[at], right[at]
        margin = fused(-2.0, abs(fused(-2.0, b, a) + c), lesser(lesser(c, b), a))
        near |= signs(lesser(margin, 1.0))  # An infinite guard gives NaN, whose sign may be set.
    crossed = dips = False
    for at in range(pack.guards if any_of(negative(near) & searching) else 0):
        a, b, c = left[at], middle[at], right[at]
        least, bend = lesser(c, b), 2 * abs(fused(-2.0, b, a) + c)
        crossed |= least < 0
        # A guard that a switch has left at zero may well rise as a parabola, and is near zero in any panel.
        rise = lesser(4 * b - 3 * a - c + _FLAT * (c - a), least - a)
        dips |= greater(greater(lesser(least, a), abs(c - a) / 2) - bend, rise) < 0
    return crossed, dips


@native
def _locate(pack: Pack, crossed: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """The first time at which a guard is violated, by Newton's method on a parabola through the last three values.

    The guards are scaled to fall alike, and their least is one function. Those that have not been seen to cross
    count only if they turn out to.
    """
    for at in range(pack.guards):
        a, b, c = pack.left[at], pack.middle[at], pack.right[at]
        fall = greater(a, b) - lesser(b, c)
        pack.weights[at] = where(lesser(b, c) < 0, greater(1 / fall, 1 / _HUGE), _HUGE)
    t0, t1, t2 = low, high, (low + high) / 2
    f0, f1, f2 = _least(pack, pack.left), _least(pack, pack.right), _least(pack, pack.middle)
    tolerance = 1e-13 * greater(high, 1e-2)
    for turn in range(200):
        low, high = where(crossed & (f2 >= 0), t2, low), where(crossed & (f2 < 0), t2, high)
        crossed &= high - low > tolerance
        if not any_of(crossed):
            break
        time = t2 - f2 / _parabola(t0, t1, t2, f0, f1, f2)[0]
        trusted = (low - tolerance < time) & (time < high + tolerance) & (turn < 8 or turn & 1 == 0)
        time = lesser(greater(where(trusted, time, (low + high) / 2), low + tolerance / 2), high - tolerance / 2)
        _observe(pack, time, pack.probe)
        nearer = abs(t1 - time) < abs(t0 - time)
        t0, t1, t2, f0, f1, f2 = where(nearer, t1, t0), t2, time, where(nearer, f1, f0), f2, _least(pack, pack.probe)
    return high


@native
def _least(pack: Pack, observed: Lanes) -> Lanes:
    weights = pack.weights
    least = 1.0
    for at in range(pack.guards):
        least = lesser(observed[at] * weights[at], least)
    return greater(least, -1.0)


@native
def _parabola(t0: Lanes, t1: Lanes, t2: Lanes, f0: Lanes, f1: Lanes, f2: Lanes) -> tuple[Lanes, Lanes]:
    """The slope at the last of three points, and the coefficient of the square."""
    chord = (f2 - f1) / (t2 - t1)
    curve = (chord - (f1 - f0) / (t1 - t0)) / (t2 - t0)
    return chord + curve * (t2 - t1), curve


@native
def _note_extremes(pack: Pack, taken: Lanes, start: Lanes, stop: Lanes) -> None:
    """Widen each signal's range to the panel, and evaluate the solution wherever a parabola shows a higher peak."""
    left, middle, right, highest, lowest = pack.left, pack.middle, pack.right, pack.highest, pack.lowest
    first, signals, peaked, gain = pack.guards, pack.signals, pack.peaked, pack.rtol
    ignored = where(taken, 0.0, math.nan)
    promising = 0
    for at in range(signals):
        a, b, c = left[first + at], middle[first + at], right[first + at]
        # Adding zero keeps the compiler from a masked store, which is slow.
        highest[at] = top = greater(greater(b, c) + ignored, highest[at]) + 0.0
        lowest[at] = bottom = lesser(lesser(b, c) + ignored, lowest[at]) + 0.0
        if at < peaked:
            promising |= signs(_shortfall(a, b, c, lesser(top - b, b - bottom), gain))
    for at in range(peaked if any_of(negative(promising) & taken) else 0):
        a, b, c = left[first + at], middle[first + at], right[first + at]
        room = where(a - 2 * b + c < 0, highest[at] - b, b - lowest[at])
        beyond = taken & (_shortfall(a, b, c, room, gain) < 0)
        if any_of(beyond):
            _climb(pack, at, beyond, start, stop)


@native
def _climb(pack: Pack, signal: int, climbing: Lanes, start: Lanes, stop: Lanes) -> None:
    """Evaluate a signal at the vertex of a parabola through its three nearest points, while that raises its peak."""
    highest, lowest, probe, at = pack.highest, pack.lowest, pack.probe, pack.guards + signal
    t0, t1, t2, f0, f1, f2 = start, stop, (start + stop) / 2, pack.left[at], pack.right[at], pack.middle[at]
    for _ in range(_CLIMBS):
        slope, curve = _parabola(t0, t1, t2, f0, f1, f2)
        time, peak = t2 - slope / (2 * curve), f2 - slope * slope / (4 * curve)
        gain = greater(peak - highest[signal], lowest[signal] - peak)
        climbing &= (gain > pack.rtol * abs(f2)) & (start < time) & (time < stop)
        if not any_of(climbing):
            return
        _observe(pack, where(climbing, time, start), probe)
        ignored = where(climbing, 0.0, math.nan)
        for other in range(pack.signals):
            value = probe[pack.guards + other] + ignored
            highest[other], lowest[other] = greater(value, highest[other]) + 0.0, lesser(value, lowest[other]) + 0.0
        nearer = abs(t1 - time) < abs(t0 - time)
        t0, t1, t2, f0, f1, f2 = where(nearer, t1, t0), t2, time, where(nearer, f1, f0), f2, probe[at]


@native
def _shortfall(a: Lanes, b: Lanes, c: Lanes, room: Lanes, gain: float) -> Lanes:
    """Negative if the parabola through three even points turns between them, a gain further than `room` from b."""
    rise, bend = c - a, abs(fused(-2.0, b, a) + c)
    return greater(fused(-2.0, bend, abs(rise)), fused(8 * bend, fused(gain, abs(b), room), 0 - rise * rise))


@native
def _note_rises(pack: Pack, taken: Lanes, start: Lanes, stop: Lanes) -> None:
    first = run_at(pack.runs, 0)
    for milestone in range(first.milestones):
        at = pack.guards + first.speed_slots[milestone]
        a, b, c = pack.left[at], pack.middle[at], pack.right[at]
        rising = any_of(taken & (greater(b, c) > a))
        for lane in range(lane_count(pack.y) if rising else 0):
            if rising >> lane & 1:
                run, begins, ends = run_at(pack.runs, lane), item(start, lane), item(stop, lane)
                note_rise(run, milestone, begins, ends, item(a, lane), item(b, lane), item(c, lane))


@native
def _take_samples(pack: Pack, taken: Lanes, stop: Lanes) -> None:
    width = lane_count(pack.y)
    while True:
        time = pack.sample * pack.sample_step
        # A sample that falls on a corner, to round-off, belongs after it.
        due = taken & (pack.sample < pack.sample_count) & (time < stop * (1 - 1e-13))
        if not any_of(due):
            return
        time = where(due, time, pack.t)
        call_kernel(pack.sampler, time, _states_at(pack, time, pack.sampled_states), pack.p, pack.probe)
        for lane in range(width):
            if any_of(due) >> lane & 1:
                store_sample(run_at(pack.runs, lane), column(pack.probe, lane), pack.sampled, width)
        pack.sample += where(due, 1.0, 0.0)


@native
def _overruns(pack: Pack, moving: Lanes) -> Lanes:
    """Count the step. A run fails at its limit, or as soon as it heads for a hundred times that."""
    pack.steps += where(moving, 1.0, 0.0)
    judged = pack.steps >= pack.window_step + _WINDOW
    hopeless = (pack.horizon - pack.t) * _WINDOW > 100 * greater(pack.max_steps, 1e7) * (pack.t - pack.window_began)
    pack.window_step, pack.window_began = (
        where(judged, pack.steps, pack.window_step),
        where(judged, pack.t, pack.window_began),
    )
    failed = moving & (judged & hopeless | (pack.steps > pack.max_steps))
    pack.verdict = where(failed, TOO_MANY_STEPS, pack.verdict)
    return failed
