"""Which drive and which elements carry out each step, and the steps that cannot be carried out."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from cranedyn.description.commands import FORMS, Command
from cranedyn.description.machine import Machine
from cranedyn.description.steps import REST, Step
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import KINDS, drives_of
from cranedyn.elements.rigging.load import Load
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import Document, dotted, matching
from cranedyn.scenario.triggers import Key, Trigger, command_key, parse_commands

_SWITCHING_OFF = ("emergency", "power_cut")


class Actuators(NamedTuple):
    """The motors and the brakes that carry out a drive's moves, by index."""

    motors: list[int]
    brakes: list[int]
    variable_speed: bool

    @property
    def braked(self) -> list[int]:
        """The elements that stand after a step. Without a brake, a speed loop only holds its motor near rest."""
        return self.brakes or ([] if self.variable_speed else self.motors)


class Work(NamedTuple):
    """What the steps' names stand for in a machine. Steps are counted from 0 here."""

    drives: list[str]
    """For each step its drive, or "" if it has none."""
    actuators: dict[str, Actuators]
    """For each drive that a step moves, stops or waits for."""
    commands: dict[int, dict[Key, Command]]
    """The commands that each step gives. Releasing and attaching a load are commands too."""
    brakes: dict[int, list[int]]
    """The brakes that close in each step's stop."""

    @property
    def commanded(self) -> set[Key]:
        """The channels to which steps give commands, other than those of the actuators."""
        return {key for commands in self.commands.values() for key in commands}


def assign_work(
    machine: Machine, steps: Sequence[Step], commands: Collection[Key], triggers: Sequence[Trigger]
) -> Work:
    """Find each step's drive and elements.

    Raises:
        InputError: No drive can do a step, or it contradicts another step or a command.
    """
    work, together, released = Work([], {}, {}, {}), dict[str, int](), set[str]()
    switched_off = set[str]()
    drives, guarded = drives_of(machine), {key for trigger in triggers for key in trigger.commands}
    for at, step in enumerate(steps):
        with located(f"step {at + 1}"):
            if step.with_previous and at == 0:
                raise InputError("with_previous: the first step has none before it. Remove the key.")
            if step.until not in (None, REST, *(trigger.name for trigger in triggers)):
                names = ", ".join([REST, *(trigger.name for trigger in triggers)])
                raise InputError(f'until: "{step.until}" is not a trigger. Choose from: {names}.')
            together = together if step.with_previous else {}
            drive = _drive_for(drives, step)
            work.drives.append(name := drive.name if drive else "")
            if step.commands is not None:
                work.commands[at] = _given_commands(machine, step)
            elif drive and step.action in ("release", "attach"):
                work.commands[at] = _release(drive, step, commands, name in released)
                released ^= {name}
            elif drive:
                actuators = work.actuators.setdefault(name, _actuators(drive, commands, guarded))
                if (step.wait is None or step.until == REST) and together.setdefault(name, at) != at:
                    other = together[name] + 1
                    raise InputError(
                        f'with_previous: step {other} moves drive "{name}" at the same time. Remove the key.'
                    )
                if step.moves:
                    _check_move(drive, step, actuators, commands)
                    _check_enable(drive, commands, name in switched_off)
                if step.stop in _SWITCHING_OFF:
                    switched_off.add(name)
                if step.wait is None:
                    _check_stop(drive, step)
                    work.brakes[at] = _closing_brakes(drive, step, actuators)
    return work


def _contradiction(name: str, cure: str = "") -> InputError:
    return InputError(f'works "{name}", which has an entry in [commands] too. Remove one of the two{cure}.')


def _drive_for(drives: Mapping[str, Drive], step: Step) -> Drive | None:
    action = step.action.removesuffix("_to")
    if action == "commands" or (action == "wait" and step.drive is None and step.until != REST):
        return None
    able, part = list(drives), ""
    if action == "turn":
        able, part = [name for name in able if drives[name].actions in ((), ("turn",))], "a bare shaft at its end"
    elif step.moves:
        able = [name for name in able if action in drives[name].actions]
        part = next(kind.requirement for kind in KINDS.values() if action in kind.actions and kind.requirement)
    elif action in ("release", "attach"):
        able, part = [name for name in able if drives[name].winds_load], "a load"
        able = able or [name for name, drive in drives.items() if drive.parts(Load)]
    if step.drive is not None:
        with located("drive"):
            if (name := matching(step.drive, drives, "drive")) not in able:
                raise InputError(f'"{name}" cannot {action}: that needs {part}. Name another drive.')
            return drives[name]
    if not able:
        raise InputError(f"{step.action}: no drive can do that, since none has {part}. Check the step and the model.")
    if able[1:]:
        raise InputError(f"drive: is missing, and several can {action}. Choose from: {', '.join(able)}.")
    return drives[able[0]]


def _given_commands(machine: Machine, step: Step) -> dict[Key, Command]:
    entries: Document = {}
    with located("commands"):
        for name, entry in dotted(step.commands, FORMS).items():
            owner, dot, channel = name.partition(".")
            entries |= {machine.elements[index].name + dot + channel: entry for index in machine.named(owner)}
        if not entries:
            raise InputError('is empty. Give one like { "shaft.broken" = 1 }.')
    commands = parse_commands(entries, machine)
    for key, command in commands.items():
        if command.origin:
            raise InputError(f"commands: {command_key(machine, *key)}: a step takes no recording. Give its points.")
    return commands


def _release(drive: Drive, step: Step, commands: Collection[Key], released: bool) -> dict[Key, Command]:
    assert drive.load is not None
    key = drive.machine.index(drive.load.name), "released"
    if key in commands:
        raise _contradiction(f"{drive.load.name}.released")
    if (step.action == "release") == released:
        raise InputError(f"{step.action}: the load is {'off' if released else 'on'} the hook already.")
    return {key: Command.constant(float(not released), units.NUMBER)}


def _actuators(drive: Drive, commands: Collection[Key], guarded: set[Key]) -> Actuators:
    # A brake that a trigger closes from a command of its own is a safety brake in all but name.
    brakes = [at for at in drive.service_brakes if (at, "command") not in guarded or (at, "command") not in commands]
    motors = drive.motors
    variable_speed = bool(motors) and all(motor.variable_speed for motor in motors.values())
    return Actuators(list(motors), brakes or list(drive.service_brakes), variable_speed)


def _check_move(drive: Drive, step: Step, actuators: Actuators, commands: Collection[Key]) -> None:
    motors = list(drive.motors.values())
    if not motors or (motors[0].ideal_torque and step.speed is None):
        cure = "Give the speed for its ideal torque" if motors else "Add one"
        raise InputError(
            f'drive "{drive.name}" has no motor or motion that a step could operate. {cure}, or give [commands].'
        )
    for index in (*actuators.motors, *actuators.brakes):
        if (index, "command") in commands:
            cure = ', or give it role = "safety"' if index in actuators.brakes else ""
            raise _contradiction(drive.machine.elements[index].name, cure)
    if step.speed is None and any(motor.top_speed is None for motor in motors):
        raise InputError(f'speed: is missing, and "{motors[0].name}" has no rated speed. Give the speed of this step.')
    if step.tolerance is not None and not actuators.variable_speed:
        raise InputError(f'tolerance: "{motors[0].name}" is only switched off at the distance. Remove the key.')
    if step.jog is not None and not motors[0].fixed_speeds:
        raise InputError(f'jog: is for a motor on the mains, and "{motors[0].name}" is not. Give a short move instead.')


def _check_enable(drive: Drive, commands: Collection[Key], switched_off: bool) -> None:
    """A stop that disables an inverter replaces its `enable` command, which a later move could not give back."""
    for index, motor in drive.motors.items():
        if switched_off and (index, "enable") in commands:
            raise _contradiction(f"{motor.name}.enable")


def _check_stop(drive: Drive, step: Step) -> None:
    """Refuse the keys of a move or of a stop that the drive's motors cannot follow."""
    motors = list(drive.motors.values())
    if len({motor.variable_speed for motor in motors}) > 1:
        raise InputError(f'drive "{drive.name}" has motors on the mains beside others. Give [commands] instead.')
    what = f'drive "{drive.name}" has no motor'
    if motors:
        what = f'"{motors[0].name}" is {"on the mains" if motors[0].fixed_speeds else "an ideal torque"}'
    if step.shaper is not None and step.shaped:
        if not (motors and motors[0].variable_speed):
            raise InputError(f"shaper: {what}, and cannot follow one. Remove it.")
        if step.shaper.length is None and step.shaper.frequency is None and drive.rope is None:
            raise InputError("shaper: this drive has no rope to tune it from. Give its length or frequency.")
    if step.ramp_time is not None and (not motors or motors[0].fixed_speeds):
        raise InputError(f"ramp_time: {what}, and has no ramp. Remove it.")
    if step.via_slow and not (motors and all(motor.fixed_speeds[1:] for motor in motors)):
        raise InputError(f'via_slow: needs two-speed motors, and drive "{drive.name}" has others. Remove it.')
    if step.stop in _SWITCHING_OFF and any(motor.prescribes_motion for motor in motors):
        raise InputError('stop: a prescribed motion cannot be switched off. Choose "service".')


def _closing_brakes(drive: Drive, step: Step, actuators: Actuators) -> list[int]:
    if step.brakes is None:
        return list(drive.brakes) if step.stop == "emergency" else actuators.brakes
    with located("brakes"):
        chosen = [index for name in step.brakes for index in drive.machine.named(name)]
        for index in set(chosen) - drive.brakes.keys():
            raise InputError(f'"{drive.machine.elements[index].name}" is no brake of drive "{drive.name}". Check it.')
    return chosen
