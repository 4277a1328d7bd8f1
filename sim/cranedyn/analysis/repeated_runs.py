"""Sums over runs that repeat, with pauses between them: a working cycle or a duty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cranedyn.elements.sources.torque import Source
from cranedyn.files.channels import Floats
from cranedyn.results.result import Result

Parts = Sequence[tuple[Result, float]]
"""Runs, each with how often it occurs."""
Signal = Callable[[Result], ArrayLike]
"""A function that gives one value for each sample of a run."""

_OFF = 1e-6
"""Under this share of its peak, a torque or a command counts as none."""
_RUNNING = 0.5
"""The share of a run's highest speed from which a motor counts as running, rather than rocking in its backlash."""
_POSITIONING = 0.1
"""A move that stays under this share of a run's highest speed is final positioning, and no start."""


@dataclass(frozen=True)
class Repetition:
    """Runs that make up so many `cycles` in so many `seconds`. While none of the `motors` is on, there is a pause."""

    parts: Parts
    seconds: float
    cycles: float
    motors: Sequence[str]

    def total(self, key: str) -> float:
        """The sum of a summary value over all the time."""
        return float(sum(count * run[key] for run, count in self.parts))

    def integral(self, signal: Signal) -> float:
        """The integral of a signal over all the time."""
        return float(sum(count * np.trapezoid(np.asarray(signal(run), float), run.time) for run, count in self.parts))

    def worst_window(self, signal: Signal, window: float) -> float:
        """The greatest integral of a signal over so many seconds. The signal must not be negative.

        Runs that occur equally often follow each other in their order, with equal pauses. The order of any other
        duty is unknown, so it gives the worst window within one run, or the mean over all the time if that is more.
        """
        moves = [self._accumulated(run, signal) for run, _ in self.parts]
        if len(counts := {count for _, count in self.parts}) > 1:
            within = max(_greatest_rise(time, total, window) for time, total in moves)
            return max(within, self.integral(signal) / self.seconds * window)
        pause = max(self.seconds / counts.pop() - sum(time[-1] for time, _ in moves), 0.0) / len(moves)
        times, totals = [np.zeros(1)], [np.zeros(1)]
        for time, total in moves + moves:
            times.append(times[-1][-1] + pause + time)
            totals.append(totals[-1][-1] + total)
        periods, rest = divmod(window, times[len(moves)][-1] or window)
        return float(periods * totals[len(moves)][-1] + _greatest_rise(np.hstack(times), np.hstack(totals), rest))

    def _accumulated(self, run: Result, signal: Signal) -> tuple[Floats, Floats]:
        """The time and the signal's integral, from when the first motor is switched on until the last is off."""
        on = np.flatnonzero(_any_on(run, self.motors))
        span = slice(max(on[0] - 1, 0), on[-1] + 2) if len(on) else slice(1)
        time, values = run.time[span] - run.time[span][0], np.asarray(signal(run), float)[span]
        return time, np.cumsum([0.0, *(np.diff(time) * (values[1:] + values[:-1]) / 2)])


def is_on(result: Result, source: str) -> NDArray[np.bool_]:
    """For each sample, whether a source is switched on."""
    return _not_zero(result[f"{source}.{result.scenario.element(source).on_signal}"])


def on_time(parts: Parts, sources: Sequence[str]) -> float:
    """The seconds for which any of some sources is on."""
    return Repetition(parts, 1.0, 1.0, sources).integral(lambda run: _any_on(run, sources))


def with_true_extremes(run: Result, signal: str) -> Floats:
    """A signal's samples, with the extremes of the continuous solution in place of the sampled ones."""
    values = np.array(run[signal])
    values[[values.argmax(), values.argmin()]] = run[f"{signal}.max"], run[f"{signal}.min"]
    return values


def switch_ons(run: Result, source: Source) -> int:
    """How often a source is switched on or reversed. A dip of its speed is no start, nor is running at 0 s."""
    speed = run[f"{source.name}.speed"]
    if (top := np.abs(speed).max()) < _OFF:
        return 0
    if (reference := run.signals.get(f"{source.name}.reference")) is not None:
        directions = np.sign(reference) * _not_zero(reference)
        moves = np.split(reference, np.flatnonzero(np.diff(directions)) + 1)[int(abs(speed[0]) >= _OFF) :]
        return sum(bool(np.abs(move).max() > _POSITIONING * np.abs(reference).max()) for move in moves)
    on, running = is_on(run, source.name), np.abs(speed) > _RUNNING * top
    begins = on & ~running & np.concatenate([[abs(speed[0]) < _OFF], ~on[:-1]])
    periods, directions = np.cumsum(begins)[on & running], np.sign(speed[on & running])
    return int(np.count_nonzero(begins) + np.count_nonzero((np.diff(directions) != 0) & (np.diff(periods) == 0)))


def _any_on(run: Result, sources: Sequence[str]) -> NDArray[np.bool_]:
    return np.asarray(np.any([is_on(run, name) for name in sources], axis=0))


def _not_zero(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values) > _OFF * np.abs(values).max(initial=0.0))


def _greatest_rise(time: Floats, total: Floats, window: float) -> float:
    starts = np.concatenate([time, time - window])
    return float(np.max(np.interp(starts + window, time, total) - np.interp(starts, time, total)))
