"""One drive as its steps see it: where it is, what they can command, and what they can wait for."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from cranedyn.description.work import Hands
from cranedyn.integration.orders import Halt
from cranedyn.integration.profiles import Profile
from cranedyn.operation.replanning import Planner

Wait = float
"""The time at which a step goes on, unless its drive's guard calls before."""

PATIENCE = 3.0
"""The seconds without headway after which a step gives up."""
_HEADWAY = 0.01
"""The share of its speed under which a drive makes none."""
_LOOK = 1.0
"""The seconds between two looks at the headway."""
_ASTRAY = {"m": 1.0, "rad": 0.5}
"""A drive that has lost this much ground gets only one more look."""


class CannotFinishError(Exception):
    """Why a step has given up."""


class Axis:
    """Travel is the working end's, in metres or radians. `heading` is the sign of the present step's."""

    def __init__(self, planner: Planner, drive: str, hands: Hands) -> None:
        self.planner, self.live, self.drive, self.hands = planner, planner.live, drive, hands
        self.machine = machine = planner.live.scenario.machine
        self.motors: list[Any] = [machine.elements[index] for index in hands.motors]
        self.unit = "rad" if machine.kind(drive) == "slew" else "m"
        handles, number = self.live.layout.handles, machine.number(drive)
        places = (handles[f"{name}.{number}"] for name in ("drive", "mark", "way", "lead", "rest"))
        self.call, self._mark, self._way, self._lead, self._rest = places
        self._ratio = float(machine.travel_ratio(drive))
        peers = machine.peers(drive)
        layered = machine.hoists(drive) and peers["drum"].turns_per_layer is not None
        self._layers = (f"{peers['drum'].name}.radius", peers["drum"].start_radius(peers)) if layered else None
        self.layer_growth = 1 + peers["drum"].pitch(peers) / (peers["drum"].diameter / 2) if layered else 1.0
        self.origin = self.goal = self._record = self._deadline = 0.0
        self.heading = 1

    @property
    def now(self) -> float:
        """The run's time."""
        return self.live.time

    @property
    def travel(self) -> float:
        """From the start of the run."""
        return self.live.signal(f"{self.drive}.travel")

    @property
    def ratio(self) -> float:
        """The first shaft's angle over the travel, on the present layer."""
        return self._ratio * self._layers[1] / self.live.signal(self._layers[0]) if self._layers else self._ratio

    def aim(self, distance: float) -> None:
        """Begin a step."""
        self.origin = self.travel
        self.goal, self.heading = self.origin + distance, -1 if distance < 0 else 1
        if reason := self.taken_over():
            raise CannotFinishError(reason)

    def taken_over(self) -> str:
        """Which trigger keeps a step from working the drive, if any does."""
        for index in (*self.hands.motors, *self.hands.brakes):
            if holder := self.planner.holders.get((index, "command")):
                return f'trigger "{holder}" has taken "{self.machine.elements[index].name}" over'
        return ""

    def open_brakes(self, notice: float = 0.0) -> tuple[float, float]:
        """Open them together, `notice` from now at the earliest. Gives when they start to let go, and are open."""
        timings = {index: self.planner.timing(index) for index in self.hands.brakes}
        letting_go = self.now + max((max(timing.falling_delay, notice) for timing in timings.values()), default=0.0)
        for index, timing in timings.items():
            self.switch(index, max(letting_go - timing.falling_delay, self.now), 1.0, 0.0)
        return letting_go, letting_go + max((1 / timing.falling_rate for timing in timings.values()), default=0.0)

    def close_brakes(self, biting: float) -> float:
        """Have them start to act at a time, or as soon after as they can. Gives when they are closed."""
        closed = biting
        for index in self.hands.brakes:
            timing = self.planner.timing(index)
            self.switch(index, told := max(biting - timing.delay, self.now), 0.0, 1.0)
            closed = max(closed, told + timing.delay + 1 / timing.rate)
        return closed

    def switch(self, index: int, time: float, before: float, after: float) -> None:
        """Command an element to step from one value to another."""
        self.planner.command((index, "command"), Profile.through(np.array([time, time]), np.array([before, after])))

    def closing_in(self, ways: tuple[int, ...]) -> None:
        """Expect no steady motion until it rests. For a drive that goes one of the `ways`, a stop counts from now."""
        self.planner.halt(self.drive, "step", Halt(self.now, math.inf, ways, whole=bool(ways)))

    def expect(self, way: int, grace: float) -> None:
        """Start to look for headway, with a further `grace` for the first."""
        self._record, self._deadline = way * self.travel, self.now + grace + PATIENCE

    def reach(
        self, mark: float, way: int, speed: float, until: float = math.inf, slowing: float = math.inf
    ) -> Generator[Wait, None, bool]:
        """Wait until the travel passes a mark, which gives True, or until a time. `speed` is the one to expect.

        With `slowing`, it is enough that this deceleration would end at the mark.
        """
        p = self.live.p
        p[self._lead] = 1 / (2 * slowing)
        p[self._mark], p[self._way], p[self.call] = mark, way, 0
        while p[self._way] and self.now < until - 1e-9:
            yield min(self.now + _LOOK, until)
            gained = way * self.travel - self._record
            back = -gained > speed * _LOOK
            if gained > _HEADWAY * speed * PATIENCE:
                self._record, self._deadline = way * self.travel, max(self._deadline, self.now + PATIENCE)
            elif self.now >= self._deadline - 1e-9 and p[self._way]:
                raise self.failure("runs the other way" if back else "makes no headway")
            elif -gained > _ASTRAY[self.unit]:
                self._deadline = min(self._deadline, self.now + _LOOK)
        passed, p[self._way] = not p[self._way], 0
        return passed

    def come_to_rest(self, closed: float, speed: float) -> Generator[Wait, None, None]:
        """Wait until the brakes are `closed` and the drive stands, for as long as it keeps slowing down."""
        p = self.live.p
        while self.now < closed - 1e-9:
            yield closed
        p[self._rest], p[self.call] = 1, 0
        slowest, deadline = math.inf, self.now + PATIENCE
        while p[self._rest]:
            before = self.travel
            yield self.now + _LOOK
            if (pace := abs(self.travel - before) / _LOOK) < slowest - _HEADWAY * speed:
                slowest, deadline = pace, self.now + PATIENCE
            elif p[self._rest] and self.now >= deadline - 1e-9:
                if pace > _HEADWAY * speed:
                    raise self.failure("does not come to rest")
                p[self._rest] = 0
        self.planner.halt(self.drive, "step", None)

    def failure(self, what: str) -> CannotFinishError:
        """The reason to give up, with the place and any trigger that has had a hand in it."""
        gone = self.heading * (self.travel - self.origin)
        place = f"{math.degrees(gone):.4g}°" if self.unit == "rad" else f"{round(gone, 4) + 0.0:.4g} m"
        span = self.machine.drives[self.drive]
        holders = dict.fromkeys(f'"{name}"' for (index, _), name in self.planner.holders.items() if index in span)
        cause = f", after trigger {' and '.join(holders)}" if holders else ""
        return CannotFinishError(f'drive "{self.drive}" {what} at {place}{cause}')
