"""What a fit may change: keys of the machine, of the initial state, and of the measurement itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.measurement import MeasuredRun
from cranedyn.elements.spec import Quantity, positive
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import matching, plain_key
from cranedyn.files.units import parse_quantity, write_quantity
from cranedyn.scenario.loader import find_key

# The size of an initial value that starts at or near zero, in SI.
_SMALL = 0.05
_ROLES = ("shift", "gain", "offset")


class Unknown(NamedTuple):
    """A key to fit. The search sees it as 1 + (value − start)/size."""

    key: str
    kind: Quantity
    start: float
    size: float
    runs: tuple[int, ...]
    """The runs that share this value."""
    signal: str = ""
    role: str = ""
    """For a key of the measurement, which costs no run: shift, gain or offset."""
    command: tuple[int, str] | None = None
    """For the gain or offset of a `measured` command, its element and channel."""

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value."""
        low = next((bound for bound in (self.kind.above, self.kind.least) if bound is not None), -np.inf)
        return low, np.inf if self.kind.most is None else self.kind.most

    @property
    def always_own(self) -> bool:
        """Whether no two runs can be expected to share it."""
        return self.key.startswith("initial.") or self.role == "shift"

    @property
    def signed(self) -> bool:
        """Whether it is a state, which may as well lie on the other side of zero."""
        return self.key.startswith("initial.") and self.bounds[0] < 0


def unknowns_of(runs: Sequence[MeasuredRun], keys: Sequence[str], each: Sequence[str]) -> list[Unknown]:
    """Keys that all runs share, then each run's own. Initial values and shifts are always a run's own."""
    shared: list[Unknown] = []
    own: list[Unknown] = []
    for key in (*keys, *each):
        first = unknown(runs[0], key, 0)
        if first.key in (other.key for other in (*shared, *own)):
            raise InputError(f"{key}: cannot be fitted twice. Name each key once.")
        if key in each or first.always_own:
            own += [unknown(run, key, at) for at, run in enumerate(runs)]
        else:
            shared.append(first._replace(runs=tuple(range(len(runs)))))
    if not shared and not own:
        raise InputError("there is no key to fit. Name one, like --key rope.axial_stiffness.")
    return [*shared, *sorted(own, key=lambda one: one.runs)]


def unknown(run: MeasuredRun, key: str, at: int) -> Unknown:
    """Return a key, starting from its value in one run."""
    owner, *path = key.split(".")
    # An element may be called measurement too.
    namesake = any(plain_key(element.name) == "measurement" for element in run.scenario.machine.elements)
    if plain_key(owner) == "measurement" and path and (not namesake or plain_key(path[-1]) in _ROLES):
        with located(key):
            return _of_measurement(run, path[plain_key(path[0]) == "signals" :] or [""], at)
    if plain_key(owner) == "commands" and path[1:] and plain_key(path[-1]) in ("gain", "offset"):
        with located(key):
            return _of_command(run, path, at)
    target = find_key(run.scenario, key)
    if not target.arrayed or target.quantity is None or target.quantity.whole:
        raise InputError(
            f"{key}: cannot be fitted. Choose continuous numbers of elements, [initial] or [site], "
            "a measured signal's shift, gain or offset, or a measured command's gain or offset."
        )
    start = target.present or 0.0
    if target.key.startswith("initial.") and (not start or Unknown(target.key, target.quantity, 0, 0, ()).signed):
        return Unknown(target.key, target.quantity, start, max(abs(start), _SMALL), (at,))
    if not start:
        example = target.quantity.dimension.example if target.quantity.dimension.unit else "0.01"
        raise InputError(f'{key}: has no value to start from. Give one other than zero, like --key "{key}={example}".')
    return Unknown(target.key, target.quantity, start, start, (at,))


def with_values(run: MeasuredRun, values: dict[Unknown, float]) -> MeasuredRun:
    """Return the run with these values in its scenario, and its traces moved and scaled to match."""
    measurement, traces = run.scenario.measurement, run.traces
    for one, value in values.items():
        if not one.role:
            continue
        present = unknown(replace(run, scenario=replace(run.scenario, measurement=measurement)), one.key, 0).start
        entry = measurement.signals.get(one.signal)
        changed = []
        for trace in traces:
            if one.role == "shift" and one.signal in ("", trace.signal):
                trace = trace._replace(time=trace.time + value - present)
            elif one.role == "offset" and one.signal == trace.signal:
                trace = trace._replace(values=trace.values + value - present)
            elif one.signal == trace.signal and entry:
                offset = entry.offset_in(units.dimension_of(trace.unit))
                trace = trace._replace(values=(trace.values - offset) * value / present + offset)
            changed.append(trace)
        traces = changed
        if entry:
            written = write_quantity(value, one.kind.dimension) if one.role == "offset" else value
            signals = measurement.signals | {one.signal: entry.with_value([one.role], written)}
            measurement = measurement.with_value(["signals"], signals)
        else:
            measurement = measurement.with_value(["shift"], value)
    scenario = replace(run.scenario, measurement=measurement)
    if keys := {one.key: write_quantity(value, one.kind.dimension) for one, value in values.items() if not one.role}:
        scenario = scenario.with_values(keys, warn=False)
    return replace(run, scenario=scenario, traces=traces)


def _of_command(run: MeasuredRun, path: list[str], at: int) -> Unknown:
    machine = run.scenario.machine
    place = machine.index(path[0]), plain_key(".".join(path[1:-1])) or "command"
    command, role = run.scenario.commands.get(place), plain_key(path[-1])
    if not (command and command.origin and command.origin.keys):
        raise InputError('can be fitted only for a command like { measured = "Torque" }. Write it so.')
    key = ".".join(["commands", machine.elements[place[0]].name, *map(plain_key, path[1:])])
    if role == "gain":
        gain = parse_quantity(command.origin.keys.get("gain", 1), units.NUMBER)
        return Unknown(key, positive(units.NUMBER), gain, gain, (at,), command=place)
    size = float(np.abs(command.values).max()) / 100 or 1.0
    return Unknown(key, Quantity(command.dimension), command.offset, size, (at,), command=place)


def _of_measurement(run: MeasuredRun, path: list[str], at: int) -> Unknown:
    measurement, role = run.scenario.measurement, plain_key(path[-1])
    if role not in _ROLES:
        raise InputError("cannot be fitted. Fit measurement.shift for the time, or a signal's gain or offset.")
    traces = {trace.signal: trace for trace in run.compared()}
    span = max(float(np.ptp(trace.time)) for trace in traces.values())
    if path[:-1] or role != "shift":
        if not path[:-1] and len(traces) > 1:
            raise InputError(f"needs its signal, like measurement.{next(iter(traces))}.{role}.")
        signal = matching(".".join(path[:-1]) or next(iter(traces)), traces, "measured signal")
        if signal not in measurement.signals:
            raise InputError("needs a trace that was read through [measurement]. Use measured_run.")
        entry, dimension = measurement.signals[signal], units.dimension_of(traces[signal].unit)
        kind, start, size = {
            "shift": (Quantity(units.TIME), entry.shift, span / 100),
            "gain": (positive(units.NUMBER), entry.gain, entry.gain),
            "offset": (Quantity(dimension), entry.offset_in(dimension), float(np.std(traces[signal].values)) or 1.0),
        }[role]
        return Unknown(f"measurement.{signal}.{role}", kind, start, size, (at,), signal, role)
    return Unknown("measurement.shift", Quantity(units.TIME), measurement.shift, span / 100, (at,), "", role)
