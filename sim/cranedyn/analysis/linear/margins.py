"""The stability margins of an inverter's speed loop."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq, minimize_scalar

from cranedyn.analysis.linear.model import LinearModel, Matrix
from cranedyn.files.documents import Document
from cranedyn.scenario.scenario import Scenario

_POINTS = 600
_NEAR_A_PEAK = np.geomspace(0.05, 50, 25)
"""Further points on each side of a vibration, in multiples of its half-power width."""
_SLOW = 0.05
"""A pole that is slower than this, in 1/s, is a drift, such as that of the rope's stiffness with its length."""


class SpeedLoop(NamedTuple):
    """An inverter's speed loop, opened at the measured speed. All other loops stay closed."""

    motor: str
    open_loop: LinearModel
    """From the speed error, which is its input, to the motor's speed."""
    stable: bool
    crossover: float | None
    """The frequency in Hz of the phase margin, if the gain passes 1 at all."""
    phase_margin: float
    """The least distance of the phase from −180° where the gain is 1, in rad."""
    phase_crossover: float | None
    gain_margin: float
    """The factor on the gain, nearest to 1, that makes the loop unstable. It is infinite if there is none."""
    modulus_margin: float
    """The least distance of the open loop from −1."""

    def response(self, frequencies: ArrayLike) -> NDArray[np.complex128]:
        """Return the open loop's frequency response, at frequencies in Hz."""
        return self.open_loop.response(frequencies, self.motor, f"{self.motor}.speed")

    def document(self) -> Document:
        """Return the margins for JSON, with null for an infinite one."""
        fields = {name: value for name, value in self._asdict().items() if name not in ("motor", "open_loop")}
        return {name: None if value == math.inf else value for name, value in fields.items()}


def speed_loops(scenario: Scenario, model: LinearModel) -> list[SpeedLoop]:
    """Return the loops that are closed at the model's moment. A motor that is held or at its torque limit has none.

    Args:
        scenario: The scenario that was linearized.
        model: Its linear model, with each inverter's command among the inputs and its speed among the outputs.

    Returns:
        The margins of each loop, with frequencies in Hz and phases in rad.
    """
    motors = [
        motor.name for drive in scenario.drives.values() for motor in drive.sources.values() if motor.speed_controlled
    ]
    known = [name for name in motors if name in model.inputs and f"{name}.speed" in model.outputs]
    return [_loop(model, name) for name in known if reaches(model, name, f"{name}.speed")]


def reaches(model: LinearModel, command: str, signal: str) -> bool:
    """Return whether an input acts on an output at all."""
    return bool(np.abs(model.response([0.37, 3.7], command, signal)).max() > 1e-14)


def frequency_grid(*models: LinearModel) -> Matrix:
    """Return frequencies in Hz that reach a decade past the poles, and lie closer together at each sharp peak."""
    poles = np.concatenate([model.poles for model in models])
    poles = poles[np.abs(poles) > _SLOW] if np.any(np.abs(poles) > _SLOW) else np.array([math.tau + 0j])
    grid = [np.geomspace(np.abs(poles).min() / 10, np.abs(poles).max() * 10, _POINTS)]
    for pole in poles[poles.imag > 10 * np.abs(poles.real)]:
        width = max(abs(pole.real), 1e-6 * pole.imag) * _NEAR_A_PEAK
        grid += [pole.imag + width, pole.imag - width[width < pole.imag / 2]]
    return np.unique(np.concatenate(grid)) / math.tau


def _loop(closed: LinearModel, motor: str) -> SpeedLoop:
    """The controller sees only the reference less the speed, so adding the speed to the reference opens the loop."""
    column, row = closed.inputs.index(motor), closed.outputs.index(f"{motor}.speed")
    opened = replace(closed, A=closed.A + np.outer(closed.B[:, column], closed.C[row]))
    grid = frequency_grid(closed, opened)

    def response(frequency: ArrayLike) -> NDArray[np.complex128]:
        return opened.response(frequency, motor, f"{motor}.speed")

    phases = {
        at: math.pi - abs(float(np.angle(response(at)))) for at in _roots(lambda f: np.abs(response(f)) - 1, grid)
    }
    reversed_at = [at for at in _roots(lambda f: np.sin(np.angle(response(f))), grid) if _is_negative(response(at))]
    gains = {at: 1 / float(np.abs(response(at))) for at in reversed_at}
    crossover = min(phases, key=phases.__getitem__, default=None)
    phase_crossover = min(gains, key=lambda at: abs(math.log(gains[at])), default=None)
    nearest = int(np.clip(np.argmin(np.abs(1 + response(grid))), 1, len(grid) - 2))
    distance = minimize_scalar(lambda f: float(np.abs(1 + response(f))), bounds=grid[[nearest - 1, nearest + 1]]).fun
    return SpeedLoop(
        motor,
        opened,
        bool(np.all((closed.poles.real < 1e-4 * np.abs(closed.poles)) | (np.abs(closed.poles) < _SLOW))),
        crossover,
        math.inf if crossover is None else phases[crossover],
        phase_crossover,
        math.inf if phase_crossover is None else gains[phase_crossover],
        float(distance),
    )


def _roots(function: Callable[[ArrayLike], Matrix], grid: Matrix) -> list[float]:
    signs = np.sign(function(grid))
    return [brentq(function, grid[at], grid[at + 1]) for at in np.flatnonzero(signs[:-1] * signs[1:] < 0)]


def _is_negative(value: NDArray[np.complex128]) -> bool:
    """At an undamped pole or zero the phase jumps, which is no crossing of the negative axis."""
    return bool(value.real < 0 and abs(value.imag) < 1e-6 * abs(value.real))
