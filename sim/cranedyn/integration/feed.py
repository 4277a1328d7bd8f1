"""One command on its way to its element: as it is written, and as the element's filters pass it on."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.description.commands import Command, Shaper
from cranedyn.elements.base import Element, given
from cranedyn.equations.swing_modes import swing_frequencies
from cranedyn.files import units
from cranedyn.integration.profiles import Profile, Segment, shaper_impulses
from cranedyn.scenario.scenario import Scenario


class Timing(NamedTuple):
    """The numbers, besides its command, on which an element's schedule depends."""

    delay: Value = 0.0
    rate: Value = np.inf
    rounding: Value = 0.0
    falling_delay: Value = 0.0
    falling_rate: Value = np.inf
    build_up: Value = 0.0
    speed: Value = 0.0
    """The speed at the start. Unless the command is a speed, it is only 1 or 0 for whether the element turns."""
    swing: Value = 0.0
    second_swing: Value = 0.0
    third_swing: Value = 0.0
    """The frequencies that its shaper cancels; 0 for one that it does not have."""


def timing_of(scenario: Scenario, index: int, speed: Value) -> Timing:
    """The timing of an element's own command, with one value a case where they differ."""
    element, command = scenario.machine.elements[index], scenario.commands.get((index, "command"))
    own = element.command_filter
    return Timing(
        own.delay,
        own.rate,
        own.rounding,
        given(own.falling_delay, own.delay),
        given(own.falling_rate, own.rate),
        element.build_up,
        speed if element.channels["command"] == units.SPEED else 1.0 * (speed != 0),
        *(_swings(scenario, index, command.shaper)[:3] if command and command.shaper else ()),
    )


def _swings(scenario: Scenario, index: int, shaper: Shaper) -> list[Value]:
    """The frequencies that a shaper cancels, in Hz.

    A speed-controlled jib or trolley swings its load at √(g/l). One driven by a torque recoils, which is faster.
    """
    if shaper.frequency is not None:
        return [shaper.frequency]
    drive = scenario.drives[scenario.machine.drive_of(index)]
    recoils = index in drive.sources and drive.sources[index].ideal_torque and drive.swing is not None
    if shaper.length is None:
        return swing_frequencies(drive, held=not recoils)
    recoil = swing_frequencies(drive, held=False)[0] / swing_frequencies(drive)[0] if recoils else 1.0
    return [recoil * np.sqrt(GRAVITY / shaper.length) / (2 * np.pi)]


def is_closure(element: Element, channel: str) -> bool:
    """Whether a command runs from 0 for open to 1 for closed, as that of a brake or a clutch does."""
    return channel == "command" and element.command_is_closure


def default_command(element: Element, channel: str) -> float:
    """The value of a command that the scenario does not give."""
    return element.uncommanded if channel == "command" else float(channel == "enable")


def command_of(scenario: Scenario, index: int, channel: str) -> Command:
    """Return a command as the scenario gives it, or else its constant default."""
    if (index, channel) in scenario.commands:
        return scenario.commands[index, channel]
    element = scenario.machine.elements[index]
    return Command.constant(default_command(element, channel), element.channels[channel])


class Feed:
    """One command of one case, from the scenario's `[commands]`."""

    def __init__(self, scenario: Scenario, index: int, channel: str, timing: Timing, duration: float) -> None:
        element = scenario.machine.elements[index]
        command = command_of(scenario, index, channel)
        written = filtered = Profile.of(command)
        shaper = command.shaper if channel == "command" else None
        if is_closure(element, channel):
            written = filtered = written.clipped(duration)
        elif element.channels[channel] == units.SPEED or (shaper and not timing.speed):
            filtered = written.after(timing.speed)
        # Two delays come before the ramp. A single one is left for the end, which gives the same.
        if timing.delay != timing.falling_delay:
            filtered = filtered.rate_limited(np.inf, duration).clipped(duration) if filtered.has_sine else filtered
            filtered = filtered.lagged(timing.delay, timing.falling_delay)
        if min(timing.rate, timing.falling_rate) < np.inf:
            filtered = filtered.rate_limited(timing.rate, duration, timing.falling_rate)
        if timing.rounding > 0:
            filtered = filtered.averaged(timing.rounding, duration)
        for frequency in (timing.swing, timing.second_swing, timing.third_swing):
            if shaper and frequency:
                filtered = filtered.convolved(shaper_impulses(shaper.kind, frequency, shaper.damping_ratio))
        if timing.delay and timing.delay == timing.falling_delay:
            filtered = filtered.delayed(timing.delay)
        self.written, self.filtered, self.timing = written, filtered, timing

    @cached_property
    def changes(self) -> list[Segment]:
        """The steps and ramps as they are written."""
        return self.written.changes()

    @cached_property
    def segments(self) -> list[Segment]:
        """The pieces after the filters."""
        return self.filtered.segments()
