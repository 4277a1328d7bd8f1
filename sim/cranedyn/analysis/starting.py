"""What a drive's sources can give at a standstill, and how fast they are told to run."""

from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.elements.sources.torque import Source


def sources(scenario: Scenario, drive: str) -> dict[int, Source]:
    """A drive's motors, motions and ideal torques, by index."""
    machine = scenario.machine
    return {at: part for at in machine.drives[drive] if isinstance(part := machine.elements[at], Source)}


def largest_command(scenario: Scenario, index: int) -> float:
    """The size of the largest command that is written for a source; 0 if there is none."""
    command = scenario.commands.get((index, "command"))
    return float(abs(command.sine.amplitude if command.sine else np.abs(command.values).max())) if command else 0.0


def standstill_torque(scenario: Scenario, index: int) -> Any:
    """The most that a source gives while its shaft stands, under its largest command or else its full one."""
    source: Any = scenario.machine.elements[index]
    command, kind = largest_command(scenario, index), getattr(source, "kind", source.type)
    if kind == "vfd":
        return source.greatest_torque
    if kind == "hydraulic":
        return source.displacement * source.relief_pressure
    if kind == "wound_rotor":
        # Steps that end at a speed never end at a standstill.
        reached = source.resistor_steps[:1] if source.step_times is None else (*source.resistor_steps, 1.0)
        return min(command or 1.0, 1.0) ** 2 * np.max([source.torque_at(0.0, step) for step in reached], axis=0)
    if kind == "torque":
        return command
    return np.inf if kind == "motion" else source.steady_torque(0.0, command or 1.0)
