"""The speeds that a run's first commands call for: a prescribed motion's, and those of steady running."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.commands import Command
from cranedyn.description.machine import Machine
from cranedyn.drives.drive import Drive
from cranedyn.elements.spec import Rule

Commands = Mapping[tuple[int, str], Command]


def commanded_speeds(
    drives: Iterable[Drive], commands: Commands, known: Mapping[int, Value], steady: bool
) -> dict[int, Value]:
    """Return the first shaft's speed that each source calls for; NaN where a steady start finds none.

    A drive that has a `known` speed gets none from a steady start.
    """
    found = {}
    for drive in drives:
        sources = drive.sources
        first = {at: _first_value(commands.get((at, "command")), steady) for at in sources}
        leading = [at for at in sources if sources[at].prescribes_motion]
        if steady and not leading and not any(index in known for index in drive.indices):
            leading = [at for at in sources if sources[at].speed_controlled][:1]
            if not leading and any(first.values()):
                found[next(iter(sources))] = drive.rigid.steady_speed(first)
        found |= {at: first[at] * drive.machine.ratios[at] for at in leading}
    return found


def steady_rules(machine: Machine, speeds: Mapping[int, Value]) -> Iterator[Rule]:
    """A steady start needs a speed at which the torques balance."""
    for index, speed in speeds.items():
        name = machine.elements[index].name
        message = f'"{name}" has no speed at which its torque meets the load\'s. Give its speed, or check its size.'
        yield Rule(np.isnan(speed), "initial: steady", message)


def _first_value(command: Command | None, after_a_step: bool) -> float:
    if command is None:
        return 0.0
    if command.sine:
        return float(command.sine.amplitude * np.sin(command.sine.phase))
    at_zero = command.values[command.times == 0]
    return float(at_zero[-after_a_step] if len(at_zero) else np.interp(0.0, command.times, command.values))
