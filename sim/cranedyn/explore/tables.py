"""The page's HTML. The templates escape every text."""

import math
from functools import cache
from typing import Any

import jinja2

from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, PASSES, Check
from cranedyn.analysis.summary import energy_sheet, figure_sheets
from cranedyn.description.machine import Machine
from cranedyn.explore.session import Run
from cranedyn.report.diagram import drive_tree
from cranedyn.report.document import templates
from cranedyn.results.display import Sheet
from cranedyn.results.result import FAILED, Result

_MOST_EVENTS = 200


def page_html(name: str, visit: str) -> str:
    """The empty page. `visit` tells one server's life from another's on the same port."""
    return _templates().get_template("page.html").render(name=name, visit=visit)


def diagram_html(machine: Machine) -> str:
    """Every drive's diagram."""
    return str(_panels().drives({drive: drive_tree(machine, drive) for drive in machine.drives}))


def verdicts_html(run: Run, pinned: Run | None, checks: list[Check]) -> str:
    """The first thing that went wrong, and the run's `checks` in their order."""
    before = {(check.subject, check.name): check for check in (pinned.checks if pinned else ())}
    checks = [check for check in checks if not check.informs]
    failure = f"The run {run.result.message}" * (run.result.status == FAILED)
    remark = failure or next((check.finding for check in run.checks if check.finding), CAVEAT)
    rows = [(check, before.get((check.subject, check.name)), _bar(check.utilisation)) for check in checks]
    count = {verdict: sum(check.verdict == verdict for check in checks) for verdict in (FAILS, PASSES, NO_DATA)}
    return str(_panels().verdicts(rows, *count.values(), failure, remark, _bar))


def summary_html(run: Run, pinned: Run | None) -> str:
    """The main figures, beside the pinned run's. A run that failed has none."""
    if run.result.status == FAILED:
        return ""
    sheet, before = figure_sheets(run.result, run.checks)[0], {}
    if pinned and pinned.result.status != FAILED:
        before = {row[0]: row[1] for row in figure_sheets(pinned.result, pinned.checks)[0].rows}
    return str(_panels().summary(sheet, before))


def run_sheets(run: Run) -> list[Sheet]:
    """What is too wide for the summary: the story, the stops, the energy and the events."""
    result = run.result
    whole = [] if result.status == FAILED else [*figure_sheets(result, run.checks)[1:], energy_sheet(result)]
    return [*whole, _events(result)]


def sheets_html(sheets: list[Sheet]) -> str:
    """Tables as the report has them."""
    return str(_panels().sheets(sheets))


def _events(result: Result) -> Sheet:
    rows = [[f"{time:.4f} s", *rest] for time, *rest in result.events[:_MOST_EVENTS]]
    notes = [f"The result file holds all {len(result.events)} events."] * (len(result.events) > _MOST_EVENTS)
    return Sheet("Events", ["Time", "Element", "What happens"], rows, notes)


def _bar(use: float) -> float:
    """A bar's length in per cent. The limit is at two thirds of it."""
    return 0.0 if math.isnan(use) else round(100 * min(max(use, 0.0) / 1.5, 1.0), 1)


@cache
def _templates() -> jinja2.Environment:
    report = templates()
    assert report.loader
    return report.overlay(loader=jinja2.ChoiceLoader([jinja2.PackageLoader("cranedyn.explore", "."), report.loader]))


@cache
def _panels() -> Any:
    return _templates().get_template("panels.html").module
