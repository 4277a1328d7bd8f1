"""A run that a controller of the user's own advances piece by piece."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cranedyn.algebra.functions import Expr
from cranedyn.description.commands import Command
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.files.documents import matching
from cranedyn.integration.feed import command_of
from cranedyn.integration.profiles import Profile
from cranedyn.operation.live import LiveRun
from cranedyn.results.result import Result
from cranedyn.scenario.loader import load
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Key, check_range, command_key, find_channel
from cranedyn.studies.simulate import result_of

if TYPE_CHECKING:
    from cranedyn.algebra.system import System


def start(scenario: Scenario | str | os.PathLike[str], *, faults: Iterable[str] = ()) -> "Run":
    """Start a run that waits at time 0, for a controller of your own to advance.

    It takes the compiled engine unless the scenario names another, and it needs no duration.

    Args:
        scenario: A scenario, or the path of a scenario or a model.
        faults: The faults that will be set, like "shaft.broken". Only these are put into the equations.

    Raises:
        InputError: The scenario is refused or is a sweep, or a fault is unknown.
    """
    return Run(scenario if isinstance(scenario, Scenario) else load(scenario), faults)


class Run:
    """A run that `start` has begun.

    `run["rope.force"]` reads a signal, `set` gives commands, `advance` goes on, and `result` ends the run.
    """

    def __init__(self, scenario: Scenario, faults: Iterable[str] = ()) -> None:
        self._keys: dict[str, list[Key]] = {}
        self._history: dict[Key, list[tuple[float, float]]] = {}
        self._scenario = scenario
        with located(scenario.source):
            if scenario.sweep:
                raise InputError("sweep: a controller runs one case. Remove the table, or set its keys.")
            named = [key for name in ([faults] if isinstance(faults, str) else faults) for key in self._find(name)]
            idle = {key: Command.constant(0.0, units.NUMBER) for key in named if key[1] != "command"}
            self._scenario = self._with(idle | scenario.commands) if idle else scenario
            self._live = LiveRun(self._scenario, scenario.solver.engine or "compiled")

    @property
    def time(self) -> float:
        """The time that has been reached, in seconds."""
        return self._live.time

    @property
    def running(self) -> bool:
        """False once the duration is over, or something has ended the run."""
        return not self._live.over

    @property
    def signals(self) -> dict[str, float]:
        """Every signal's present value, in SI."""
        return self._live.signals()

    def __getitem__(self, name: str) -> float:
        """A signal's present value, in SI."""
        slots = self._live.space.names.slots
        try:
            return self._live.signal(name if name in slots else matching(name, slots, "signal"))
        except InputError as error:
            raise KeyError(str(error)) from None

    def set(self, commands: Mapping[str, object] | None = None, /, **named: object) -> None:
        """Hold commands from now on, as in `set(motor="300 rpm")` or `set({"motor.enable": 0})`.

        Plain numbers are in SI. The commands pass the elements' own delays and ramps, and a trigger that has acted
        overrules them.

        Raises:
            InputError: A name or a unit is wrong, or the scenario's steps work that element.
        """
        live = self._live
        for name, value in {**commands, **named}.items() if commands else named.items():
            keys = self._keys.get(name) or self._keys.setdefault(name, self._settable(name))
            number = value if type(value) is float and math.isfinite(value) else self._number(name, keys[0], value)
            for key in keys:
                history = self._history.setdefault(key, [])
                if not (history and history[-1][1] == number) and not live.over:
                    if key[1] == "released":
                        with located(name):
                            check_range(key[1], Command.constant(number, units.NUMBER))
                    if live.hold(key, number):
                        history.append((live.time, number))

    def advance(self, time: float | str) -> bool:
        """Run on for a time, given in seconds or like "10 ms", and return whether the run is still `running`."""
        span = float(time) if isinstance(time, float | Real) else units.parse_quantity(time, units.TIME)
        if not span > 0:
            raise InputError(f"advance: {quoted(time)} is not a time above zero. Give one like 0.01.")
        self._live.advance(self._live.time + span)
        return not self._live.over

    def result(self) -> Result:
        """End the run here and return its result, whose inputs hold the commands that were set, as points.

        Raises:
            SimulationError: The run has failed. The error's `result` holds what had been computed.
        """
        live = self._live
        commands = {key: self._as_points(key, history) for key, history in self._history.items() if history}
        scenario = replace(self._scenario, commands=self._scenario.commands | commands)
        if live.time:
            scenario = replace(scenario, header=scenario.header.with_value(["duration"], live.time))
        return result_of(live, scenario)

    def _with(self, commands: dict[Key, Command]) -> Scenario:
        """A checked copy, since not every model can show a fault."""
        return replace(self._scenario, commands=commands).with_values({}, warn=False)

    def _find(self, name: str) -> list[Key]:
        machine = self._scenario.machine
        owner, dot, channel = str(name).partition(".")
        with located(name):
            return [find_channel(machine.elements[at].name + dot + channel, machine) for at in machine.named(owner)]

    def _settable(self, name: str) -> list[Key]:
        work, keys = self._scenario.work, self._find(name)
        worked = {(index, "command") for own in work.actuators.values() for index in (*own.motors, *own.brakes)}
        for key in keys:
            own = command_key(self._scenario.machine, *key)
            if key not in self._live.space.channels.index:
                raise InputError(f'{name}: this fault is not in the equations. Start the run with faults=["{name}"].')
            if key in worked or key in work.commanded:
                raise InputError(f'{name}: the steps work "{own}". Remove them, or leave it to them.')
        return keys

    def _number(self, name: str, key: Key, value: object) -> float:
        if isinstance(value, Real | np.bool_) and math.isfinite(value):
            return float(value)
        with located(name):
            return units.parse_quantity(value, self._scenario.machine.elements[key[0]].channels[key[1]])

    def _as_points(self, key: Key, history: list[tuple[float, float]]) -> Command:
        """What the file said until the first `set`, and steps from then on."""
        given, first = command_of(self._scenario, *key), history[0][0]
        written = Profile.of(given)
        lines = zip(*written.lines(first), strict=True) if first else ()
        points = [point for start, end, one, other in lines for point in ((start, one), (end, other))]
        points = points or [(0.0, written.before(0.0))]
        for time, value in history:
            points += [(time, points[-1][1]), (time, value)]
        times, values = np.array(points).T
        return Command(given.dimension, times, values)


class Snapshot(NamedTuple):
    """The equations of a run, with the numbers that they have at one moment."""

    system: "System"
    values: dict[Expr, float]
    """Of the time and of every state, mode, parameter and command, by its symbol."""
    table: Sequence[float]
    """The parameter vector, as `Entry` indexes it."""


def snapshot(scenario: Scenario, time: float) -> Snapshot:
    """Run a scenario to a time in seconds, with its steps and triggers, and return its state then.

    Raises:
        InputError: The run ends before that time.
        SimulationError: The run fails before that time.
    """
    from cranedyn.equations.derive import derive
    from cranedyn.kernels.generate import Places

    live = LiveRun(scenario, scenario.solver.engine or "compiled", keep_signals=False)
    live.advance(time)
    if live.over and live.time < time * (1 - 1e-9):
        reason = result_of(live).message or f"ends at {live.time:g} s, with its last step."
        raise InputError(f"{scenario.source}: time: the run does not reach {time:g} s. It {reason}")
    system, numbers = derive(scenario), {name: live.space.arrays[name].tolist() for name in ("y", "p")}
    numbers["t"] = [live.time]
    values = {symbol: numbers[array][at] for symbol, (array, at) in Places(system).leaves().items()}
    return Snapshot(system, values, numbers["p"])
