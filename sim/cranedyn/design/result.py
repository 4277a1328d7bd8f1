"""The result of a design study: its verdict, its lines and its cases."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property

from cranedyn.analysis.checks.check import FAILS, NO_DATA, PASSES, Check, check_document
from cranedyn.analysis.drive_sizing import DriveSizing, sizing_document
from cranedyn.analysis.mechanism_group import Mechanism, mechanism_document
from cranedyn.analysis.torque_spectra import TorqueSpectrum
from cranedyn.design.chart import ChartPoint
from cranedyn.design.cycles import Cycle
from cranedyn.design.factors import Factor, dynamic_factors
from cranedyn.design.lines import WAIVED, Line, causes_first
from cranedyn.design.planner import Planner
from cranedyn.design.running import Finding, Outcome
from cranedyn.scenario.merging import machine_document
from cranedyn.scenario.scenario import Scenario

_NOT_HASHED = ("project", "author", "revision", "date", "scenarios", "duty_file")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The result of `design_study`. Begin with `verdict`, `failures` and `lines`."""

    model: Scenario
    cases: list[Outcome]
    findings: list[Finding]
    """Each line's check, from the case that governs it, with the failures first."""
    sizings: list[DriveSizing] = field(default_factory=list)
    mechanisms: list[Mechanism] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Which cases were left out or changed, and why."""
    lines: list[Line] = field(default_factory=list)
    """The whole checklist, drive by drive."""
    unused: dict[str, str] = field(default_factory=dict)
    """The given keys of `[checks]`, `[design]` and `[site]` that the study does not use, each with the reason."""
    partial: bool = False
    """True if cases were skipped at the caller's wish. The verdict is then never "passes"."""
    chart: list[ChartPoint] = field(default_factory=list)
    """The points of `design.load_chart`, or the greatest loads at `design.chart_radii`."""
    cycles: list[Cycle] = field(default_factory=list)
    """Each drive's working cycle, or the duty."""
    plans: list[Planner] = field(default_factory=list)
    """Each drive in its service, at the point of the load chart with the greatest load."""
    departures: list[str] = field(default_factory=list)
    """Those of the `notes` that belong beside the verdict: dropped and changed cases, and changed limits."""

    def __repr__(self) -> str:
        return f"<Study {self.model.title!r}: {self.headline}>"

    @property
    def verdict(self) -> str:
        """It is "fails" if any line fails, "incomplete" if an essential line is undecided, and else "passes"."""
        if self.failures:
            return "fails"
        return "incomplete" if self.missing or self.partial else "passes"

    @property
    def passes(self) -> bool:
        """Whether no line fails. This is also true of an incomplete study; see `verdict`."""
        return not self.failures

    @cached_property
    def failures(self) -> list[Line]:
        """The lines that fail, with causes before their consequences."""
        return causes_first(self.lines)

    @property
    def missing(self) -> list[Line]:
        """The essential lines that have no data, are waived, or have lost a case to `design.drop`."""
        return [line for line in self.lines if line.essential and line.status in (NO_DATA, WAIVED)]

    @property
    def waivers(self) -> list[Line]:
        """The lines that `checks.waived` keeps from failing."""
        return [line for line in self.lines if line.status == WAIVED]

    @property
    def headline(self) -> str:
        """The verdict in one line, with any waivers."""
        return f"Verdict: {self.verdict}. {self.tally}"

    @property
    def tally(self) -> str:
        """How many lines lead to the verdict, and which are waived, as sentences."""
        failing, decided = len(self.failures), sum(line.status in (PASSES, FAILS) for line in self.lines)
        if failing:
            text = f"{failing} of {decided} judged lines {'is' if failing == 1 else 'are'} not met."
        elif count := len(self.missing):
            text = f"{count} essential {'line is' if count == 1 else 'lines are'} not decided."
        else:
            text = "Some load cases were not run." if self.partial else f"All {decided} judged lines are met."
        waived = ", ".join(dict.fromkeys(line.title for line in self.waivers))
        return f"{text} Waived: {waived}." if waived else text

    @property
    def advice(self) -> list[str]:
        """What to do next, as sentences: first for the causes of failure, and then for the undecided lines."""
        causes = [line for line in self.failures if not line.consequence] or self.failures
        return list(dict.fromkeys([*(f"{line.name}: {line.advice}" for line in causes), *self.to_complete]))

    @property
    def to_complete(self) -> list[str]:
        """A sentence for each thing that the undecided essential lines need."""
        lacking: dict[str, dict[str, None]] = {}
        for line in self.missing:
            for need in line.needs or ("its name taken out of checks.waived",):
                lacking.setdefault(need, {})[line.name if len(self.model.drives) > 1 else line.title] = None
        return [f"Needs {need}, for {'; '.join(titles)}." for need, titles in lacking.items()]

    @property
    def checks(self) -> list[Check]:
        """Each check at its worst."""
        return [finding.check for finding in self.findings]

    def line(self, id: str, subject: str | None = None) -> Line:
        """Return the line with an identifier, or the worst of several. Raises KeyError if there is none."""
        found = [line for line in self.lines if line.id == id and subject in (None, line.subject, line.drive)]
        if not found:
            raise KeyError(id if subject is None else f"{subject}: {id}")
        return max(found, key=lambda line: (line.status == FAILS, line.utilisation if line.utilisation >= 0 else -1))

    def case(self, name: str) -> Outcome:
        """Return the outcome of the case with a name. Raises KeyError if there is none."""
        return {outcome.name: outcome for outcome in self.cases}[name]

    @cached_property
    def factors(self) -> list[Factor]:
        """The simulated dynamic factors beside those of the standards. φ₅ takes a few more runs."""
        return list(dynamic_factors(self.model, self.cases))

    @cached_property
    def torque_spectra(self) -> list[TorqueSpectrum]:
        """The load spectrum of each gear and shaft, over the duty or over `design.hours` of the working cycle."""
        return [spectrum for cycle in self.cycles for spectrum in cycle.torque_spectra(self.model.design.hours)]

    @cached_property
    def inputs_hash(self) -> str:
        """SHA-256 of all that was run, in SI. Comments, units, paths and the title block do not change it."""
        document = machine_document(self.model)
        design = {key: value for key, value in document.pop("design", {}).items() if key not in _NOT_HASHED}
        own = [outcome.result.scenario.document() for outcome in self.cases if outcome.result and outcome.case]
        runs = [{key: value for key, value in run.items() if key not in ("title", "design")} for run in own]
        sizings = list(map(sizing_document, self.sizings)) if self.model.design.duty_file else []
        text = json.dumps([document | {"title": ""}, design, runs, sizings], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()

    def document(self) -> dict[str, object]:
        """Return the study for JSON, in SI."""
        return {
            "verdict": self.verdict,
            "headline": self.headline,
            "advice": self.advice,
            "waived": [line.name for line in self.waivers],
            "unused": self.unused,
            "title": self.model.title,
            "inputs_hash": self.inputs_hash,
            "lines": [line.document() for line in self.lines],
            "cases": [
                {"name": case.name, "status": case.status, "verdict": case.verdict, "purpose": case.purpose}
                for case in self.cases
            ],
            "checks": [check_document(f.check) | {"case": f.case, "point": self._point(f)} for f in self.findings],
            "factors": [factor.document() for factor in self.factors],
            "sizing": {sizing.drive: sizing_document(sizing) for sizing in self.sizings},
            "groups": {found.drive: mechanism_document(found) for found in self.mechanisms},
            "torque_spectra": [spectrum.document() for spectrum in self.torque_spectra],
            "chart": [point.document() for point in self.chart],
            "notes": self.notes,
        }

    def _point(self, finding: Finding) -> dict[str, float]:
        case = self.case(finding.case).case
        return {key: float(column.values[finding.point]) for key, column in case.columns.items()} if case else {}
