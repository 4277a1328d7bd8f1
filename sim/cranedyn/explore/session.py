"""A page's runs: the last good one, the pinned one, and the changes that were refused."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from cranedyn.analysis.checks import Check, design_checks
from cranedyn.errors import InputError, SimulationError
from cranedyn.explore.fields import Field, typed_value
from cranedyn.explore.groups import fields_of
from cranedyn.explore.subject import Subject, Variant
from cranedyn.explore.wishes import Changes, Wish
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate

Watch = Callable[[float | None], None]


@dataclass(frozen=True, eq=False)
class Run:
    """A run, and the changes that led to it."""

    case: str
    changes: Changes
    variant: Variant
    result: Result
    seconds: float
    """What `simulate` took."""

    @cached_property
    def checks(self) -> list[Check]:
        """The verdicts, which the curves need not wait for."""
        return design_checks(self.result, hand_methods=False)


class Session:
    """Only keys that have a field can be changed, and no field names a file."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.run: Run | None = None
        self.pinned: Run | None = None
        self.pin = 0
        self.refused: dict[str, str] = {}
        self.recording: Path | None = None
        self._originals: dict[str, tuple[Variant, dict[str, Field]]] = {}

    def original(self, case: str) -> tuple[Variant, dict[str, Field]]:
        """A case as the file has it, and its fields by key."""
        if case not in self._originals:
            variant = self.subject.variant(case, {})
            self._originals[case] = variant, fields_of(variant)
        return self._originals[case]

    def shown(self) -> Run:
        """The last good run."""
        if self.run is None:
            raise InputError("There is no run yet.")
        return self.run

    def follow(self, wish: Wish, watch: Watch) -> None:
        """Run with as many of a wish's changes as can be had. Each of the others keeps its last good value."""
        case = self.subject.case_named(wish.case)
        known = self.original(case)[1]
        wanted = {key: text for key, text in wish.changes.items() if key in known and text.strip()}
        refused: dict[str, str] = {}
        try:
            same = self.run and (self.run.case, list(self.run.changes.items())) == (case, list(wanted.items()))
            run = self.run if self.run and same else self.attempt(case, wanted, watch)
        except InputError:
            run, refused = self._one_by_one(case, wanted, watch)
        self.run, self.refused = run, refused
        if wish.pin != self.pin:
            self.pin, self.pinned = wish.pin, run if wish.pin else None

    def attempt(self, case: str, changes: Changes, watch: Watch) -> Run:
        """A run that is not kept. One that fails is a run too, while bad input raises InputError."""
        fields = self.original(case)[1]
        try:
            variant = self.subject.variant(case, {key: typed_value(fields[key], text) for key, text in changes.items()})
            scenario = variant.scenario
            # Steps take as long as they take, which is about what they took before.
            end = scenario.duration or (self.run.result.summary.get("run.end_time") if self.run else None)
            solver = scenario.solver.with_value(["engine"], scenario.solver.engine or "compiled")
            began = time.perf_counter()
            result = simulate(
                replace(scenario, solver=solver), progress=lambda at: watch(min(at / end, 1) if end else None)
            )
        except SimulationError as error:
            result = error.result
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{self.subject.path}: ")) from None
        return Run(case, changes, variant, result, time.perf_counter() - began)

    def _one_by_one(self, case: str, wanted: Changes, watch: Watch) -> tuple[Run, dict[str, str]]:
        """The newest change goes first, since it may be the cure for one that was refused before."""
        run = self.run if self.run and self.run.case == case else self.attempt(case, {}, watch)
        refused = {}
        for key in [*reversed(wanted), *(key for key in run.changes if key not in wanted)]:
            if wanted.get(key) != run.changes.get(key):
                changes = {other: text for other, text in run.changes.items() if other != key}
                try:
                    run = self.attempt(case, changes | ({key: wanted[key]} if key in wanted else {}), watch)
                except InputError as error:
                    refused[key] = str(error)
        return run, refused
