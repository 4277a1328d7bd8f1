"""Load spectra of gears and shafts as a gearbox maker asks for them: torque classes against revolutions and hours.

Positive torque loads the forward flanks and negative torque the reverse flanks, whichever way the gear turns.
"""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.repeated_runs import Parts
from cranedyn.description.design import HOUR
from cranedyn.elements.roles import Role
from cranedyn.errors import InputError
from cranedyn.files.channels import Floats
from cranedyn.files.documents import Document
from cranedyn.results.display import Sheet, number, quantity, scale
from cranedyn.results.export import write_csv
from cranedyn.results.result import Result

_MOST_CLASSES = 16
_FLANKS = {"forward": 1, "reverse": -1}
_NEGLIGIBLE = 1e-6
"""A torque under this share of the peak is no load."""
_STANDING = 1e-3
"""A shaft stands while it is under this share of its highest speed."""
_CYCLES = 1000


class TorqueClass(NamedTuple):
    """The time that an element spends with its torque above `lower` and up to `upper`, in N·m, on one flank."""

    flank: str
    """"forward", "reverse", or "none" for the time with no torque."""
    lower: float
    upper: float
    revolutions: float
    running: float
    """The time for which it turns, in s."""
    standing: float
    """The time for which it stands during the runs, in s. The pauses between runs are not counted."""

    @property
    def mean_speed(self) -> float:
        """The mean speed while it turns, in rad/s."""
        return math.tau * self.revolutions / self.running if self.running else 0.0


@dataclass(frozen=True)
class TorqueSpectrum:
    """The classes of one gear or shaft, with the highest torque first. A gear's values are those of its output."""

    drive: str
    element: str
    ratio: float
    """The input's revolutions for each revolution of the output. It is 1 for a shaft."""
    peaks: dict[str, float]
    """By flank, the highest torque of the continuous solution, in N·m."""
    classes: list[TorqueClass]
    basis: str
    """What the revolutions and hours are counted over, such as "the whole duty"."""

    def document(self) -> Document:
        """Return the spectrum for JSON, in SI units."""
        return vars(self) | {"classes": [one._asdict() | {"mean_speed": one.mean_speed} for one in self.classes]}


class _History(NamedTuple):
    """One element in one run."""

    time: Floats
    torque: Floats
    speed: Floats
    extremes: tuple[float, float]
    repeats: float


def torque_spectra(runs: Parts, basis: str = "the whole duty", drive: str | None = None) -> list[TorqueSpectrum]:
    """Sort the torque of each gear and shaft into classes.

    Args:
        runs: Single runs with their signals, each with the number of times that it occurs.
        basis: What those numbers stand for, for the tables.
        drive: The only drive to look at. By default all are.

    Returns:
        One spectrum for each gear and shaft, in the order of the machine.

    Raises:
        InputError: If a run is a sweep, or lacks the signals of torque and speed.
    """
    histories: dict[tuple[str, str, float], list[_History]] = {}
    for run, count in runs:
        machine = run.scenario.machine
        for index in machine.topology.having(Role.GEAR | Role.ELASTIC_LINK):
            if count and drive in (None, machine.drive_of(index)):
                element = machine.elements[index]
                key = machine.drive_of(index), element.name, float(abs(element.speed_ratio(machine.peers_of(index))))
                histories.setdefault(key, []).append(_history(run, index, count))
    return [TorqueSpectrum(*key, *_classified(own), basis) for key, own in histories.items()]


def cycle_spectra(drive: str, moves: Parts, life: float | None) -> list[TorqueSpectrum]:
    """Return the spectra of a drive's working cycle, repeated until the drive has run for `life` seconds.

    Without a `life`, they are those of 1000 cycles.
    """
    # The element nearest to the motor counts. Those behind a spring also turn while the load bounces after a stop.
    running = sum(one.running for first in torque_spectra(moves, "", drive)[:1] for one in first.classes)
    cycles = life / running if life and running else _CYCLES
    basis = f"{cycles:.0f} working cycles" + (f", or {life / HOUR:g} h of running" if life and running else "")
    return torque_spectra([(run, count * cycles) for run, count in moves], basis, drive)


def spectrum_sheets(spectra: Sequence[TorqueSpectrum]) -> list[Sheet]:
    """Return one table of text for each spectrum, for the terminal and the report."""
    sheets = []
    for spectrum in spectra:
        factor, unit = scale("N*m", max(spectrum.peaks.values()))
        headings = ["Flank", f"Torque [{unit}]", "Revolutions", "Running [h]", "Mean speed", "Standing [h]"]
        sheet = Sheet(f"Load spectrum of {spectrum.element}", headings)
        for one in spectrum.classes:
            torque = f"{number(one.lower * factor)} to {number(one.upper * factor)}" if one.upper else "0"
            turning = [number(one.revolutions, 3), number(one.running / HOUR, 3), quantity(one.mean_speed, "rad/s", 3)]
            sheet.rows.append([one.flank, torque, *turning, number(one.standing / HOUR, 3)])
        peaks = [f"{quantity(peak, 'N*m')} {flank}" for flank, peak in spectrum.peaks.items() if peak]
        sheet.notes.append(f"Counted over {spectrum.basis}. Highest torque: {', '.join(peaks) or 'none'}.")
        if spectrum.ratio != 1:
            sheet.notes.append(f"These are the output's values. The input turns {spectrum.ratio:g} times as often.")
        sheets.append(sheet)
    return sheets


def write_spectra(spectra: Sequence[TorqueSpectrum], path: str | os.PathLike[str], decimal_comma: bool = False) -> None:
    """Write all spectra as one CSV table, with a row for each class and the units in the headings.

    Raises:
        InputError: If there is no spectrum to write.
        StorageError: If the file cannot be written.
    """
    rows = [
        {
            "drive": spectrum.drive,
            "element": spectrum.element,
            "flank": one.flank,
            "torque from [N*m]": one.lower,
            "torque to [N*m]": one.upper,
            "output revolutions": one.revolutions,
            "input revolutions": one.revolutions * spectrum.ratio,
            "running [h]": one.running / HOUR,
            "standing [h]": one.standing / HOUR,
            "mean output speed [rpm]": one.mean_speed * 60 / math.tau,
            "highest torque of the flank [N*m]": spectrum.peaks.get(one.flank, 0.0),
            "counted over": spectrum.basis,
        }
        for spectrum in spectra
        for one in spectrum.classes
    ]
    if not rows:
        raise InputError(f"{path}: there is no load spectrum to write, since no gear or shaft was run in a cycle.")
    cells = ([cell if isinstance(cell, str) else float(f"{cell:.6g}") for cell in row.values()] for row in rows)
    write_csv(Path(path), list(rows[0]), list(cells), decimal_comma)


def _history(run: Result, index: int, count: float) -> _History:
    name = f"{run.scenario.machine.elements[index].name}.torque"
    speed = next(_speeds(run, index), None)
    if run.is_sweep or name not in run.signals or speed is None:
        raise InputError(f"{run.title}: a load spectrum needs a single run with all its signals. Run it again.")
    return _History(run.time, run[name], speed, (run[f"{name}.max"], run[f"{name}.min"]), count)


def _speeds(run: Result, index: int) -> Iterator[Floats]:
    """Yield an element's output speed from each neighbour that records a speed, the rigidly joined ones first."""
    machine = run.scenario.machine
    for barred in (Role.LINK, Role.FRICTION_LINK):
        blocked = set(machine.topology.having(barred))
        for step in machine.topology.walk(machine.topology.outputs[index], blocked.__contains__):
            signal = f"{machine.elements[step.element].name}.speed"
            if signal in run.signals and run.units[signal] == "rad/s":
                yield run[signal] * machine.ratios[step.element] / machine.ratios[index]


def _classified(histories: list[_History]) -> tuple[dict[str, float], list[TorqueClass]]:
    peaks = {
        flank: max(0.0, *(sign * float(end) for one in histories for end in one.extremes))
        for flank, sign in _FLANKS.items()
    }
    highest, top_speed = max(peaks.values()), max(np.abs(one.speed).max() for one in histories)
    peaks = {flank: peak if peak > _NEGLIGIBLE * highest else 0.0 for flank, peak in peaks.items()}
    weights = [_weights(one, top_speed) for one in histories]
    total = unloaded = sum(weight.sum(axis=1) for weight in weights)
    classes = []
    for flank, sign in _FLANKS.items():
        if peaks[flank]:
            width = _class_width(highest)
            edges = width * np.arange(math.ceil(peaks[flank] / width) + 1)
            # The margin keeps a steady torque that lies on an edge in one class, whatever its rounding.
            above = [
                sum(w @ _share_above(sign * one.torque, edge) for one, w in zip(histories, weights, strict=True))
                for edge in edges + _NEGLIGIBLE * highest
            ]
            for at in reversed(range(len(edges) - 1)):
                within = np.maximum(above[at] - above[at + 1], 0.0)
                classes.append(TorqueClass(flank, *edges[at : at + 2].tolist(), *within.tolist()))
            unloaded = unloaded - above[0]
    if np.any(unloaded > 1e-4 * total):
        classes.append(TorqueClass("none", 0.0, 0.0, *np.maximum(unloaded, 0.0).tolist()))
    return peaks, [one for one in classes if one.running or one.standing]


def _weights(history: _History, top_speed: float) -> Floats:
    """For each interval between two samples: its revolutions, its running time and its standing time."""
    speed, duration = np.abs(history.speed), history.repeats * np.diff(history.time)
    mean = (speed[1:] + speed[:-1]) / 2
    turns = mean > _STANDING * top_speed + 1e-12
    return np.array([duration * turns * mean / math.tau, duration * turns, duration * ~turns])


def _share_above(torque: Floats, level: float) -> Floats:
    """Return the share of each interval in which the torque, taken as a straight line, exceeds a level."""
    low, high = np.minimum(torque[1:], torque[:-1]), np.maximum(torque[1:], torque[:-1])
    crosses = (low < level) & (level < high)
    return np.asarray(np.divide(high - level, high - low, out=(high > level).astype(float), where=crosses))


def _class_width(highest: float) -> float:
    """Return the smallest round width with which the classes reach the highest torque."""
    least = highest / _MOST_CLASSES
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= least)
