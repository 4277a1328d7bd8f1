"""A hoist's mechanism group from its hours and its load spectrum, after FEM 1.001 and ISO 4301-1:1986."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from cranedyn.analysis.checks.check import Check
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.analysis.checks.rope_ratings import SAFETY_FACTOR, group_checks
from cranedyn.analysis.repeated_runs import Parts
from cranedyn.description.design import HOUR, Design
from cranedyn.description.machine import Machine
from cranedyn.drives.kinds import drives_of
from cranedyn.drives.rope_loads import wound_ropes
from cranedyn.elements.base import given
from cranedyn.elements.rigging.drum import Drum
from cranedyn.files.channels import Floats
from cranedyn.results.display import Sheet, number
from cranedyn.results.result import Result
from cranedyn.scenario.envelope import rope_range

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
    notes: list[str] = field(default_factory=list)
    """Which values lie so near a border that they take the higher class."""


def spectrum_factor(pairs: Iterable[tuple[float, float]]) -> float:
    """k_m = Σ share of time·(S/S_max)³, from pairs of a time and a share of the greatest load."""
    times, loads = np.array(list(pairs), float).reshape(-1, 2).T
    return float(np.sum(times * loads**3) / np.sum(times))


def mechanism_group(hours: float, factor: float, design: Design | None = None) -> int:
    """1 for M1 to 8 for M8, from the stated hours of running and the stated k_m."""
    design = design or Design.parse({})
    return _group(_class_of(hours * HOUR, design.class_hours), _spectrum_class(factor, design))


def running_spectrum(drive: str, parts: Parts) -> tuple[float, float, float]:
    """From a hoist's runs: the seconds for which it moves, k_m, and the greatest mass, which is S_max."""
    times, masses = [], []
    for run, count in parts:
        speed, load = np.abs(_hook_speed(run, drive)), run.scenario.drives[drive].load
        assert load is not None
        mass = np.broadcast_to(run.signals.get(f"{load.name}.mass", load.mass), speed.shape)
        times.append(count * np.diff(run.time) * (speed[1:] > _MOVING * speed.max() + 1e-9))
        masses.append(mass[1:])
    time, mass = np.concatenate(times), np.concatenate(masses)
    factor = spectrum_factor(np.column_stack([time, mass / mass.max()])) if time.any() else 1.0
    return float(time.sum()), factor, float(mass.max())


def start_acceleration(drive: str, parts: Parts) -> float:
    """The hook's greatest mean acceleration in a lifting start, in m/s². A start with a slack rope is left out."""
    found = [0.0]
    for run, _ in parts:
        speed = _hook_speed(run, drive)
        first, last = (int(np.argmax(speed > share * speed.max())) for share in (0.05, 0.9))
        slack = any(values.slack is not None for values in run.scenario.initial.values())
        if not slack and speed.max() > -speed.min() and last > first > 0:
            found.append((speed[last] - speed[first]) / (run.time[last] - run.time[first]))
    return float(max(found))


def classify(
    machine: Machine, drive: str, design: Design, seconds: float | None, factor: float, acceleration: float = 0.0
) -> Mechanism:
    """Find a hoist's group, and check its ropes, drums and sheaves against it.

    A value that is worked out takes the higher class if it is within `design.class_border` of a border. The stated
    `design.hours` and `design.spectrum_factor` are exact, so 1600 h is still T3.

    Args:
        machine: The machine with its greatest load. Its rope lengths may be arrays.
        drive: The hoist's name.
        design: The `[design]` table. Where it states the hours or the spectrum, they replace the next two.
        seconds: The running time in the hoist's life, if known.
        factor: The spectrum factor k_m.
        acceleration: The hook's acceleration in a start, in m/s².
    """
    seconds, notes, use = given(design.hours, seconds), [], None
    factor = spectrum_factor(design.spectrum) if design.spectrum else given(design.spectrum_factor, factor)
    near, within = 1 / (1 - design.class_border + 1e-12), f"is within {100 * design.class_border:g} % of a border"
    spectrum = _spectrum_class(factor if design.spectrum_factor else factor * near, design)
    if spectrum > _spectrum_class(factor / near, design) and not (design.group or design.spectrum_factor):
        notes.append(f"k_m = {number(factor, 3)} {within}, so the higher class L{spectrum} is taken")
    if seconds is not None and not design.group:
        use = _class_of(seconds if design.hours else seconds * near, design.class_hours)
        if use > _class_of(seconds / near, design.class_hours) and not design.hours:
            notes.append(f"{number(seconds / HOUR)} h {within}, so the higher class T{use} is taken")
    group = int(design.group[1]) if design.group else None
    if use is not None:
        group = _group(use, spectrum)
    checks = {
        (check.subject, check.id): replace(check, source=". ".join([check.source, *notes]) if group else check.source)
        for check in group_checks(drives_of(machine)[drive], design, group, acceleration)
    }
    return Mechanism(drive, seconds, factor, use, spectrum, group, list(checks.values()), notes)


def classify_runs(drive: str, parts: Parts, design: Design) -> Mechanism | None:
    """Classify a hoist by the runs of its duty, with the heaviest load among them. It is None if it never moves."""
    seconds, factor, greatest = running_spectrum(drive, parts)
    if not seconds:
        return None
    masses = [load.mass if (load := run.scenario.drives[drive].load) else 0.0 for run, _ in parts]
    machine = parts[int(np.argmax(masses))][0].scenario.machine
    heaviest = [part for part, mass in zip(parts, masses, strict=True) if mass >= greatest]
    return classify(machine, drive, design, seconds, factor, start_acceleration(drive, heaviest))


def design_group_checks(design: DriveDesign) -> list[Check]:
    """A drive's ropes, drums and sheaves with the rated load, over its range of travel.

    The default k_m is that of the working cycle. A duty's is not known without its runs, so the lightest is taken.
    A luffing rope always carries its boom, and so has the heaviest.
    """
    model, name = design.model, design.name
    if not wound_ropes(design.drive):
        return []
    shortest = rope_range(model, name)[0] if design.drive.winds_load else None
    machine = design.points([(1.0, 0.0)], shortest=shortest).drive.machine
    if not design.drive.winds_load:
        return classify(machine, name, model.design, None, 1.0).checks
    factor = 0.0 if model.design.duty_file else cycle_spectrum_factor(design)
    return classify(machine, name, model.design, None, factor).checks


def cycle_spectrum_factor(hoist: DriveDesign) -> float:
    """k_m of the working cycle, which moves the rated load and the empty hook over the same distance."""
    return spectrum_factor((1 / hoist.speed_with(share), hoist.mass(share) / hoist.mass(1.0)) for share in (1.0, 0.0))


def mechanism_sheet(found: Mechanism) -> Sheet:
    """The classes, and what follows from them."""
    sheet = Sheet(f"Mechanism group: {found.drive}", [], notes=[f"{note}." for note in found.notes])
    if found.use is not None and found.seconds is not None:
        sheet.rows.append(["Class of use", f"T{found.use}, for {number(found.seconds / HOUR)} h of running"])
    if found.use is not None or found.group is None:
        sheet.rows.append(["Load spectrum", f"L{found.spectrum}, for k_m = {number(found.spectrum_factor, 3)}"])
    sheet.rows.append(["Group", f"M{found.group}" if found.group else "unknown: give design.hours or design.group"])
    for check in found.checks if found.group else ():
        if check.id == SAFETY_FACTOR.id:
            sheet.rows.append([f"{check.subject}: least Zp", check.shown("Zp")])
            sheet.add(f"{check.subject}: least breaking force", "N", check.demand)
        elif not math.isnan(check.demand):
            sheet.add(f"{check.subject}: least {check.name}", "m", check.demand)
    sheet.notes.append("The groups are those of FEM 1.001 and ISO 4301-1:1986. The edition of 2016 classes by cycles.")
    return sheet


def mechanism_document(found: Mechanism) -> dict[str, object]:
    """The classes for JSON."""
    return {
        "hours": None if found.seconds is None else found.seconds / HOUR,
        "spectrum_factor": found.spectrum_factor,
        "class_of_use": None if found.use is None else f"T{found.use}",
        "spectrum_class": f"L{found.spectrum}",
        "group": None if found.group is None else f"M{found.group}",
        "notes": found.notes,
    }


def _hook_speed(run: Result, name: str) -> Floats:
    drive = run.scenario.drives[name]
    index, drum = next(iter(drive.parts(Drum).items()))
    return np.asarray(run[f"{drum.name}.speed"] / drive.motor_ratio(index))


def _class_of(value: float, ends: tuple[float, ...]) -> int:
    """A class includes its upper end."""
    return bisect_left(ends, value * (1 - 1e-14))


def _spectrum_class(factor: float, design: Design) -> int:
    return min(_class_of(factor, design.spectrum_classes) + 1, len(design.spectrum_classes))


def _group(use: int, spectrum: int) -> int:
    return min(max(use + spectrum - 2, 1), 8)
