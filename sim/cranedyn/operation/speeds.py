"""The speeds that steps and triggers ask of the motors."""

from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.description.work import motor_ratio


def commanded_speeds(scenario: Scenario) -> dict[int, Any]:
    """By element index, the greatest size in rad/s. A step at the rated speed asks for none in particular."""
    machine, work = scenario.machine, scenario.work
    asked = [
        (index, step.speed * motor_ratio(machine, drive, index))
        for step, drive in zip(scenario.steps, work.drives, strict=True)
        if step.speed is not None
        for index in work.hands[drive].motors
    ]
    for trigger in scenario.triggers:
        for (index, channel), command in trigger.commands.items():
            element: Any = machine.elements[index]
            if channel == "command" and element.type in ("motor", "motion"):
                largest = abs(command.sine.amplitude) if command.sine else np.abs(command.values).max()
                asked.append((index, element.commanded_speed(largest)))
    found: dict[int, Any] = {}
    for index, speed in asked:
        if speed is not None:
            found[index] = np.maximum(found.get(index, 0.0), speed)
    return found
