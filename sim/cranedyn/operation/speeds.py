"""The speeds that steps and triggers ask of the motors."""

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.scenario.scenario import Scenario


def commanded_speeds(scenario: Scenario) -> dict[int, Value]:
    """Return the greatest speed that each motor is asked for, in rad/s, by its index.

    A step that gives no speed is left out, since it runs at the rated one.
    """
    work = scenario.work
    sources = {index: source for drive in scenario.drives.values() for index, source in drive.sources.items()}
    asked: list[tuple[int, Value | None]] = [
        (index, step.speed * scenario.drives[drive].motor_ratio(index))
        for step, drive in zip(scenario.steps, work.drives, strict=True)
        if step.speed is not None
        for index in work.actuators[drive].motors
    ]
    for commands in (*(trigger.commands for trigger in scenario.triggers), *work.commands.values()):
        for (index, channel), command in commands.items():
            if channel == "command" and index in sources:
                largest = abs(command.sine.amplitude) if command.sine else np.abs(command.values).max()
                asked.append((index, sources[index].commanded_speed(largest)))
    found: dict[int, Value] = {}
    for index, speed in asked:
        if speed is not None:
            found[index] = np.maximum(found.get(index, 0.0), speed)
    return found
