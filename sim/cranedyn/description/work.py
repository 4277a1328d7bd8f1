"""Who does a scenario's steps, and what cannot be done."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.machine import Machine
from cranedyn.description.steps import KINDS, MOVES, Step
from cranedyn.description.triggers import Trigger
from cranedyn.elements.base import given, prefixed
from cranedyn.elements.spec import Rule
from cranedyn.errors import InputError, located
from cranedyn.files.documents import matching

Key = tuple[int, str]
STEERABLE = ("vfd", "hydraulic", "motion")
"""The kinds of source that can be given any speed."""
_NEAR = 0.15
"""A step on the mains may name a speed that is this close to one of the motor's own."""
_FASTEST = 2.0
"""Over its rated speed, what a source without a `max_speed` may be asked for."""
_LONGEST = 1e4
"""The seconds that a step may take."""


class Hands(NamedTuple):
    """The elements that a drive's steps work, by index."""

    motors: list[int]
    brakes: list[int]
    steerable: bool

    @property
    def braked(self) -> list[int]:
        """Those that stand when a step has ended. Without a brake, a speed loop only holds its motor near that."""
        return self.brakes or ([] if self.steerable else self.motors)


class Work(NamedTuple):
    """For each step its drive, or "" for a wait; and for each drive that steps move, its elements."""

    drives: list[str]
    hands: dict[str, Hands]
    loads: dict[str, int]
    """By drive, the load that steps release and attach."""


def kind_of(source: Any) -> str:
    """A motor's kind, or else the type."""
    return str(getattr(source, "kind", source.type))


def assign_work(
    machine: Machine, steps: Sequence[Step], commands: Collection[Key], triggers: Sequence[Trigger]
) -> Work:
    """Refuses a step that no drive can do, or that contradicts another step or a command."""
    work, together, released = Work([], {}, {}), dict[str, int](), set[str]()
    guarded = {key for trigger in triggers for key in trigger.commands}
    for number, step in enumerate(steps, 1):
        with located(f"step {number}"):
            if step.with_previous and number == 1:
                raise InputError("with_previous: the first step has none before it. Remove the key.")
            work.drives.append(drive := _drive_for(machine, step) if step.action in KINDS else "")
            together = together if step.with_previous else {}
            if step.action in MOVES:
                if drive in together:
                    raise InputError(
                        f'with_previous: step {together[drive]} moves drive "{drive}" at the same time. Remove the key.'
                    )
                together[drive] = number
                if drive not in work.hands:
                    work.hands[drive] = _hands(machine, drive, commands, guarded)
                _check_move(machine, step, drive, work.hands[drive])
            elif drive:
                work.loads[drive] = load = machine.index(machine.peers(drive)["load"].name)
                if (load, "released") in commands:
                    raise _contradiction(f"{machine.elements[load].name}.released")
                if (step.action == "release") == (drive in released):
                    raise InputError(
                        f"{step.action}: the load is {'off' if drive in released else 'on'} the hook already."
                    )
                released ^= {drive}
    return work


def _contradiction(name: str, cure: str = "") -> InputError:
    return InputError(f'works "{name}", which has an entry in [commands] too. Remove one of the two{cure}.')


def _drive_for(machine: Machine, step: Step) -> str:
    kind = KINDS[step.action]
    able = [drive for drive in machine.drives if machine.kind(drive) == kind]
    if step.action not in MOVES:
        able = able or [drive for drive in machine.drives if machine.of_type("load", drive)]
    part = {"hoist": "a rope on a drum", "slew": "a jib", "travel": "a trolley"}[kind]
    if step.drive is not None:
        with located("drive"):
            if (drive := matching(step.drive, machine.drives, "drive")) not in able:
                raise InputError(f'"{drive}" cannot {step.action}: that needs {part}. Name another drive.')
            return drive
    if not able:
        raise InputError(f"{step.action}: no drive can do that, since none has {part}. Check the step and the model.")
    if able[1:]:
        raise InputError(f"drive: is missing, and several can {step.action}. Choose from: {', '.join(able)}.")
    return able[0]


def _hands(machine: Machine, drive: str, commands: Collection[Key], guarded: set[Key]) -> Hands:
    elements: Any = machine.elements
    span = machine.drives[drive]
    motors = [index for index in span if elements[index].type in ("motor", "motion")]
    if not motors:
        raise InputError(
            f'drive "{drive}" has no motor or motion that a step could work. Add one, or give [commands] instead.'
        )
    steerable = {kind_of(elements[index]) in STEERABLE for index in motors}
    if len(steerable) > 1:
        raise InputError(f'drive "{drive}" has motors on the mains beside others. Give [commands] instead.')
    service = [index for index in span if elements[index].type == "brake" and elements[index].role == "service"]
    # A brake that a trigger closes from a command of its own is a safety brake in all but name.
    brakes = [index for index in service if (index, "command") not in guarded or (index, "command") not in commands]
    for index in (*motors, *(brakes or service)):
        if (index, "command") in commands:
            raise _contradiction(elements[index].name, ', or give it role = "safety"' * (index in service))
    return Hands(motors, brakes, steerable.pop())


def _check_move(machine: Machine, step: Step, drive: str, hands: Hands) -> None:
    motors: list[Any] = [machine.elements[index] for index in hands.motors]
    if step.speed is None and any(motor.top_speed is None for motor in motors):
        raise InputError(f'speed: is missing, and "{motors[0].name}" has no rated speed. Give the speed of this step.')
    if step.shaper is not None and step.shaped:
        if not hands.steerable:
            raise InputError(f'shaper: "{motors[0].name}" is on the mains, and cannot follow one. Remove it.')
        if step.shaper.length is None and step.shaper.frequency is None and "rope" not in machine.peers(drive):
            raise InputError("shaper: this drive has no rope to tune it from. Give its length or frequency.")


def running_speeds(machine: Machine, drive: str, motor: int) -> list[Any]:
    """The speeds of a drive's working end that a motor on the mains has, from the slowest."""
    element: Any = machine.elements[motor]
    own = [element.slow.rated_speed] if kind_of(element) == "pole_changing" else []
    return [speed / motor_ratio(machine, drive, motor) for speed in (*own, element.top_speed)]


def motor_ratio(machine: Machine, drive: str, motor: int) -> Any:
    """A motor's speed over that of its drive's working end, at the start."""
    return abs(machine.travel_ratio(drive) / machine.ratios[motor])


def least_time(machine: Machine, step: Step, drive: str, work: Work) -> Any:
    """The time that a step takes with no ramps."""
    if step.action not in MOVES:
        return given(step.wait, 0.0)
    rated = running_speeds(machine, drive, work.hands[drive].motors[0])[-1] if step.speed is None else None
    return abs(step.amount) / given(step.speed, rated)


def work_rules(machine: Machine, steps: Sequence[Step], work: Work, speeds: list[Any]) -> Iterator[Rule]:
    """What must hold between the steps' numbers and the machine's. `speeds` are the elements' at the start."""
    unseen = set(work.hands)
    for number, (step, drive) in enumerate(zip(steps, work.drives, strict=True), 1):
        if step.action in MOVES and drive in unseen:
            unseen.remove(drive)
            moving = sum(abs(speeds[index]) for index in machine.drives[drive]) > 0
            message = f'starts from rest, but [initial] has drive "{drive}" moving. Drop that.'
            yield Rule(moving, f"step {number}", message)
        took = least_time(machine, step, drive, work)
        message = f"would take {{}} s, past the limit of {_LONGEST:g} s a step. Check its distance and its speed."
        yield Rule(took > _LONGEST, f"step {number}", message, took)
        for index in work.hands[drive].motors if step.speed is not None else ():
            yield from prefixed(f"step {number}: ", _speed_rules(machine, step, drive, index))


def _speed_rules(machine: Machine, step: Step, drive: str, index: int) -> Iterator[Rule]:
    motor: Any = machine.elements[index]
    speed: Any = step.speed
    unit = "rad/s" if step.action == "slew" else "m/s"
    if kind_of(motor) not in STEERABLE:
        own = running_speeds(machine, drive, index)
        misses = np.all(np.broadcast_arrays(*(abs(speed / one - 1) > _NEAR for one in own)), axis=0)
        message = f'"{motor.name}" is on the mains, and has only its own speeds, up to {{}} {unit}. Leave the key out.'
        yield Rule(misses, "speed", message, own[-1])
    elif motor.max_speed is not None or motor.top_speed is not None:
        most = given(motor.max_speed, _FASTEST * given(motor.top_speed, 0.0)) / motor_ratio(machine, drive, index)
        message = f'is more than the {{}} {unit} that "{motor.name}" can give. Lower it, or give a max_speed.'
        yield Rule(speed > most, "speed", message, most)
