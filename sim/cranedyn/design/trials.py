"""Judging a scenario or a model with one key at trial values, for `size_key`."""

import glob
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.checks.check import FAILS, NO_DATA, PASSES
from cranedyn.design.cases import is_model
from cranedyn.design.checklist import tight_lines
from cranedyn.design.ranges import FAILS_TO_RUN, REFUSED, Trial
from cranedyn.design.running import Finding
from cranedyn.design.study import design_study
from cranedyn.errors import InputError, SimulationError
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.processes import Helpers
from cranedyn.studies.simulate import simulate


class _Task(NamedTuple):
    """One value to judge. The last four are as for `design_study`."""

    scenario: Scenario
    key: str
    place: float
    value: object
    workers: int | None
    stop_at_failure: bool
    first: list[str]
    only: list[str] | None


class _Answer(NamedTuple):
    trial: Trial
    identifiers: Mapping[str, str] = {}
    """By its name, the identifier of each check, also of those without data."""
    cases: Mapping[str, str] = {}
    """Each check that fails, with the case that governs it."""


@dataclass
class Judge:
    """Makes the trials of a search, and remembers which cases have failed, so that those can run first."""

    scenario: Scenario
    key: str
    value_at: Callable[[float], object]
    """Gives the key's value at a place of the search."""
    workers: int | None
    helpers: Helpers
    progress: Callable[[int], None]
    count: int = 0
    identifiers: dict[str, str] = field(default_factory=dict)
    """By its name, the identifier of each check so far."""
    cases: dict[str, str] = field(default_factory=dict)
    """By its name, the case in which a check has failed."""

    def __call__(self, place: float) -> Trial:
        """Judge one value by all checks."""
        return self.all([place])[0]

    def all(self, places: Sequence[float], quickly: bool = False, by: Collection[str] = ()) -> list[Trial]:
        """Judge several values at once.

        Args:
            quickly: True to stop each trial of a model at its first failure.
            by: The checks that matter. Of a model, only the cases in which they have failed are then run.
        """
        only = [self.cases[name] for name in by] if by and all(name in self.cases for name in by) else None
        # Where processes share the trials, threads within a trial would only take their cores.
        workers = 1 if self.helpers.count and len(places) > 1 else self.workers
        first, trials = list(self.cases.values()), []
        tasks = [_Task(self.scenario, self.key, at, self.value_at(at), workers, quickly, first, only) for at in places]
        for answer in self.helpers.map(_answer, tasks):
            trial = answer.trial
            if trial.partial:
                # The other checks have not met their worst cases, so their values would mislead.
                trial = trial._replace(uses={name: use for name, use in trial.uses.items() if use > 1 or name in by})
            trials.append(trial)
            self.identifiers |= answer.identifiers
            self.cases |= answer.cases
            self.count += 1
            self.progress(self.count)
        return trials


def _answer(task: _Task) -> _Answer:
    try:
        findings, partial = _findings(task)
    except (InputError, SimulationError) as error:
        name = REFUSED if isinstance(error, InputError) else FAILS_TO_RUN
        message = str(error).removeprefix(f"{task.scenario.source}: ")
        return _Answer(Trial(task.place, {name: math.inf}, {name: message}))
    # A line that every sound design nearly uses up would hide the check that has the least reserve.
    tight = set() if task.only else tight_lines()
    findings = [found for found in findings if found.check.verdict != PASSES or found.check.id not in tight]
    named = {found.check.title: found for found in findings if found.check.verdict in (PASSES, FAILS, NO_DATA)}
    failing = {name: found for name, found in named.items() if found.check.verdict == FAILS}
    # A demand that equals its limit within rounding passes.
    uses = {name: min(found.check.utilisation, 1.0) for name, found in named.items() if found.check.verdict == PASSES}
    uses |= {name: found.check.utilisation for name, found in failing.items()}
    texts = {
        name: found.check.finding + (f" In: {found.place}." if found.case else "") for name, found in failing.items()
    }
    cases = {name: glob.escape(found.case) for name, found in failing.items()}
    identifiers = {name: found.check.id for name, found in (failing if partial else named).items()}
    return _Answer(Trial(task.place, uses, texts, partial), identifiers, cases)


def _findings(task: _Task) -> tuple[list[Finding], bool]:
    """Return each check at its worst, and whether cases were skipped."""
    scenario = task.scenario
    if is_model(scenario):
        model = scenario.with_values({task.key: task.value}, warn=False)
        # The search for a load chart has no say in the verdict.
        model = replace(model, design=model.design.with_value(["chart_radii"], None))
        # While no case is known to fail, all are run, so that the worst one is found and can go first from then on.
        none_known = task.stop_at_failure and not task.first
        if not none_known or (study := design_study(model, static_only=True)).passes:
            stop = task.stop_at_failure and not none_known
            study = design_study(model, workers=task.workers, stop_at_failure=stop, first=task.first, only=task.only)
        return study.findings, study.partial
    # The engines agree far more closely than the search resolves.
    values = {"solver.engine": scenario.solver.engine or "compiled", task.key: task.value}
    result = simulate(scenario.with_values(values, warn=False), workers=task.workers)
    return [Finding(check, "") for check in design_checks(result, hand_methods=False)], False
