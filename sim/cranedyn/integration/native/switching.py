"""The switching logic of both engines: starting a case, acting on guards and corners, and finishing."""

import math

from cranedyn.integration.native.recording import finish, log_events, note_rise
from cranedyn.integration.state import (
    CHATTERS,
    DONE,
    ENDED,
    PIECE_WIDTH,
    RUNNING,
    TOO_MANY_EVENTS,
    TOO_MANY_STEPS,
    RunState,
)
from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.layout import INPUT_WIDTH
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_BURST = 200
_SHORTEST_BURST = 2e-5
"""A run chatters when `_BURST` switches take less than this many seconds."""


def begin(run: RunState) -> int:
    """Load the next case and set its initial state. `resume` comes next."""
    for at in range(run.parameter_count):
        run.p[at] = run.parameters[run.case * run.parameter_count + at]
    run.piece, run.last_piece = run.pieces[2 * run.case], run.pieces[2 * run.case + 1]
    run.t = run.burst_began = 0.0
    run.sample = run.logged = run.switches = run.steps = 0
    run.status, run.wake, run.horizon = RUNNING, math.inf, run.duration
    if run.prepare:
        call_entry(run.prepare, run)
    _pass_corners(run)
    call_kernel(run.initial, 0.0, run.y, run.p, run.decisions)
    call_kernel(run.refresh, 0.0, run.y, run.p, run.decisions)
    call_kernel(run.decide, 0.0, run.y, run.p, run.decisions)
    for at in range(run.watches):
        run.seen[at] = run.decisions[run.watch_slots[at * (run.event_width - 2)]]
    for at in range(run.signals):
        run.highest[at], run.lowest[at] = -math.inf, math.inf
    for at in range(run.milestones):
        run.rise_counts[at] = 0
    return RUNNING


def resume(run: RunState) -> int:
    """Make the modes consistent at the present time, then set up the next segment or finish the case."""
    over = run.t >= run.duration * (1 - 1e-12)
    if run.status >= TOO_MANY_STEPS:
        _blame(run)
    if run.status == RUNNING:
        unsettled = True
        while unsettled:
            if not over:
                _pass_corners(run)
            _settle(run)
            unsettled = run.operate != 0 and run.status == RUNNING and call_entry(run.operate, run) != 0
        log_events(run)
    call_kernel(run.observe, run.t, run.y, run.p, run.observed)
    for at in range(run.signals):
        value = run.observed[run.guards + at]
        run.highest[at], run.lowest[at] = greater(value, run.highest[at]), lesser(value, run.lowest[at])
    for at in range(run.milestones):
        value = run.observed[run.guards + run.speed_slots[at]]
        note_rise(run, at, run.t, run.t, value, value, value)
    for at in range(run.endings):
        if run.p[run.ending_slots[at]] != 0:
            run.status, run.culprit = ENDED, at
    if over and run.status == RUNNING:
        run.status = DONE
    if run.status != RUNNING:
        finish(run)
    run.waiting = run.status == RUNNING and just_after(run.t) >= run.until
    run.t_stop = lesser(lesser(run.duration, run.until), run.wake)
    if run.piece < run.last_piece:
        run.t_stop = lesser(run.t_stop, run.schedule[run.piece * PIECE_WIDTH])
    status: int = run.status
    return status


@native
def just_after(time: float) -> float:
    """Return the latest time that differs from this one only by round-off."""
    later: float = time + 1e-12 * greater(time, 1.0)
    return later


@native
def _pass_corners(run: RunState) -> None:
    """Put each command's present piece into the parameter vector."""
    now = just_after(run.t)
    while run.piece < run.last_piece and run.schedule[run.piece * PIECE_WIDTH] <= now:
        row = run.piece * PIECE_WIDTH
        place = int(run.schedule[row + INPUT_WIDTH])
        for at in range(INPUT_WIDTH):
            run.p[place + at] = run.schedule[row + at]
        run.piece += 1
    if run.update:
        call_entry(run.update, run)


@native
def _settle(run: RunState) -> None:
    """Act on the first violated guard until none is left.

    Taking them in a fixed order is Murty's least-index rule, which ends because the needed torque rises with
    the acceleration in every mode.
    """
    for turn in range(1000 + 50 * run.ranked):
        call_kernel(run.refresh, run.t, run.y, run.p, run.decisions)
        call_kernel(run.decide, run.t, run.y, run.p, run.decisions)
        guard = 0
        while guard < run.ranked and not run.decisions[guard] < 0:
            guard += 1
        if guard == run.ranked:
            if turn:
                _count_switch(run)
            return
        run.culprit = run.guard_owners[guard]
        for at in range(run.reset_starts[guard], run.reset_starts[guard + 1]):
            target, value = run.reset_targets[at], run.decisions[run.reset_sources[at]]
            if target >= 0:
                run.p[target] = value
            else:
                run.y[-1 - target] = value
    run.status = CHATTERS


@native
def _blame(run: RunState) -> None:
    """Name the culprit of short steps: the element whose state changes fastest for its tolerance, or is not finite."""
    call_kernel(run.rates, run.t, run.y, run.p, run.stage)
    worst = -1.0
    for at in range(run.dynamic):
        speed = abs(run.stage[at]) / (run.atol[at] + run.rtol * abs(run.y[at]))
        if worst < math.inf and not speed <= worst:
            worst, run.culprit = speed if speed < math.inf else math.inf, run.state_owners[at]


@native
def _count_switch(run: RunState) -> None:
    run.switches += 1
    if run.switches > run.max_events:
        run.status = TOO_MANY_EVENTS
    if run.switches % _BURST == 0:
        if run.t - run.burst_began < _SHORTEST_BURST:
            run.status = CHATTERS
        run.burst_began = run.t
