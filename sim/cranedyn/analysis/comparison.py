"""A run against its measurement: the errors of RMS, peak and main frequency."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.measurement import Deviation, MeasuredRun, Trace, deviation, deviation_sheet, measured_run
from cranedyn.errors import InputError, located
from cranedyn.files.channels import Floats
from cranedyn.files.documents import Document
from cranedyn.files.notices import collected_warnings, warn_user
from cranedyn.results.display import Sheet, finite_or_none, quantity
from cranedyn.results.result import OK, Result
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import check_size
from cranedyn.studies.simulate import simulate

_MOST_SAMPLES = 200_000
_LEAST_CYCLES = 2
_PLACE_KEYS = ("file", "sheet", "start", "start_clock")
"""The keys of `[measurement]` that say which part of which file is read."""


class Pair(NamedTuple):
    """One value of the measured and of the simulated signal."""

    measured: float
    simulated: float

    @property
    def error(self) -> float:
        """The simulated value minus the measured one."""
        return self.simulated - self.measured

    @property
    def relative_error(self) -> float:
        """The error divided by the measured value."""
        return self.error / (self.measured or math.nan)

    @property
    def error_text(self) -> str:
        """The relative error in per cent, for a table."""
        return quantity(round(self.relative_error, 5), "%", 3)


class Agreement(NamedTuple):
    """One signal. The measurement and the simulation are both taken at the measured times."""

    deviation: Deviation
    rms: Pair
    peak: Pair
    """The largest size, of either sign."""
    main_frequency: Pair
    """In Hz; NaN where a signal does not oscillate."""


@dataclass(frozen=True)
class Comparison:
    """A run, and by signal how it agrees with the measurement."""

    run: MeasuredRun
    result: Result
    signals: dict[str, Agreement]
    warnings: list[str] = field(default_factory=list)
    """The warnings about the recording, such as gaps or a run that it does not cover."""

    @property
    def deviations(self) -> list[Deviation]:
        """Each signal's errors against time."""
        return [agreement.deviation for agreement in self.signals.values()]

    def document(self) -> Document:
        """Return the values for JSON, in SI, with None for what is undefined."""
        signals: dict[str, Document] = {}
        for name, (found, *pairs) in self.signals.items():
            values = {
                "from": found.trace.time[0],
                "to": found.trace.time[-1],
                "rms_error": found.rms,
                "rms_error_over_range": found.over_range,
                "largest_error": np.abs(found.errors).max(),
                "mean_error": found.errors.mean(),
            }
            signals[name] = {"unit": found.trace.unit, "points": len(found.errors)} | finite(values)
            for label, pair in zip(Agreement._fields[1:], pairs, strict=True):
                errors = {"error": pair.error, "relative_error": pair.relative_error}
                signals[name][label] = finite(pair._asdict() | errors)
        return {
            "measurement": self.run.label,
            "status": self.result.status,
            "signals": signals,
            "warnings": self.warnings,
        }

    def sheets(self) -> list[Sheet]:
        """Return the errors as tables of text."""
        errors = deviation_sheet(self.deviations)
        for name, origin in self.run.origins.items():
            time = self.signals[name].deviation.trace.time
            errors.notes.append(f"{name} is {origin}: {len(time)} points from {time[0]:g} to {time[-1]:g} s.")
        # Steps may well go on after the recording is over.
        short = self.result["run.end_time"] < (self.run.scenario.duration or math.inf) * (1 - 1e-9)
        if self.result.status != OK and short:
            errors.notes.append(f"The run {self.result.message}")
        both = Sheet("Values of both", ["Signal", "Value", "Measured", "Simulated", "Error"])
        for name, (found, *pairs) in self.signals.items():
            rows = (("RMS value", found.trace.unit), ("Peak", found.trace.unit), ("Main frequency", "Hz"))
            for (label, unit), pair in zip(rows, pairs, strict=True):
                both.add(label, unit, *pair)
                both.rows[-1] = [name if pair is pairs[0] else "", *both.rows[-1], pair.error_text]
        return [errors, both]


def compare(
    subject: MeasuredRun | Result | Scenario | str | os.PathLike[str],
    file: str | os.PathLike[str] | None = None,
    signals: Sequence[str] = (),
) -> Comparison:
    """Compare a simulation with a recording.

    Args:
        subject: A result, or a scenario (or its path, or a `MeasuredRun`), which is then simulated.
        file: A recording that replaces the one under `[measurement]`.
        signals: The signals to compare, each as a name or as `signal=column`.

    Returns:
        For each signal, the errors of its RMS value, its peak and its main frequency, in SI units.

    Raises:
        InputError: If the recording cannot be read or does not overlap the run, or if the result is a sweep.
        SimulationError: If the run fails.
    """
    if isinstance(subject, Result):
        return compare_result(subject, {"measurement.file": str(file)} if file else {}, signals)
    run = subject if isinstance(subject, MeasuredRun) else measured_run(subject, file, signals)
    return compare_run(run, warn=True)


def compare_result(result: Result, keys: Document, signals: Sequence[str] = ()) -> Comparison:
    """Compare a finished run with a measurement, with `keys` of `[measurement]` changed."""
    if result.is_sweep:
        raise InputError("a measurement is compared with a single run, and this is a sweep. Run one of its cases.")
    scenario = replace(result.scenario, measurement=result.scenario.measurement.with_keys(keys))
    moved = any(getattr(scenario.measurement, key) != getattr(result.scenario.measurement, key) for key in _PLACE_KEYS)
    warnings = []
    if moved and any(command.origin and command.origin.keys for command in scenario.commands.values()):
        warnings.append(
            f"this run took its commands from {result.scenario.measurement.file}, at its own start. "
            "To take them from the recording that is compared, give `compare` the scenario."
        )
        warn_user(warnings[0])
    run = measured_run(scenario, None, signals, {name: result.units[name] for name in result.signals})
    return _compared(replace(run, warnings=[*warnings, *run.warnings]), result, True)


def compare_run(run: MeasuredRun, *, warn: bool = False) -> Comparison:
    """Run the scenario, on the compiled engine unless it names one, and compare it with the traces."""
    with located(run.scenario.source):
        check_size(run.scenario)
    scenario = sampled_for(run.scenario, run.compared())
    solver = scenario.solver.with_value(["engine"], scenario.solver.engine or "compiled")
    return _compared(run, simulate(replace(scenario, solver=solver)), warn)


def sampled_for(scenario: Scenario, traces: Sequence[Trace]) -> Scenario:
    """Return the scenario, sampled at least as finely as the traces."""
    spacing = min(float(np.median(np.diff(np.unique(trace.time)))) for trace in traces)
    sample = min(scenario.header.sample, max(spacing, (scenario.duration or 0.0) / _MOST_SAMPLES))
    # A logger's jitter should not move the samples off the round times.
    sample = scenario.header.sample if sample > 0.99 * scenario.header.sample else float(f"{sample:.3g}")
    return replace(scenario, header=scenario.header.with_value(["sample"], sample))


def main_frequency(time: Floats, values: Floats) -> float:
    """Return the highest peak of the spectrum that has two cycles in the trace, or NaN.

    A straight line is taken out first.
    """
    count = len(time)
    if count < 8 or not np.ptp(time):
        return math.nan
    even = np.linspace(0, np.ptp(time), count)
    wave = np.interp(even, time - time[0], values)
    wave = wave - np.polyval(np.polyfit(even, wave, 1), even)
    if np.ptp(wave) <= 1e-7 * np.abs(values).max():
        return math.nan
    size = 2 ** math.ceil(math.log2(8 * count))
    spectrum, frequencies = np.abs(np.fft.rfft(wave * np.hanning(count), size)), np.fft.rfftfreq(size, even[1])
    left, middle, right = spectrum[:-2], spectrum[1:-1], spectrum[2:]
    # A slow bend leaves side lobes of under 3 % of itself, which are no oscillation.
    peaks = (middle > left) & (middle >= right) & (frequencies[1:-1] * even[-1] >= _LEAST_CYCLES)
    at = int(np.argmax(middle * peaks))
    cycles = frequencies[at + 1] * even[-1]
    if not peaks[at] or middle[at] < spectrum.max() * min(0.05, 1.5 / max(cycles - 1, 1) ** 3):
        return math.nan
    between = (left[at] - right[at]) / (2 * (left[at] - 2 * middle[at] + right[at]))
    return float(frequencies[1] * (at + 1 + between))


def finite(figures: Mapping[str, float]) -> dict[str, float | None]:
    """Return numbers for strict JSON, with None for those that are infinite or NaN."""
    return {name: finite_or_none(value) for name, value in figures.items()}


def _compared(run: MeasuredRun, result: Result, warn: bool) -> Comparison:
    signals = {}
    with collected_warnings() as warnings:
        traces = run.compared(float(result.time[-1]), warn=warn)
    for trace in traces:
        found = deviation(result, trace)
        sides = found.trace.values, found.trace.values + found.errors
        signals[trace.signal] = Agreement(
            found,
            Pair(*(float(np.sqrt(np.mean(side**2))) for side in sides)),
            Pair(*(float(np.abs(side).max()) for side in sides)),
            Pair(*(main_frequency(found.trace.time, side) for side in sides)),
        )
    return Comparison(run, result, signals, [*run.warnings, *warnings])
