"""Warnings about input that can be run but is unlikely to be meant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.description.machine import Machine
from cranedyn.description.scenario import Scenario
from cranedyn.elements.base import prefixed
from cranedyn.elements.spec import Rule
from cranedyn.elements.transmission.gear import Gear


def doubts(scenario: Scenario) -> Iterator[Rule]:
    """Every doubt about a scenario whose rules hold."""
    machine = scenario.machine
    yield from scenario.examine("doubts")
    for drive, span in machine.drives.items():
        peers = machine.peers(drive)
        for element in machine.elements[span.start : span.stop]:
            yield from prefixed(f'element "{element.name}": ', element.working_doubts(peers))
        if brakes := machine.of_type("brake", drive):
            held = holding_margin(machine, drive)
            message = "the brake is weaker than the load: it holds {} % of the static torque. Check its size."
            yield Rule(held < 1, f'element "{brakes[0].name}": torque', message, np.round(100 * held))
    for (index, channel), command in scenario.commands.items():
        element = machine.elements[index]
        if not element.channels[channel].unit:
            largest = np.abs(command.values).max()
            yield Rule(largest > 1, f"commands: {element.name}", "{} is clipped to 1. Give at most 1.", largest)
    if not machine.of_type("jib"):
        message = "wind and tilt act only on a jib and its load, and this machine has none."
        yield Rule((scenario.site.wind_speed > 0) | (scenario.site.tilt > 0), "site", message)


def holding_margin(machine: Machine, drive: str) -> Any:
    """What a hoist's brakes hold together, over what the load asks of them as it back-drives the train."""
    peers = machine.peers(drive)
    if not machine.hoists(drive):
        return np.inf
    rope, mass = peers["rope"], peers["load"].mass
    span = machine.drives[drive]
    torque = rope.falls * rope.static_pull(mass) * rope.efficiencies(mass)[1] / machine.ratios[span[-1]]
    margin = 0.0
    for index in reversed(span):
        element: Any = machine.elements[index]
        if isinstance(element, Gear):
            torque = torque * element.efficiency_back
        elif element.type == "brake":
            margin = margin + element.torque * element.static_factor / machine.ratios[index] / torque
    return margin
