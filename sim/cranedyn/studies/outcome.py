"""What a workspace holds once its cases have been run: their statuses, their summary and their events."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.integration import state
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.operation.outcome import failed_steps, sequence_events, sequence_values
from cranedyn.operation.workspace import SequencedWorkspace
from cranedyn.results.result import ENDED, FAILED, OK, Event
from cranedyn.studies.figures import derived_figures

_FAILURES = {
    state.CHATTERS: "chatters: it switches back and forth without end. Give it some damping or inertia",
    state.TOO_MANY_EVENTS: "has switched more often than solver.max_events allows. Raise that, or add damping",
    state.TOO_MANY_STEPS: "needs more steps than solver.max_steps allows. Check its stiffness and inertia",
    state.STALLED: "stops the solver: its motion is not finite, or too fast for any step. Check its numbers",
}


class Record(NamedTuple):
    """The change of a watch that logs further values with it."""

    time: float
    owner: int
    value: float
    values: dict[str, float]


def statuses_of(space: Workspace) -> tuple[list[str], list[str]]:
    """Return each case's status, and the message that explains any but OK."""
    table, elements = space.arrays["table"], space.scenario.machine.elements
    statuses, messages = [OK] * len(table), [""] * len(table)
    for case, status in enumerate(table[:, Outcome.STATUS].tolist()):
        if status == state.DONE:
            continue
        at, culprit = f"at t = {table[case, Outcome.TIME]:.6g} s", int(table[case, Outcome.CULPRIT])
        if status == state.ENDED:
            owner, label = space.layout.ending_labels[culprit]
            statuses[case], messages[case] = ENDED, f'ended {at}, element "{elements[owner].name}": {label}.'
        else:
            reason = _FAILURES[status]
            statuses[case], messages[case] = FAILED, f'failed {at}: element "{elements[culprit].name}" {reason}.'
    if isinstance(space, SequencedWorkspace):
        for case, message in failed_steps(space):
            statuses[case], messages[case] = ENDED, message
    return statuses, messages


def summary_of(space: Workspace, cases: int | slice) -> tuple[dict[str, Value], dict[str, str]]:
    """Return the summary, and the units of its values and of the signals.

    The values are floats for one case, and arrays for a slice of cases.
    """
    table, single = space.arrays["table"][cases], isinstance(cases, int)
    columns = table.tolist() if single else list(table.T)
    summary, units = {name: columns[at] for name, at in space.names.columns.items()}, dict(space.names.units)
    with np.errstate(all="ignore"):  # A failed case may have overflowed.
        further = list(sequence_values(space, cases)) if isinstance(space, SequencedWorkspace) else []
        further += derived_figures(space.scenario, summary)
    for name, unit, value in further:
        summary[name], units[name] = float(value) if single else value, unit
    return summary, units


def events_of(space: Workspace) -> list[Event]:
    """Return the events of a single case in the order of time. There are none unless the workspace logs them."""
    elements, watches = space.scenario.machine.elements, space.layout.watches
    rows = space.arrays["events"][: space.run.logged]
    changes = list(zip(rows[:, 1].astype(int).tolist(), rows[:, 2].tolist(), strict=True))
    labelled = {}
    for watch, value in set(changes):
        owner, _, labels, _ = watches[watch]
        if label := labels.get(f"{value + 0.0:g}") or labels.get(""):
            labelled[watch, value] = elements[owner].name, label
    timed = zip(rows[:, 0].tolist(), changes, strict=True)
    events = [Event(time, *labelled[change]) for time, change in timed if change in labelled]
    if isinstance(space, SequencedWorkspace) and space.run.event_room:
        events = sorted([*events, *(Event(*event) for event in sequence_events(space))], key=attrgetter("time"))
    return events


def records_of(space: Workspace) -> Iterator[Record]:
    """Yield the logged changes of a single case that have further values, such as the end of each stop."""
    rows = space.arrays["events"][: space.run.logged]
    for watch, (owner, _, _, further) in enumerate(space.layout.watches):
        for time, _, value, *values in rows[rows[:, 1] == watch].tolist() if further else ():
            yield Record(time, owner, value, dict(zip(further, values, strict=False)))
