"""A duty of several scenarios: load spectra by rainflow counting, equivalent loads, ring life and drive sizing."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import rainflow

from cranedyn.analysis.checks import ENDS_AT_A_LIMIT, Check, collective
from cranedyn.analysis.checks.check import check_document
from cranedyn.analysis.checks.ring import Collective, life_checks
from cranedyn.analysis.drive_sizing import DriveSizing, size_drive, sizing_document, sizing_sheet
from cranedyn.analysis.mechanism_group import Mechanism, classify_runs, mechanism_document, mechanism_sheet
from cranedyn.analysis.repeated_runs import Parts, with_true_extremes
from cranedyn.analysis.torque_spectra import TorqueSpectrum, torque_spectra
from cranedyn.description.design import HOUR, Time
from cranedyn.description.settings import Checks
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Factor, Spec, key, not_negative
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.channels import Floats
from cranedyn.files.documents import Document, dotted, read_document
from cranedyn.results.display import Sheet, number, quantity
from cranedyn.results.hdf5 import read_result
from cranedyn.results.migration import completed_summary
from cranedyn.results.result import ENDED, FAILED, Result
from cranedyn.scenario.documents import relative_path
from cranedyn.scenario.loader import from_document, load
from cranedyn.scenario.merging import manoeuvre, merged
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.simulate import simulate

Weight = Annotated[float, not_negative(units.NUMBER)]
_CLASSES = 8


class Run(Spec):
    """`[[run]]`: one part of a duty."""

    scenario: str | None = key("a scenario's path, from this file", None)
    result: str | None = key("a result's path, in place of `scenario`", None)
    set: dict[str, Any] | None = key("overrides for the scenario", None)
    count: Weight | None = key("how often it occurs in the machine's life", None)
    share: Weight | None = key("its share of `runs`, in place of `count`", None)
    unloaded: bool = key("true if rope and shafts are unloaded between two such runs", False)

    alternatives = (("scenario", "result"), ("set", "result"), ("count", "share"))

    def check_keys(self) -> None:
        self.need("scenario", "result")
        self.need("count", "share")


class DutyFile(Spec):
    """The keys at the top of a duty file."""

    title: str = key("a title; by default the file's name", "")
    note: str = key("a remark, which is shown with the results", "")
    runs: Factor | None = key("the number of runs that the shares are of", None)
    runs_per_hour: Factor | None = key("the runs in an hour of work, for drive sizing; by default back to back", None)
    hours: Time | None = key('the time of work in which all runs occur, like "8000 h", in place of that', None)
    reference_cycles: Factor = key("the cycles at which the equivalent range does the same damage", 1e6)
    rope_exponent: Factor = key("the slope m of the rope's S-N line", 3.0)
    shaft_exponent: Factor = key("the slope m of a shaft's S-N line", 5.0)
    run: list[Any] = key("the [[run]] tables")

    alternatives = (("runs_per_hour", "hours"),)


class Spectrum(NamedTuple):
    """A signal's ranges over the whole duty, largest first."""

    signal: str
    unit: str
    ranges: Floats
    counts: Floats
    exponent: float
    equivalent: float
    """The range that does the same damage in the reference number of cycles, by Miner's rule."""


@dataclass(frozen=True)
class Duty:
    """What a duty does to the machine."""

    title: str
    parts: list[tuple[str, float]]
    reference_cycles: float
    spectra: list[Spectrum]
    checks: list[Check]
    sizings: list[DriveSizing] = field(default_factory=list)
    mechanisms: list[Mechanism] = field(default_factory=list)
    paced: bool = False
    """Whether the file says how often its runs occur. Only then are the drives' sizes and groups among the checks."""
    torque_spectra: list[TorqueSpectrum] = field(default_factory=list)
    """The torque classes of each gear and shaft."""
    note: str = ""

    def document(self) -> Document:
        """Return the duty for JSON, in SI units."""
        spectra = {
            one.signal: one._asdict() | {"ranges": one.ranges.tolist(), "counts": one.counts.tolist()}
            for one in self.spectra
        }
        return {
            "reference_cycles": self.reference_cycles,
            "spectra": spectra,
            "torque_spectra": [spectrum.document() for spectrum in self.torque_spectra],
            "checks": list(map(check_document, self.checks)),
            "sizing": {sizing.drive: sizing_document(sizing) for sizing in self.sizings},
            "groups": {group.drive: mechanism_document(group) for group in self.mechanisms},
        }


def cycles(values: Floats) -> list[tuple[float, float]]:
    """The ranges and counts of a history that repeats. Starting it at its peak closes every cycle."""
    top = int(np.argmax(values))
    closed = np.concatenate([values[top:], values[: top + 1]])
    return [(size, count) for size, count in rainflow.count_cycles(closed.tolist()) if size > 0]


def equivalent_range(ranges: Floats, counts: Floats, exponent: float, reference_cycles: float) -> float:
    """Return (Σ n·Δ^m / N)^(1/m): the range that does the same damage in N reference cycles, by Miner's rule."""
    largest = np.max(ranges, initial=1e-300)
    return float(largest * (np.sum(counts * (ranges / largest) ** exponent) / reference_cycles) ** (1 / exponent))


def assess_duty(path: str | os.PathLike[str], *, machine: Document | None = None) -> Duty:
    """Read a duty file, run its scenarios, and add up what they do to the machine.

    Args:
        path: A duty file, which lists runs and how often each occurs.
        machine: A model, as a TOML document, that replaces the one that the scenarios name.

    Returns:
        The load spectra, the equivalent loads, the drives' sizing and the checks, in SI units.

    Raises:
        InputError: If the file or one of its scenarios cannot be used.
        SimulationError: If a run fails.
    """
    file = Path(path)
    with located(file):
        duty = DutyFile.parse(read_document(file)).enforce()
        runs = []
        for at, raw in enumerate(duty.run, 1):
            with located(f"run {at}"):
                runs.append(Run.parse(raw).enforce())
        counts = _counts(duty, runs)
        if machine is not None:
            duty.need("runs_per_hour", "hours", reason="A motor's heat depends on its pauses.")
    results = [_result(run, file.parent, machine) for run in runs]
    parts = list(zip(runs, results, counts, strict=True))

    occurring = [(result, count) for _, result, count in parts if count]
    spectra = [
        *_range_spectra(parts, Role.ROPE, "force", duty.rope_exponent, duty.reference_cycles),
        *_range_spectra(parts, Role.ELASTIC_LINK, "torque", duty.shaft_exponent, duty.reference_cycles),
    ]
    checks = list(_ring_checks([(result, count) for _, result, count in parts]))
    paced = duty.hours is not None or duty.runs_per_hour is not None
    sizings, mechanisms = _drives(duty, occurring)
    if paced:
        checks += [check for sizing in sizings for check in sizing.checks]
        checks += [check for mechanism in mechanisms for check in mechanism.checks]
    for result, _ in occurring:
        if result.status == ENDED:
            trouble, source = f"{result.title}: the run {result.message}", "A run must reach its end"
            name, check_id = ENDS_AT_A_LIMIT.name, ENDS_AT_A_LIMIT.id
            checks.append(Check(result.title, name, 1.0, 0.0, "1", source, trouble=trouble, id=check_id))
    named = [(_run_title(run, result), count) for run, result, count in parts]
    title, classes = duty.title or file.stem, torque_spectra(occurring)
    return Duty(title, named, duty.reference_cycles, spectra, checks, sizings, mechanisms, paced, classes, duty.note)


def _run_title(run: Run, result: Result) -> str:
    return ", ".join([result.title, *(f"{name} {value}" for name, value in dotted(run.set or {}).items())])


def _range_spectra(
    parts: list[tuple[Run, Result, float]], role: Role, quantity: str, exponent: float, reference_cycles: float
) -> Iterator[Spectrum]:
    """Count the ranges of one signal of each element that has a role."""
    machines = [result.scenario.machine for _, result, _ in parts]
    names = dict.fromkeys(machine.elements[at].name for machine in machines for at in machine.topology.having(role))
    for signal in (f"{name}.{quantity}" for name in names):
        found = []
        for run, result, count in parts:
            if count and signal in result.signals:
                values = with_true_extremes(result, signal)
                history = np.append(values, 0.0) if run.unloaded else values
                found += [(size, repeats * count) for size, repeats in cycles(history)]
        ranges, counts = np.array(sorted(found, reverse=True)).reshape(-1, 2).T
        equivalent = equivalent_range(ranges, counts, exponent, reference_cycles)
        yield Spectrum(signal, "N" if role == Role.ROPE else "N*m", ranges, counts, exponent, equivalent)


def _ring_checks(parts: Parts) -> Iterator[Check]:
    """Return the life of each slewing ring, with the keys of the first run that has it."""
    rings: dict[str, tuple[SlewingRing, Checks]] = {}
    for result, _ in parts:
        for drive in result.scenario.drives.values():
            for ring in drive.parts(SlewingRing).values():
                rings.setdefault(ring.name, (ring, result.scenario.checks))
    for ring, settings in rings.values():
        turning = [(result, count) for result, count in parts if f"{ring.name}.moment" in result.signals]
        angle = sum(count * float(np.sum(collective(result, ring.name).angles)) for result, count in turning)
        yield from ring_life(ring, settings.with_value(["ring_turns"], angle / (2 * np.pi) or None), turning)


def ring_life(ring: SlewingRing, settings: Checks, parts: Parts) -> Iterator[Check]:
    """Return a slewing ring's life checks under the loads of several runs."""
    turning = [(collective(result, ring.name), count) for result, count in parts]
    columns = zip(*((one.axial, one.moment, one.angles * count) for one, count in turning), strict=True)
    axial, moment, angles = map(np.concatenate, columns)
    seconds = sum(one.seconds * count for one, count in turning)
    return life_checks(ring, settings, Collective(axial, moment, angles, seconds))


def _drives(duty: DutyFile, parts: Parts) -> tuple[list[DriveSizing], list[Mechanism]]:
    """Size and classify each drive that works in the duty. Its ratings are those of the first run that has it."""
    runs = sum(count for _, count in parts)
    if duty.runs_per_hour:
        seconds = runs * HOUR / duty.runs_per_hour
    else:
        seconds = duty.hours or sum(count * result["run.end_time"] for result, count in parts)
    by_drive: dict[tuple[str, ...], list[tuple[Result, float]]] = {}
    for result, count in parts:
        machine = result.scenario.machine
        for drive, span in machine.drives.items():
            by_drive.setdefault((drive, *(machine.elements[at].name for at in span)), []).append((result, count))
    sizings, mechanisms = [], []
    for (drive, *_), own in by_drive.items():
        scenario = own[0][0].scenario
        sizing = size_drive(drive, own, seconds, runs, scenario.design)
        if any(motor.on_time for motor in sizing.motors):
            sizings.append(sizing)
        if scenario.drives[drive].lifts and (mechanism := classify_runs(drive, own, scenario.design)):
            mechanisms.append(mechanism)
    return sizings, mechanisms


def duty_sheets(duty: Duty) -> list[Sheet]:
    """Return the duty's parts, each signal's spectrum in classes, and the equivalent loads."""
    sheets = [Sheet(duty.title, ["Run", "Count"], [[title, number(count)] for title, count in duty.parts])]
    if duty.note:
        sheets[0].notes.append(duty.note)
    equivalents = Sheet("Damage-equivalent loads", ["Signal", "Largest range", "Slope m", "Equivalent range"])
    equivalents.notes.append(f"At {number(duty.reference_cycles)} cycles, by Miner's rule with no fatigue limit.")
    for signal, unit, ranges, counts, exponent, equivalent in duty.spectra:
        largest = np.max(ranges, initial=0.0)
        equivalents.rows.append([signal, quantity(largest, unit), number(exponent), quantity(equivalent, unit)])
        if largest:
            sheet = Sheet(f"Spectrum of {signal}", ["Range up to", "Cycles", "Share of the damage"])
            damage = counts * (ranges / largest) ** exponent
            totals, edges = np.histogram(ranges, _CLASSES, (0, largest), weights=counts)
            damages, _ = np.histogram(ranges, _CLASSES, (0, largest), weights=damage)
            for edge, total, share in zip(edges[:0:-1], totals[::-1], damages[::-1] / damage.sum(), strict=True):
                sheet.rows.append([quantity(edge, unit, 4, largest), number(total), f"{100 * share:.1f} %"])
            sheets.append(sheet)
    sizes = [*(sizing_sheet(sizing, "runs") for sizing in duty.sizings), *map(mechanism_sheet, duty.mechanisms)]
    if sizes and not duty.paced:
        sizes[0].notes.append("The runs are taken back to back. Give runs_per_hour or hours to have these checked.")
    return [*sheets, equivalents, *sizes]


def _counts(duty: DutyFile, runs: list[Run]) -> list[float]:
    shares = [run.share for run in runs if run.share is not None]
    if not any(run.count or run.share for run in runs):
        raise InputError("run: no run occurs. Add [[run]] tables with a count or a share.")
    if shares:
        duty.need("runs", reason="Shares need it.")
        if abs(sum(shares) - 1) > 0.005:
            raise InputError(f"share: the shares add up to {100 * sum(shares):g} %. Make them add up to 100 %.")
    return [run.count or (run.share or 0.0) * (duty.runs or 0.0) for run in runs]


def _result(run: Run, folder: Path, machine: Document | None) -> Result:
    path = relative_path(run.result or run.scenario, folder, "scenario")
    source: Result | Scenario
    if machine is None:
        source = read_result(path) if run.result else load(path, dotted(run.set or {}))
    else:
        with located(path):
            if run.result:
                raise InputError("is a result, which another machine cannot repeat. Name its scenario.")
            document = merged(machine, manoeuvre(path))
        document["solver"] = {"engine": "compiled"} | document["solver"]
        source = from_document(document, dotted(run.set or {}), source=str(path), warn=False)
    if isinstance(source, Scenario) and not source.sweep:
        return simulate(source)
    if isinstance(source, Result) and not source.is_sweep and source.status != FAILED:
        return replace(source, summary=completed_summary(source))
    raise InputError(f"{path}: is a sweep or has failed. A duty takes single runs.")
