"""The differences between runs and their traces, for many sets of values at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cranedyn.analysis.comparison import sampled_for
from cranedyn.analysis.least_squares.unknowns import Unknown
from cranedyn.analysis.measurement import MeasuredRun, Trace
from cranedyn.files.channels import Floats
from cranedyn.files.units import dimension_of
from cranedyn.results.result import FAILED
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.batch import run_batch

Mask = NDArray[np.bool_]

STEP = 1e-4
"""The step of a difference quotient, as a share of the unknown's scale."""
_VALUES_AT_ONCE = 10_000_000
_SHIFTS = np.linspace(-25, 25, 251)
"""The time shifts that are tried, in hundredths of the trace's length."""
_POINTS_TO_ALIGN = 400


def scale_at(x: Floats) -> Floats:
    """Return the scale of each unknown at `x`. One that started at zero may have gone far beyond its guessed size."""
    return np.maximum(np.abs(x), 1.0)


class RunResiduals:
    """The residuals of one run. A point `x` holds all unknowns of the fit, each as 1 + (value − start)/size."""

    def __init__(self, run: MeasuredRun, at: int, unknowns: Sequence[Unknown], traces: list[Trace]) -> None:
        self.traces, self.unknowns = traces, unknowns
        own = [column for column, one in enumerate(unknowns) if at in one.runs]
        self.simulated = [column for column in own if not unknowns[column].role]
        self.measured = [column for column in own if unknowns[column].role]
        self.starts, self.sizes = np.array([(one.start, one.size) for one in unknowns]).T
        scenario = sampled_for(run.scenario, traces)
        shifts = any(unknowns[column].role == "shift" for column in own)
        end = min(scenario.duration or 0.0, max(trace.time[-1] for trace in traces) * (1.25 if shifts else 1))
        self.scenario = replace(scenario, header=scenario.header.with_value(["duration"], end + scenario.header.sample))
        self.weights = [1 / (np.std(trace.values) or 1.0) for trace in traces]
        entries = run.scenario.measurement.signals
        self.offsets = [entries[t.signal].offset_in(dimension_of(t.unit)) if t.signal in entries else 0 for t in traces]
        self._last: tuple[Floats, list[Floats]] | None = None
        self.size = sum(len(trace.time) for trace in traces)

    def __call__(self, points: Floats, align: bool = False) -> Floats:
        """Return one row for each point. It is NaN for one that is invalid or whose run fails or ends early.

        With `align`, each point's shifts, gains and offsets are first set to what suits its run best.
        """
        found = np.full((len(points), self.size), np.nan)
        distinct, which = np.unique(points[:, self.simulated], axis=0, return_inverse=True)
        for case, signals in self._remembered(distinct):
            for row in np.flatnonzero(which.ravel() == case):
                if align and self.measured:
                    self._align(points[row], signals)
                found[row] = np.concatenate([self._errors(at, points[row], signals) for at in range(len(self.traces))])
        return found

    def valid(self, points: Floats) -> Mask:
        """Which points, given by the keys that change a run, keep the scenario's rules."""
        valid = np.ones(len(points), bool)
        with np.errstate(all="ignore"):
            for rule in self._with(points).rules():
                valid &= np.logical_not(rule.broken)
        return valid

    def _remembered(self, points: Floats) -> Iterator[tuple[int, list[Floats]]]:
        """Yield each point's index and signals. The last single run is kept, since the same point often recurs."""
        known = np.array([self._last is not None and np.array_equal(point, self._last[0]) for point in points])
        if self._last is not None and known.any():
            yield int(np.argmax(known)), self._last[1]
        rest = np.flatnonzero(~known)
        for case, signals in self._runs(points[rest]) if len(rest) else ():
            if len(points) == 1:
                self._last = points[0], signals
            yield rest[case], signals

    def _runs(self, points: Floats) -> Iterator[tuple[int, list[Floats]]]:
        names, valid = [trace.signal for trace in self.traces], np.flatnonzero(self.valid(points))
        samples = len(names) * (self.scenario.duration or 0.0) / self.scenario.header.sample
        # Cases can share a batch only if they share their commands.
        commanded = [at for at, column in enumerate(self.simulated) if self.unknowns[column].command]
        groups = np.unique(points[valid][:, commanded], axis=0, return_inverse=True)[1].ravel()
        for alike in (valid[groups == group] for group in np.unique(groups)):
            for cases in np.array_split(alike, min(int(len(alike) * samples / _VALUES_AT_ONCE) + 1, len(alike))):
                batch = run_batch(self._with(points[cases]), len(cases), "compiled", names)
                for at, case in enumerate(cases):
                    if batch.statuses[at] != FAILED:
                        yield case, [batch.signals[name][at] for name in names]

    def _with(self, points: Floats) -> Scenario:
        """Return the scenario with a case for each point, and with the commands of the first."""
        arrays, commands = {}, dict(self.scenario.commands)
        fitted = [(self.unknowns[column], x) for column, x in zip(self.simulated, points.T, strict=True)]
        for one, x in sorted(fitted, key=lambda pair: pair[0].key):  # A gain comes before its offset.
            if not one.command:
                arrays[one.key] = one.start + (x - 1) * one.size
                continue
            command = commands[one.command]
            scaled = (command.values - command.offset) * x[0] + command.offset
            values = scaled if one.key.endswith("gain") else command.values + (x[0] - 1) * one.size
            commands[one.command] = replace(command, values=values)
        return replace(self.scenario.with_arrays(arrays), commands=commands)

    def _columns(self, at: int, role: str) -> list[int]:
        signals = ("", self.traces[at].signal)
        return [c for c in self.measured if self.unknowns[c].role == role and self.unknowns[c].signal in signals]

    def _change(self, at: int, role: str, x: Floats) -> float:
        return float(sum((x[column] - 1) * self.sizes[column] for column in self._columns(at, role)))

    def _sampled(self, values: Floats, times: Floats) -> Floats:
        return np.interp(times, np.arange(len(values)) * self.scenario.header.sample, values)

    def _errors(self, at: int, x: Floats, signals: list[Floats]) -> Floats:
        """One trace's residuals. The gain scales the simulation, since on the recording it would scale noise."""
        trace, offset = self.traces[at], self.offsets[at]
        simulated = self._sampled(signals[at], trace.time + self._change(at, "shift", x))
        gain = np.prod(x[self._columns(at, "gain")])
        return self.weights[at] * ((simulated - offset - self._change(at, "offset", x)) / gain + offset - trace.values)

    def _align(self, x: Floats, signals: list[Floats]) -> None:
        """Set the shifts by a search over ± a quarter of the trace, then the gains and offsets by regression."""
        for column in (c for c in self.measured if self.unknowns[c].role == "shift"):
            x[column], costs = 1.0, np.zeros(len(_SHIFTS))
            for at, trace in enumerate(self.traces):
                if column in self._columns(at, "shift"):
                    some = slice(None, None, len(trace.time) // _POINTS_TO_ALIGN + 1)
                    times = trace.time[some] + self._change(at, "shift", x) + _SHIFTS[:, None] * self.sizes[column]
                    errors = self._regress(at, self._sampled(signals[at], times), trace.values[some])[2]
                    costs += np.mean((self.weights[at] * errors) ** 2, axis=1)
            if np.isfinite(costs).any():
                # Of equally good shifts, the smallest.
                x[column] += _SHIFTS[np.nanargmin(costs * (1 + 1e-6 * np.abs(_SHIFTS)))]
        for at, trace in enumerate(self.traces):
            simulated = self._sampled(signals[at], trace.time + self._change(at, "shift", x))
            slope, level, _ = self._regress(at, simulated[None], trace.values)
            if np.isfinite(slope + level).all():
                x[self._columns(at, "gain")] = 1 / slope.item()
                for column in self._columns(at, "offset"):
                    x[column] = 1 - level.item() / slope.item() / self.sizes[column]

    def _regress(self, at: int, simulated: Floats, measured: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row, return the slope and level that the fitted gain and offset allow, and the errors left."""
        simulated, measured = simulated - self.offsets[at], measured - self.offsets[at]
        levelled = float(bool(self._columns(at, "offset")))
        means = levelled * simulated.mean(axis=1, keepdims=True), levelled * measured.mean()
        slope = np.ones((len(simulated), 1))
        if self._columns(at, "gain"):
            moved = simulated - means[0]
            ratio = (moved @ (measured - means[1]) / np.maximum(np.sum(moved**2, axis=1), 1e-300))[:, None]
            slope = np.where(ratio > 0, ratio, 1.0)
        level = means[1] - slope * means[0]
        return slope, level, slope * simulated + level - measured


class Residuals:
    """The residuals of all runs of a fit."""

    def __init__(self, runs: list[RunResiduals]) -> None:
        self.runs, self.unknowns = runs, runs[0].unknowns
        ends = np.array([[1 + (bound - one.start) / one.size for bound in one.bounds] for one in self.unknowns])
        self.bounds = ends.min(axis=1), ends.max(axis=1)

    def __call__(self, x: Floats) -> Floats:
        return self._rows(np.array([x])).ravel()

    def _rows(self, points: Floats) -> Floats:
        return np.hstack([run(points) for run in self.runs])

    def costs(self, points: Floats, align: bool = False) -> Floats:
        """Half the sum of squares at each point, and infinity where there is none."""
        costs = np.zeros(len(points))
        for run in self.runs:
            rows = max(_VALUES_AT_ONCE // run.size, 1)
            for first in range(0, len(points), rows):
                part = slice(first, first + rows)
                costs[part] += np.sum(run(points[part], align) ** 2, axis=1) / 2
        return np.where(np.isfinite(costs), costs, np.inf)

    def slopes(self, x: Floats, *, quick: bool = False) -> tuple[Floats, Mask]:
        """Return the Jacobian, and for each unknown whether the residuals jump next to `x`.

        Central differences serve unless one side is invalid, or lies across a threshold such as a breakaway.
        With `quick`, forward ones serve wherever they are too small to hold a jump.
        """
        step = STEP * scale_at(x)
        steps = np.diag(step)
        rows = self._rows(np.vstack([x, x + steps]))
        up = np.where((x + step > self.bounds[1])[:, None], np.nan, rows[1:] - rows[0])
        # The weighted traces have a spread of 1, so this is a change of 0.3 % of that for one of 0.01 % in a key.
        leap = 30 * STEP * np.sqrt(rows.shape[1])
        both = ~(quick & (np.linalg.norm(up, axis=1) < leap))
        down = up.copy()
        if both.any():
            down[both] = rows[0] - self._rows(x - steps[both])
            down[both & (x - step < self.bounds[0])] = np.nan
        high, low = (np.nan_to_num(np.linalg.norm(side, axis=1), nan=np.inf) for side in (up, down))
        smaller, larger = np.minimum(high, low), np.maximum(high, low)
        uneven = larger > 3 * smaller
        chosen = np.where(uneven[:, None], np.where((high < low)[:, None], up, down), (up + down) / 2)
        return np.nan_to_num(chosen).T / step, uneven & np.isfinite(larger) & (larger > leap)

    def valid(self, x: Floats) -> bool:
        """Tell whether a point keeps every scenario's rules."""
        return all(run.valid(x[None, run.simulated])[0] for run in self.runs)

    def weigh_by_noise(self, x: Floats) -> None:
        """Weight each trace by its own residual, so that one variance serves for all."""
        for run in self.runs:
            parts = np.split(run(np.array([x]))[0], np.cumsum([len(trace.time) for trace in run.traces])[:-1])
            # The floor keeps a trace with no noise, such as a speed of zero, from outweighing the others.
            run.weights = [w / max(np.sqrt(np.mean(part**2)), 1e-3) for w, part in zip(run.weights, parts, strict=True)]
