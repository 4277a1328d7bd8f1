"""What is kept of a run: samples, events, milestones, and each case's row."""

import math

from cranedyn.integration.state import RISE_RECORDS, RISE_WIDTH, Lanes, Outcome, RunState
from cranedyn.kernels.lanes import after, greater, lesser, where
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_HEAD = len(Outcome)
_NEW_HIGH = 1.0002
"""A speed that only creeps upward must not fill the records, since merged records time the start less exactly."""


@native
def store_sample(run: RunState, values: Lanes, slots: Lanes, stride: int) -> None:
    """Keep the values in these slots as the next sample."""
    samples, count = run.samples, run.kept_count
    row = (run.case * run.sample_count + run.sample) * count
    for at in range(count):
        samples[row + at] = values[slots[at] * stride]
    run.sample += 1


@native
def log_events(run: RunState) -> None:
    """Log the time, the watch, its new value and what goes with it, wherever a watched value has changed."""
    values = run.event_width - 2
    for at in range(run.watches):
        value = run.decisions[run.watch_slots[at * values]]
        if value != run.seen[at]:
            run.seen[at] = value
            if run.logged < run.event_room:
                row = run.event_width * run.logged
                run.events[row], run.events[row + 1] = run.t, at
                for column in range(values):
                    run.events[row + 2 + column] = run.decisions[run.watch_slots[at * values + column]]
            run.logged += 1


@native
def note_rise(run: RunState, milestone: int, start: float, stop: float, a: float, b: float, c: float) -> None:
    """Keep a stretch in which a milestone's speed reaches a new high, given its first, middle and last values.

    A record is a parabola: two times, the values at both, and the coefficient of the square.
    """
    rises, count = after(run.rises, RISE_WIDTH * RISE_RECORDS * milestone), run.rise_counts[milestone]
    if greater(b, c) > (_NEW_HIGH * rises[RISE_WIDTH * count - 2] if count else 0.0):
        if count == RISE_RECORDS:
            count >>= 1
            for at in range(count):
                _merge(after(rises, 2 * RISE_WIDTH * at), after(rises, RISE_WIDTH * at))
        row = after(rises, RISE_WIDTH * count)
        row[0], row[1], row[2], row[3] = start, where(c < b, (start + stop) / 2, stop), a, greater(b, c)
        row[4] = 2 * (a - 2 * b + c) / ((stop - start) * (stop - start))
        run.rise_counts[milestone] = count + 1


@native
def _merge(pair: Lanes, row: Lanes) -> None:
    start, middle, stop, a, b, c = pair[0], pair[1], pair[RISE_WIDTH + 1], pair[2], pair[3], pair[RISE_WIDTH + 3]
    row[0], row[1], row[2], row[3] = start, stop, a, c
    row[4] = ((c - b) / (stop - middle) - (b - a) / (middle - start)) / (stop - start)


@native
def _time_to_goal(run: RunState, milestone: int) -> float:
    goal, rises = run.decisions[run.goal_slots[milestone]], after(run.rises, RISE_WIDTH * RISE_RECORDS * milestone)
    for at in range(run.rise_counts[milestone] if goal > 0 else 0):
        row = after(rises, RISE_WIDTH * at)
        if row[3] >= goal:
            span, rise, curve = row[1] - row[0], goal - row[2], row[4]
            slope = (row[3] - row[2]) / span - curve * span
            within = 2 * rise / (slope + math.sqrt(slope * slope + 4 * curve * rise)) if rise > 0 else 0.0
            elapsed: float = row[0] + lesser(within, span) - rises[0]
            return elapsed
    return math.nan


@native
def finish(run: RunState) -> None:
    """Take the last sample, and write the case's row."""
    while run.sample < run.sample_count and run.sample * run.sample_step <= run.t * (1 + 2e-9):
        store_sample(run, run.observed, run.kept, 1)
    call_entry(run.tabulate, run)


def tabulate(run: RunState) -> int:
    """Write the case's row, with the present point as its end."""
    call_kernel(run.decide, run.t, run.y, run.p, run.decisions)
    table, row = run.table, run.case * run.row_width
    table[row], table[row + 1], table[row + 2] = run.status, run.t, run.culprit
    table[row + 3], table[row + 4], table[row + 5] = run.logged, run.steps, run.sample
    row += _HEAD
    for at in range(run.signals):
        table[row + at] = run.highest[at]
        table[row + run.signals + at] = run.lowest[at]
        table[row + 2 * run.signals + at] = run.observed[run.guards + at]
    row += 3 * run.signals
    for at in range(run.figures):
        table[row + at] = run.decisions[run.figure_slots[at]]
    for at in range(run.milestones):
        table[row + run.figures + at] = _time_to_goal(run, at)
    return 0
