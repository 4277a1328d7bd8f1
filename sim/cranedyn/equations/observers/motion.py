"""A drive's motion, as the monitors see it."""

from collections.abc import Sequence
from typing import NamedTuple

from cranedyn.algebra.functions import Expr, Select
from cranedyn.description.machine import Machine
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import drives_of
from cranedyn.elements.port import Port
from cranedyn.equations.bodies import Body, Member


class Motion(NamedTuple):
    """The symbols of a drive's motion. Forward is lifting, slewing anticlockwise, or travelling outward."""

    drive: Drive
    """Only its structure may be read, since the equations hold none of the machine's numbers."""
    owner: int
    """The index of the element that its events belong to."""
    speed: Expr
    """The speed of the shaft by which starts and stops are timed.

    That is a jib's or a trolley's; or else the one behind the last clutch or a break; or else the first shaft.
    """
    reach: Expr
    """The first shaft's speed over the timed shaft's."""
    train_speed: Expr
    """The speed behind the last clutch, or else the first shaft's, referred to the first shaft."""
    travel: Expr
    """The travel of the working end from 0 at the start. A hook's is as the drum gives it."""
    travel_speed: Expr
    direction: Expr
    """The timed shaft's mode: 1, −1, or 0 while it sticks. It is the plain number 1 where nothing can stick."""
    breaks: list[Expr]
    """The commands that break its shafts."""
    motors: list[Member]
    """Its sources, without ideal torques and prescribed motions."""
    brakes: list[Port]
    can_slip: bool
    """Whether it has a clutch, or wheels that can slip on their rail."""

    @property
    def number(self) -> int:
        """The drive's place among the drives."""
        return self.drive.number

    @property
    def first(self) -> int:
        """The index of its first element."""
        return self.drive.indices[0]

    @property
    def lifts(self) -> bool:
        """Whether a weight pulls on the drive."""
        return self.drive.lifts

    @property
    def unit(self) -> str:
        """The unit of `travel`."""
        return self.drive.unit

    @property
    def straight(self) -> bool:
        """Whether `travel` is in metres, and not in radians."""
        return self.unit == "m"


def drive_motion(machine: Machine, name: str, bodies: list[Body], ports: Sequence[Port]) -> Motion:
    """Find a drive's motion, once its equations are there."""
    shape, drive = machine.topology, drives_of(machine)[name]
    end, first = ports[drive.end], machine.steps(name)[0].element
    path = [first, *shape.downstream(shape.outputs[first])]
    path = [at for at in path if at == end.index or end.index in shape.downstream(shape.outputs[at])]
    homes = {flange: body for body in bodies for flange in body.ratios}
    train = homes[[shape.inputs[first], *(shape.outputs[at] for at in path if at in drive.clutches)][-1]].owner
    timed = end if end.tip else train
    speed, direction = timed.shaft.speed, _direction(bodies, timed)
    if cuts := [ports[at].v.broken for at in path if "broken" in ports[at].faults]:
        last = _direction(bodies, end)
        speed = Select(sum(cuts), end.shaft.speed * end.shaft.reach / timed.shaft.reach, speed)
        direction = 1 if 1 in (direction, last) else Select(sum(cuts), last, direction)
    system = end.system
    breaks = [system.input(at, "broken").at(system.time) for at in drive.indices if "broken" in ports[at].faults]
    real = [at for at, source in drive.sources.items() if not (source.ideal_torque or source.prescribes_motion)]
    members = {member.port.index: member for body in bodies for member in body.members}
    scale = end.p.travel_per_radian if drive.unit == "m" and not end.travel else 1
    travel, travel_speed = end.travel or (scale * end.shaft.angle, scale * end.shaft.speed)
    return Motion(
        drive=drive,
        owner=timed.index,
        speed=speed,
        reach=timed.shaft.reach,
        train_speed=train.shaft.speed * train.shaft.reach,
        travel=travel,
        travel_speed=travel_speed,
        direction=direction,
        breaks=breaks,
        motors=[members[at] for at in real],
        brakes=[ports[at] for at in drive.brakes],
        can_slip=any(body.clutch for body in bodies),
    )


def _direction(bodies: list[Body], port: Port) -> Expr:
    """The direction of the body that an element moves with. A trolley whose wheels can slip is a body of its own."""
    return next(body for body in reversed(bodies) if any(member.port is port for member in body.members)).direction
