"""Keys of a scenario, fitted to measured traces by least squares on the compiled engine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.comparison import Comparison, compare_run
from cranedyn.analysis.least_squares import search
from cranedyn.analysis.least_squares.intervals import CONFIDENCE, spread
from cranedyn.analysis.least_squares.residuals import Residuals, RunResiduals
from cranedyn.analysis.least_squares.unknowns import Unknown, unknown, unknowns_of, with_values
from cranedyn.analysis.measurement import MeasuredRun, Trace
from cranedyn.errors import InputError, SimulationError, located
from cranedyn.files.channels import Floats
from cranedyn.results.display import Sheet, quantity
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import check_size

LEAD_IN = 0.2
"""A run that is left out of a fit gets its own keys from this share of its time, unless a time is given."""


class Estimate(NamedTuple):
    """A fitted key, in SI. Where the traces do not determine it, the interval is all that the key may be."""

    key: str
    unit: str
    start: float
    value: float
    low: float
    high: float
    at_bound: bool


@dataclass(frozen=True)
class Fit:
    """The estimates, and the first run's scenario and traces with them put in."""

    estimates: list[Estimate]
    correlation: Floats
    scenario: Scenario
    traces: list[Trace]
    converged: bool
    serial_correlation: float
    """The correlation between neighbouring residuals. The intervals assume that there is none."""
    runs: list[MeasuredRun] = field(default_factory=list)
    """Every run, with the estimates put in."""
    owners: list[int | None] = field(default_factory=list)
    """For each estimate, the index of the run that it belongs to, or None if all runs share it."""
    determined: list[bool] = field(default_factory=list)
    at_threshold: list[bool] = field(default_factory=list)
    unknowns: list[Unknown] = field(default_factory=list, repr=False)


class Prediction(NamedTuple):
    """A run that was left out of a fit."""

    comparison: Comparison
    estimates: list[Estimate]
    """Its own keys, from its lead-in, which the comparison leaves out."""


def fit(scenario: Scenario, traces: Sequence[Trace], keys: Sequence[str]) -> Fit:
    """Fit `keys` to the traces of one run, starting from their values in the scenario."""
    return fit_runs([MeasuredRun(replace(scenario, sweep=None), list(traces))], keys)


def fit_runs(runs: Sequence[MeasuredRun], keys: Sequence[str], each: Sequence[str] = ()) -> Fit:
    """Fit keys of a scenario to the measured traces of one or more runs.

    Args:
        runs: The scenarios with their traces, from `measured_run`. The search starts from their values.
        keys: The keys that all runs share. Initial values and time shifts are always fitted for each run.
        each: The keys of which each run has its own value.

    Returns:
        The fitted values with their 95 % intervals, in SI units, and the runs with those values put in.

    Raises:
        InputError: If a key cannot be fitted, or if there are no more measured points than keys.
        SimulationError: If, with the starting values, a run fails or ends before its measurement.
    """
    if not runs:
        raise InputError("there is no run to fit to. Give at least one.")
    for run in runs:
        check_size(run.scenario)
    unknowns = unknowns_of(runs, keys, each)
    owners = [one.runs[0] if _is_own(one, runs[0], each) else None for one in unknowns]
    # An initial value that was not given must exist before it can be varied.
    runs = _with_estimates(runs, unknowns, [one.start for one in unknowns])
    residuals = _residuals(runs, runs, unknowns)
    best = search.find_minimum(residuals)
    if best is None:
        raise SimulationError("with the starting values, the run fails or ends before the measurement does.")

    def values(x: Floats) -> list[float]:
        return [float(np.clip(u.start + (at - 1) * u.size, *u.bounds)) for u, at in zip(unknowns, x, strict=True)]

    if any(one.role == "shift" for one in unknowns):
        # A shift moves some points out of the run, and others into it.
        residuals = _residuals(runs, _with_estimates(runs, unknowns, values(best.x)), unknowns)
        best = search.descend(residuals, best.x)
    if sum(len(run.traces) for run in runs) > 1:
        residuals.weigh_by_noise(best.x)
        best = search.settle(residuals, search.descend(residuals, best.x))

    found, errors = spread(residuals, best.x), residuals(best.x)
    estimates = [
        Estimate(one.key, one.kind.dimension.unit or "1", one.start, value, min(ends), max(ends), bool(bound))
        for one, value, bound, *ends in zip(
            unknowns, values(best.x), found.at_bound, values(found.low), values(found.high), strict=True
        )
    ]
    runs = _with_estimates(runs, unknowns, values(best.x))
    # Of a perfect fit only the integrator's error is left, and that is smooth.
    serial = float(errors[1:] @ errors[:-1] / (errors @ errors)) if np.mean(errors**2) > 1e-10 else 0.0
    diagnoses = found.determined.tolist(), found.at_threshold.tolist()
    first = runs[0].scenario, runs[0].compared()
    return Fit(estimates, found.correlation, *first, best.converged, serial, runs, owners, *diagnoses, unknowns)


def predict(found: Fit, run: MeasuredRun, lead_in: float | None = None) -> Prediction:
    """Return the errors on a run that was left out of a fit.

    The keys that each run has of its own are fitted to its first seconds, and only the rest is compared.

    Args:
        found: The fit, from `fit_runs`.
        run: The run with its traces, from `measured_run`.
        lead_in: The length of that first part, in s. By default it is a fifth of the run.

    Returns:
        The comparison, and the estimates of the run's own keys, in SI units.

    Raises:
        InputError: If the lead-in leaves nothing to fit to, or nothing to compare.
        SimulationError: If the run fails.
    """
    keys = list(zip(found.unknowns, found.estimates, found.owners, strict=True))
    run = with_values(run, {one: estimate.value for one, estimate, owner in keys if owner is None})
    own = [one.key for one, _, owner in keys if owner == 0]
    if not own:
        return Prediction(compare_run(run), [])
    traces = run.compared()
    first, last = min(trace.time[0] for trace in traces), max(trace.time[-1] for trace in traces)
    split = first + (LEAD_IN * (last - first) if lead_in is None else lead_in)
    if not first < split < last:
        raise InputError(f"{run.label}: a lead-in of {split - first:g} s leaves no start or no rest. Give part of it.")
    last = (run.scenario.measurement.window or (0, run.scenario.duration or last))[1]
    with located("the lead-in"):
        started = fit_runs([_windowed(run, first, split)], [], own)
    return Prediction(compare_run(_windowed(started.runs[0], split, last)), started.estimates)


def fit_sheet(found: Fit) -> Sheet:
    """Return the estimates as a table, with a note for each reason to distrust them."""
    sheet = Sheet("Fitted keys", ["Key", "Start", "Fitted", f"{100 * CONFIDENCE:g} % interval, from", "to"])
    names = [one.key for one in found.estimates]
    for at, owner in enumerate(found.owners if found.runs[1:] else ()):
        names[at] += "" if owner is None else f" (run {owner + 1})"
    for at, (name, (_, unit, *values, at_bound)) in enumerate(zip(names, found.estimates, strict=True)):
        if found.estimates[at].key.endswith(".shift"):
            unit, values = "ms", [round(1e3 * value, 3) for value in values]
        sheet.rows.append([name, *(quantity(value, unit, 6, values[1]) for value in values)])
        if not (found.determined[at] if found.determined else np.isfinite(values[-1])):
            sheet.notes.append(f"The measurement does not determine {name}. Fit fewer keys, or measure another signal.")
        elif at_bound:
            sheet.notes.append(f"{name} lies on its bound, where the interval does not hold.")
        if found.at_threshold and found.at_threshold[at]:
            sheet.notes.append(
                f"{name} lies at a threshold, such as a breakaway. Its interval holds on the side where it lies."
            )
        sheet.notes += [
            f"{name} and {other} can hardly be told apart (correlation {found.correlation[at, before]:.3f})."
            for before, other in enumerate(names[:at])
            if abs(found.correlation[at, before]) > 0.98
        ]
    if found.serial_correlation > 0.5:
        sheet.notes.append("The residuals are not noise: the model misses something, and the intervals are too narrow.")
        if not any(name.endswith(".shift") for name in names):
            sheet.notes.append("If the recording may have been triggered early or late, add --key measurement.shift.")
    if not found.converged:
        sheet.notes.append("The search ran out of steps before it converged.")
    return sheet


def _is_own(one: Unknown, run: MeasuredRun, each: Sequence[str]) -> bool:
    return one.always_own or one.key in (unknown(run, key, 0).key for key in each)


def _with_estimates(runs: Sequence[MeasuredRun], unknowns: list[Unknown], values: list[float]) -> list[MeasuredRun]:
    """Return the runs, each with the values of its own unknowns and of the shared ones."""
    pairs = list(zip(unknowns, values, strict=True))
    return [with_values(run, {one: value for one, value in pairs if at in one.runs}) for at, run in enumerate(runs)]


def _residuals(runs: Sequence[MeasuredRun], shifted: Sequence[MeasuredRun], unknowns: list[Unknown]) -> Residuals:
    """Return the residuals at those measured points of `runs` that lie in the window once the runs are `shifted`."""
    parts = []
    for at, (run, moved) in enumerate(zip(runs, shifted, strict=True)):
        traces = []
        for trace, whole, cut in zip(run.traces, moved.traces, moved.compared(), strict=True):
            inside = (whole.time >= cut.time[0]) & (whole.time <= cut.time[-1])
            traces.append(trace._replace(time=trace.time[inside], values=trace.values[inside]))
        parts.append(RunResiduals(run, at, unknowns, traces))
    if sum(part.size for part in parts) <= len(unknowns):
        raise InputError("there are no more measured points than keys. Measure more, or fit fewer.")
    return Residuals(parts)


def _windowed(run: MeasuredRun, first: float, last: float) -> MeasuredRun:
    measurement = run.scenario.measurement.with_value(["window"], (float(first), float(last)))
    return replace(run, scenario=replace(run.scenario, measurement=measurement))
