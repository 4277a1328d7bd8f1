"""A linear model in state space, and its export to scipy, python-control, MATLAB and JSON."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cranedyn.errors import InputError
from cranedyn.files.documents import Document, matching
from cranedyn.files.writing import replacing
from cranedyn.results.display import quantity

if TYPE_CHECKING:
    import control
    import scipy.signal

Matrix = NDArray[np.float64]
FORMATS = (".mat", ".npz")
_STILL = 1e-6
"""An eigenvalue under this share of the largest counts as zero: it belongs to a position that nothing restores."""


class Vibration(NamedTuple):
    """A pair of complex eigenvalues."""

    frequency: float
    """The natural frequency |λ|/2π, in Hz."""
    damping_ratio: float
    shares: Mapping[str, float]
    """Each state's participation in the vibration. They add up to 1."""

    @property
    def mainly(self) -> str:
        """The state that takes part most. A spring's deflection goes before the speed that swings with it."""
        return max(self.shares, key=lambda state: self.shares[state] * (0.5 if "speed" in state else 1))

    def cells(self) -> list[str]:
        """Return the frequency, the damping ratio and the main state as text."""
        return [quantity(self.frequency, "Hz"), f"{round(self.damping_ratio, 3) + 0.0:.3f}", self.mainly]

    def document(self) -> Document:
        """Return the vibration for JSON."""
        return {"frequency": self.frequency, "damping_ratio": self.damping_ratio, "mainly": self.mainly}


@dataclass(frozen=True, eq=False, repr=False)
class LinearModel:
    """x′ = A·x + B·u and y = C·x + D·u, for small deviations from one moment of a run. All values are in SI."""

    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix
    states: list[str]
    inputs: list[str]
    """Commands, named as under `[commands]`. They act behind the element's own delay and ramp."""
    outputs: list[str]
    time: float = 0.0
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each input and output, and of each state that is a signal."""
    operating_point: Mapping[str, float] = field(default_factory=dict)
    """The value of each state, input and output from which the deviations count."""
    held: Sequence[str] = ()
    """The elements that stick at this moment. Their states are constant, and are left out."""

    def __repr__(self) -> str:
        sizes = f"{len(self.states)} states, {len(self.inputs)} inputs, {len(self.outputs)} outputs"
        return f"<LinearModel at {self.time:g} s: {sizes}>"

    @cached_property
    def poles(self) -> NDArray[np.complex128]:
        """The eigenvalues of A, in 1/s."""
        return np.linalg.eigvals(self.A).astype(complex)

    @property
    def modes(self) -> list[Vibration]:
        """The vibrations, by rising frequency."""
        from scipy.linalg import eig

        if not self.states:
            return []
        values, left, right = eig(self.A, left=True)
        found = []
        for value, weights in zip(values, np.abs(left * right).T, strict=True):
            if value.imag > max(_STILL * np.abs(values).max(), 1e-3 * abs(value)):
                shares = dict(zip(self.states, (weights / weights.sum()).tolist(), strict=True))
                damping_ratio = round(float(-value.real / abs(value)), 12) + 0.0
                found.append(Vibration(float(abs(value)) / math.tau, damping_ratio, shares))
        return sorted(found, key=lambda mode: mode.frequency)

    def response(self, frequencies: ArrayLike, command: str, signal: str) -> NDArray[np.complex128]:
        """Return the frequency response from one input to one output, at frequencies in Hz.

        Raises:
            InputError: The model has no such input or output.
        """
        column = self.inputs.index(matching(command, self.inputs, "input"))
        row = self.outputs.index(matching(signal, self.outputs, "output"))
        s = 1j * math.tau * np.asarray(frequencies, float)
        states = np.linalg.solve(s[..., None, None] * np.eye(len(self.states)) - self.A, self.B[:, [column]])
        return np.asarray(states[..., 0] @ self.C[row] + self.D[row, column])

    def to_scipy(self) -> "scipy.signal.StateSpace":
        """Return the model as a `scipy.signal.StateSpace`, which has no names."""
        from scipy.signal import StateSpace

        return StateSpace(self.A, self.B, self.C, self.D)

    def to_control(self) -> "control.StateSpace":
        """Return the model for python-control. Its names have `_` for `.`, which that library does not allow.

        Raises:
            ImportError: python-control is not installed.
        """
        try:
            import control
        except ImportError:
            raise ImportError("to_control needs python-control. Install it with: pip install control") from None
        names = {"states": self.states, "inputs": self.inputs, "outputs": self.outputs}
        plain = {kind: [name.replace(".", "_") for name in listed] for kind, listed in names.items()}
        return control.ss(self.A, self.B, self.C, self.D, **plain)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model for MATLAB (.mat) or for numpy (.npz).

        Raises:
            InputError: The name has another ending.
            StorageError: The file cannot be written.
        """
        target = Path(path)
        if target.suffix.lower() not in FORMATS:
            raise InputError(f"{target}: end the name in .mat for MATLAB, or in .npz for numpy.")
        for_matlab = target.suffix.lower() == ".mat"
        content = {"A": self.A, "B": self.B, "C": self.C, "D": self.D, "time": np.array(self.time)}
        for kind, letter, names in (
            ("states", "x", self.states),
            ("inputs", "u", self.inputs),
            ("outputs", "y", self.outputs),
        ):
            # An array of objects becomes a cell array, but numpy would have to unpickle it.
            text = object if for_matlab else str
            content[kind] = np.array(names, text)
            content[f"{kind[:-1]}_units"] = np.array([self.units.get(name, "") for name in names], text)
            content[f"{letter}0"] = np.array([self.operating_point.get(name, math.nan) for name in names])
        with replacing(target) as scratch, scratch.open("wb") as file:
            if for_matlab:
                from scipy.io import savemat

                savemat(file, content, oned_as="column")
            else:
                np.savez(file, **content)  # type: ignore[arg-type]

    def document(self) -> Document:
        """Return the model for JSON."""
        return {
            "time": self.time,
            "states": self.states,
            "inputs": self.inputs,
            "outputs": self.outputs,
            **{name: getattr(self, name).tolist() for name in "ABCD"},
            "units": dict(self.units),
            "operating_point": {name: value for name, value in self.operating_point.items() if math.isfinite(value)},
            "held": list(self.held),
            "modes": [mode.document() for mode in self.modes],
        }
