"""Cases of one structure, run together and given their names."""

import threading
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import check_size
from cranedyn.integration import state
from cranedyn.integration.engines import run_compiled, run_scipy
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_kernels
from cranedyn.results.result import ENDED, FAILED, OK, Event

_FAILURES = {
    state.CHATTERS: "chatters: it switches back and forth without end. Give it some damping or inertia",
    state.TOO_MANY_EVENTS: "has switched more often than solver.max_events allows. Raise that, or add damping",
    state.TOO_MANY_STEPS: "needs more steps than solver.max_steps allows. Check its stiffness and inertia",
    state.STALLED: "stops the solver: its motion is not finite, or too fast for any step. Check its numbers",
}
_TURNOVER = ("work", "loss", "kinetic", "elastic", "potential")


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
    signals = load_kernels(scenario).layout.signals
    return dict(zip(_named(scenario, signals), (signal.unit for signal in signals), strict=True))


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
    layout = kernels.layout
    slots = dict(zip(_named(scenario, layout.signals), layout.signals, strict=True))
    wanted = {name: slot for name, slot in slots.items() if keep is True or (keep and name in keep)}
    kept = {at: column for column, at in enumerate(dict.fromkeys(slot.at for slot in wanted.values()))}
    if kept:
        check_size(scenario, cases * len(kept))
    space = Workspace(scenario, kernels, cases, list(kept), log_events)
    (run_compiled if engine == "compiled" else run_scipy)(space, cancelled)

    table, count = space.arrays["table"].T, layout.signal_slots
    columns = list(table[len(Outcome) :])
    summary, units = {}, {}
    for name, slot in slots.items():
        units[name] = slot.unit
        for offset, suffix in enumerate((".max", ".min", ".final")):
            summary[name + suffix], units[name + suffix] = columns[offset * count + slot.at], slot.unit
    figures = [*layout.figures, *(goal for _, goal in layout.milestones)]
    for name, slot, values in zip(_named(scenario, figures), figures, columns[3 * count :], strict=True):
        summary[name], units[name] = values, slot.unit
    for name, unit, values in _derived(scenario, summary, table):
        summary[name], units[name] = values, unit

    samples, reached = space.arrays["samples"], table[Outcome.SAMPLES].astype(int)
    for case in np.flatnonzero(reached < samples.shape[1]):
        samples[case, reached[case] :] = np.nan
    statuses, messages = [OK] * cases, [""] * cases
    for case in np.flatnonzero(table[Outcome.STATUS] != state.DONE):
        statuses[case], messages[case] = _outcome(space, table[:, case])
    signals = {name: samples[:, :, kept[slot.at]] for name, slot in wanted.items()}
    return Batch(statuses, messages, summary, signals, units, reached, _events(space))


def _named(scenario: Scenario, slots: list[Any]) -> list[str]:
    names = [element.name for element in scenario.machine.elements]
    drives = {f"d{at}": name for at, name in enumerate(scenario.machine.drives)}
    return [slot.name.format(*names, **drives) for slot in slots]


def _derived(scenario: Scenario, summary: dict[str, Any], table: Any) -> list[tuple[str, str, Any]]:
    machine = scenario.machine
    turnover = np.abs([summary[f"energy.{term}.{end}"] for term in _TURNOVER for end in ("max", "min")]).max(
        axis=0
    )
    residual = np.maximum(summary["energy.residual.max"], -summary["energy.residual.min"])
    found = [
        ("energy.turnover", "J", turnover),
        ("energy.relative_residual", "1", residual / np.maximum(turnover, 1e-300)),
        ("run.end_time", "s", table[Outcome.TIME]),
        ("run.steps", "1", table[Outcome.STEPS]),
        ("run.events", "1", table[Outcome.EVENTS]),
    ]
    for rope, load in zip(machine.of_type("rope"), machine.of_type("load"), strict=True):
        found.append(
            (f"{rope.name}.dynamic_factor", "1", summary[f"{rope.name}.force.max"] / (load.mass * GRAVITY))
        )
    return found


def _outcome(space: Workspace, row: Any) -> tuple[str, str]:
    status, time, culprit = int(row[Outcome.STATUS]), row[Outcome.TIME], int(row[Outcome.CULPRIT])
    elements = space.scenario.machine.elements
    if status == state.ENDED:
        owner, label = space.layout.ending_labels[culprit]
        return ENDED, f'ended at t = {time:.6g} s, element "{elements[owner].name}": {label}.'
    return FAILED, f'failed at t = {time:.6g} s: element "{elements[culprit].name}" {_FAILURES[status]}.'


def _events(space: Workspace) -> list[Event]:
    elements, found = space.scenario.machine.elements, []
    for time, watch, value in space.arrays["events"][: space.run.logged].tolist():
        owner, _, labels = space.layout.watches[int(watch)]
        found.append(Event(time, elements[owner].name, labels.get(f"{value + 0:g}") or labels[""]))
    return found
