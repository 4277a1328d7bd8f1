"""Keys of a scenario, fitted to measured traces by least squares on the compiled engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from cranedyn.analysis.measurement import Trace, within
from cranedyn.description.loader import find_key
from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import check_size
from cranedyn.elements.spec import Quantity
from cranedyn.errors import InputError, SimulationError
from cranedyn.files.units import write_quantity
from cranedyn.results.display import Sheet, quantity
from cranedyn.results.result import FAILED
from cranedyn.studies.batch import run_batch

CONFIDENCE = 0.95
_STEP = 1e-4
_SEARCH = np.geomspace(1 / 4, 4, 57)


class Estimate(NamedTuple):
    """A fitted key, in SI. The interval is infinite where the traces do not determine it."""

    key: str
    unit: str
    start: float
    value: float
    low: float
    high: float
    at_bound: bool


@dataclass(frozen=True)
class Fit:
    """The estimates, and the scenario with them put in."""

    estimates: list[Estimate]
    correlation: Any
    scenario: Scenario
    traces: list[Trace]
    converged: bool
    serial_correlation: float
    """Between neighbouring residuals. The intervals assume that there is none."""


class _Model:
    """The residuals for many sets of values at once, each value given as a multiple of its start."""

    def __init__(self, scenario: Scenario, keys: list[str], starts: Any, traces: list[Trace]) -> None:
        spacing = min(float(np.median(np.diff(np.unique(trace.time)))) for trace in traces)
        sample = min(scenario.header.sample, spacing)
        duration = min(scenario.duration or 0.0, max(trace.time[-1] for trace in traces)) + sample
        header = scenario.header.with_value(["sample"], sample).with_value(["duration"], duration)
        self.scenario, self.keys, self.starts, self.traces = (replace(scenario, header=header), keys, starts, traces)
        self.weights = [1 / (np.std(trace.values) or 1.0) for trace in traces]

    def residuals(self, multiples: Any) -> Any:
        """One row a set. It is NaN for a set that is invalid or whose run fails or ends early."""
        multiples = np.atleast_2d(multiples)
        found = np.full((len(multiples), sum(len(trace.time) for trace in self.traces)), np.nan)
        valid = np.ones(len(multiples), bool)
        with np.errstate(all="ignore"):
            for rule in self._with(multiples).rules():
                valid &= np.logical_not(rule.broken)
        if valid.any():
            batch = run_batch(
                self._with(multiples[valid]), int(valid.sum()), "compiled", [t.signal for t in self.traces]
            )
            for row, case in zip(np.flatnonzero(valid), range(valid.sum()), strict=True):
                if batch.statuses[case] != FAILED:
                    found[row] = np.concatenate(
                        [
                            w * (self._at(t, batch.signals[t.signal][case]) - t.values)
                            for t, w in zip(self.traces, self.weights, strict=True)
                        ]
                    )
        return found

    def jacobian(self, multiples: Any) -> Any:
        """Central differences, or one-sided ones at a bound, from one batch."""
        steps = _STEP * np.eye(len(multiples))
        centre, *sides = self.residuals(np.vstack([multiples, multiples + steps, multiples - steps]))
        up, down = (np.array(side) - centre for side in (sides[: len(steps)], sides[len(steps) :]))
        return np.nan_to_num(np.where(np.isnan(up), -down, np.where(np.isnan(down), up, (up - down) / 2))).T / _STEP

    def _at(self, trace: Trace, values: Any) -> Any:
        return np.interp(trace.time, np.arange(len(values)) * self.scenario.header.sample, values)

    def _with(self, multiples: Any) -> Scenario:
        return self.scenario.with_arrays(dict(zip(self.keys, (multiples * self.starts).T, strict=True)))


def fit(scenario: Scenario, traces: Sequence[Trace], keys: Sequence[str]) -> Fit:
    """Fit `keys`, starting from their values in the scenario.

    An oscillating trace has a false minimum wherever the phase slips by a turn. So each key is first searched
    from a quarter to four times its start, and least squares sets out from the best point as well as from the start.
    """
    check_size(scenario)
    scenario = replace(scenario, sweep=None)
    traces = [within(trace, scenario.duration or 0.0) for trace in traces]
    names, kinds, starts = _unknowns(scenario, keys)
    if sum(len(trace.time) for trace in traces) <= len(names):
        raise InputError("there are no more measured points than keys. Measure more, or fit fewer.")
    model = _Model(scenario, names, starts, traces)
    first = np.ones(len(names))
    if not np.isfinite(model.residuals(first)).all():
        raise SimulationError("with the starting values, the run fails or ends before the measurement does.")
    limits = np.array([_bounds(kind) for kind in kinds]) / starts[:, None]
    bounds = limits.min(axis=1), limits.max(axis=1)

    def solve(start: Any) -> Any:
        return optimize.least_squares(lambda x: model.residuals(x)[0], start, model.jacobian, bounds, x_scale="jac")

    best = min(map(solve, (first, _searched(model, first))), key=lambda solution: solution.cost)
    if len(traces) > 1:
        # Each trace is weighted by its own noise, so that one variance serves for all.
        parts = np.split(best.fun, np.cumsum([len(trace.time) for trace in traces])[:-1])
        model.weights = [w / (np.sqrt(np.mean(part**2)) or 1.0) for w, part in zip(model.weights, parts, strict=True)]
        best = solve(best.x)

    spread, correlation = _uncertainty(best.jac, best.fun)
    values, reach = best.x * starts, spread * np.abs(starts)
    edge = np.minimum(best.x - bounds[0], bounds[1] - best.x) < _STEP
    estimates = [
        Estimate(name, kind.dimension.unit or "1", start, value, value - half, value + half, bool(bound))
        for name, kind, start, value, half, bound in zip(
            names, kinds, starts.tolist(), values.tolist(), reach.tolist(), edge, strict=True
        )
    ]
    fitted = {e.key: write_quantity(e.value, kind.dimension) for e, kind in zip(estimates, kinds, strict=True)}
    serial = float(best.fun[1:] @ best.fun[:-1] / (best.fun @ best.fun or 1.0))
    return Fit(estimates, correlation, scenario.with_values(fitted), traces, bool(best.success), serial)


def fit_sheet(found: Fit) -> Sheet:
    """The estimates, and what should make the user doubt them."""
    sheet = Sheet("Fitted keys", ["Key", "Start", "Fitted", f"{100 * CONFIDENCE:g} % interval, from", "to"])
    for at, (key, unit, *values, at_bound) in enumerate(found.estimates):
        sheet.rows.append([key, *(quantity(value, unit, 6, values[1]) for value in values)])
        if not np.isfinite(values[-1]):
            sheet.notes.append(f"The measurement does not determine {key}. Fit fewer keys, or measure another signal.")
        if at_bound:
            sheet.notes.append(f"{key} lies on its bound, where the interval does not hold.")
        sheet.notes += [
            f"{key} and {other.key} can hardly be told apart (correlation {found.correlation[at, before]:.3f})."
            for before, other in enumerate(found.estimates[:at])
            if abs(found.correlation[at, before]) > 0.98
        ]
    if found.serial_correlation > 0.5:
        sheet.notes.append("The residuals are not noise: the model misses something, and the intervals are too narrow.")
    if not found.converged:
        sheet.notes.append("The search ran out of steps before it converged.")
    return sheet


def _unknowns(scenario: Scenario, keys: Sequence[str]) -> tuple[list[str], list[Quantity], Any]:
    names, kinds, starts = [], [], []
    for key in keys:
        target = find_key(scenario, key)
        if not target.arrayed or target.quantity is None or target.quantity.whole or target.key in names:
            raise InputError(
                f"{key}: cannot be fitted. Choose, once each, continuous numbers of elements, [initial] or [site]."
            )
        if not target.present:
            example = target.quantity.dimension.example
            raise InputError(
                f'{key}: has no value to start from. Give one other than zero, like --key "{key}={example}".'
            )
        names.append(target.key)
        kinds.append(target.quantity)
        starts.append(target.present)
    if not names:
        raise InputError("there is no key to fit. Name one, like --key rope.axial_stiffness.")
    return names, kinds, np.array(starts)


def _bounds(kind: Quantity) -> tuple[float, float]:
    low = next((bound for bound in (kind.above, kind.least) if bound is not None), -np.inf)
    return low, np.inf if kind.most is None else kind.most


def _searched(model: _Model, multiples: Any) -> Any:
    """Along one key at a time, always taking the move that gains most."""
    for _ in multiples:
        trials = np.vstack([np.where(own, _SEARCH[:, None], multiples) for own in np.eye(len(multiples), dtype=bool)])
        costs = np.concatenate(
            [np.sum(model.residuals(part) ** 2, axis=1) for part in np.split(trials, len(multiples))]
        )
        multiples = trials[np.nanargmin(costs)] if np.isfinite(costs).any() else multiples
    return multiples


def _uncertainty(jacobian: Any, residuals: Any) -> tuple[Any, Any]:
    """Half of each interval from s²·(JᵀJ)⁻¹ and Student's t, and the keys' correlation."""
    freedom = len(residuals) - jacobian.shape[1]
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    # Below this, a direction's slope is the integrator's noise.
    seen = sizes > 1e-5 * max(sizes[0], 1e-300)
    inverse = directions[seen].T / sizes[seen] ** 2 @ directions[seen]
    deviations = np.sqrt(np.diag(inverse))
    undetermined = np.abs(directions[~seen]).max(axis=0, initial=0.0) > 1e-2
    half = special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(residuals @ residuals / freedom) * deviations
    return np.where(undetermined, np.inf, half), inverse / np.maximum(np.outer(deviations, deviations), 1e-300)
