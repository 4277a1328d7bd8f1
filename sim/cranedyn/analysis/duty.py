"""A duty of several scenarios: load spectra by rainflow counting, damage-equivalent loads, and ring life."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import rainflow

from cranedyn.analysis.checks import Check, collective
from cranedyn.analysis.checks.ring import Collective, life_checks
from cranedyn.description.loader import load
from cranedyn.description.sources import relative_path
from cranedyn.elements.spec import Factor, Spec, key, not_negative
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import dotted, read_document
from cranedyn.results.display import Sheet, number, quantity
from cranedyn.results.hdf5 import read_result
from cranedyn.results.result import FAILED, Result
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
    runs: Factor | None = key("the number of runs that the shares are of", None)
    reference_cycles: Factor = key("the cycles at which the equivalent range does the same damage", 1e6)
    rope_exponent: Factor = key("the slope m of the rope's S-N line", 3.0)
    shaft_exponent: Factor = key("the slope m of a shaft's S-N line", 5.0)
    run: list[Any] = key("the [[run]] tables")


class Spectrum(NamedTuple):
    """A signal's ranges over the whole duty, largest first."""

    signal: str
    unit: str
    ranges: Any
    counts: Any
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


def cycles(values: Any) -> list[tuple[float, float]]:
    """The ranges and counts of a history that repeats. Starting it at its peak closes every cycle."""
    top = int(np.argmax(values))
    closed = np.concatenate([values[top:], values[: top + 1]])
    return [(size, count) for size, count in rainflow.count_cycles(closed.tolist()) if size > 0]


def equivalent_range(ranges: Any, counts: Any, exponent: float, reference_cycles: float) -> float:
    """(Σ n·Δ^m / N)^(1/m)."""
    largest = np.max(ranges, initial=1e-300)
    return float(largest * (np.sum(counts * (ranges / largest) ** exponent) / reference_cycles) ** (1 / exponent))


def assess_duty(path: str | os.PathLike[str]) -> Duty:
    """Read a duty file, run its scenarios, and count."""
    file = Path(path)
    with located(file):
        duty = DutyFile.parse(read_document(file)).enforce()
        runs = []
        for at, raw in enumerate(duty.run, 1):
            with located(f"run {at}"):
                runs.append(Run.parse(raw).enforce())
        counts = _counts(duty, runs)
    results = [_result(run, file.parent) for run in runs]
    parts = list(zip(runs, results, counts, strict=True))

    spectra = []
    for kind, name, exponent in (("rope", "force", duty.rope_exponent), ("shaft", "torque", duty.shaft_exponent)):
        for signal in dict.fromkeys(f"{e.name}.{name}" for r in results for e in r.scenario.machine.of_type(kind)):
            having = [(run, result, count) for run, result, count in parts if signal in result.signals and count]
            found = [
                (size, n * count) for run, result, count in having for size, n in cycles(_history(result, signal, run))
            ]
            ranges, numbers = np.array(sorted(found, reverse=True)).reshape(-1, 2).T
            equivalent = equivalent_range(ranges, numbers, exponent, duty.reference_cycles)
            spectra.append(Spectrum(signal, "N" if kind == "rope" else "N*m", ranges, numbers, exponent, equivalent))

    checks: list[Check] = []
    rings = {
        ring.name: (ring, r.scenario.checks)
        for r in results[::-1]
        for ring in r.scenario.machine.of_type("slewing_ring")
    }
    for name, (ring, settings) in rings.items():
        turning = [
            (collective(result, name), count) for _, result, count in parts if f"{name}.moment" in result.signals
        ]
        columns = zip(*((one.axial, one.moment, one.angles * count) for one, count in turning), strict=True)
        axial, moment, angles = map(np.concatenate, columns)
        whole = Collective(axial, moment, angles, sum(one.seconds * count for one, count in turning))
        checks += life_checks(ring, settings.with_value(["ring_turns"], angles.sum() / (2 * np.pi) or None), whole)
    named = [(r.title + "".join(f", {k} {v}" for k, v in dotted(run.set or {}).items()), n) for run, r, n in parts]
    return Duty(duty.title or file.stem, named, duty.reference_cycles, spectra, checks)


def duty_sheets(duty: Duty) -> list[Sheet]:
    """The duty's parts, each signal's spectrum in classes, and the equivalent loads."""
    sheets = [Sheet(duty.title, ["Run", "Count"], [[title, number(count)] for title, count in duty.parts])]
    equivalents = Sheet("Damage-equivalent loads", ["Signal", "Largest range", "Slope m", "Equivalent range"])
    equivalents.notes.append(f"At {number(duty.reference_cycles)} cycles, by Miner's rule with no fatigue limit.")
    for signal, unit, ranges, counts, exponent, equivalent in duty.spectra:
        largest = np.max(ranges, initial=0.0)
        equivalents.rows.append([signal, quantity(largest, unit), number(exponent), quantity(equivalent, unit)])
        if largest:
            sheet = Sheet(f"Spectrum of {signal}", ["Range up to", "Cycles", "Share of the damage"])
            damage = counts * (ranges / largest) ** exponent
            (totals, edges), (damages, _) = (
                np.histogram(ranges, _CLASSES, (0, largest), weights=w) for w in (counts, damage)
            )
            for edge, total, share in zip(edges[:0:-1], totals[::-1], damages[::-1] / damage.sum(), strict=True):
                sheet.rows.append([quantity(edge, unit, 4, largest), number(total), f"{100 * share:.1f} %"])
            sheets.append(sheet)
    return [*sheets, equivalents]


def _counts(duty: DutyFile, runs: list[Run]) -> list[float]:
    shares = [run.share for run in runs if run.share is not None]
    if not any(run.count or run.share for run in runs):
        raise InputError("run: no run occurs. Add [[run]] tables with a count or a share.")
    if shares:
        duty.need("runs", reason="Shares need it.")
        if abs(sum(shares) - 1) > 0.005:
            raise InputError(f"share: the shares add up to {100 * sum(shares):g} %. Make them add up to 100 %.")
    return [run.count or (run.share or 0.0) * (duty.runs or 0.0) for run in runs]


def _result(run: Run, folder: Path) -> Result:
    path = relative_path(run.result or run.scenario, folder, "scenario")
    source = read_result(path) if run.result else load(path, dotted(run.set or {}))
    if source.is_sweep or source.status == FAILED if isinstance(source, Result) else source.sweep:
        raise InputError(f"{path}: is a sweep or has failed. A duty takes single runs.")
    return source if isinstance(source, Result) else simulate(source)


def _history(result: Result, signal: str, run: Run) -> Any:
    """The samples, with the true extremes in place of the sampled ones."""
    values = np.array(result[signal])
    values[[values.argmax(), values.argmin()]] = result[f"{signal}.max"], result[f"{signal}.min"]
    return np.append(values, 0.0) if run.unloaded else values
