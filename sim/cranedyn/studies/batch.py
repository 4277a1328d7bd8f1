"""Cases of one structure, run together and given their names."""

import threading
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import check_size
from cranedyn.integration import state
from cranedyn.integration.engines import run_compiled, run_scipy
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_kernels
from cranedyn.kernels.layout import Layout, Slot
from cranedyn.results.result import ENDED, FAILED, OK, Event
from cranedyn.studies.figures import derived_figures

_FAILURES = {
    state.CHATTERS: "chatters: it switches back and forth without end. Give it some damping or inertia",
    state.TOO_MANY_EVENTS: "has switched more often than solver.max_events allows. Raise that, or add damping",
    state.TOO_MANY_STEPS: "needs more steps than solver.max_steps allows. Check its stiffness and inertia",
    state.STALLED: "stops the solver: its motion is not finite, or too fast for any step. Check its numbers",
}


@dataclass
class Batch:
    """Each figure has one value a case, and each signal one row a case."""

    statuses: list[str]
    messages: list[str]
    summary: dict[str, Any]
    signals: dict[str, Any]
    units: dict[str, str]
    samples: Any
    """How many samples each case reached."""
    events: list[Event]


def signal_units(scenario: Scenario) -> dict[str, str]:
    """The unit of every signal, by name."""
    names = _names(scenario, load_kernels(scenario).layout)
    return {name: names.units[name] for name in names.slots}


def run_batch(
    scenario: Scenario,
    cases: int,
    engine: str,
    keep: Collection[str] | bool,
    *,
    log_events: bool = False,
    cancelled: threading.Event | None = None,
) -> Batch:
    """Run a scenario whose keys may hold one value a case. `keep` says which signals to sample."""
    kernels = load_kernels(scenario)
    names = _names(scenario, kernels.layout)
    slots = names.slots
    wanted = slots if keep is True else {name: slots[name] for name in keep or () if name in slots}
    kept = {at: column for column, at in enumerate(dict.fromkeys(wanted.values()))}
    if kept:
        check_size(scenario, cases * len(kept))
    space = Workspace(scenario, kernels, cases, list(kept), log_events)
    (run_compiled if engine == "compiled" else run_scipy)(space, cancelled)

    table = space.arrays["table"].T
    columns = list(table)
    summary, units = {name: columns[at] for name, at in names.columns.items()}, dict(names.units)
    with np.errstate(all="ignore"):  # A failed case may have overflowed.
        for name, unit, values in [*_effort(table), *derived_figures(scenario, summary)]:
            summary[name], units[name] = values, unit

    samples, reached = space.arrays["samples"], table[Outcome.SAMPLES].astype(int)
    for case in np.flatnonzero(reached < samples.shape[1]):
        samples[case, reached[case] :] = np.nan
    statuses, messages = [OK] * cases, [""] * cases
    for case in np.flatnonzero(table[Outcome.STATUS] != state.DONE):
        statuses[case], messages[case] = _outcome(space, table[:, case])
    signals = {name: samples[:, :, kept[slot]] for name, slot in wanted.items()}
    return Batch(statuses, messages, summary, signals, units, reached, _events(space))


class _Names(NamedTuple):
    """Each signal's slot, each figure's column in a case's row, and the units of both."""

    slots: dict[str, int]
    columns: dict[str, int]
    units: dict[str, str]


def _names(scenario: Scenario, layout: Layout) -> _Names:
    figures = (*layout.figures, *(goal for _, goal in layout.milestones))
    owners = tuple(element.name for element in scenario.machine.elements)
    return _spell(tuple(layout.signals), figures, layout.signal_slots, owners, tuple(scenario.machine.drives))


@lru_cache(maxsize=32)
def _spell(
    signals: tuple[Slot, ...], figures: tuple[Slot, ...], slots: int, owners: tuple[str, ...], drives: tuple[str, ...]
) -> _Names:
    def spelled(slot: Slot) -> str:
        return slot.name.format(*owners, **{f"d{at}": name for at, name in enumerate(drives)})

    places = [
        (spelled(slot) + suffix, slot.unit, block * slots + slot.at)
        for slot in signals
        for block, suffix in enumerate((".max", ".min", ".final"))
    ]
    places += [(spelled(slot), slot.unit, 3 * slots + at) for at, slot in enumerate(figures)]
    return _Names(
        {spelled(slot): slot.at for slot in signals},
        {name: len(Outcome) + column for name, _, column in places},
        {spelled(slot): slot.unit for slot in signals} | {name: unit for name, unit, _ in places},
    )


def _effort(table: Any) -> list[tuple[str, str, Any]]:
    return [
        ("run.end_time", "s", table[Outcome.TIME]),
        ("run.steps", "1", table[Outcome.STEPS]),
        ("run.events", "1", table[Outcome.EVENTS]),
    ]


def _outcome(space: Workspace, row: Any) -> tuple[str, str]:
    status, time, culprit = int(row[Outcome.STATUS]), row[Outcome.TIME], int(row[Outcome.CULPRIT])
    elements = space.scenario.machine.elements
    if status == state.ENDED:
        owner, label = space.layout.ending_labels[culprit]
        return ENDED, f'ended at t = {time:.6g} s, element "{elements[owner].name}": {label}.'
    return FAILED, f'failed at t = {time:.6g} s: element "{elements[culprit].name}" {_FAILURES[status]}.'


def _events(space: Workspace) -> list[Event]:
    elements, found = space.scenario.machine.elements, []
    watches = [(elements[owner].name, labels) for owner, _, labels in space.layout.watches]
    for time, watch, value in space.arrays["events"][: space.run.logged].tolist():
        name, labels = watches[int(watch)]
        if label := labels.get(str(int(value))) or labels.get(""):
            found.append(Event(time, name, label))
    return found
