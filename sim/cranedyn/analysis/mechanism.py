"""A hoist's mechanism group from its hours and its load spectrum, and what the group asks of rope, drum and sheaves."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, known, lacking, weigh
from cranedyn.analysis.drive_sizing import Parts
from cranedyn.constants import GRAVITY
from cranedyn.description.design import HOUR, Design
from cranedyn.description.machine import Machine
from cranedyn.elements.base import given, hanging
from cranedyn.results.display import Sheet, number

_NOTES = "notes on FEM 1.001"
_COUNTS_FROM = 0.1
"""The acceleration, over g, from which it is added to the rope's pull."""
_MOVING = 1e-3
"""Over this share of its highest speed, a drum counts as running."""


@dataclass(frozen=True)
class Mechanism:
    """`use` is 0 for T0, `spectrum` 1 for L1 and `group` 1 for M1. What the keys do not give is None."""

    drive: str
    seconds: float | None
    spectrum_factor: float
    use: int | None
    spectrum: int
    group: int | None
    checks: list[Check]


def spectrum_factor(pairs: Iterable[tuple[float, float]]) -> float:
    """k_m = Σ share of time·(S/S_max)³, from pairs of a time and a share of the greatest load."""
    times, loads = np.array(list(pairs), float).reshape(-1, 2).T
    return float(np.sum(times * loads**3) / np.sum(times))


def mechanism_group(hours: float, factor: float, design: Design | None = None) -> int:
    """1 for M1 to 8 for M8, from the hours of running and k_m."""
    design = design or Design.parse({})
    return _group(_class_of(hours * HOUR, design.class_hours), _spectrum_class(factor, design))


def running_spectrum(drive: str, parts: Parts) -> tuple[float, float, float]:
    """Of a hoist's runs: the seconds for which it moves, k_m, and the greatest mass, which is S_max."""
    times, masses = [], []
    for run, count in parts:
        peers = run.scenario.machine.peers(drive)
        speed, load = np.abs(run[f"{peers['drum'].name}.speed"]), peers["load"]
        mass = np.broadcast_to(run.signals.get(f"{load.name}.mass", load.mass), speed.shape)
        times.append(count * np.diff(run.time) * (speed[1:] > _MOVING * speed.max() + 1e-9))
        masses.append(mass[1:])
    time, mass = np.concatenate(times), np.concatenate(masses)
    factor = spectrum_factor(np.column_stack([time, mass / mass.max()])) if time.any() else 1.0
    return float(time.sum()), factor, float(mass.max())


def start_acceleration(drive: str, parts: Parts) -> float:
    """The hook's greatest mean acceleration in a lifting start, other than one with a slack rope."""
    found = [0.0]
    for run, _ in parts:
        machine = run.scenario.machine
        drum = machine.peers(drive)["drum"].name
        speed = run[f"{drum}.speed"] * abs(machine.ratios[machine.index(drum)] / machine.travel_ratio(drive))
        first, last = (int(np.argmax(speed > share * speed.max())) for share in (0.05, 0.9))
        slack = any(values.slack is not None for values in run.scenario.initial.values())
        if not slack and speed.max() > -speed.min() and last > first > 0:
            found.append((speed[last] - speed[first]) / (run.time[last] - run.time[first]))
    return float(max(found))


def classify(
    machine: Machine, drive: str, design: Design, seconds: float | None, factor: float, acceleration: float = 0.0
) -> Mechanism:
    """For a machine with its greatest load on its longest rope. The keys of `design` go before the two figures."""
    seconds = given(design.hours, seconds)
    factor = spectrum_factor(design.spectrum) if design.spectrum else given(design.spectrum_factor, factor)
    use = None if seconds is None or design.group else _class_of(seconds, design.class_hours)
    spectrum = _spectrum_class(factor, design)
    group = int(design.group[1]) if design.group else None if use is None else _group(use, spectrum)
    checks = {(c.subject, c.name): c for c in _checks(machine, drive, design, group, acceleration)}
    return Mechanism(drive, seconds, factor, use, spectrum, group, list(checks.values()))


def mechanism_sheet(found: Mechanism) -> Sheet:
    """The classes, and what follows from them."""
    sheet = Sheet(f"Mechanism group: {found.drive}", [])
    if found.use is not None and found.seconds is not None:
        sheet.rows.append(["Class of use", f"T{found.use}, for {number(found.seconds / HOUR)} h of running"])
    if found.use is not None or found.group is None:
        sheet.rows.append(["Load spectrum", f"L{found.spectrum}, for k_m = {number(found.spectrum_factor, 3)}"])
    sheet.rows.append(["Group", f"M{found.group}" if found.group else "unknown: give design.hours or design.group"])
    for check in found.checks if found.group else ():
        if check.name == "safety factor Zp":
            sheet.rows.append([f"{check.subject}: least Zp", check.shown("Zp")])
            sheet.add(f"{check.subject}: least breaking force", "N", check.demand)
        elif not math.isnan(check.demand):
            sheet.add(f"{check.subject}: least {check.name}", "m", check.demand)
    return sheet


def mechanism_document(found: Mechanism) -> dict[str, Any]:
    """The classes for JSON."""
    return {
        "hours": None if found.seconds is None else found.seconds / HOUR,
        "spectrum_factor": found.spectrum_factor,
        "class_of_use": None if found.use is None else f"T{found.use}",
        "spectrum_class": f"L{found.spectrum}",
        "group": None if found.group is None else f"M{found.group}",
    }


def _class_of(value: float, ends: tuple[float, ...]) -> int:
    """A class includes its upper end."""
    return bisect_left(ends, value * (1 - 1e-12))


def _spectrum_class(factor: float, design: Design) -> int:
    return min(_class_of(factor, design.spectrum_classes) + 1, len(design.spectrum_classes))


def _group(use: int, spectrum: int) -> int:
    return min(max(use + spectrum - 2, 1), 8)


def _checks(machine: Machine, drive: str, design: Design, group: int | None, acceleration: float) -> Iterator[Check]:
    def of_group(figures: tuple[float, ...]) -> float:
        return math.nan if group is None else figures[group - 1]

    needs, named = ["design.hours or design.group"] * (group is None), f" for M{group}" * (group is not None)
    dynamic = 1 + acceleration / GRAVITY if acceleration > _COUNTS_FROM * GRAVITY else 1.0
    for rope in machine.of_type("rope", drive):
        peers = machine.peers_of(machine.index(rope.name))
        mass = hanging(peers)[0].mass
        pull = dynamic * rope.static_pull(mass) / rope.efficiencies(mass)[0]
        factor = of_group(design.rope_factors)
        details = [("Zp", factor, "1"), ("pull", pull, "N"), ("safety factor", known(rope.breaking_force) / pull, "1")]
        source = f"Zp{named} times the static pull at the drum, against the breaking force; from {_NOTES}"
        source += f". The pull includes {100 * (dynamic - 1):.0f} % for the start" * (dynamic > 1)
        own = needs + lacking(rope, rope.name, "breaking_force")
        yield weigh(rope.name, "safety factor Zp", factor * pull, rope.breaking_force, "N", source, own, details)

        sheave = rope.sheaves.diameter if rope.sheaves else design.sheave_diameter
        bends = [(peers["drum"].name, "diameter", peers["drum"].diameter, design.drum_ratios)]
        if sheave is not None or rope.reeving > 1 or rope.guide_sheaves:
            bends.append((rope.name, "sheave diameter", sheave, design.sheave_ratios))
        for subject, name, diameter, ratios in bends:
            own = needs + lacking(rope, rope.name, "diameter") + ["design.sheave_diameter"] * (diameter is None)
            least, source = of_group(ratios), f"The least D/d{named} times the rope's diameter; from {_NOTES}"
            details = [("least D/d", least, "1"), ("D/d", known(diameter) / known(rope.diameter), "1")]
            yield weigh(subject, name, least * known(rope.diameter), diameter, "m", source, own, details)
