"""How a step moves a drive: the order of motors and brakes, for motors on the mains and for those with a speed."""

import math
from collections.abc import Generator, Iterator
from functools import partial

from cranedyn.constants import GRAVITY
from cranedyn.description.steps import Step
from cranedyn.description.work import kind_of, running_speeds
from cranedyn.elements.rigging.rope import stiffness_at
from cranedyn.integration.profiles import Profile, shaper_impulses
from cranedyn.operation.abilities import TOLERANCE, Abilities, abilities
from cranedyn.operation.approach import AT_ONCE, Approach, Course, Impulses
from cranedyn.operation.axis import Axis, Wait

Lifts = list[tuple[Step, str]]
"""The lifting and lowering that goes on at the same time, each with its drive."""

_TRIES = 8
"""A drive that has come to rest too far from its goal moves again, so often in all."""
_MISS = 10
"""With more than so many tolerances left after that, the step has failed."""
_HOMING_STEP, _HOMING_GRACE = 0.1, 4.0
"""The seconds between two looks of the position loop, and those for which a swinging load may hold it up."""


def move(axis: Axis, step: Step, lifts: Lifts) -> Iterator[Wait]:
    """Do one step, from rest to rest."""
    axis.aim(step.distance)
    if not axis.hands.steerable:
        yield from _on_the_mains(axis, step) if step.distance else ()
        return
    for attempt in range(_TRIES):
        if abs(axis.goal - axis.travel) <= TOLERANCE[axis.unit] * (0.9 if attempt else 1e-3) or axis.taken_over():
            break
        yield from _Steering(axis, step, lifts).run(correcting=attempt > 0)
    if abs(axis.goal - axis.travel) > _MISS * TOLERANCE[axis.unit]:
        raise axis.failure("comes to rest")


def _on_the_mains(axis: Axis, step: Step) -> Iterator[Wait]:
    """On a hoist the motor comes on as the brake starts to let go. At the goal both are switched together."""
    letting_go, free = axis.open_brakes()
    start, speed = letting_go if axis.machine.hoists(axis.drive) else free, math.inf
    for index in axis.hands.motors:
        own = running_speeds(axis.machine, axis.drive, index)
        chosen = min(own, key=lambda speed: abs(speed / (step.speed or own[-1]) - 1))
        axis.switch(index, start, 0.0, axis.heading * (own.index(chosen) + 1))
        speed = min(speed, chosen)
    resistors = max(time for motor in axis.motors for time in getattr(motor, "step_times", None) or [0.0])
    axis.expect(axis.heading, free - axis.now + resistors)
    yield from axis.reach(axis.goal, axis.heading, speed)
    for index in axis.hands.motors:
        axis.planner.command((index, "command"), Profile.constant(0.0))
    yield from axis.come_to_rest(axis.close_brakes(axis.now), speed)


class _Steering:
    """A move of an inverter, a hydraulic motor or a motion.

    Their speed loops lose some travel under load. So the ramp down starts by the distance that is really left and
    ends in a creep under a position loop, which is switched off by the distance too.
    """

    def __init__(self, axis: Axis, step: Step, lifts: Lifts) -> None:
        self.axis, self.step, self.course = axis, step, Course()
        self.way = 1 if axis.goal > axis.travel else -1
        self.shaper = partial(_impulses, axis, step, lifts)

    @property
    def speed(self) -> float:
        """The first shaft's, for the step's on the present layer."""
        axis = self.axis
        if self.step.speed is not None:
            return float(self.step.speed * axis.ratio)
        pairs = zip(axis.motors, axis.hands.motors, strict=True)
        return float(min(motor.top_speed * axis.machine.ratios[index] for motor, index in pairs))

    @property
    def left(self) -> float:
        """The first shaft's angle to the goal."""
        return self.way * (self.axis.goal - self.axis.travel) * self.axis.ratio

    def run(self, correcting: bool) -> Iterator[Wait]:
        """From rest to rest. A correction is left to the position loop alone."""
        axis = self.axis
        letting_go, free = axis.open_brakes(max(axis.planner.timing(index).build_up for index in axis.hands.motors))
        # Oil takes a hoist's load only as it flows in, while an inverter has built its torque up already.
        start = letting_go if kind_of(axis.motors[0]) == "hydraulic" and axis.machine.hoists(axis.drive) else free
        can = abilities(axis, self.way, self.speed, self.step.shaped)
        correcting = correcting and can.creep > 0
        plan = Approach.over(self.left, can, self.speed, self.shaper)
        if correcting:
            axis.closing_in(())
            while axis.now < start - 1e-9:
                yield start
        arrived = not correcting and (yield from self._approach(plan, start))
        coasting = math.inf if arrived else (yield from self._home(plan.can))
        # The brakes bite as the shaft stands, before the speed loop can swing it back.
        stands = min(self.course.head_for(axis.now, 0.0, can.slowing), axis.now + coasting)
        self._command()
        yield from axis.come_to_rest(
            axis.close_brakes(stands + (can.rounding if can.creep else 0.0)), self.speed / axis.ratio
        )

    def _approach(self, plan: Approach, start: float) -> Generator[Wait, None, bool]:
        """Up to speed and down to the creep. Gives whether that has brought it to the goal."""
        axis, can, way, distance = self.axis, plan.can, self.way, self.left
        self.course.add(start, plan.speed, can.speeding, plan.up)
        self._command()
        axis.expect(way, start - axis.now + plan.up_time)
        steady, planned = start + plan.up_time + 2 * can.settling, start + plan.hold(self.left)
        if (yield from self._reach(plan.last_distance, plan.speed, min(steady, planned))):
            return True
        while axis.now >= steady - 1e-9 and planned > steady:
            # The rope may climb to a faster layer on the way down to the creep.
            braking = plan.braking_distance * (axis.layer_growth if way > 0 else 1.0)
            if (yield from self._reach(braking, plan.speed, axis.now + 0.5 if axis.layer_growth > 1 else math.inf)):
                break
            change = self.speed - plan.speed
            if abs(change) > 1e-6 * plan.speed and self.left > 3 * braking:
                self.course.add(axis.now, change, min(can.speeding, can.slowing), plan.up)
                self._command()
                plan = plan._replace(speed=self.speed)
        self.course.add(axis.now, max(can.creep + self._slip(), can.creep / 4) - plan.speed, can.slowing, plan.down)
        self._command()
        axis.closing_in((way,) if plan.speed > 2 * can.creep and self.left < 0.95 * distance else ())
        axis.expect(way, plan.down_time)
        if not can.creep:
            yield from axis.reach(way * math.inf, way, 0.0, axis.now + plan.down_time)
            return True
        return (yield from self._reach(plan.last_distance, can.creep, axis.now + plan.down_time - can.settling))

    def _home(self, can: Abilities) -> Generator[Wait, None, float]:
        """A position loop, whose `push` makes up for friction, leakage and swing. Gives the time that is left."""
        axis, push, left, pace = self.axis, self._slip(), self.left, can.creep
        axis.expect(self.way, _HOMING_GRACE)
        while True:
            spare = max(left - can.creep * (can.settling + can.rounding), 0.0)
            gentle = self.step.shaped and spare < _HOMING_GRACE * can.creep
            wanted = can.creep + (0.0 if gentle else min(can.homing * spare, math.sqrt(can.slowing * spare)))
            command = min(max(wanted + push, can.creep / 4), self.speed)
            self.course.head_for(axis.now, command, min(can.speeding, can.slowing))
            self._command()
            short = max(pace, can.creep) * can.rounding / 2
            if (yield from self._reach(short, can.creep, axis.now + _HOMING_STEP, can.slowing)):
                # It has just the speed from which the ramp would end at the mark.
                return math.sqrt(max(self.left - short, 0.0) / (2 * can.slowing))
            pace, left = (left - self.left) / _HOMING_STEP, self.left
            push = min(max(push + can.homing * _HOMING_STEP * (wanted - pace), -wanted), self.speed / 4)

    def _reach(
        self, short: float, speed: float, until: float, slowing: float = math.inf
    ) -> Generator[Wait, None, bool]:
        """Wait for a place `short` of the goal."""
        axis, ratio = self.axis, self.axis.ratio
        return axis.reach(axis.goal - self.way * short / ratio, self.way, speed / ratio, until, slowing / ratio)

    def _slip(self) -> float:
        """The speed that a hydraulic motor now loses by its leakage."""
        axis, motor = self.axis, self.axis.motors[0]
        if kind_of(motor) != "hydraulic":
            return 0.0
        leaking = motor.leakage * axis.live.signal(f"{motor.name}.pressure") / motor.displacement
        return float(self.way * leaking * axis.machine.ratios[axis.hands.motors[0]])

    def _command(self) -> None:
        axis = self.axis
        times = self.course.corners(axis.now)
        speeds = self.way * self.course.at(times)
        for motor, index in zip(axis.motors, axis.hands.motors, strict=True):
            values = speeds / (axis.machine.ratios[index] * motor.commanded_speed(1.0))
            axis.planner.command((index, "command"), Profile.through(times, values))


def _impulses(axis: Axis, step: Step, lifts: Lifts, later: float) -> Impulses:
    """The shaper for a change of speed some time from now, when the rope may have another length."""
    if step.shaper is None or not step.shaped:
        return AT_ONCE
    frequency, length = step.shaper.frequency, step.shaper.length
    if frequency is None and length is not None:
        frequency = math.sqrt(GRAVITY / length) / math.tau
    elif frequency is None:
        machine, signal = axis.machine, axis.live.signal
        rope, load = (machine.peers(axis.drive)[kind] for kind in ("rope", "load"))
        length, hoist = signal(f"{rope.name}.length"), machine.drive_of(index := machine.index(rope.name))
        mass = signal(f"{load.name}.mass") if f"{load.name}.mass" in axis.live.names.slots else load.mass
        for lift in (lift for lift, drive in lifts if drive == hoist):
            motor = axis.live.scenario.work.hands[hoist].motors[0]
            speed = lift.speed or running_speeds(machine, hoist, motor)[-1]
            length = max(length - math.copysign(min(lift.amount, speed * later), lift.distance), length / 100)
        sag = mass * machine.rope_share(index) * GRAVITY / stiffness_at(rope, length)
        frequency = math.sqrt(GRAVITY / (sag if machine.hoists(axis.drive) else length + sag)) / math.tau
    return shaper_impulses(step.shaper.kind, frequency, step.shaper.damping_ratio)
