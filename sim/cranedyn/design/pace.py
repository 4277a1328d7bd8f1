"""How long a drive takes to start and to stop. These estimates only time the commands, and err on the long side."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cranedyn.analysis.starting import largest_command
from cranedyn.constants import GRAVITY
from cranedyn.description.scenario import Scenario
from cranedyn.description.statics import running_torque, shares
from cranedyn.design.reach import Reach
from cranedyn.elements.base import given, hanging

USUAL_SPEEDS = {"hoist": 0.2, "slew": math.tau / 60, "travel": 0.5}
"""Of the working end, where neither the motor nor `[design]` gives one."""
_LONGEST = {"hoist": 20.0, "slew": 120.0, "travel": 60.0, "shaft": 60.0}
"""The seconds after which a start or a stop is given up."""
_HOPELESS = 3.0
"""The seconds that show that a start or a stop does not come about."""


def kind_of(source: Any) -> str:
    """A motor's kind, or else the type."""
    return str(getattr(source, "kind", source.type))


@dataclass(frozen=True)
class Pace:
    """A drive as one rigid body at its first shaft, with each of some shares of its rated load."""

    model: Scenario
    drive: str
    loads: tuple[float, ...]
    wind_speed: float = 0.0

    @cached_property
    def machines(self) -> list[Any]:
        """With the heaviest load and with the lightest."""
        reach = Reach(self.model, self.drive)
        if reach.load is None:
            return [self.model.machine]
        masses = dict.fromkeys(reach.mass(share) for share in (max(self.loads), min(self.loads)))
        return [self.model.with_arrays({f"{reach.load.name}.mass": mass}).machine for mass in masses]

    @cached_property
    def kind(self) -> str:
        """As `Machine.kind` gives it."""
        return self.model.machine.kind(self.drive)

    def parts(self, *types: str) -> dict[int, Any]:
        """The drive's elements of some types, by index."""
        machine = self.model.machine
        return {at: machine.elements[at] for at in machine.drives[self.drive] if machine.elements[at].type in types}

    @cached_property
    def sources(self) -> dict[int, Any]:
        """What moves it. An ideal torque beside a motor is a load, and stays at zero."""
        return self.parts("motor", "motion") or self.parts("torque")

    def ratio(self, index: int) -> float:
        """The first shaft's speed over an element's."""
        return abs(float(self.model.machine.ratios[index]))

    @cached_property
    def travel_ratio(self) -> float:
        """The first shaft's speed over the working end's."""
        return abs(float(self.model.machine.travel_ratio(self.drive)))

    @cached_property
    def stated_speed(self) -> float | None:
        """The full speed, if the file gives one."""
        wanted = getattr(self.model.design.service(self.kind), "speed", None)
        for index, source in self.sources.items():
            on_mains = hasattr(source, "synchronous_speed")
            if source.top_speed is not None and (on_mains or wanted is None):
                return float(source.top_speed * self.ratio(index))
            if wanted is None and (asked := source.commanded_speed(largest_command(self.model, index))):
                return float(asked * self.ratio(index))
        return None if wanted is None else float(wanted * self.travel_ratio)

    @cached_property
    def speed(self) -> float:
        """The full speed; 0 for a bare shaft that has none."""
        return self.stated_speed or USUAL_SPEEDS.get(self.kind, 0.0) * self.travel_ratio

    @cached_property
    def inertias(self) -> list[float]:
        """For each machine, with the losses of driving it."""
        found = []
        for machine in self.machines:
            peers, end = machine.peers(self.drive), machine.working_end(self.drive)
            own = {at: machine.elements[at].rotating_inertia for at in machine.drives[self.drive]}
            mass = sum(rope.mass for rope in hanging(peers))
            if self.kind == "hoist":
                own |= {at: hanging(machine.peers_of(at))[0].mass for at in own if at in machine.topology.hooks}
            elif self.kind == "travel":
                own[end] += mass * peers["trolley"].wheel_diameter ** 2 / 4
            elif self.kind == "slew":
                own[end] += (mass + getattr(peers.get("trolley"), "mass", 0.0)) * peers["jib"].radius ** 2
            referred = shares(machine, self.drive, 1)
            found.append(float(sum(abs(share * own[at]) / self.ratio(at) for at, share in referred.items())))
        return found

    @cached_property
    def needs(self) -> dict[int, list[float]]:
        """By direction and machine, the torque along the motion that keeps the full speed."""
        return {
            way: [way * float(running_torque(machine, self.drive, way, self.speed)) for machine in self.machines]
            for way in (1, -1)
        }

    @cached_property
    def weather(self) -> float:
        """The most that wind and tilt can add to that or take from it."""
        machine, site = self.machines[0], self.model.site
        if self.kind not in ("slew", "travel"):
            return 0.0
        peers, pressure = machine.peers(self.drive), site.air_density * max(self.wind_speed, site.wind_speed) ** 2 / 2
        slope = GRAVITY * math.sin(site.tilt)
        pull = sum(pressure * rope.load.wind_area + slope * rope.mass for rope in hanging(peers))
        pull += slope * getattr(peers.get("trolley"), "mass", 0.0)
        if self.kind == "slew":
            jib = peers["jib"]
            own = pressure * jib.wind_area * abs(given(jib.wind_radius, jib.radius / 2))
            pull = pull * jib.radius + own + slope * jib.mass * abs(jib.centre_of_mass)
        return float(pull / self.travel_ratio)

    @cached_property
    def compliance(self) -> float:
        """A hoist's give at the hook under a newton, with its rope at the longest."""
        machine, reach = self.model.machine, Reach(self.model, self.drive)
        rope = max(1.0, reach.lengths[1] / reach.rope.length) / reach.rope.hook_stiffness
        shafts = ((self.ratio(at) / self.travel_ratio) ** 2 / s.spring_rate for at, s in self.parts("shaft").items())
        frames = (1 / frame.spring_rate(machine.peers_of(at)) for at, frame in self.parts("support").items())
        return float(rope + sum(shafts) + sum(frames))

    @cached_property
    def settling(self) -> float:
        """The time in which the load's bounce or swing shows its peaks."""
        reach = Reach(self.model, self.drive)
        if self.kind == "hoist":
            return max(0.8, 1.5 * math.tau * math.sqrt(reach.mass(max(self.loads)) * self.compliance))
        return 2.0 if reach.rope is None else max(2.0, math.tau * math.sqrt(reach.lengths[1] / GRAVITY))

    def ramp(self, share: float = 1.0) -> float:
        """The least time that the sources' ramps take to a share of the full speed."""
        times = [0.0]
        for index, source in self.sources.items():
            if getattr(source, "ramp_time", None) is not None:
                rising = source.ramp_time * share * self.speed / self.ratio(index) / source.rated_speed
                times.append(rising + source.jerk_time)
            elif not hasattr(source, "synchronous_speed"):
                times.append(share * self.model.design.service(self.kind).ramp_time + getattr(source, "jerk_time", 0))
        return float(max(times))

    @cached_property
    def torque(self) -> float:
        """The sources' mean torque in a start."""
        total = 0.0
        for index, source in self.sources.items():
            own = source.hand_figures(0.0)[0] or math.inf
            if kind_of(source) == "vfd":
                own *= min(1.0, source.rated_speed * self.ratio(index) / self.speed)
            total += own / self.ratio(index)
        return float(total)

    def starting(self, way: int, share: float = 1.0) -> float:
        """The time from rest to a share of the full speed."""
        steps = [
            float(source.step_times[-1]) for source in self.sources.values() if getattr(source, "step_times", None)
        ]
        spare = [self._passed(self.torque) - need - self.weather for need in self.needs[way]]
        return max(self.ramp(share), self._time([share * self.speed] * 2, spare), *steps)

    def slowing(self, way: int) -> float:
        """The time in which the sources bring it to rest."""
        spare = [self._passed(self.torque) + need - self.weather for need in self.needs[way]]
        return max(self.ramp(), self._time([self.speed] * 2, spare))

    def braking(self, way: int, brakes: list[int]) -> tuple[float, float]:
        """The time in which some brakes alone stop it, and the greatest speed meanwhile."""
        parts = self.parts("brake")
        late = max((parts[at].delay + parts[at].rise_time for at in brakes), default=0.0)
        held = self._passed(sum(parts[at].torque / self.ratio(at) for at in brakes))
        helps = [need - self.weather for need in self.needs[way]]
        speeds = [1.1 * self.speed + late * max(-t, 0) / j for t, j in zip(helps, self.inertias, strict=True)]
        # Viscous friction fades with the speed, so only a part of what helps is counted on.
        spare = [0.85 * held + min(torque, torque / 3) for torque in helps]
        spare = [max(own, (held + torque) / 4) for own, torque in zip(spare, helps, strict=True)]
        return late + self._time(speeds, spare), max(speeds)

    def _passed(self, torque: float) -> float:
        """What of a torque gets through the clutches."""
        clutches = [clutch.torque / self.ratio(at) for at, clutch in self.parts("clutch").items()]
        return float(min(torque, sum(clutches) or math.inf))

    def _time(self, speeds: list[float], torques: list[float]) -> float:
        times = [
            1.3 * inertia * speed / torque if torque > 0 else _HOPELESS
            for inertia, speed, torque in zip(self.inertias, speeds, torques, strict=False)
        ]
        return float(np.minimum(max(times), _LONGEST[self.kind]))
