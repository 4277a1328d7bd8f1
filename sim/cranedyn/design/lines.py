"""A line of a study's checklist with its status and its evidence, and the order of the lines that fail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cranedyn.analysis.checks.check import FAILS, Check
from cranedyn.design.checklist import MOTION, PROTECTION, SECTIONS
from cranedyn.design.requirement import Requirement
from cranedyn.design.running import FAILS_TO_RUN, Finding
from cranedyn.results.display import finite_or_none

WAIVED = "waived"
_OTHER = "Other"
_ORDER_OF_CAUSES = {PROTECTION: -1, MOTION: 1}
"""Protection that does not work overloads other parts, and how a drive moves is only a symptom."""


@dataclass(frozen=True, eq=False)
class Line:
    """One line of the checklist, for one part of one drive."""

    requirement: Requirement = field(repr=False)
    drive: str
    subject: str
    """The name of the element, the trigger or the drive that is judged."""
    status: str
    """One of "passes", "FAILS", "no data", "does not apply" and "waived"."""
    statement: str
    """What it has and needs, or what is missing, or why the line does not apply."""
    needs: tuple[str, ...] = ()
    """The keys or the cases that it lacks."""
    finding: Finding | None = field(default=None, repr=False)
    """The check in the case that governs the line."""
    cases: dict[str, Finding] = field(default_factory=dict, repr=False)
    """The check in each case that judges the line, by the case's name."""
    consequence: bool = False
    """True if it fails, and an earlier failure of its drive may be the cause."""
    by_hand: bool = False
    """True if the hand calculation alone fails it."""

    @property
    def id(self) -> str:
        """The identifier, which is that of its check."""
        return self.requirement.id

    @property
    def title(self) -> str:
        """What is judged, like "holding margin"."""
        return self.requirement.title

    @property
    def name(self) -> str:
        """The subject and the title, like "rope: peak force". A title that begins with the subject stands alone."""
        return self.title if self.title.startswith(f"{self.subject} ") else f"{self.subject}: {self.title}"

    @property
    def section(self) -> str:
        """The heading under which it stands, like "Brakes"."""
        return next((name for name, lines in SECTIONS.items() if any(line.id == self.id for line in lines)), _OTHER)

    @property
    def essential(self) -> bool:
        """Whether the study is incomplete unless this line is decided."""
        return self.requirement.essential

    @property
    def advice(self) -> str:
        """A sentence on what to change. It is empty unless the line fails."""
        return self.requirement.advice if self.status == FAILS else ""

    @property
    def check(self) -> Check | None:
        """The check in the governing case."""
        return self.finding.check if self.finding else None

    @property
    def utilisation(self) -> float:
        """The demand over the limit, or NaN. The line fails above 1."""
        return self.check.utilisation if self.check else math.nan

    @property
    def working(self) -> str:
        """The hand formula with the numbers put in, if the check has one."""
        return self.check.working if self.check else ""

    @property
    def sentence(self) -> str:
        """The line as a sentence."""
        if self.status == FAILS and self.check and self.check.trouble:
            return self.check.trouble
        return f"{self.name}: {self.statement.rstrip('.')}."

    @property
    def shows_reserve(self) -> bool:
        """Whether its utilisation says how much reserve the design has."""
        return not (self.requirement.tight or self.requirement.passed or math.isnan(self.utilisation))

    @property
    def is_symptom(self) -> bool:
        """Whether a failure of this line often follows from another one."""
        return not self.by_hand and (self.requirement.consequence or bool(self.check and self.check.consequence))

    def document(self) -> dict[str, object]:
        """Return the line for JSON."""
        names = ("id", "drive", "subject", "title", "section", "status", "essential", "statement", "working", "needs")
        return {name: getattr(self, name) for name in names} | {
            "utilisation": finite_or_none(self.utilisation),
            "case": self.finding.case if self.finding else None,
            "advice": self.advice or None,
        }


def causes_first(lines: Sequence[Line]) -> list[Line]:
    """Return the lines that fail: those of the hand calculation, then those of the runs, and then consequences."""

    def place(line: Line) -> tuple[int, ...]:
        return line.consequence, line.is_symptom, not line.by_hand, _ORDER_OF_CAUSES.get(line.section, 0)

    return sorted((line for line in lines if line.status == FAILS), key=place)


def with_consequences(lines: Sequence[Line]) -> list[Line]:
    """Return the lines, with `consequence` set for each failure that an earlier one may explain."""
    failing = causes_first(lines)
    following = [line for at, line in enumerate(failing) if any(_may_cause(other, line) for other in failing[:at])]
    return [replace(line, consequence=True) if line in following else line for line in lines]


def _may_cause(first: Line, second: Line) -> bool:
    """Return whether one failure may explain another: it is a rating of the same drive, or fails in the same case."""
    cases = {name for name, finding in first.cases.items() if finding.check.verdict == FAILS}
    same_case = second.finding is not None and (second.finding.case in cases or second.id == FAILS_TO_RUN.id)
    return second.is_symptom and first.drive == second.drive and (first.by_hand or same_case)
