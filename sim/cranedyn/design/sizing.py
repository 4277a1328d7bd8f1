"""The values of a key at which a scenario's checks, or a model's whole study, pass."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cranedyn.design.cases import is_model, load_cases
from cranedyn.design.ranges import REFUSED, Range, Search, Trial
from cranedyn.design.trials import Judge
from cranedyn.elements.spec import Quantity, field_names, inner_spec, quantities
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.units import parse_quantity, write_quantity
from cranedyn.results.display import finite_or_none
from cranedyn.scenario.documents import gather
from cranedyn.scenario.loader import find_key, load
from cranedyn.scenario.overrides import TABLES, canonical
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.processes import Helpers

_MODEL_POINTS, _SCENARIO_POINTS = 9, 41
"""The size of the first grid. Each trial of a model is a whole study."""


@dataclass(frozen=True)
class Sizing:
    """The result of `size_key`, in SI. A list of values gives no `ranges`, and its trials are in its order."""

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
    identifiers: dict[str, str] = field(default_factory=dict, repr=False)
    """By its name in the trials, the identifier of each check, as `checks.waived` takes it."""

    @property
    def passes(self) -> bool:
        """Whether any value passes."""
        return any(trial.passes for trial in self.trials)

    @property
    def nearest(self) -> Trial:
        """The trial whose worst check is the least bad."""
        return min(self.trials, key=lambda trial: trial.badness)

    def document(self) -> dict[str, object]:
        """Return the result for JSON."""
        found: dict[str, object] = {
            "key": self.key,
            "unit": self.unit,
            "ranges": [one._asdict() for one in self.ranges],
        }
        if self.listed:
            found["values"] = [self._trial(trial) for trial in self.trials]
        return found | {"nearest": None if self.passes else self._trial(self.nearest), "unjudged": self.unjudged}

    def _trial(self, trial: Trial) -> dict[str, object]:
        return {
            "value": self.listed[int(trial.value)] if self.unit is None else trial.value,
            "passes": trial.passes,
            "utilisation": finite_or_none(trial.worst),
            "failing": trial.failing,
            "findings": [trial.findings[name] for name in trial.failing],
        }


def size_key(
    file: Scenario | str | os.PathLike[str],
    key: str,
    low: str | float | None = None,
    high: str | float | None = None,
    *,
    values: Sequence[object] = (),
    points: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    helpers: Helpers | None = None,
) -> Sizing:
    """Find the ranges of a key in which no check fails, or judge each of some values.

    A scenario is judged as `run --strict` judges it, and a model as `design --strict` does. A value that is
    refused, or whose run fails, does not pass.

    Args:
        file: A scenario or a model, or the path of its file.
        key: A dotted key, like "brake.torque".
        low, high: The ends of the search, with their unit, like "200 N*m".
        values: The values to judge, in place of a search.
        points: The size of the first grid. By default it is 41, or 9 for a model.
        workers: How many runs go on at once. By default, one for each core.
        progress: Is told the number of trials so far, and their total if that is known. An exception ends the search.
        helpers: Processes that take some of the trials, from `studies.processes.helpers`. They change no result.

    Raises:
        InputError: The key is unknown, the ends or the values are not given rightly, or every value is refused.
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
        load_cases(scenario)  # An error in [design] must be reported as such, and not as a refused value.

    def value_at(place: float) -> object:
        return write_quantity(place, quantity.dimension) if quantity else values[int(place)]

    def tell(count: int) -> None:
        if progress:
            progress(count, len(values) or None)

    if helpers is None or not scenario.machine.is_built_in:
        helpers = Helpers()
    judge, ranges = Judge(scenario, name, value_at, workers, helpers, tell), []
    if values:
        trials = judge.all(numbers or range(len(values)))
    else:
        search = Search(judge, min(numbers), max(numbers), bool(quantity and quantity.whole), judge_all=judge.all)
        ranges = search.run(points or (_MODEL_POINTS if is_model(scenario) else _SCENARIO_POINTS))
        trials = search.trials
    if all(REFUSED in trial.uses for trial in trials):
        raise InputError(f"{scenario.source}: every value of {name} is refused. {trials[0].findings[REFUSED]}")
    unjudged = [check for check in judge.identifiers if not any(check in trial.uses for trial in trials)]
    unit = (quantity.dimension.unit or "1") if quantity else None
    return Sizing(scenario.title, name, unit, trials, ranges, list(map(str, values)), unjudged, judge.identifiers)


def _target(scenario: Scenario, key: str) -> tuple[str, Quantity | None]:
    """Return a key's proper spelling and its kind of number. Unlike a sweep, this takes the keys of the checks too."""
    owner, *path = parts = canonical(key, gather(scenario.document(), Path())[0])
    if owner not in ("checks", "design"):
        target = find_key(scenario, key)
        return target.key, target.quantity
    spec = TABLES[owner]
    for part in path[:-1]:
        inner = inner_spec(spec, part)
        assert inner is not None
        spec = inner
    return ".".join(parts), quantities(spec)[field_names(spec)[path[-1]]]
