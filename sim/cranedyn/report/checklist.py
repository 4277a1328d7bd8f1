"""A study's verdict, checklist and matrix, arranged for the report and for the page."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cranedyn.analysis.checks.check import FAILS
from cranedyn.design.lines import Line
from cranedyn.design.running import Outcome
from cranedyn.design.sheets import chart_sheets, failures
from cranedyn.design.study import Study
from cranedyn.plots.design_charts import load_charts
from cranedyn.report.evidence import judged_signal
from cranedyn.report.svg import chart_picture
from cranedyn.report.templates import Section
from cranedyn.results.display import number, quantity

_NEAR = 0.9


class Entry(NamedTuple):
    """A line's utilisation in one case."""

    text: str = ""
    style: str = ""
    meaning: str = ""
    case: str = ""
    """The load case whose run shows it. Empty if it comes from no single run."""
    point: int = 0
    signal: str = ""


class Matrix(NamedTuple):
    """A drive's lines against the cases that judge them."""

    title: str
    cases: list[str]
    rows: list[tuple[str, list[Entry]]]


class Row(NamedTuple):
    """A line of the checklist, with the entry of its governing case."""

    line: Line
    utilisation: str
    governing: Entry
    source: str
    """Where its limit comes from, and the values behind it."""


class StudyView(NamedTuple):
    """What the macros of study.html show."""

    study: Study
    failures: list[str]
    checklists: dict[str, dict[str, list[Row]]]
    """By drive and by section."""
    matrices: list[Matrix]
    load_chart: Section | None


def study_view(study: Study, widest: int = 60) -> StudyView:
    """Arrange a study. A matrix with more than `widest` cases is split."""
    checklists: dict[str, dict[str, list[Row]]] = {}
    for line in study.lines:
        judged = line.finding and not math.isnan(line.utilisation)
        governing = _entry(study, line, study.case(line.finding.case)) if line.finding and judged else Entry()
        utilisation = quantity(line.utilisation, "%", 3) if judged and not line.requirement.passed else ""
        source = line.check.explained(with_working=False) if line.check and judged else ""
        row = Row(line, utilisation, governing, source)
        checklists.setdefault(line.drive, {}).setdefault(line.section, []).append(row)
    matrices = [matrix for drive in checklists for matrix in _matrices(study, drive, widest)]
    load_chart = None
    if study.chart:
        text = "The load at each radius, and the highest utilisation of each drive and ring there."
        load_chart = Section("Load chart", [chart_picture(load_charts(study.chart), text, 2)], chart_sheets(study))
    return StudyView(study, failures(study), checklists, matrices, load_chart)


def _matrices(study: Study, drive: str, widest: int) -> Iterator[Matrix]:
    """The drive's own cases, and those of other drives that govern or fail one of its lines."""
    lines = [line for line in study.lines if line.drive == drive]
    notable = {name for line in lines for name, finding in line.cases.items() if finding.check.verdict == FAILS}
    notable |= {line.finding.case for line in lines if line.finding and line.utilisation > 0}
    judging = {name for line in lines for name in line.cases}
    cases = [case for case in study.cases if case.name in notable or (case.drive == drive and case.name in judging)]
    width = math.ceil(len(cases) / math.ceil(len(cases) / widest)) if cases else 1
    for start in range(0, len(cases), width):
        part = cases[start : start + width]
        rows = [(line.name, [_entry(study, line, case) for case in part]) for line in lines]
        names = [case.name.removeprefix(f"{drive}: ") for case in part]
        title = drive if len(study.model.drives) > 1 else ""
        yield Matrix(title, names, [(name, entries) for name, entries in rows if any(e.text for e in entries)])


def _entry(study: Study, line: Line, outcome: Outcome) -> Entry:
    finding = line.cases.get(outcome.name)
    if finding is None or math.isnan(use := finding.check.utilisation):
        return Entry()
    if math.isinf(use) or line.requirement.passed:
        text = "✗" if use > 1 else "✓"
    else:
        text = number(max(round(100 * use), 101 if use > 1 else 0), 3)  # A line that fails never reads 100.
    near = use > _NEAR and line.shows_reserve
    style = "plain" if finding.check.waived else "fail" if use > 1 else "unknown" if near else "pass"
    if finding is line.finding:
        style += " governs"
    statement = finding.check.trouble or line.requirement.passed or finding.check.statement
    meaning = f"{line.name}, in {finding.place}: {statement}"
    case = outcome.name if outcome.case else ""
    return Entry(text, style, meaning, case, finding.point, judged_signal(finding.check, study.model))
