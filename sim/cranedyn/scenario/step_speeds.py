"""The speeds and times of a scenario's moves, and the rules that they must keep."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.steps import Step
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given, prefixed
from cranedyn.elements.spec import Rule
from cranedyn.scenario.step_drives import Work

_NEAR = 0.15
"""A step on the mains may name a speed that is this close to one of the motor's own."""
_LONGEST = 1e4
"""The seconds that a step may take."""


def shaft_speed(drive: Drive, step: Step) -> Value:
    """The first shaft's speed in a step, at the start of the run. It is 0 if neither the step nor a motor has one."""
    if step.speed is None:
        speeds = [
            motor.top_speed * drive.ratio(at) for at, motor in drive.motors.items() if motor.top_speed is not None
        ]
        return np.min(np.broadcast_arrays(*speeds), axis=0) if speeds else 0.0
    index, motor = next(iter(drive.motors.items()))
    own: Value = step.speed * drive.motor_ratio(index)
    if motor.fixed_speeds:
        own = np.choose(np.asarray(motor.command_for(own), int) - 1, motor.fixed_speeds)[()]
    return own * drive.ratio(index)


def signed_travel(drive: Drive, step: Step) -> Value:
    """A move's travel. That of `luff_to` counts from the start of the run, and is NaN for a radius out of reach."""
    return step.distance if step.luff_to is None else drive.travel_to(step.luff_to)


def least_time(drive: Drive, step: Step) -> Value:
    """The time that a move takes with no ramps."""
    whole = abs(signed_travel(drive, step) * drive.travel_ratio) / shaft_speed(drive, step)
    if step.jog is not None:
        return given(step.jogs, 1.0) * (step.jog + given(step.pause, step.jog))
    return whole if step.cruise is None else np.minimum(whole, step.cruise)


def first_moves(steps: Sequence[Step], work: Work) -> dict[str, Step]:
    """Return the moves that start at time 0, by drive. With `initial.steady` they start at their speed."""
    found = {}
    for at, (step, drive) in enumerate(zip(steps, work.drives, strict=True)):
        if at and not step.with_previous:
            break
        if step.moves:
            found[drive] = step
    return found


def steady_speeds(drives: Mapping[str, Drive], steps: Sequence[Step], work: Work) -> dict[int, Value]:
    """Return the first shaft's speed in the steady running of the first moves, by motor; NaN if there is none."""
    found: dict[int, Value] = {}
    for name, step in first_moves(steps, work).items():
        drive = drives[name]
        index, motor = next(iter(drive.motors.items()))
        found[index] = speed = np.where(signed_travel(drive, step) < 0, -1.0, 1.0)[()] * shaft_speed(drive, step)
        commands = np.asarray(motor.command_for(speed / drive.ratio(index)))
        for command in np.unique(commands).tolist() if motor.fixed_speeds else ():
            balanced = drive.rigid.steady_speed(dict.fromkeys(drive.motors, command))
            found[index] = np.where(commands == command, balanced, found[index])[()]
    return found


def step_rules(
    drives: Mapping[str, Drive], steps: Sequence[Step], work: Work, speeds: Sequence[Value], steady: bool
) -> Iterator[Rule]:
    """What must hold between the steps' numbers and the machine's. `speeds` are the elements' at the start."""
    too_long = f"would take {{}} s, past the limit of {_LONGEST:g} s a step. Check its distance and its speed."
    seen = set(first_moves(steps, work) if steady else ())
    for number, (step, name) in enumerate(zip(steps, work.drives, strict=True), 1):
        if step.wait is not None:
            yield Rule(step.wait > _LONGEST, f"step {number}", too_long, step.wait)
        elif step.moves:
            drive = drives[name]
            if name not in seen:
                moving = sum(abs(speeds[index]) for index in drive.indices) > 0
                message = (
                    f'starts from rest, but [initial] has drive "{name}" moving. Drop that, or give steady = true.'
                )
                yield Rule(moving, f"step {number}", message)
            if step.luff_to is not None:
                message = "the boom's tip cannot reach a radius of {} m. Check it against the boom's length."
                yield Rule(np.isnan(signed_travel(drive, step)), f"step {number}: luff_to", message, step.luff_to)
            took = least_time(drive, step)
            yield Rule(took > _LONGEST, f"step {number}", too_long, took)
            if step.speed is not None:
                yield from prefixed(f"step {number}: ", _speed_rules(drive, step.speed))
        if step.moves or step.action == "stop":
            seen.add(name)


def _speed_rules(drive: Drive, speed: Value) -> Iterator[Rule]:
    for index, motor in drive.motors.items():
        ratio, unit = drive.motor_ratio(index), f"{drive.unit}/s"
        if motor.fixed_speeds:
            misses = np.all(
                np.broadcast_arrays(*(abs(speed * ratio / own - 1) > _NEAR for own in motor.fixed_speeds)), 0
            )
            message = (
                f'"{motor.name}" is on the mains, and has only its own speeds, up to {{}} {unit}. Leave the key out.'
            )
            yield Rule(misses, "speed", message, motor.fixed_speeds[-1] / ratio)
        else:
            most = motor.greatest_speed / ratio
            message = f'is more than the {{}} {unit} that "{motor.name}" can give. Lower it, or give a max_speed.'
            yield Rule(speed > most * (1 + 1e-9), "speed", message, most)
