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
_REFINEMENTS = 5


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
    referred, needed = shares(machine, drive, way), running_torque(machine, drive, way)
    elements: Any = machine.elements
    dragging = [at for at in referred if np.any(elements[at].drag_at(1.0))]

    def surplus(speed: Any) -> Any:
        speeds = {at: way * speed / machine.ratios[at] for at in (*commands, *dragging)}
        torque = sum(referred[at] * elements[at].steady_torque(speeds[at], value) for at, value in commands.items())
        drag = sum(referred[at] * np.sign(speeds[at]) * elements[at].drag_at(np.abs(speeds[at])) for at in dragging)
        return way * (torque - drag - needed)

    return way * _first_fall(surplus)


def _first_fall(function: Callable[[Any], Any]) -> Any:
    """Where a function first passes from positive to negative, for all cases at once."""
    cases = np.shape(function(0.0))
    points = np.broadcast_to(_TRIED.reshape(-1, *[1] * len(cases)), (len(_TRIED), *cases))
    found = True
    for _ in range(_REFINEMENTS):
        above = function(points) > 0
        falls = above[:-1] & ~above[1:]
        found, first = found & falls.any(axis=0), falls.argmax(axis=0)[None]
        low, high = (np.take_along_axis(points, first + side, axis=0)[0] for side in (0, 1))
        points = np.linspace(low, high, 200)
    return np.where(found, low, np.nan)[()]
