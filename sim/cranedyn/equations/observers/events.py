"""The events of a run, each with its identifier and its wording."""

from collections.abc import Sequence

from cranedyn.algebra.system import Labels, System
from cranedyn.elements.port import Port
from cranedyn.equations.bodies import Body

_POWER: Labels = {1: ("power_forward", "passes power toward the load"), 0: ("power_back", "passes power back")}
_TURNING: Labels = {
    1: ("turns_forward", "turns forward"),
    -1: ("turns_backward", "turns backward"),
    0: ("stands_still", "stands still"),
}


def label_events(system: System, ports: Sequence[Port], bodies: Sequence[Body]) -> None:
    """Watch the variables that elements name in `events`, then the modes of the drives, then the commands."""
    for port in ports:
        for name, labels in port.element.events.items():
            if name in port.v.assigned:
                port.watch(getattr(port.v, name), labels)
    for body in bodies:
        for member in reversed(body.members):
            if member.driving is not None:
                member.port.watch(member.driving, _POWER)
    for body in bodies:
        if body.own_direction is not None:
            body.owner.watch(body.direction, _TURNING)
    for clutch in (body.clutch for body in bodies if body.clutch):
        clutch.port.watch(clutch.sense * clutch.slipping, clutch.labels)
    for port in ports:
        if "command" in port.element.channels:
            port.watch(system.input(port.index, "command").start, {None: ("command_corner", "command corner")})
