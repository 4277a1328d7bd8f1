"""The page's HTML. The templates escape every text."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import jinja2

from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, PASSES, Check
from cranedyn.analysis.summary import RESIDUAL, energy_sheet, figure_sheets
from cranedyn.explore.session import ShownRun
from cranedyn.explore.subject import Variant
from cranedyn.files.documents import Document, plain_key
from cranedyn.files.recordings import SUFFIXES
from cranedyn.report.templates import events_sheet, overall_style, templates
from cranedyn.report.tree import Box, Cell, Tree, drive_tree
from cranedyn.results.display import Sheet
from cranedyn.results.result import FAILED

_MOST_EVENTS = 200


def page_html() -> str:
    """The empty page."""
    return _templates().get_template("page.html").render(recording_suffixes=SUFFIXES)


def diagram_html(variant: Variant) -> str:
    """Every drive's diagram, and the triggers."""
    machine = variant.scenario.machine
    trees = {drive: drive_tree(machine, drive) for drive in machine.drives}
    return str(macros().drives(trees, variant.document["trigger"]))


def lists_html(document: Document) -> str:
    """The diagram of a machine that is not complete: each of its lists as a row of boxes."""
    trees = {}
    for name, elements in document["drive"].items():
        boxes = [Box(plain_key(keys["type"]), keys["name"], []) for keys in elements]
        cells = [Cell(box, 0, at, at == 0, at == len(boxes) - 1) for at, box in enumerate(boxes)]
        trees[name] = Tree(cells, [], len(cells))
    return str(macros().drives(trees, document["trigger"]))


def verdicts_html(run: ShownRun, pinned: ShownRun | None, checks: list[Check]) -> str:
    """The first thing that went wrong, and the run's `checks` in their order."""
    before = {(check.subject, check.id): check for check in (pinned.checks if pinned else ())}
    checks = [check for check in checks if not check.informs]
    failure = f"The run {run.result.message}" if run.result.status == FAILED else ""
    remark = failure or next((check.finding for check in run.checks if check.finding), CAVEAT)
    rows = [(check, before.get((check.subject, check.id))) for check in checks]
    counts = [sum(check.verdict == verdict for check in checks) for verdict in (FAILS, PASSES, NO_DATA)]
    return str(macros().verdicts(rows, overall_style(checks), *counts, failure, remark, _bar, run.case is not None))


def summary_html(run: ShownRun, pinned: ShownRun | None) -> str:
    """The main values, beside the pinned run's. A run that failed has none."""
    if run.result.status == FAILED:
        return ""
    sheet, before = figure_sheets(run.result, run.checks)[0], {}
    if pinned and pinned.result.status != FAILED:
        before = {row[0]: row[1] for row in figure_sheets(pinned.result, pinned.checks)[0].rows}
    return str(macros().summary(sheet, before, RESIDUAL))


def run_sheets(run: ShownRun) -> list[Sheet]:
    """What is too wide for the summary: the timeline, the stops, the energy and the events."""
    result = run.result
    whole = [] if result.status == FAILED else [*figure_sheets(result, run.checks)[1:], energy_sheet(result)]
    return [*whole, events_sheet("Events", result.events[:_MOST_EVENTS], result)]


def sheets_html(sheets: Iterable[Sheet]) -> str:
    """Tables as the report has them."""
    return str(macros().sheets(sheets))


def _bar(use: float) -> float:
    """A bar's length in per cent. The limit is at two thirds of it."""
    return 0.0 if math.isnan(use) else round(100 * min(max(use, 0.0) / 1.5, 1.0), 1)


@cache
def _templates() -> jinja2.Environment:
    report = templates()
    assert report.loader
    return report.overlay(loader=jinja2.ChoiceLoader([jinja2.PackageLoader("cranedyn.explore", "."), report.loader]))


@cache
def macros() -> Any:
    """The macros of panels.html, as functions."""
    return _templates().get_template("panels.html").module
