"""Every command of a case as one list of pieces in the order of time, where all are known before the run."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Value
from cranedyn.equations.observers.order import CHANNEL as ORDER
from cranedyn.integration.enabling import enabling
from cranedyn.integration.feed import Feed, Timing, timing_of
from cranedyn.integration.orders import orders
from cranedyn.integration.profiles import FREQUENCY, Floats
from cranedyn.kernels.layout import INPUT_WIDTH, Layout
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Key

_latest: list[tuple[object, Layout | None, list[Floats]]] = [(None, None, [])]
"""The schedules that were built last, with their key and the layout whose identity is in that key."""


def distinct_cases(numbers: Sequence[Value], cases: int) -> tuple[list[list[float]], NDArray[np.intp]]:
    """The different sets of some numbers among the cases, and the index of each case's set."""
    if not any(getattr(value, "ndim", 0) for value in numbers):
        return [[float(value) for value in numbers]], np.zeros(cases, np.intp)
    columns = np.column_stack([np.broadcast_to(value, cases) for value in numbers])
    unique, which = np.unique(columns, axis=0, return_inverse=True)
    return unique.tolist(), which


def schedules(
    scenario: Scenario, layout: Layout, cases: int, speeds: Sequence[Value]
) -> tuple[Floats, NDArray[np.intp], float]:
    """The pieces of all cases, each case's first and last row, and the highest frequency of a sine.

    `speeds` are the elements' at the start. Cases with the same timings share their rows.
    """
    elements = scenario.machine.elements
    timings = {at: timing_of(scenario, at, speeds[at]) for at, one in enumerate(elements) if "command" in one.channels}
    distinct, which = distinct_cases([value for timing in timings.values() for value in timing], cases)
    # The last schedules are kept: a fit needs the same ones again and again, and recorded commands make them costly.
    defaults = tuple(elements[index].uncommanded for index in timings)
    key = (id(layout), scenario.duration, tuple(scenario.commands.items()), defaults, tuple(map(tuple, distinct)))
    known, _, built = _latest[0]
    if known != key:
        width, feeds, built = len(Timing._fields), dict[Key, Feed](), []
        for row in distinct:
            own = {index: Timing(*row[at * width : (at + 1) * width]) for at, index in enumerate(timings)}
            built.append(_schedule(scenario, layout, own, feeds))
        _latest[0] = key, layout, built
    ends = np.cumsum([0, *map(len, built)])
    rows = np.concatenate(built)
    return rows, np.column_stack([ends[which], ends[which + 1]]), float(rows[:, FREQUENCY].max())


def _schedule(scenario: Scenario, layout: Layout, timings: dict[int, Timing], feeds: dict[Key, Feed]) -> Floats:
    """One case's commands, with its inverters' `enable` and its drives' orders. `feeds` are kept for the next case."""
    duration, parts = scenario.duration or 0.0, []
    for index, channel, _ in layout.inputs:
        timing = timings[index] if channel == "command" else Timing()
        follows = channel == ORDER or (channel == "enable" and (index, channel) not in scenario.commands)
        if not follows and ((index, channel) not in feeds or feeds[index, channel].timing != timing):
            feeds[index, channel] = Feed(scenario, index, channel, timing, duration)
    for index, channel, place in layout.inputs:
        drive = scenario.drives[scenario.machine.drive_of(index)]
        if (index, channel) in feeds:
            pieces = feeds[index, channel].filtered.until(duration)
        elif channel == ORDER:
            pieces = np.array(orders(drive, feeds, duration), float)
        else:
            brakes = [feeds[brake, "command"] for brake in drive.brakes]
            pieces = enabling(feeds[index, "command"], brakes, duration).until(duration)
        parts.append(rows := np.full((len(pieces), INPUT_WIDTH + 1), float(place)))
        rows[:, :INPUT_WIDTH] = pieces
    rows = np.concatenate(parts)
    return rows[rows[:, 0].argsort(kind="stable")]
