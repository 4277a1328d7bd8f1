"""A scenario made ready to be run again and again, for loops and optimisers."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from cranedyn.description.loader import find_key, from_document, load
from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import check_size, sample_count
from cranedyn.description.sweep import Target
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import matching
from cranedyn.files.python_values import plain_values
from cranedyn.files.units import parse_quantity, write_quantity
from cranedyn.integration.engines import engine_for
from cranedyn.integration.entries import compile_ahead
from cranedyn.integration.names import names_of
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_kernels
from cranedyn.operation.supervisor import needs_supervisor
from cranedyn.results.result import FAILED, OK, Result
from cranedyn.studies.batch import collect, run_batch, signal_units
from cranedyn.studies.grouping import Chunk, valid_groups
from cranedyn.studies.simulate import single_result


def prepare(scenario: Scenario | str | os.PathLike[str], signals: bool | str | Iterable[str] = True) -> "Prepared":
    """Read, compile and bind a scenario once. `signals` are those to sample: all, none, or the named ones.

    It runs on the compiled engine, unless the scenario names another. A `[sweep]` in it is left aside.
    """
    return Prepared(scenario if isinstance(scenario, Scenario) else load(scenario), signals)


class Prepared:
    """What `prepare` gives. Each thread needs its own.

    Keys are named as by `--set`. A value is a text with its unit, a pint quantity, or a plain number in SI.
    """

    def __init__(self, scenario: Scenario, signals: bool | str | Iterable[str]) -> None:
        self._engine = scenario.solver.engine or "compiled"
        solver = scenario.solver.with_value(["engine"], self._engine)
        self.scenario = scenario = replace(scenario, sweep=None, solver=solver)
        self._targets: dict[str, Target] = {}
        self._variants: dict[tuple[str, ...], Scenario] = {(): scenario}
        self._space: Workspace | None = None
        with located(scenario.source):
            check_size(scenario)
            compile_ahead(self._engine)
            self._keep: bool | list[str] = bool(signals)
            if signals and not isinstance(signals, bool):
                known = list(signal_units(scenario))
                self._keep = [
                    matching(name, known, "signal") for name in ([signals] if isinstance(signals, str) else signals)
                ]
            if not needs_supervisor(scenario):
                self._bound(scenario)

    def run(self, values: Mapping[str, Any] | None = None) -> Result:
        """One case, with these keys changed: the result that `simulate` gives, with the chosen signals."""
        scenario = self._changed(values) if values else self.scenario
        with located(scenario.source):
            if needs_supervisor(scenario):
                batch = run_batch(scenario, 1, self._engine, self._keep, log_events=True)
            else:
                space = self._bound(scenario)
                self._go()
                batch = collect(space, self._names, self._columns, plain=True)
        return single_result(scenario, batch)

    def batch(self, values: Mapping[str, Any]) -> Result:
        """Many cases at once, as a sweep's result. Each key has a list with one value a case, or one for all.

        A case that is refused or fails has its reason in `outcomes`, and NaN for its figures.
        """
        with located(self.scenario.source):
            arrays = self._arrays(values)
            count, refused, variant = len(next(iter(arrays.values()))), dict[int, str](), self._variant(arrays)
            check_size(variant, count if self._keep else 0)
            time: Any = np.arange(sample_count(variant) if self._keep else 0) * variant.header.sample
            chunk = Chunk(0, [FAILED] * count, [""] * count)
            for cases, scenario in valid_groups(variant, arrays, np.arange(count), refused):
                chunk.take(
                    cases, run_batch(scenario, len(cases), self._engine, self._keep, lean=True, lanes=True), len(time)
                )
        for case, reason in refused.items():
            chunk.messages[case] = reason
        failed = chunk.statuses.count(FAILED)
        quantities = {target.key: target.quantity for target in self._targets.values() if target.key in arrays}
        units = {key: quantity.dimension.unit or "1" for key, quantity in quantities.items() if quantity}
        return Result(
            title=variant.title,
            status=FAILED if failed == count else OK,
            message=f"{failed} of {count} cases failed." if failed else "",
            time=time,
            signals=chunk.signals,
            summary=chunk.summary,
            units=chunk.units | units,
            events=[],
            source=self.scenario,
            cases=arrays,
            outcomes={"status": np.array(chunk.statuses, object), "message": np.array(chunk.messages, object)},
        )

    def _bound(self, scenario: Scenario) -> Workspace:
        space = self._space
        if space is not None and space.scenario is scenario:
            space.rewind()
            return space
        kernels = load_kernels(scenario)
        self._names = names_of(scenario, kernels.layout)
        self._columns, kept = self._names.select(self._keep)
        check_size(scenario, len(kept))
        self._space = None  # Binding may be refused half way.
        if space is not None and space.kernels.library is kernels.library and self._engine == "compiled":
            space.bind(scenario, 1)
        else:
            space = Workspace(scenario, kernels, 1, kept, log_events=True)
            if kept and self._keep is not True:
                space.load_sampler()
            self._go = engine_for(self._engine, space)
        self._space = space
        return space

    def _target(self, key: str) -> Target:
        if key not in self._targets:
            self._targets[key] = find_key(self.scenario, key)
        return self._targets[key]

    def _changed(self, values: Mapping[str, Any]) -> Scenario:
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
        """The scenario with these keys present, and those that they replace gone. Their numbers come later."""
        if (keys := tuple(keys)) not in self._variants:
            values = {key: _written(self._target(key), 1.0) for key in keys}
            variant = from_document(self.scenario.document(), values, checked=False)
            self._variants[keys] = replace(variant, source=self.scenario.source)
        return self._variants[keys]

    def _arrays(self, values: Mapping[str, Any]) -> dict[str, Any]:
        columns = {}
        for key, given in values.items():
            if not (target := self._target(key)).arrayed:
                raise InputError(
                    f"{key}: is not a number of the machine, so a batch cannot vary it. Use run, or a sweep."
                )
            entries = entries if isinstance(entries := plain_values(given), list) else [entries]
            columns[target.key] = np.array([_number(target, entry) for entry in entries])
        lengths = {len(column) for column in columns.values()}
        if not lengths or 0 in lengths or len(lengths - {1}) > 1:
            raise InputError("batch: needs lists of one length, with a value for each case. Check their lengths.")
        return {key: np.resize(column, max(lengths)) for key, column in columns.items()}


def _written(target: Target, value: Any) -> Any:
    plain = target.quantity and isinstance(value, Real) and not isinstance(value, bool)
    return write_quantity(value, target.quantity.dimension) if plain and target.quantity else value


def _number(target: Target, value: Any) -> float:
    assert target.quantity is not None
    if type(value) in (float, int):
        if not math.isfinite(value):
            raise InputError(f"{target.key}: {quoted(value)} is not a finite number. Check it.")
        return float(value)
    with located(target.key):
        return parse_quantity(value, target.quantity.dimension)
