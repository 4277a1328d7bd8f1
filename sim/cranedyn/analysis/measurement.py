"""Measured traces, and how far a simulation is from them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.commands import check_order
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import matching, plain_key
from cranedyn.files.tables import read_table
from cranedyn.results.display import Sheet, quantity
from cranedyn.results.result import Result


class Trace(NamedTuple):
    """One measured signal, in SI."""

    signal: str
    unit: str
    time: Any
    values: Any


class Deviation(NamedTuple):
    """Simulated less measured, at the measured times that the run covers."""

    trace: Trace
    errors: Any

    @property
    def rms(self) -> float:
        """The root mean square."""
        return float(np.sqrt(np.mean(self.errors**2)))


def read_traces(path: str | os.PathLike[str], known: Mapping[str, str], wanted: Sequence[str] = ()) -> list[Trace]:
    """The columns of a CSV file that measure signals, whose units `known` gives by name.

    Each of `wanted` is a signal, or `signal=column`. By default, every column that is named like a signal.
    """
    sheet = read_table(Path(path))
    clock = sheet.time_column()
    time = sheet.column(clock, units.TIME)
    others = [name for at, name in enumerate(sheet.names) if at != clock]
    with located(path):
        check_order(time, [f"line {line}" for line, _ in sheet.rows])
        wanted = wanted or [name for name in others if plain_key(name) in map(plain_key, known)]
        if not wanted:
            raise InputError(
                'has no column named like a signal. Say which is which, like --signals "rope.force=Force".'
            )
    traces = []
    for entry in wanted:
        name, _, column = entry.partition("=")
        signal = matching(name, known, "signal")
        only = (
            others[0]
            if len(others) == len(wanted) == 1 and plain_key(others[0]) not in map(plain_key, known)
            else signal
        )
        values = sheet.column(sheet.find(column or only), units.dimension_of(known[signal]))
        traces.append(Trace(signal, known[signal], time, values))
    return traces


def within(trace: Trace, duration: float) -> Trace:
    """The part of a trace from 0 to `duration`."""
    inside = (trace.time >= 0) & (trace.time <= duration * (1 + 1e-9))
    if inside.sum() < 2:
        raise InputError(
            f"{trace.signal}: is measured from {trace.time[0]:g} to {trace.time[-1]:g} s, outside the run's "
            f"0 to {duration:g} s. Check the time's unit and its zero."
        )
    return trace._replace(time=trace.time[inside], values=trace.values[inside])


def deviation(result: Result, trace: Trace) -> Deviation:
    """How a run differs from a trace."""
    trace = within(trace, result.time[-1])
    return Deviation(trace, np.interp(trace.time, result.time, result[trace.signal]) - trace.values)


def deviation_sheet(deviations: list[Deviation]) -> Sheet:
    """The errors in numbers."""
    sheet = Sheet("Simulated less measured", ["Signal", "RMS error", "Largest error", "Mean error", "RMS over range"])
    for found in deviations:
        sheet.add(found.trace.signal, found.trace.unit, found.rms, np.abs(found.errors).max(), found.errors.mean())
        spread = np.ptp(found.trace.values)
        sheet.rows[-1].append(quantity(found.rms / spread if spread else np.nan, "%", 3))
    return sheet
