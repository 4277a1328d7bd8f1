"""The matrices of the linear model, from the symbolic Jacobian of the machine's equations."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.nodes import Arctan
from cranedyn.algebra.system import System
from cranedyn.analysis.linear.evaluation import Point
from cranedyn.analysis.linear.model import LinearModel, Matrix
from cranedyn.elements.roles import Role
from cranedyn.equations.jacobian import jacobian
from cranedyn.errors import SimulationError
from cranedyn.files.documents import matching
from cranedyn.scenario.scenario import Scenario


class _Quantity(NamedTuple):
    """An input or a signal, with the expression for it."""

    unit: str
    expression: Expr


def linear_model(
    scenario: Scenario,
    system: System,
    values: Mapping[Expr, float],
    table: Sequence[float],
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
) -> LinearModel:
    """Linearize a system about the `values` of its symbols, with its modes kept as they are."""
    commands, signals = _commands(scenario, system), _signals(scenario, system)
    inputs = list(commands) if inputs is None else [matching(name, commands, "input") for name in inputs]
    outputs = list(signals) if outputs is None else [matching(name, signals, "signal") for name in outputs]
    inputs, outputs = list(dict.fromkeys(inputs)), list(dict.fromkeys(outputs))
    symbols, count = [state.symbol for state in system.states], len(system.states)
    columns = [*symbols, *(commands[name].expression for name in inputs)]
    rows = [*(system.rates[symbol] for symbol in symbols), *(signal.expression for signal in signals.values())]
    whole, point = _derivatives(system, rows, columns, values, table)

    dynamics, reading = whole[:count], dict(zip(signals, whole[count:], strict=True))
    wanted = np.array([reading[name] for name in outputs]).reshape(len(outputs), len(columns))
    moving = _moving(dynamics)
    kept = np.flatnonzero(_needed(dynamics[:, :count] * moving, wanted[:, :count]) & moving)
    if not (np.isfinite(dynamics[kept]).all() and np.isfinite(wanted).all()):
        raise SimulationError("the equations have no finite derivative at this moment. Choose another time.")
    names, scales = _state_names(scenario, system, kept, reading)
    at_point = {name: point(signal.expression) for name, signal in signals.items()}
    at_point |= {name: values[commands[name].expression] for name in inputs}
    at_point |= {name: values[symbols[at]] for name, at in zip(names, kept, strict=True) if name not in signals}
    units = {name: quantity.unit for name, quantity in (signals | commands).items()}
    return LinearModel(
        scales[:, None] * dynamics[np.ix_(kept, kept)] / scales + 0.0,
        scales[:, None] * dynamics[kept, count:] + 0.0,
        wanted[:, kept] / scales + 0.0,
        wanted[:, count:] + 0.0,
        names,
        inputs,
        outputs,
        values[system.time],
        {name: units[name] for name in (*names, *inputs, *outputs) if name in units},
        {name: at_point[name] for name in (*names, *inputs, *outputs)},
        [name.removesuffix(".speed") for name in signals if _is_held(name, reading[name][:count] * moving, at_point)],
    )


def _commands(scenario: Scenario, system: System) -> dict[str, _Quantity]:
    """Each element's command. A prescribed motion's speed is a state, so its input is the acceleration."""
    found = {}
    for (index, channel), piece in system.inputs.items():
        element = scenario.machine.elements[index]
        if channel == "command" and Role.PRESCRIBED_MOTION in element.roles:
            found[f"{element.name}.acceleration"] = _Quantity("rad/s^2", piece.slope)
        elif channel == "command":
            found[element.name] = _Quantity(element.channels[channel].unit or "1", piece.offset)
    return found


def _signals(scenario: Scenario, system: System) -> dict[str, _Quantity]:
    """Every signal but the energies, which are integrals of products and mean little in a linear model."""
    elements = [element.name for element in scenario.machine.elements]
    drives = {f"d{number}": name for number, name in enumerate(scenario.machine.drives)}
    named = ((signal.name.format(*elements, **drives), signal) for signal in system.signals if signal.unit != "J")
    return {name: _Quantity(signal.unit, sympy.sympify(signal.value)) for name, signal in named}


def _derivatives(
    system: System, rows: list[Expr], columns: list[Expr], values: Mapping[Expr, float], table: Sequence[float]
) -> tuple[Matrix, Point]:
    """The derivatives of some expressions by some symbols, as the Jacobian of a system that has them all as states."""
    definitions = {
        symbol: value.replace(Arctan, sympy.atan2) if value.has(Arctan) else value
        for symbol, value in system.definitions.items()
    }
    extended = replace(system, definitions=definitions, rates=dict.fromkeys(columns, sympy.S.Zero))
    results = [extended.symbol() for _ in rows]
    extended.rates.update(zip(results, rows, strict=True))
    entries = jacobian(extended, [*columns, *results])
    point, matrix = Point(definitions, values, table), np.zeros((len(rows), len(columns)))
    for (row, column), entry in entries.items():
        if column < len(columns):
            matrix[row - len(columns), column] = point(entry)
    return matrix, point


def _moving(dynamics: Matrix) -> NDArray[np.bool_]:
    """Which states can change. One whose rate depends only on constant states is constant itself."""
    count = len(dynamics)
    moving = np.ones(dynamics.shape[1], bool)
    while (constant := moving[:count] & ~(dynamics[:, moving] != 0).any(axis=1)).any():
        moving[:count] &= ~constant
    return moving[:count]


def _needed(dynamics: Matrix, outputs: Matrix) -> NDArray[np.bool_]:
    """Which states reach an output, at once or through other states."""
    needed: NDArray[np.bool_] = np.any(outputs != 0, axis=0)
    while (more := np.any(dynamics[needed] != 0, axis=0) & ~needed).any():
        needed |= more
    return needed


def _state_names(
    scenario: Scenario, system: System, kept: NDArray[np.intp], reading: Mapping[str, Matrix]
) -> tuple[list[str], Matrix]:
    """A name for each kept state, and its factor. A state that a signal shows alone becomes that signal."""
    names, scales, unnamed = [], np.ones(len(kept)), Counter[str]()
    for place, at in enumerate(kept):
        state = system.states[at]
        owner = scenario.machine.elements[state.owner].name
        alone = [name for name, row in reading.items() if row[at] and np.count_nonzero(row) == 1]
        same = [name for name in alone if abs(reading[name][at] - 1) < 1e-12]
        if same:
            names.append(same[0])
        elif state.name:
            names.append(f"{owner}.{state.name}")
        elif shown := [name for name in alone if name.endswith((".speed", ".angle"))]:
            names.append(shown[0])
            scales[place] = reading[shown[0]][at]
        else:
            unnamed[owner] += 1
            names.append(f"{owner}.state_{unnamed[owner]}")
    return names, scales


def _is_held(signal: str, derivatives: Matrix, values: Mapping[str, float]) -> bool:
    return signal.endswith(".speed") and not values[signal] and not derivatives.any()
