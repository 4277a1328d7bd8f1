"""The design study: every load case of a model, and each check's worst among them."""

import hashlib
import json
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cranedyn.analysis.checks import Check, severity
from cranedyn.analysis.checks.check import FAILS, check_document
from cranedyn.analysis.drive_sizing import DriveSizing, sizing_document
from cranedyn.analysis.mechanism import Mechanism, mechanism_document
from cranedyn.description.loader import load
from cranedyn.description.scenario import Scenario
from cranedyn.description.transplant import machine_document
from cranedyn.design.cases import load_cases
from cranedyn.design.cycles import assess_cycles
from cranedyn.design.factors import Factor, dynamic_factors
from cranedyn.design.running import Finding, Outcome, run_case
from cranedyn.files.documents import plain_key

_TITLE_BLOCK = ("project", "author", "revision", "date")
_PATHS = ("scenarios", "duty_file")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`findings` has each check once, from the case that governs it, with what went wrong first."""

    model: Scenario
    cases: list[Outcome]
    findings: list[Finding]
    sizings: list[DriveSizing] = field(default_factory=list)
    mechanisms: list[Mechanism] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Which cases were left out, and why."""

    def __repr__(self) -> str:
        failing = sum(check.verdict == FAILS for check in self.checks)
        return f"<Study {self.model.title!r}: {len(self.cases)} cases, {failing} of {len(self.checks)} checks fail>"

    @property
    def checks(self) -> list[Check]:
        """Each check at its worst."""
        return [finding.check for finding in self.findings]

    @property
    def passes(self) -> bool:
        """Whether no check fails."""
        return all(check.verdict != FAILS for check in self.checks)

    def case(self, name: str) -> Outcome:
        """The outcome of the case with a name."""
        return {outcome.name: outcome for outcome in self.cases}[name]

    @cached_property
    def factors(self) -> list[Factor]:
        """The simulated dynamic factors beside the standards'. φ₅ takes a few more runs."""
        return list(dynamic_factors(self.model, self.cases))

    @cached_property
    def inputs_hash(self) -> str:
        """SHA-256 of all that was run, in SI. Comments, units, paths and the title block do not change it."""
        document = machine_document(self.model)
        design = {k: v for k, v in document.pop("design", {}).items() if k not in (*_TITLE_BLOCK, *_PATHS)}
        own = [outcome.result.scenario.document() for outcome in self.cases if outcome.result and outcome.case]
        runs = [{k: v for k, v in run.items() if k not in ("title", "design")} for run in own]
        sizings = list(map(sizing_document, self.sizings)) if self.model.design.duty_file else []
        text = json.dumps([document | {"title": ""}, design, runs, sizings], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()

    def document(self) -> dict[str, Any]:
        """The study for JSON, in SI."""
        return {
            "title": self.model.title,
            "inputs_hash": self.inputs_hash,
            "cases": [
                {"name": case.name, "status": case.status, "verdict": case.verdict, "purpose": case.purpose}
                for case in self.cases
            ],
            "checks": [check_document(f.check) | {"case": f.case, "point": self._point(f)} for f in self.findings],
            "factors": [factor.document() for factor in self.factors],
            "sizing": {sizing.drive: sizing_document(sizing) for sizing in self.sizings},
            "groups": {found.drive: mechanism_document(found) for found in self.mechanisms},
            "notes": self.notes,
        }

    def _point(self, finding: Finding) -> dict[str, float]:
        case = self.case(finding.case).case
        return {key: float(column.values[finding.point]) for key, column in case.columns.items()} if case else {}


def design_study(model: Scenario | str | os.PathLike[str]) -> Study:
    """Make a model's load cases, search each for its worst, and judge them all."""
    if not isinstance(model, Scenario):
        model = load(model)
    notes: list[str] = []
    cases = load_cases(model, notes)
    outcomes = [run_case(case) for case in cases]
    cycles = assess_cycles(model, outcomes)
    for whole in cycles.outcomes:
        after = [at for at, outcome in enumerate(outcomes) if outcome.drive == whole.drive and outcome.case]
        outcomes.insert(after[-1] + 1 if after and not model.design.duty_file else len(outcomes), whole)
    outcomes = [_waived(outcome, model) for outcome in outcomes]
    return Study(model, outcomes, _governing(model, outcomes), cycles.sizings, cycles.mechanisms, notes)


def _waived(outcome: Outcome, model: Scenario) -> Outcome:
    """The model's own `checks.waived` holds for the study's checks as well."""
    names = set(map(plain_key, model.checks.waived))
    findings = [
        f._replace(check=replace(f.check, informs=True, trouble="")) if plain_key(f.check.name) in names else f
        for f in outcome.findings
    ]
    return replace(outcome, findings=findings)


def _governing(model: Scenario, outcomes: list[Outcome]) -> list[Finding]:
    machine, waived = model.machine, set(map(plain_key, model.checks.waived))
    owners = {e.name: machine.drive_of(at) for at, e in enumerate(machine.elements)} | {d: d for d in machine.drives}
    worst: dict[tuple[str, str], tuple[Any, Finding]] = {}
    for outcome in outcomes:
        for finding in outcome.findings:
            check = finding.check
            judged = not check.informs or plain_key(check.name) in waived
            if not judged:
                if not check.limit:
                    continue  # One that is there only when it fails.
                needs = (*check.needs, "a case that judges it")
                source = check.source.removeprefix("Waived by checks.waived. ")
                finding = finding._replace(check=replace(check, informs=False, needs=needs, source=source))
            # A static check is the same in every case, and then goes to the first of its own drive.
            use, *others = severity(finding.check)
            rank = (judged, round(use, 9), *(round(x, 9) for x in others), owners.get(check.subject) == outcome.drive)
            if finding.key not in worst or rank > worst[finding.key][0]:
                worst[finding.key] = rank, finding
    places = {name: at for at, name in enumerate(name for drive in machine.drives for name in part_names(model, drive))}
    findings = [finding for _, finding in worst.values()]
    return sorted(findings, key=lambda f: (f.check.verdict != FAILS, places.get(f.check.subject, -1)))


def part_names(model: Scenario, drive: str) -> list[str]:
    """A drive's own name, and then its elements'."""
    return [drive, *(model.machine.elements[index].name for index in model.machine.drives[drive])]
