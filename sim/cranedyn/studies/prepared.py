"""A scenario that is prepared once and run many times, for loops and optimisers."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from cranedyn.description.sweep import Axis, Sampling, Sweep, Target
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import matching
from cranedyn.files.python_values import plain_values
from cranedyn.files.units import parse_quantity, write_quantity
from cranedyn.integration.entries import compile_ahead
from cranedyn.integration.profiles import Floats
from cranedyn.integration.workspace import Workspace
from cranedyn.results.result import FAILED, Result
from cranedyn.scenario.loader import find_key, from_document, load
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import check_size, sample_count
from cranedyn.studies.batch import run_batch, run_cases, signal_units, workspace_for
from cranedyn.studies.grouping import Chunk, axis_units, sweep_status, valid_groups
from cranedyn.studies.simulate import single_result


def prepare(scenario: Scenario | str | os.PathLike[str], signals: bool | str | Iterable[str] = True) -> "Prepared":
    """Read and compile a scenario once, for many quick runs with changed numbers.

    It runs on the compiled engine, unless the scenario names another. Its `[sweep]` is not used.

    Args:
        scenario: A scenario, or the path of one.
        signals: The signals to sample: True for all, False for none, or their names. Fewer are faster.

    Returns:
        An object with the methods `run` and `batch`.

    Raises:
        InputError: If the scenario cannot be used, or has no signal of a given name.
    """
    return Prepared(scenario if isinstance(scenario, Scenario) else load(scenario), signals)


class Prepared:
    """A scenario that is ready to be run many times. `prepare` makes it.

    Several threads may use it at once, and it can be copied and pickled for other processes.
    Keys are named as for `--set`. A value is a text with its unit, a pint quantity, or a plain number in SI units.
    """

    def __init__(self, scenario: Scenario, signals: bool | str | Iterable[str]) -> None:
        self._engine = scenario.solver.engine or "compiled"
        solver = scenario.solver.with_value(["engine"], self._engine)
        self.scenario = scenario = replace(scenario, sweep=None, solver=solver)
        self._targets: dict[str, Target] = {}
        self._variants: dict[tuple[str, ...], Scenario] = {(): scenario}
        with located(scenario.source):
            check_size(scenario)
            compile_ahead(self._engine)
            self._keep: bool | list[str] = signals is True
            if signals is not None and not isinstance(signals, bool):
                known, names = list(signal_units(scenario)), [signals] if isinstance(signals, str) else signals
                self._keep = [matching(name, known, "signal") for name in names] or False
            self._idle = [self._bound(None, scenario)]
            """The workspaces that no thread is using. To keep them from one run to the next saves time."""

    def __reduce__(self) -> tuple[type["Prepared"], tuple[Scenario, bool | list[str]]]:
        """A copy shares no memory with the original, and loads its machine code from the cache."""
        return Prepared, (self.scenario, self._keep)

    def run(self, values: Mapping[str, object] | None = None) -> Result:
        """Run one case.

        Args:
            values: The keys to change for this run, with their values.

        Returns:
            The result that `simulate` would give, with only the chosen signals.

        Raises:
            InputError: If a key is unknown, or a value is not allowed.
            SimulationError: If the run fails.
        """
        scenario = self._changed(values) if values else self.scenario
        try:
            idle = self._idle.pop()  # A list's pop and append are atomic, so no two threads get the same workspace.
        except IndexError:
            idle = None
        with located(scenario.source):
            space = self._bound(idle, scenario)
            try:
                run_cases(space, self._engine)
                return single_result(scenario, space)
            finally:
                self._idle.append(space)

    def batch(self, values: Mapping[str, object]) -> Result:
        """Run many cases at once.

        Args:
            values: For each key, a list with one value for each case, or a single value for all cases.

        Returns:
            The result of a sweep. A case that is refused or fails has its reason in `outcomes`, and NaN for its values.

        Raises:
            InputError: If a key is not a number of the machine, or if the lists differ in length.
        """
        with located(self.scenario.source):
            arrays = self._arrays(values)
            count, refused, variant = len(next(iter(arrays.values()))), dict[int, str](), self._variant(arrays)
            check_size(variant, count if self._keep else 0)
            time = np.arange(sample_count(variant) if self._keep else 0, dtype=np.float64) * variant.header.sample
            chunk = Chunk(0, [FAILED] * count, [""] * count)
            for cases, scenario in valid_groups(variant, arrays, np.arange(count), refused):
                batch = run_batch(scenario, len(cases), self._engine, self._keep, lean=True, lanes=True)
                chunk.take(cases, batch, len(time))
        for case, reason in refused.items():
            chunk.messages[case] = reason
        status, message = sweep_status(chunk.statuses.count(FAILED), count)
        axes = tuple(Axis(self._target(key), column) for key, column in arrays.items())
        sampling = Sampling.parse({"method": "paired", "signals": self._keep})
        return Result(
            title=variant.title,
            status=status,
            message=message,
            time=time,
            signals=chunk.signals,
            summary=chunk.summary,
            units=chunk.units | axis_units(axes),
            events=[],
            source=replace(self.scenario, sweep=Sweep(axes, sampling)),
            cases=arrays,
            outcomes={"status": np.array(chunk.statuses, object), "message": np.array(chunk.messages, object)},
        )

    def _bound(self, space: Workspace | None, scenario: Scenario) -> Workspace:
        """Return a workspace that is ready to run the scenario: the given one if it fits, or else a new one."""
        if space and space.scenario is scenario:
            space.rewind()
        elif space and space.fits(scenario):
            space.bind(scenario, 1)
        else:
            space = workspace_for(scenario, 1, self._engine, self._keep, log_events=True, lean=True)
        return space

    def _target(self, key: str) -> Target:
        if key not in self._targets:
            self._targets[key] = find_key(self.scenario, key)
        return self._targets[key]

    def _changed(self, values: Mapping[str, object]) -> Scenario:
        """Numbers of the machine go straight into their places. Any other key has the scenario read again."""
        with located(self.scenario.source):
            given = [(self._target(key), plain_values(value)) for key, value in values.items()]
            if all(target.arrayed for target, _ in given):
                numbers = {target.key: _number(target, value) for target, value in given}
                scenario = self._variant(numbers).with_arrays(numbers)
                with np.errstate(all="ignore"):
                    for rule in scenario.rules():
                        if rule.broken:
                            raise InputError(rule.text())
                return scenario
        return self.scenario.with_values({target.key: _written(target, value) for target, value in given}, warn=False)

    def _variant(self, keys: Iterable[str]) -> Scenario:
        """Return the scenario with these keys present, and those that they replace gone. Their numbers come later."""
        if (keys := tuple(keys)) not in self._variants:
            values = {key: _written(self._target(key), 1.0) for key in keys}
            variant = from_document(self.scenario.document(), values, checked=False)
            self._variants[keys] = replace(variant, source=self.scenario.source)
        return self._variants[keys]

    def _arrays(self, values: Mapping[str, object]) -> dict[str, Floats]:
        columns = {}
        for key, given in values.items():
            if not (target := self._target(key)).arrayed:
                raise InputError(
                    f"{key}: is not a number of the machine, so a batch cannot vary it. Use run, or a sweep."
                )
            plain = plain_values(given)
            entries = plain if isinstance(plain, list) else [plain]
            columns[target.key] = np.array([_number(target, entry) for entry in entries])
        lengths = {len(column) for column in columns.values()}
        if not lengths or 0 in lengths or len(lengths - {1}) > 1:
            raise InputError("batch: needs lists of one length, with a value for each case. Check their lengths.")
        return {key: np.resize(column, max(lengths)) for key, column in columns.items()}


def _written(target: Target, value: object) -> object:
    """A value as a file has it. A plain number gets its SI unit."""
    if target.quantity and isinstance(value, Real) and not isinstance(value, bool):
        return write_quantity(float(value), target.quantity.dimension)
    return value


def _number(target: Target, value: object) -> float:
    assert target.quantity is not None
    if type(value) is float or type(value) is int:
        if not math.isfinite(value):
            raise InputError(f"{target.key}: {quoted(value)} is not a finite number. Check it.")
        return float(value)
    with located(target.key):
        return parse_quantity(value, target.quantity.dimension)
