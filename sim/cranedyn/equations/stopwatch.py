"""Start time, stop time and stopping distance, taken during the run so that a sweep needs no signals."""

import sympy

from cranedyn.algebra.functions import Select, absolute, sign
from cranedyn.algebra.system import Milestone, Output, Rank, System
from cranedyn.equations.chain import Body

START_SHARE = 0.95
"""A start is over at this share of the running speed."""


def time_drive(system: System, drive: int, bodies: list[Body]) -> None:
    """Time the jib; without one, the shaft that follows the last clutch, or else the first shaft.

    A stop runs from the first command to stop until that shaft's speed reaches zero. The running speed is
    the one at that command, or else at the end.
    """
    body = next((body for body in reversed(bodies) if body.clutched), bodies[0])
    ports = [member.port for body in bodies for member in body.members]
    port, last = next((port for port in ports if port.element.type == "jib"), body.owner), ports[-1]
    speed, time = port.v.speed, system.time
    travel = system.let(port.v.angle * port.v.reach / last.v.reach)
    asked = system.input(bodies[0].members[0].port.index, "stop").offset
    timing, done, began, origin, running, took, went = (system.mode() for _ in range(7))
    start = {timing: 1, began: time, origin: travel, running: speed}
    port.guard(-asked, start, when=1 - timing, rank=Rank.RECORD, instant=True)
    finish = {done: 1, took: time - began, went: absolute(travel - origin)}
    port.guard(sign(running) * speed - 1e-9 * absolute(running), finish, when=running**2 * (1 - done), rank=Rank.RECORD)

    name = f"{{d{drive}}}."
    hoists = any(member.port.element.type == "rope" and member.action.mesh for member in bodies[-1].members)
    reached = system.let(Select(timing, running, speed))
    system.figures += [
        Output(name + "running_speed", "rad/s", reached),
        Output(name + "stop_command", "s", Select(timing, began, sympy.nan)),
        Output(name + "stop_time", "s", Select(done, took, sympy.nan)),
        Output(name + "stopping_distance", "m", Select(done, went, sympy.nan))
        if hoists
        else Output(name + "stopping_angle", "rad", Select(done, went, sympy.nan)),
    ]
    goal = Select(system.mode(absolute(speed)), sympy.nan, START_SHARE * absolute(reached))
    system.milestones.append(Milestone(absolute(speed), Output(name + "start_time", "s", goal)))
