"""A page's runs: the last good one, the pinned one, and the changes that were refused."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from cranedyn.analysis.checks import Check, design_checks
from cranedyn.design.case import LoadCase
from cranedyn.design.cases import load_cases
from cranedyn.errors import InputError, SimulationError
from cranedyn.explore.fields import Field, typed_value
from cranedyn.explore.groups import Group, by_key, case_groups, file_groups
from cranedyn.explore.messages import Request, Texts
from cranedyn.explore.subject import Subject, Variant
from cranedyn.results.result import Result
from cranedyn.studies.simulate import simulate

Progress = Callable[[float | None], None]
"""Takes the share of some work that is done, or None if that is unknown. It may raise an error to stop the work."""


@dataclass(frozen=True, eq=False)
class ShownRun:
    """A run, and the inputs that led to it."""

    subject: Subject
    changes: Texts
    file: Variant
    """The model or the scenario with the changes. A model has nothing of the load case in it."""
    cases: dict[str, LoadCase]
    case: LoadCase | None
    point: int
    unchanged_case: Variant
    variant: Variant
    """What was run."""
    result: Result
    seconds: float
    """The time that `simulate` took."""

    @property
    def case_name(self) -> str:
        """The name of the load case. It is empty for a scenario."""
        return self.case.name if self.case else ""

    @property
    def differs_from_file(self) -> bool:
        """Whether the page has changed the model or the scenario. A change of one load case does not count."""
        return bool(self.subject.edits) or self.file.document != self.subject.original.document

    @cached_property
    def checks(self) -> list[Check]:
        """The verdicts. They are worked out after the curves have been sent."""
        return design_checks(self.result, hand_methods=False)

    @cached_property
    def stamp(self) -> str:
        """Changes whenever `file` does, and so tells whether a study is out of date."""
        return hashlib.sha256(repr(self.file.document).encode()).hexdigest()[:16]

    @cached_property
    def case_groups(self) -> list[Group]:
        """The fields of the load case before the page changed any of them."""
        return case_groups(self.unchanged_case, self.case, self.point) if self.case else []

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Every field with its present value."""
        groups = self.case_groups
        if self.case and self.variant is not self.unchanged_case:
            groups = case_groups(self.variant, self.case, self.point)
        return by_key([*file_groups(self.file, self.subject.is_model), *groups])


class Session:
    """The runs of one subject. Only keys that have a field can be changed. Raises InputError if it is incomplete."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.groups = file_groups(subject.original, subject.is_model)
        self.fields = by_key(self.groups)
        self.run: ShownRun | None = None
        self.refused: Texts = {}
        """By key, why its change could not be made."""
        self._asked: tuple[object, ...] = ()

    def shown(self) -> ShownRun:
        """The last good run. Raises InputError if there is none."""
        if self.run is None:
            raise InputError("The machine has not run yet. Correct it first.")
        return self.run

    def follow(self, request: Request, progress: Progress) -> None:
        """Run with as many of a request's changes as possible. Each of the others keeps its last good value."""
        if request.inputs == self._asked:
            return
        changes = {key: text for key, text in request.changes.items() if text.strip()}
        refused = {key: "This machine has no such key." for key in changes if "/" not in key and key not in self.fields}
        wanted = {key: text for key, text in changes.items() if key not in refused}
        try:
            self.run = self.attempt(request.case, request.point, wanted, progress)
        except InputError:
            self.run, others = self._one_by_one(request, wanted, progress)
            refused |= others
        self.refused, self._asked = refused, request.inputs

    def attempt(self, case_name: str, point: int, changes: Texts, progress: Progress) -> ShownRun:
        """A run that is not kept. A model that lacks the named case gives its first.

        A run that fails is returned too, but bad input raises InputError.
        """
        subject = self.subject
        try:
            file = subject.changed(
                {k: typed_value(self.fields[k], text) for k, text in changes.items() if "/" not in k}
            )
            cases = self._cases_of(file)
            case = cases.get(case_name) or next(iter(cases.values()), None)
            point = point if case and case.name == case_name and point < case.points else 0
            unchanged = variant = subject.in_case(file, case, point, {}) if case else file
            if case and (own := {key: text for key, text in changes.items() if key.startswith(f"{case.name}/")}):
                fields = by_key(case_groups(unchanged, case, point))
                if gone := own.keys() - fields.keys():
                    raise InputError(f"The load case no longer has the key {gone.pop().partition('/')[2]}.")
                values = {key.partition("/")[2]: typed_value(fields[key], text) for key, text in own.items()}
                variant = subject.in_case(file, case, point, values)
            began = time.perf_counter()
            result = self._simulate(variant, progress)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{subject.opened.name}: ")) from None
        return ShownRun(
            subject, changes, file, cases, case, point, unchanged, variant, result, time.perf_counter() - began
        )

    def _cases_of(self, file: Variant) -> dict[str, LoadCase]:
        """The load cases follow from the machine, so they are made again whenever that changes."""
        if self.run and self.run.file.document == file.document:
            return self.run.cases
        return {case.name: case for case in load_cases(file.scenario)} if self.subject.is_model else {}

    def _simulate(self, variant: Variant, progress: Progress) -> Result:
        scenario = variant.scenario
        # A run of steps has no duration, and lasts about as long as the one before.
        end = scenario.duration or (self.run.result.summary.get("run.end_time") if self.run else None)
        if not scenario.solver.engine:
            scenario = replace(scenario, solver=scenario.solver.with_value(["engine"], "compiled"))
        try:
            return simulate(scenario, progress=lambda at: progress(min(at / end, 1) if end else None))
        except SimulationError as error:
            result: Result = error.result
            return result

    def _one_by_one(self, request: Request, wanted: Texts, progress: Progress) -> tuple[ShownRun, Texts]:
        """Try the changes singly, and the refused ones once more, because a later change may allow an earlier one."""

        def attempt(changes: Texts) -> ShownRun:
            return self.attempt(request.case, request.point, changes, progress)

        try:
            run = attempt(self.run.changes if self.run else {})
        except InputError:
            run = attempt({})
        pending = [key for key in dict.fromkeys([*wanted, *run.changes]) if wanted.get(key) != run.changes.get(key)]
        while True:
            refused = {}
            for key in pending:
                others = {other: text for other, text in run.changes.items() if other != key}
                try:
                    run = attempt(others | ({key: wanted[key]} if key in wanted else {}))
                except InputError as error:
                    refused[key] = str(error)
            if len(refused) == len(pending):
                return run, refused
            pending = list(refused)
