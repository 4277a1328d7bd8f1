"""Every command of a case as one list of pieces in the order of time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.equations.observers.order import CHANNEL as ORDER
from cranedyn.integration.enabling import enabling
from cranedyn.integration.feed import Feed, Timing, timing_of
from cranedyn.integration.levels import ALWAYS, Level, signs
from cranedyn.integration.orders import Crew, Halt, orders
from cranedyn.integration.profiles import FREQUENCY, Floats, Profile
from cranedyn.kernels.layout import INPUT_WIDTH, Layout

__all__ = ["Schedule", "Timing", "schedules"]

Key = tuple[int, str]
"""An element's index, and one of its channels."""

_latest: list[tuple[object, Layout | None, list[Floats]]] = [(None, None, [])]
"""The schedules that were built last, with their key and the layout whose identity is in that."""


def schedules(scenario: Scenario, layout: Layout, cases: int, speeds: list[Any]) -> tuple[Floats, Any, float]:
    """The pieces of all cases, each case's first and last row, and the highest frequency of a sine.

    Cases with the same timings share their rows.
    """
    timings = timings_of(scenario, speeds)
    numbers = [value for timing in timings.values() for value in timing]
    distinct, which = [[float(np.ravel(value)[0]) for value in numbers]], np.zeros(cases, int)
    if any(getattr(value, "ndim", 0) for value in numbers):
        columns = np.column_stack([np.broadcast_to(value, cases) for value in numbers])
        unique, which = np.unique(columns, axis=0, return_inverse=True)
        distinct = unique.tolist()
    # A fit asks for one schedule again and again, and a recorded command makes it dear.
    elements = scenario.machine.elements
    defaults = tuple(elements[index].uncommanded for index in timings)
    key = (id(layout), scenario.duration, tuple(scenario.commands.items()), defaults, tuple(map(tuple, distinct)))
    known, _, built = _latest[0]
    if known != key:
        width, schedule, built = len(Timing._fields), Schedule(scenario, layout), []
        for row in distinct:
            schedule.time({index: Timing(*row[at * width : (at + 1) * width]) for at, index in enumerate(timings)})
            built.append(in_order([schedule.rows(place) for place in schedule.places]))
        _latest[0] = key, layout, built
    ends = np.cumsum([0, *map(len, built)])
    rows = np.concatenate(built)
    return rows, np.column_stack([ends[which], ends[which + 1]]), float(rows[:, FREQUENCY].max())


def timings_of(scenario: Scenario, speeds: list[Any]) -> dict[int, Timing]:
    """The timing of every element that has a command of its own."""
    elements = enumerate(scenario.machine.elements)
    return {at: timing_of(scenario, at, speeds[at]) for at, element in elements if "command" in element.channels}


def in_order(parts: list[Floats]) -> Floats:
    """Rows of several commands as one list."""
    rows = np.concatenate(parts)
    return rows[rows[:, 0].argsort(kind="stable")]


class Schedule:
    """The commands of one case, and what follows from them: the inverters' `enable` and the drives' orders."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        machine = scenario.machine
        self.scenario, self.duration = scenario, scenario.duration or 0.0
        self.places = {(owner, channel): place for owner, channel, place in layout.inputs}
        self.drives = {owner: machine.drive_of(owner) for owner, _ in self.places}
        self.crews = {drive: Crew.of(machine, drive) for drive in machine.drives}
        self.feeds: dict[Key, Feed] = {
            key: Feed.of(scenario, *key, Timing())
            for key in self.places
            if key[1] not in ("command", ORDER) and (key[1] != "enable" or key in scenario.commands)
        }
        self.enables: dict[Key, Profile] = {}
        self.halts: dict[str, Sequence[Halt]] = {}

    def time(self, timings: dict[int, Timing]) -> None:
        """Pass the elements' own commands through their filters."""
        for index, timing in timings.items():
            known = self.feeds.get((index, "command"))
            if known is None or known.timing != timing:
                self.feeds[index, "command"] = Feed.of(self.scenario, index, "command", timing)

    def rows(self, key: Key, since: float = 0.0) -> Floats:
        """The pieces of one input from a time on, each with the input's place."""
        owner, channel = key
        drive = self.drives[owner]
        crew = self.crews[drive]
        pieces: Any
        if key in self.feeds:
            pieces = self.feeds[key].felt.between(self.duration, since)
        elif channel == ORDER:
            pieces = orders(crew, self.feeds, self._cut(drive), self.halts.get(drive, ()), since, self.duration)
        else:
            brakes = [self.feeds[index, "command"] for index in crew.brakes]
            value = self.enables[key].before(since) if since else 0.0
            self.enables[key] = enabling(self.feeds[owner, "command"], brakes, self.duration, since, value)
            pieces = self.enables[key].between(self.duration, since)
        rows = np.full((len(pieces), INPUT_WIDTH + 1), float(self.places[key]))
        rows[:, :INPUT_WIDTH] = pieces
        return rows

    def _cut(self, drive: str) -> Level:
        """Whether broken shafts have parted the drive's working end from all its sources."""
        breaks = sorted(
            (next((time for time, sign in signs(feed.segments) if sign > 0), np.inf), index)
            for (index, channel), feed in self.feeds.items()
            if channel == "broken" and self.drives[index] == drive
        )
        if not breaks:
            return [(ALWAYS, False)]
        shape, sources = self.scenario.machine.topology, self.crews[drive].sources
        end = self.scenario.machine.working_end(drive)
        ends = shape.ropes_of(shape.hooks[end]) if end in shape.hooks else [end]
        broken: set[int] = set()
        for time, index in breaks:
            broken.add(index)
            reached = {step.element for at in ends for step in shape.walk(shape.outputs[at], broken.__contains__)}
            if reached.isdisjoint(sources):
                return [(ALWAYS, False), (time, True)]
        return [(ALWAYS, False)]
