"""The speed command of one move: up to speed, down to a creep, and off. Speeds are sizes, at the first shaft."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cranedyn.integration.profiles import Floats
from cranedyn.operation.abilities import Abilities

Impulses = list[tuple[float, float]]
AT_ONCE: Impulses = [(0.0, 1.0)]
_TAPER_SPAN = 0.75
"""The share of a taper's time over which its parts begin."""
_TAPER_SPACING = 0.06
"""The most seconds between two parts of a taper. A slower beat would pump the load's bounce."""


class Ramp(NamedTuple):
    """A straight change of speed."""

    start: float
    duration: float
    change: float


class Course:
    """A sum of ramps."""

    def __init__(self) -> None:
        self.ramps: list[Ramp] = []

    def add(self, start: float, change: float, rate: float, impulses: Impulses = AT_ONCE) -> None:
        """Add a change of speed, in parts if it is shaped."""
        if abs(change) > 1e-12:
            self.ramps += [Ramp(start + delay, abs(change) / rate, weight * change) for delay, weight in impulses]

    def head_for(self, now: float, speed: float, rate: float) -> float:
        """Go straight from the present speed to another. Gives when that is reached."""
        present = float(self.at(np.array([now]))[0])
        self.ramps = [Ramp(now - 1, 0.5, present)]
        self.add(now, speed - present, rate)
        return now + abs(speed - present) / rate

    def at(self, times: Floats) -> Floats:
        """The speeds."""
        start, duration, change = np.array(self.ramps).reshape(-1, 3).T
        speeds: Floats = ((times[:, None] - start) / duration).clip(0, 1) @ change
        speeds[np.abs(speeds) < 1e-9 * np.abs(change).max(initial=0.0)] = 0.0
        return speeds

    def corners(self, now: float) -> Floats:
        """The times, from now on, between which it is straight."""
        times = np.unique(
            [now, *(time for start, span, _ in self.ramps for time in (start, start + span) if time > now)]
        )
        return times[np.diff(times, prepend=-np.inf) > 1e-11]


def mean_delay(impulses: Impulses) -> float:
    """The time by which impulses put a change off, as far as the travel goes."""
    return sum(delay * weight for delay, weight in impulses)


class Approach(NamedTuple):
    """A way to cover a distance from rest."""

    can: Abilities
    speed: float
    up: Impulses
    down: Impulses

    @classmethod
    def over(cls, distance: float, can: Abilities, speed: float, shaper: Callable[[float], Impulses]) -> "Approach":
        """At `speed`, or at the highest that the distance allows. `shaper` gives the impulses for a later time."""
        span = _TAPER_SPAN * can.taper
        parts = 1 + math.ceil(span / _TAPER_SPACING)
        later = shaper(distance / speed + speed / can.slowing / 2)
        spread = np.linspace(0, span, parts).tolist()
        down = [(delay + further, weight / parts) for delay, weight in later for further in spread]
        creep = min(can.creep, distance / (1.5 * can.rounding + 0.1))
        plan = cls(
            can._replace(creep=creep, allowance=min(can.allowance, distance / 2)),
            speed,
            shaper(speed / can.speeding / 2),
            down,
        )
        low, high = creep, speed
        for _ in range(50 if plan.hold(distance) < plan.rise else 0):
            plan = plan._replace(speed=(low + high) / 2)
            low, high = (low, plan.speed) if plan.hold(distance) < plan.rise else (plan.speed, high)
        return plan

    @property
    def rise(self) -> float:
        """The time of the ramp up."""
        return self.speed / self.can.speeding

    @property
    def up_time(self) -> float:
        """From the start until the motor's reference is steady."""
        return self.rise + self.up[-1][0] + self.can.rounding

    @property
    def down_time(self) -> float:
        """From the start of the ramp down until the planned end of the creep."""
        can = self.can
        return (self.speed - can.creep) / can.slowing + self.down[-1][0] + can.rounding + can.settling

    @property
    def last_distance(self) -> float:
        """What it covers after the creep is switched off."""
        can = self.can
        return can.creep * (can.creep / can.slowing + can.rounding) / 2

    @property
    def braking_distance(self) -> float:
        """What it covers from the start of the ramp down."""
        can, fall = self.can, self.speed - self.can.creep
        lag = (fall / can.slowing + can.rounding) / 2 + mean_delay(self.down)
        return fall * lag + can.creep * self.down_time + self.last_distance + can.allowance

    def hold(self, distance: float) -> float:
        """The time from the start of the ramp up to that of the ramp down."""
        lag = (self.rise + self.can.rounding) / 2 + mean_delay(self.up)
        return (distance - self.braking_distance + self.speed * lag) / self.speed
