"""What a machine's triggers and brakes protect it from."""

import math
from enum import StrEnum

from cranedyn.elements.base import given
from cranedyn.elements.rigging.rope import Rope
from cranedyn.files.documents import Document
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Trigger

_LOAD_UNITS = ("N", "N*m", "Pa", "A")
_DEFORMATIONS = ("deflection", "stretch", "twist")
_OUT_OF_REACH = 1e9


class Protection(StrEnum):
    """What a trigger is there for. This follows from the signal that it watches."""

    LIMITER = "limiter"
    """It watches a force, a torque, a pressure, a current, or the deformation under a load."""
    OVERSPEED = "overspeed"
    SWITCH = "switch"
    """Any other trigger, such as a limit switch at the end of the travel."""


def role(trigger: Trigger) -> Protection:
    """Return what a trigger is there for."""
    quantity = trigger.signal.rpartition(".")[2]
    if trigger.unit in _LOAD_UNITS or quantity in _DEFORMATIONS:
        return Protection.LIMITER
    return Protection.OVERSPEED if quantity in ("speed", "slip") else Protection.SWITCH


def acting_on(model: Scenario, drive: str) -> list[Trigger]:
    """Return the triggers that command one of a drive's elements."""
    span = model.machine.drives[drive]
    return [trigger for trigger in model.triggers if any(index in span for index, _ in trigger.commands)]


def watched_drive(model: Scenario, trigger: Trigger) -> str | None:
    """Return the name of the drive whose signal a trigger watches, unless it watches the whole machine."""
    machine, owner = model.machine, trigger.signal.partition(".")[0]
    owners = {element.name: machine.drive_of(at) for at, element in enumerate(machine.elements)}
    return owner if trigger.signal == f"{owner}.travel" and owner in machine.drives else owners.get(owner)


def guarding(model: Scenario, drive: str) -> list[Trigger]:
    """Return the triggers that watch a drive or command it, so that a wrongly wired one is still found.

    A trigger that only brings on a fault is no protection.
    """
    elements, acting = model.machine.elements, acting_on(model, drive)
    return [
        trigger
        for trigger in model.triggers
        if trigger in acting or watched_drive(model, trigger) == drive
        if not (trigger.commands and all(channel in elements[at].faults for at, channel in trigger.commands))
    ]


def length_limits(model: Scenario, drive: str, rope: Rope) -> tuple[float, float]:
    """Return the shortest and the longest hanging length that a rope's limit switches and its `longest` allow."""
    switches = [trigger for trigger in guarding(model, drive) if trigger.signal == f"{rope.name}.length"]
    shortest = max((switch.level for switch in switches if switch.side < 0), default=0.0)
    return shortest, min([given(rope.longest, math.inf), *(switch.level for switch in switches if switch.side > 0)])


def set_level(trigger: Trigger, level: float) -> dict[str, str]:
    """Return the override that gives a trigger another level, in SI."""
    return {
        f"{trigger.name}.{'above' if trigger.side > 0 else 'below'}": f"{level:g} {trigger.unit}".removesuffix(" 1")
    }


def disarmed(model: Scenario, *roles: str) -> Document:
    """Return the overrides that put some kinds of trigger out of reach. Removing them would cost a compilation."""
    chosen = (trigger for trigger in model.triggers if role(trigger) in roles)
    return {key: level for one in chosen for key, level in set_level(one, one.side * _OUT_OF_REACH).items()}


def tripped(trigger: Trigger) -> dict[str, str]:
    """Return the override that makes a trigger fire at the start of a run."""
    return set_level(trigger, -trigger.side * _OUT_OF_REACH)


def safety_brakes(model: Scenario, drive: str) -> list[int]:
    """Return the brakes that have that role, and those that the file holds open for a trigger to close."""
    closed = {key for trigger in model.triggers for key in trigger.commands}

    def held_open(index: int) -> bool:
        command = model.commands.get((index, "command"))
        return (index, "command") in closed and command is not None and not command.values.any()

    brakes = model.drives[drive].brakes
    stated = [at for at, brake in brakes.items() if brake.role == "safety"]
    found = [at for at in brakes if at in stated or held_open(at)]
    # A run that never stops in service holds its service brake open too.
    return found if len(found) < len(brakes) else stated
