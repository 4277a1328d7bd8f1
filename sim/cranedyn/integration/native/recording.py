"""What is kept of a run: samples, events, milestones, and each case's row."""

import math
from typing import Any

from cranedyn.integration.state import PACE_RECORDS, Outcome
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_HEAD = len(Outcome)


@native
def store_sample(run: Any, values: Any, slots: Any, stride: int) -> None:
    """Keep the values in these slots as the next sample."""
    samples, count = run.samples, run.kept_count
    row = (run.case * run.sample_count + run.sample) * count
    for at in range(count):
        samples[row + at] = values[slots[at] * stride]
    run.sample += 1


@native
def log_events(run: Any) -> None:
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
def note_pace(run: Any, before: float, time: float, observed: Any, stride: int) -> None:
    """Keep each pace's record highs as (time before, time, value), thinned by half when there is no room."""
    paces = run.paces
    for milestone in range(run.milestones):
        first, count = 3 * PACE_RECORDS * milestone, run.pace_counts[milestone]
        value = observed[(run.guards + run.pace_slots[milestone]) * stride]
        if value > (paces[first + 3 * count - 1] if count else 0.0):
            if count == PACE_RECORDS:
                count //= 2
                for at in range(count):
                    paces[first + 3 * at] = paces[first + 6 * at]
                    paces[first + 3 * at + 1] = paces[first + 6 * at + 4]
                    paces[first + 3 * at + 2] = paces[first + 6 * at + 5]
            row = first + 3 * count
            paces[row], paces[row + 1], paces[row + 2] = before, time, value
            run.pace_counts[milestone] = count + 1


@native
def _time_to_goal(run: Any, milestone: int) -> float:
    goal, first, below = run.decisions[run.goal_slots[milestone]], 3 * PACE_RECORDS * milestone, 0.0
    for at in range(run.pace_counts[milestone] if goal > 0 else 0):
        row = first + 3 * at
        before, time, value = run.paces[row], run.paces[row + 1], run.paces[row + 2]
        if value >= goal:
            elapsed: float = before + (time - before) * (goal - below) / (value - below) - run.paces[first]
            return elapsed
        below = value
    return math.nan


@native
def finish(run: Any) -> None:
    """Take the last sample, and write the case's row."""
    while run.sample < run.sample_count and run.sample * run.sample_step <= run.t * (1 + 2e-9):
        store_sample(run, run.observed, run.kept, 1)
    call_entry(run.tabulate, run)


def tabulate(run: Any) -> int:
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
