"""Functions of time in pieces, and the filters that turn a command into what its element feels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.description.commands import Command
from cranedyn.errors import InputError

Floats = NDArray[np.float64]
START, OFFSET, SLOPE, CURVE, AMPLITUDE, FREQUENCY, PHASE = range(7)
_PAST = -1e6
_POINTS_PER_PERIOD = 128


@dataclass(frozen=True)
class Profile:
    """One row a piece: offset + slope·τ + curve·τ² + amplitude·sin(frequency·τ + phase), τ = t − start.

    The first piece is the constant that held before the run.
    """

    rows: Floats

    @classmethod
    def through(cls, times: Floats, values: Floats) -> "Profile":
        """Straight lines through points, held before and after. A repeated time is a step."""
        rows = np.zeros((len(times) + 1, 7))
        rows[0, START], rows[0, OFFSET] = min(_PAST, times[0] - 1), values[0]
        rows[1:, START], rows[1:, OFFSET] = times, values
        spans = times[1:] - times[:-1]
        np.divide(values[1:] - values[:-1], spans, out=rows[1:-1, SLOPE], where=spans > 0)
        return cls(rows[np.concatenate([[True], spans > 0, [True]])])

    @classmethod
    def of(cls, command: Command) -> "Profile":
        """A command as it is written."""
        if command.sine is None:
            return cls.through(command.times, command.values)
        sine = command.sine
        rows = np.zeros((2 if sine.until is None else 3, 7))
        rows[0, [START, OFFSET]] = _PAST, sine.amplitude * np.sin(sine.phase)
        rows[1, AMPLITUDE:] = sine.amplitude, 2 * np.pi * sine.frequency, sine.phase
        rows[2:, START] = sine.until
        return cls(rows)

    @property
    def starts(self) -> Floats:
        """The times at which the pieces start."""
        return self.rows[:, START]

    def restarted(self, times: Floats) -> Floats:
        """The rows that give the same function from each of `times` on."""
        rows = self.rows[np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)]
        elapsed = times - rows[:, START]
        rows[:, START] = times
        rows[:, OFFSET] += elapsed * (rows[:, SLOPE] + elapsed * rows[:, CURVE])
        rows[:, SLOPE] += 2 * elapsed * rows[:, CURVE]
        rows[:, PHASE] += elapsed * rows[:, FREQUENCY]
        return rows

    def at(self, times: Floats) -> Floats:
        """The values, taken after any step."""
        rows = self.restarted(times)
        return np.asarray(rows[:, OFFSET] + rows[:, AMPLITUDE] * np.sin(rows[:, PHASE]))

    def between(self, duration: float) -> Floats:
        """The pieces from time 0 to `duration`."""
        return self.restarted(np.concatenate([[0.0], self.starts[(self.starts > 0) & (self.starts < duration)]]))

    def after(self, value: float) -> "Profile":
        """The same from time 0 on, and `value` before."""
        return Profile(np.vstack([[_PAST, value, 0, 0, 0, 0, 0], self.between(np.inf)]))

    def delayed(self, delay: float) -> "Profile":
        """The same, later."""
        rows = self.rows.copy()
        rows[1:, START] += delay
        return Profile(rows)

    def convolved(self, impulses: list[tuple[float, float]]) -> "Profile":
        """The sum of copies, each with its delay and weight. Sines of one frequency add to one sine."""
        copies = [(self.delayed(delay), weight) for delay, weight in impulses]
        rows = np.zeros((len(times := np.unique(np.concatenate([copy.starts for copy, _ in copies]))), 7))
        wave = np.zeros(len(times), complex)
        for copy, weight in copies:
            part = copy.restarted(times)
            rows[:, OFFSET:AMPLITUDE] += weight * part[:, OFFSET:AMPLITUDE]
            rows[:, FREQUENCY] = np.maximum(rows[:, FREQUENCY], part[:, FREQUENCY])
            wave += weight * part[:, AMPLITUDE] * np.exp(1j * part[:, PHASE])
        rows[:, START], rows[:, AMPLITUDE], rows[:, PHASE] = times, np.abs(wave), np.angle(wave)
        return Profile(rows)

    def lines(self, duration: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Straight pieces from 0 to `duration`: their starts, ends, first and last values. Sines become chords."""
        times = self.between(duration)[:, START]
        if fastest := self.rows[:, FREQUENCY].max():
            count = _POINTS_PER_PERIOD * fastest * duration / (2 * np.pi)
            if count > limits.COMMAND_POINTS:
                raise InputError("commands: a sine through a ramp has too many periods. Lower its frequency.")
            times = np.union1d(times, np.linspace(0, duration, int(count) + 1, endpoint=False))
        rows, ends = self.restarted(times), np.append(times[1:], duration)
        first, last = (
            rows[:, OFFSET]
            + span * (rows[:, SLOPE] + span * rows[:, CURVE])
            + rows[:, AMPLITUDE] * np.sin(rows[:, PHASE] + span * rows[:, FREQUENCY])
            for span in (0.0, ends - times)
        )
        return times, ends, first, last

    def clipped(self, duration: float) -> "Profile":
        """Held between 0 and 1, with a corner where it meets either. The kernels clip a sine themselves."""
        if self.rows[:, FREQUENCY].any():
            return self
        if not self.rows[:, SLOPE].any():
            return Profile(np.column_stack([self.starts, self.rows[:, OFFSET].clip(0, 1), self.rows[:, SLOPE:]]))
        points = [(0.0, self.rows[0, OFFSET])]
        for start, end, first, last in zip(*self.lines(duration), strict=True):
            inside = [level for level in (0.0, 1.0) if min(first, last) < level < max(first, last)]
            met = sorted((start + (end - start) * (level - first) / (last - first), level) for level in inside)
            points += [(start, first), *met, (end, last)]
        times, values = np.array(points).T
        return Profile.through(times, np.clip(values, 0, 1))

    def rate_limited(self, rate: float, duration: float) -> "Profile":
        """What follows the profile from its value before the run, but never faster than `rate`."""
        value = float(self.rows[0, OFFSET])
        points = [(0.0, value)]
        for start, end, first, last in zip(*(part.tolist() for part in self.lines(duration)), strict=True):
            slope, gap = (last - first) / (end - start), first - value
            chase = rate if gap > 0 else -rate
            closing = (chase - slope) * gap
            caught = start if abs(gap) <= 1e-14 * abs(first) else start + gap**2 / closing if closing > 0 else end
            if caught >= end:
                value += chase * (end - start)
            else:
                value = first + slope * (caught - start)
                points.append((caught, value))
                value = last if abs(slope) <= rate else value + np.sign(slope) * rate * (end - caught)
            points.append((end, value))
        return Profile.through(*np.array(points).T)

    def averaged(self, window: float, duration: float) -> "Profile":
        """The moving average of straight pieces, which rounds their corners into parabolas."""
        source = self.rate_limited(1e300, duration) if self.rows[:, FREQUENCY].any() else self
        rows = source.convolved([(0.0, 1 / window), (window, -1 / window)]).rows
        rows[:, CURVE], rows[:, SLOPE] = rows[:, SLOPE] / 2, rows[:, OFFSET]
        spans = np.diff(rows[:, START])
        changes = spans * (rows[:-1, SLOPE] + spans * rows[:-1, CURVE])
        rows[:, OFFSET] = self.rows[0, OFFSET] + np.concatenate([[0.0], np.cumsum(changes)])
        # Where the average has caught up with its input, shed the sum's round-off.
        values = source.at(rows[:, START])
        caught = np.abs(rows[:, OFFSET] - values) <= 1e-9 * np.abs(rows[:, OFFSET]).max()
        rows[caught, OFFSET] = values[caught]
        return Profile(rows)


def shaper_impulses(kind: str, frequency: float, damping_ratio: float) -> list[tuple[float, float]]:
    """The delays and weights of a ZV or ZVD shaper (Singer and Seering, 1990), for a frequency in Hz."""
    damped = np.sqrt(1 - damping_ratio**2)
    decay, half_period = np.exp(-np.pi * damping_ratio / damped), 1 / (2 * frequency * damped)
    weights = [1, decay] if kind == "zv" else [1, 2 * decay, decay**2]
    return [(at * half_period, weight / sum(weights)) for at, weight in enumerate(weights)]
