"""Functions of time in pieces, and the filters that turn a command into what reaches its element."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.description.commands import Command
from cranedyn.errors import InputError
from cranedyn.integration.command_rules import PAST, catch_up_time, shaper_half_period, shaper_weight

Floats = NDArray[np.float64]
START, OFFSET, SLOPE, CURVE, AMPLITUDE, FREQUENCY, PHASE = range(7)
Segment = tuple[float, float, float, float]
"""A start, an end, and the values at both."""
_AT_ONCE = 1e200
"""Stands for an infinite rate, which would give NaN over a span of zero."""
_POINTS_PER_PERIOD = 128
SHAPER_ORDERS = {"none": 0, "zv": 1, "zvd": 2}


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
        rows[0, START], rows[0, OFFSET] = min(PAST, times[0] - 1), values[0]
        rows[1:, START], rows[1:, OFFSET] = times, values
        spans = times[1:] - times[:-1]
        np.divide(values[1:] - values[:-1], spans, out=rows[1:-1, SLOPE], where=spans > 0)
        return cls(rows[np.concatenate([[True], spans > 0, [True]])])

    @classmethod
    def constant(cls, value: float) -> "Profile":
        """One value for all time."""
        return cls(np.array([[PAST, value, 0, 0, 0, 0, 0]]))

    @classmethod
    def of(cls, command: Command) -> "Profile":
        """A command as it is written."""
        if command.sine is None:
            return cls.through(command.times, command.values)
        sine = command.sine
        rows = np.zeros((2 if sine.until is None else 3, 7))
        rows[0, [START, OFFSET]] = PAST, sine.amplitude * np.sin(sine.phase)
        rows[1, AMPLITUDE:] = sine.amplitude, 2 * np.pi * sine.frequency, sine.phase
        rows[2:, START] = sine.until
        return cls(rows)

    @property
    def starts(self) -> Floats:
        """The times at which the pieces start."""
        return self.rows[:, START]

    @property
    def initial(self) -> float:
        """The constant that held before the run."""
        return float(self.rows[0, OFFSET])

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

    def before(self, time: float) -> float:
        """The value that is reached at a time, before any step."""
        index = self.starts.searchsorted(time) - 1
        start, offset, slope, curve, amplitude, frequency, phase = self.rows[index].tolist()
        span = time - start
        return float(offset + span * (slope + span * curve) + amplitude * math.sin(frequency * span + phase))

    def until(self, duration: float) -> Floats:
        """The pieces from time 0 to `duration`."""
        first = max(int(self.starts.searchsorted(0.0, "right")) - 1, 0)
        rows = self.rows[first : max(int(self.starts.searchsorted(duration)), first + 1)].copy()
        start, offset, slope, curve, amplitude, frequency, phase = rows[0].tolist()
        offset, slope = offset - start * (slope - start * curve), slope - 2 * start * curve
        rows[0] = 0.0, offset, slope, curve, amplitude, frequency, phase - start * frequency
        return rows

    def after(self, value: float) -> "Profile":
        """The same from time 0 on, and `value` before."""
        return Profile(np.vstack([[PAST, value, 0, 0, 0, 0, 0], self.until(np.inf)]))

    def delayed(self, delay: float) -> "Profile":
        """The same, later."""
        rows = self.rows.copy()
        rows[1:, START] += delay
        return Profile(rows)

    def lagged(self, rising: float, falling: float) -> "Profile":
        """Straight pieces, each later by one of two delays. A change overtakes those that are still waiting."""
        points = [(PAST / 2, self.initial)]
        for start, end, first, last in self.changes():
            delay, bound = (rising, max) if last > first else (falling, min)
            start, end = start + delay, end + delay
            cut = None
            while points[-1][0] > start - 1e-12:
                cut = points.pop()
            time, value = points[-1]
            if cut is not None and cut[0] > time:
                value += (cut[1] - value) * (start - time) / (cut[0] - time)
            share = (bound(value, first) - first) / (last - first)
            points.append((start, value))
            if share < 1:
                points += [(start + share * (end - start), bound(value, first)), (end, last)]
        return Profile.through(*np.array(points).T)

    def segments(self) -> list[Segment]:
        """Every piece, with a parabola as its chord. The last is held for ever."""
        rows = self.rows[:, :AMPLITUDE].tolist()
        found = [
            (start, end, offset, offset + (end - start) * (slope + (end - start) * curve))
            for (start, offset, slope, curve), (end, *_) in pairwise(rows)
        ]
        return [*found, (rows[-1][START], np.inf, rows[-1][OFFSET], rows[-1][OFFSET])]

    def changes(self) -> list[Segment]:
        """The steps and the ramps."""
        found = []
        for (*_, before), (start, end, first, last) in pairwise(self.segments()):
            if abs(first - before) > 1e-12 * max(abs(before), 1.0):
                found.append((start, start, before, first))
            if abs(last - first) > 1e-12 * max(abs(first), 1.0):
                found.append((start, end, first, last))
        return found

    @property
    def has_sine(self) -> bool:
        """Whether any piece has one."""
        return bool(np.count_nonzero(self.rows[:, FREQUENCY]))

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
        """Straight pieces up to `duration`: their starts, ends, first and last values. Sines become chords."""
        rows = self.until(duration)
        times = rows[:, START]
        if not self.has_sine:
            spans = (ends := np.concatenate([times[1:], [duration]])) - times
            return times, ends, rows[:, OFFSET], rows[:, OFFSET] + spans * (rows[:, SLOPE] + spans * rows[:, CURVE])
        count = _POINTS_PER_PERIOD * self.rows[:, FREQUENCY].max() * duration / (2 * np.pi)
        if count > limits.COMMAND_POINTS:
            raise InputError("commands: a sine through a ramp has too many periods. Lower its frequency.")
        times = np.union1d(times, np.linspace(0.0, duration, int(count) + 1, endpoint=False))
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
        if self.has_sine:
            return self
        if not np.count_nonzero(self.rows[:, SLOPE]):
            rows = self.rows.copy()
            rows[:, OFFSET] = np.minimum(np.maximum(rows[:, OFFSET], 0), 1)
            return Profile(rows)
        points = [(0.0, self.initial)]
        for start, end, first, last in zip(*self.lines(duration), strict=True):
            inside = [level for level in (0.0, 1.0) if min(first, last) < level < max(first, last)]
            met = sorted((start + (end - start) * (level - first) / (last - first), level) for level in inside)
            points += [(start, first), *met, (end, last)]
        times, values = np.array(points).T
        return Profile.through(times, np.clip(values, 0, 1))

    def rate_limited(self, rate: float, duration: float, falling_rate: float | None = None) -> "Profile":
        """What follows the profile, never faster than the rates."""
        value = self.initial
        up, down = min(rate, _AT_ONCE), -min(falling_rate or rate, _AT_ONCE)
        points = [(0.0, value)]
        for start, end, first, last in zip(*(part.tolist() for part in self.lines(duration)), strict=True):
            slope, gap = (last - first) / (end - start), first - value
            chase = up if gap > 0 else down
            caught = start if abs(gap) <= 1e-14 * abs(first) else catch_up_time(start, gap, chase, slope)
            if caught >= end:
                value += chase * (end - start)
            else:
                if caught - start < 1e-100:
                    points.append((start, value))
                    caught = start
                value = first + slope * (caught - start)
                points.append((caught, value))
                value = last if down <= slope <= up else value + (up if slope > 0 else down) * (end - caught)
            points.append((end, value))
        return Profile.through(*np.array(points).T)

    def averaged(self, window: float, duration: float) -> "Profile":
        """The moving average of straight pieces, which rounds their corners into parabolas."""
        source = self.rate_limited(np.inf, duration) if self.has_sine else self
        rows = source.convolved([(0.0, 1 / window), (window, -1 / window)]).rows
        rows[:, CURVE], rows[:, SLOPE] = rows[:, SLOPE] / 2, rows[:, OFFSET]
        spans = np.diff(rows[:, START])
        changes = spans * (rows[:-1, SLOPE] + spans * rows[:-1, CURVE])
        rows[:, OFFSET] = self.initial + np.concatenate([[0.0], np.cumsum(changes)])
        # Where the average has caught up with its input, remove the sum's round-off.
        values = source.at(rows[:, START])
        caught = np.abs(rows[:, OFFSET] - values) <= 1e-9 * np.abs(rows[:, OFFSET]).max()
        rows[caught, OFFSET] = values[caught]
        return Profile(rows)


def shaper_impulses(kind: str, frequency: float, damping_ratio: float) -> list[tuple[float, float]]:
    """Return the delays and the weights of a ZV or ZVD shaper, for a frequency in Hz."""
    order, spacing = SHAPER_ORDERS[kind], shaper_half_period(1 / (2 * frequency), damping_ratio)
    return [(at * spacing, shaper_weight(order, at, damping_ratio)) for at in range(order + 1)]
