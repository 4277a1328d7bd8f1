"""One command on its way to its element: as it is written, after the ramp, and as it is felt."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.description.commands import Command, Shaper
from cranedyn.description.scenario import Scenario
from cranedyn.elements.base import given
from cranedyn.files import units
from cranedyn.integration.profiles import Profile, Segment, shaper_impulses

_FRICTION = ("brake", "clutch")


class Timing(NamedTuple):
    """The numbers, besides its command, on which an element's schedule depends."""

    delay: Any = 0.0
    rate: Any = np.inf
    rounding: Any = 0.0
    falling_delay: Any = 0.0
    falling_rate: Any = np.inf
    build_up: Any = 0.0
    speed: Any = 0.0
    """At the start; unless the command is a speed, only whether it turns."""
    swing: Any = 0.0
    """The frequency that its shaper cancels."""


def timing_of(scenario: Scenario, index: int, speed: Any) -> Timing:
    """The timing of an element's own command, with one value a case where they differ."""
    element, command = scenario.machine.elements[index], scenario.commands.get((index, "command"))
    delay, rate, rounding, falling_delay, falling_rate = element.command_filter
    return Timing(
        delay,
        rate,
        rounding,
        given(falling_delay, delay),
        given(falling_rate, rate),
        getattr(element, "build_up_time", 0.0),
        speed if element.channels["command"] == units.SPEED else 1.0 * (speed != 0),
        _swing(scenario, index, command.shaper) if command and command.shaper else 0.0,
    )


def _swing(scenario: Scenario, index: int, shaper: Shaper) -> Any:
    """A speed-controlled jib or trolley swings its load at √(g/l). One driven by a torque recoils, which is faster."""
    if shaper.frequency is not None:
        return shaper.frequency
    machine = scenario.machine
    drive = machine.drive_of(index)
    peers, span = machine.peers(drive), machine.drives[drive]
    length, recoil = shaper.length, 0.0
    if length is None:
        length = peers["rope"].pendulum_length(peers["load"].mass)
    if machine.elements[index].type == "torque" and machine.kind(drive) in ("slew", "travel") and "load" in peers:
        end: Any = machine.elements[machine.working_end(drive)]
        reach = machine.travel_ratio(drive) / (end.radius if end.type == "jib" else 1.0)
        mass = sum(machine.elements[at].rotating_inertia * (reach / machine.ratios[at]) ** 2 for at in span)
        recoil = peers["load"].mass / (
            mass + (peers["trolley"].mass if end.type == "jib" and "trolley" in peers else 0)
        )
    return np.sqrt(GRAVITY / length * (1 + recoil)) / (2 * np.pi)


class Feed:
    """A command of one case. `replaced` gives the feed that goes on differently from some time."""

    def __init__(
        self, written: Profile, ramped: Profile, timing: Timing, impulses: list[tuple[float, float]], duration: float
    ) -> None:
        self.written, self.ramped, self.timing = written, ramped, timing
        self._impulses, self._duration = impulses, duration
        felt = ramped.averaged(timing.rounding, duration) if timing.rounding > 0 else ramped
        felt = felt.convolved(impulses) if impulses else felt
        self.felt = felt.delayed(timing.delay) if timing.delay and timing.delay == timing.falling_delay else felt

    @classmethod
    def of(cls, scenario: Scenario, index: int, channel: str, timing: Timing) -> "Feed":
        """The feed that the scenario's `[commands]` give."""
        element, duration = scenario.machine.elements[index], scenario.duration or 0.0
        dimension = element.channels[channel]
        default = element.uncommanded if channel == "command" else float(channel == "enable")
        command = scenario.commands.get((index, channel)) or Command.constant(default, dimension)
        written, shaper = Profile.of(command), command.shaper if channel == "command" else None
        if element.type in _FRICTION:
            written = source = written.clipped(duration)
        else:
            source = (
                written.after(timing.speed) if dimension == units.SPEED or (shaper and not timing.speed) else written
            )
        impulses = shaper_impulses(shaper.kind, timing.swing, shaper.damping_ratio) if shaper else []
        return cls(written, _ramp(source, timing, duration), timing, impulses, duration)

    def replaced(self, now: float, later: Profile) -> "Feed":
        """The new command passes the element's own delays and ramps, but not the old one's shaper."""
        timing = self.timing
        memory = max(timing.delay, timing.falling_delay) + timing.rounding
        ramped = written = self.written.spliced(now, later, memory)
        if self._impulses or memory or min(timing.rate, timing.falling_rate) < np.inf:
            past = self.ramped.convolved(self._impulses) if self._impulses else self.ramped
            ramped = past.spliced(now, _ramp(written, timing, self._duration, (now, past.before(now))), memory)
        return Feed(written, ramped, timing, [], self._duration)

    @cached_property
    def changes(self) -> list[Segment]:
        """The steps and ramps as they are written."""
        return self.written.changes()

    @cached_property
    def segments(self) -> list[Segment]:
        """The pieces as they are felt."""
        return self.felt.segments()


def _ramp(profile: Profile, timing: Timing, duration: float, origin: tuple[float, float] | None = None) -> Profile:
    """Two delays come before the ramp. A single one is left for the end, which gives the same."""
    if timing.delay != timing.falling_delay:
        if profile.has_sine:
            profile = profile.rate_limited(np.inf, duration).clipped(duration)
        profile = profile.lagged(timing.delay, timing.falling_delay)
    if min(timing.rate, timing.falling_rate) < np.inf:
        return profile.rate_limited(timing.rate, duration, timing.falling_rate, origin)
    return profile
