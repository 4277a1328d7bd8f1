"""Gives each line of the checklist its status, from the checks that the cases have made."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cranedyn.analysis.checks import severity
from cranedyn.analysis.checks.check import FAILS, NO_DATA, NOT_APPLICABLE, PASSES, Check, identifier
from cranedyn.design.cases import CaseList, checklist_of
from cranedyn.design.checklist import requirements
from cranedyn.design.lines import WAIVED, Line, causes_first, with_consequences
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement
from cranedyn.design.running import Finding, Outcome
from cranedyn.results.result import FAILED, OK

NOT_RUN = "its load cases, which were not run"
UNFINISHED = "load cases that run to their end"
_NOT_EXERCISED = "a case that exercises it"

_Evidence = list[tuple[Outcome, Finding]]


def make_lines(found: CaseList, outcomes: Sequence[Outcome]) -> list[Line]:
    """Return every line of every drive's checklist. A check that no line lists gets a line of its own."""
    model, known = found.model, requirements()
    owners = {element.name: model.machine.drive_of(at) for at, element in enumerate(model.machine.elements)}
    # By the drive and the line's identifier, and then by the subject.
    evidence = defaultdict[tuple[str, str], dict[str, _Evidence]](dict)
    for outcome in outcomes:
        for finding in filter(outcome.is_judged_by, outcome.findings):
            check, subject = finding.check, finding.check.subject
            drive = subject if subject in model.drives else owners.get(subject.partition(" and ")[0], outcome.drive)
            evidence[drive, check.id].setdefault(subject, []).append((outcome, finding))
            if check.id not in known:
                known[check.id] = Requirement(check.id, check.name, "")
    lines: list[Line] = []
    for plan in found.leading:
        listed = {requirement.id for requirement in checklist_of(plan)}
        for requirement in known.values():
            judge = _LineJudge(requirement.worded_for(plan), plan, found, outcomes)
            own = [judge.from_checks(subject, pairs) for subject, pairs in evidence[plan.name, requirement.id].items()]
            if requirement.id in listed:
                lines += own or [judge.without_checks()]
            else:
                lines += [line for line in own if line.status in (PASSES, FAILS, WAIVED)]
    return with_consequences(lines)


@dataclass(frozen=True)
class _LineJudge:
    """Decides one requirement for one drive."""

    requirement: Requirement
    plan: Planner
    found: CaseList
    outcomes: Sequence[Outcome]

    def from_checks(self, subject: str, evidence: _Evidence) -> Line:
        """Return the line of a subject for which the cases have made checks."""
        cases: dict[str, Finding] = {}
        for outcome, finding in evidence:
            cases[outcome.name] = max(cases.get(outcome.name, finding), finding, key=_rank)
        # A check that is the same in every case goes to the hand calculation, or to its own drive's first case.
        by_hand = {outcome.name for outcome, _ in evidence if outcome.by_hand}
        own = {outcome.name for outcome, _ in evidence if outcome.drive == self.plan.name}
        worst = max(cases.values(), key=lambda f: (_rank(f), f.case in by_hand, f.case in own))

        requirement, check = self.requirement, worst.check
        statement = check.statement
        if requirement.passed and not check.waived:
            statement = check.trouble or requirement.passed
        line = Line(requirement, self.plan.name, subject, PASSES, statement, (), worst, cases)
        if check.verdict == FAILS:
            return replace(line, status=FAILS, by_hand=any(cases[name].check.verdict == FAILS for name in by_hand))
        if math.isnan(check.utilisation) and (reason := check.not_applicable or self._exemption):
            return Line(requirement, self.plan.name, subject, NOT_APPLICABLE, f"{reason.rstrip('.')}.")
        if any(finding.check.waived for finding in cases.values()):
            statement = f"{statement}, so it would fail" if check.utilisation > 1 else statement
            return replace(line, status=WAIVED, statement=statement or "It has no data.")
        needs = self._dropped if requirement.essential else ()
        if check.verdict == NO_DATA:
            needs = self._dropped or check.needs or (_NOT_EXERCISED,)
        if not needs:
            return line
        values = f"{check.statement}; " if check.statement and not requirement.passed else ""
        return replace(line, status=NO_DATA, statement=values + _missing(needs), needs=needs)

    def without_checks(self) -> Line:
        """Return the line if no case has made a check for it."""
        requirement, name, dropped = self.requirement, self.plan.name, self._dropped
        planned = any(case.drive == name and requirement.id in case.needed_by for case in self.found.cases)
        statuses = [outcome.status for outcome in self.outcomes if self._could_decide(outcome)]
        ran = any(status != FAILED for status in statuses)

        if self._exemption:
            return Line(requirement, name, name, NOT_APPLICABLE, self._exemption)
        if requirement.id in map(identifier, self.plan.model.checks.waived):
            return Line(requirement, name, name, WAIVED, "No case gives it a value.")
        if requirement.unless and (ran or not (planned or dropped)):
            return Line(requirement, name, name, NOT_APPLICABLE, requirement.unless)
        if requirement.passed and ran and not (dropped and requirement.essential):
            return Line(requirement, name, name, PASSES, requirement.passed)

        needs_runs = planned if requirement.cases else bool(requirement.passed)
        if dropped:
            needs = dropped
        elif needs_runs and not statuses:
            needs = (NOT_RUN,)
        elif planned and (requirement.essential or any(status != OK for status in statuses)):
            needs = (UNFINISHED,)
        else:
            needs = (self.plan.full_key(requirement.needs.format(drive=self.plan.drive)) or _NOT_EXERCISED,)
        return Line(requirement, name, name, NO_DATA, _missing(needs), needs)

    def _could_decide(self, outcome: Outcome) -> bool:
        """Whether an outcome is of one of the line's own cases. A line that has none watches all its drive's runs."""
        if outcome.case is None or outcome.drive != self.plan.name:
            return False
        return self.requirement.id in outcome.case.needed_by or not self.requirement.cases

    @property
    def _exemption(self) -> str:
        """Why the line does not apply to the drive, or an empty string."""
        return self.requirement.exemption(self.plan) if self.requirement.exemption else ""

    @property
    def _dropped(self) -> tuple[str, ...]:
        """The line's cases that `design.drop` leaves out, as an entry of `Line.needs`."""
        names = [c.name for c in self.found.dropped if c.drive == self.plan.name and self.requirement.id in c.needed_by]
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        return (f'the case "{names[0]}"{more}, which design.drop leaves out',) if names else ()


def _missing(needs: Sequence[str]) -> str:
    return f"missing: {', '.join(needs)}"


def _rank(finding: Finding) -> tuple[object, ...]:
    """Rank one check's findings: a failure first, then by utilisation. Rounding keeps equal values equal."""
    check = finding.check
    return check.verdict == FAILS, not check.not_applicable, *(round(value, 9) for value in severity(check))


def governing_findings(lines: Sequence[Line], outcomes: Sequence[Outcome]) -> list[Finding]:
    """Return one check for each line that applies, with the failures first. It may have no values."""
    names = {finding.check.id: finding.check.name for outcome in outcomes for finding in outcome.findings}
    by_hand = {outcome.drive: outcome.name for outcome in outcomes if outcome.by_hand}
    found = []
    for line in [*causes_first(lines), *(line for line in lines if line.status not in (FAILS, NOT_APPLICABLE))]:
        if finding := line.finding:
            found.append(finding._replace(check=replace(finding.check, needs=line.needs or finding.check.needs)))
            continue
        value, waived = 0.0 if line.status == PASSES else math.nan, line.status == WAIVED
        check = Check(line.subject, names.get(line.id, line.title), value, value, "1", line.statement, line.needs)
        found.append(Finding(replace(check, id=line.id, informs=waived, waived=waived), by_hand[line.drive]))
    return found
