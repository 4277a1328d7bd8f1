"""The speeds that a run's first commands call for: a prescribed motion's, and those of steady running."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from cranedyn.description.commands import Command
from cranedyn.description.machine import Machine
from cranedyn.description.statics import running_torque, shares
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.spec import Rule

Commands = Mapping[tuple[int, str], Command]

_TRIED = np.concatenate([[0.0], np.geomspace(1e-4, 1e4, 800)])
"""The speeds, in rad/s, between which a balance of torques is looked for."""


def commanded_speeds(machine: Machine, commands: Commands, known: Mapping[int, Any], steady: bool) -> dict[int, Any]:
    """By source, at the first shaft. It is NaN where a steady start finds no speed. A `known` speed goes first."""
    found = {}
    for drive, span in machine.drives.items():
        sources: dict[int, Any] = {at: e for at in span if isinstance(e := machine.elements[at], Source)}
        first = {at: _first_value(commands.get((at, "command")), steady) for at in sources}
        moving = [at for at in sources if sources[at].type == "motion"]
        if steady and not moving and not any(index in known for index in span):
            moving = [at for at in sources if sources[at].speed_controlled][:1]
            if not moving and any(first.values()):
                found[next(iter(sources))] = _balance(machine, drive, first)
        found |= {at: first[at] * machine.ratios[at] for at in moving}
    return found


def steady_rules(machine: Machine, speeds: Mapping[int, Any]) -> Iterator[Rule]:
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


def _balance(machine: Machine, drive: str, commands: dict[int, float]) -> Any:
    """The highest speed, the way the first command points, at which the torque falls below the need."""
    way = float(np.sign(next(value for value in commands.values() if value)))
    referred, elements = shares(machine, drive, way), machine.elements

    def surplus(speed: Any) -> Any:
        sources: dict[int, Any] = {at: elements[at] for at in commands}
        torques = (
            referred[at] * s.steady_torque(way * speed / machine.ratios[at], commands[at]) for at, s in sources.items()
        )
        return way * (sum(torques) - running_torque(machine, drive, way, speed))

    return way * _first_fall(surplus)


def _first_fall(function: Callable[[Any], Any]) -> Any:
    """Where a function first passes from positive to negative, for all cases at once."""
    cases = np.shape(function(0.0))
    grid = _TRIED.reshape(-1, *[1] * len(cases))
    above = np.broadcast_to(function(grid) > 0, (len(_TRIED), *cases))
    falls = above[:-1] & ~above[1:]
    low, high = _TRIED[falls.argmax(axis=0)], _TRIED[falls.argmax(axis=0) + 1]
    for _ in range(45):
        middle = (low + high) / 2
        rises = function(middle) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.where(falls.any(axis=0), low, np.nan)[()]
