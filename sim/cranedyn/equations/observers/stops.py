"""Start time, stop time and stopping distance, taken during the run so that a sweep needs no signals."""

from functools import partial

import sympy

from cranedyn.algebra.functions import Select, absolute, sign
from cranedyn.algebra.system import Milestone, Output, Rank, System
from cranedyn.equations.observers.motion import Motion

START_SHARE = 0.95
"""A start is over at this share of the running speed."""


def time_drive(system: System, motion: Motion) -> None:
    """A stop runs from the first command to stop until the timed shaft's speed reaches zero.

    The running speed is the one at that command, or else at the end.
    """
    speed, travel, time, guard = motion.speed, motion.travel, system.time, partial(system.guard, motion.owner)
    asked = system.input(motion.first, "stop").offset
    timing, done, began, origin, running, took, went = (system.mode() for _ in range(7))
    start = {timing: 1, began: time, origin: travel, running: speed}
    guard(-asked, start, when=1 - timing, rank=Rank.RECORD, instant=True)
    finish = {done: 1, took: time - began, went: absolute(travel - origin)}
    guard(sign(running) * speed - 1e-9 * absolute(running), finish, when=running**2 * (1 - done), rank=Rank.RECORD)

    name = f"{{d{motion.number}}}."
    reached = system.let(Select(timing, running, speed))
    system.figures += [
        Output(name + "running_speed", "rad/s", reached),
        Output(name + "stop_command", "s", Select(timing, began, sympy.nan)),
        Output(name + "stop_time", "s", Select(done, took, sympy.nan)),
        Output(name + "stopping_distance", "m", Select(done, went, sympy.nan))
        if motion.straight
        else Output(name + "stopping_angle", "rad", Select(done, went, sympy.nan)),
    ]
    goal = Select(system.mode(absolute(speed)), sympy.nan, START_SHARE * absolute(reached))
    system.milestones.append(Milestone(absolute(speed), Output(name + "start_time", "s", goal)))
