"""The values of a key at which a scenario's checks, or a model's whole study, pass."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.checks.check import NO_DATA
from cranedyn.description.loader import find_key, load
from cranedyn.description.overrides import TABLES, canonical
from cranedyn.description.scenario import Scenario
from cranedyn.description.sources import gather
from cranedyn.design.cases import is_model, load_cases
from cranedyn.design.ranges import FAILS_TO_RUN, REFUSED, Range, Search, Trial
from cranedyn.design.study import design_study
from cranedyn.elements.spec import Quantity, field_names, inner_spec, quantities
from cranedyn.errors import InputError, SimulationError, located, quoted
from cranedyn.files.units import parse_quantity, write_quantity
from cranedyn.studies.simulate import simulate

_POINTS = {True: 9, False: 41}
"""The first grid for a model, each of whose trials is a whole study, and for a scenario."""


@dataclass(frozen=True)
class Sizing:
    """In SI. Of a list there are no `ranges`, and the trials are in its order."""

    title: str
    key: str
    unit: str | None
    """None for a key that holds no number. Its trials' values are then their places in the list."""
    trials: list[Trial] = field(repr=False)
    ranges: list[Range] = field(default_factory=list)
    listed: list[str] = field(default_factory=list)
    """A list's values as they were given."""
    unjudged: list[str] = field(default_factory=list)
    """The checks that had no data in any trial, and so had no say."""

    @property
    def passes(self) -> bool:
        """Whether any value does."""
        return any(trial.passes for trial in self.trials)

    @property
    def nearest(self) -> Trial:
        """The trial whose worst check is the least bad."""
        return min(self.trials, key=lambda trial: trial.badness)

    def document(self) -> dict[str, Any]:
        """For JSON."""
        found = {"key": self.key, "unit": self.unit, "ranges": [one._asdict() for one in self.ranges]}
        if self.listed:
            found["values"] = [self._trial(trial) for trial in self.trials]
        return found | {"nearest": None if self.passes else self._trial(self.nearest), "unjudged": self.unjudged}

    def _trial(self, trial: Trial) -> dict[str, Any]:
        return {
            "value": self.listed[int(trial.value)] if self.unit is None else trial.value,
            "passes": trial.passes,
            "utilisation": trial.worst if math.isfinite(trial.worst) else None,
            "failing": trial.failing,
            "findings": [trial.findings[name] for name in trial.failing],
        }


def size_key(
    file: Scenario | str | os.PathLike[str],
    key: str,
    low: Any = None,
    high: Any = None,
    *,
    values: Sequence[Any] = (),
    points: int | None = None,
) -> Sizing:
    """Search from `low` to `high`, like "200 N*m", or judge each of some `values`.

    A scenario is judged as `run --strict` judges it, and a model as `design --strict` does. A value that is
    refused, or whose run fails, does not pass. `points` is the size of the first grid.
    """
    scenario = file if isinstance(file, Scenario) else load(file)
    with located(scenario.source), located(f"key {key}"):
        name, quantity = _target(scenario, key)
        if bool(values) == (low is not None or high is not None) or (not values and (low is None or high is None)):
            raise InputError("needs either both ends of a search, or a list of values. Give one of the two.")
        if not values and quantity is None:
            raise InputError("holds no single number, so it has no range. Give a list of values.")
        numbers = [parse_quantity(value, quantity.dimension) for value in values or (low, high)] if quantity else []
        if not values and numbers[0] == numbers[1]:
            raise InputError(f"the search begins and ends at {quoted(low)}. Give two different ends.")
    if is_model(scenario):
        load_cases(scenario)  # A fault in [design] is the file's, and no value's.
    judge = _Judge(scenario, name)

    def judged(number: float) -> Trial:
        assert quantity
        return judge(number, write_quantity(number, quantity.dimension))

    ranges = []
    if values:
        trials = list(map(judged, numbers)) if quantity else [judge(at, value) for at, value in enumerate(values)]
    else:
        search = Search(judged, min(numbers), max(numbers), bool(quantity and quantity.whole))
        ranges, trials = search.run(points or _POINTS[is_model(scenario)]), search.trials
    if all(REFUSED in trial.uses for trial in trials):
        raise InputError(f"{scenario.source}: every value of {name} is refused. {trials[0].findings[REFUSED]}")
    unjudged = [check for check in judge.seen if not any(check in trial.uses for trial in trials)]
    unit = (quantity.dimension.unit or "1") if quantity else None
    return Sizing(scenario.title, name, unit, trials, ranges, list(map(str, values)), unjudged)


@dataclass
class _Judge:
    scenario: Scenario
    key: str
    seen: dict[str, None] = field(default_factory=dict)

    def __call__(self, place: float, value: Any) -> Trial:
        try:
            checks = self._checks(value)
        except (InputError, SimulationError) as error:
            name = REFUSED if isinstance(error, InputError) else FAILS_TO_RUN
            return Trial(place, {name: math.inf}, {name: str(error).removeprefix(f"{self.scenario.source}: ")})
        named = {f"{check.subject}: {check.name}": (check, where) for check, where in checks if not check.informs}
        self.seen |= dict.fromkeys(named)
        uses = {name: check.utilisation for name, (check, _) in named.items() if check.verdict != NO_DATA}
        return Trial(place, uses, {name: check.finding + where for name, (check, where) in named.items()})

    def _checks(self, value: Any) -> list[tuple[Any, str]]:
        if is_model(self.scenario):
            study = design_study(self.scenario.with_values({self.key: value}, warn=False))
            return [(finding.check, f" In: {finding.place}.") for finding in study.findings]
        # The engines agree far more closely than the search resolves.
        values = {"solver.engine": self.scenario.solver.engine or "compiled", self.key: value}
        result = simulate(self.scenario.with_values(values, warn=False))
        return [(check, "") for check in design_checks(result, hand_methods=False)]


def _target(scenario: Scenario, key: str) -> tuple[str, Quantity | None]:
    """A key's proper spelling and its kind of number. Unlike a sweep, this takes the keys of the checks too."""
    owner, *path = parts = canonical(key, gather(scenario.document(), Path())[0])
    if owner not in ("checks", "design"):
        target = find_key(scenario, key)
        return target.key, target.quantity
    spec: Any = TABLES[owner]
    for part in path[:-1]:
        spec = inner_spec(spec, part)
    return ".".join(parts), quantities(spec)[field_names(spec)[path[-1]]]
