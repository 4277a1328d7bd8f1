"""A study as tables of text, for the terminal and the report alike."""

import math

from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, tally
from cranedyn.analysis.drive_sizing import sizing_sheet
from cranedyn.analysis.mechanism import mechanism_sheet
from cranedyn.design.study import Study
from cranedyn.results.display import Sheet, number, quantity

SECONDARY = "No figure is from a standard's own text: all are from secondary sources, and each can be set."


def study_sheets(study: Study) -> list[Sheet]:
    """What the command prints. What went wrong comes last, where a terminal leaves it in view."""
    sheets = [case_sheet(study), *factor_sheets(study), *size_sheets(study), verdict_sheet(study)]
    if lines := failures(study):
        sheets.append(Sheet("What went wrong", [], notes=[f"{FAILS}  {line}" for line in lines]))
    return sheets


def failures(study: Study) -> list[str]:
    """A sentence for each check that fails, with where."""
    return [f"{finding.check.finding} In: {finding.place}." for finding in study.findings if finding.check.finding]


def case_sheet(study: Study) -> Sheet:
    """Each case with the check that it comes nearest to failing."""
    sheet = Sheet(f"{study.model.title}: load cases", ["Case", "Runs", "Highest use", "", "Verdict"], notes=study.notes)
    for outcome in study.cases:
        runs, worst = str(outcome.case.points) if outcome.case else "", outcome.worst
        cells = [": ".join(worst.key), quantity(worst.check.utilisation, "%", 3)] if worst else ["", ""]
        sheet.rows.append([outcome.name, runs, *cells, outcome.verdict])
    return sheet


def verdict_sheet(study: Study) -> Sheet:
    """Each check at its worst."""
    sheet = Sheet("Design checks", ["Check", "Demand", "Limit", "Use", "Verdict", "Governing case"])
    lacking: dict[str, list[str]] = {}
    for finding in study.findings:
        check, name = finding.check, ": ".join(finding.key)
        case = finding.case * (not math.isnan(check.demand) or not math.isnan(check.utilisation))
        sheet.rows.append([name, *check.cells(), check.verdict, case])
        if check.verdict == NO_DATA:
            lacking.setdefault(", ".join(check.needs), []).append(name)
    sheet.notes = [f"Needs {needs}, for {'; '.join(names)}." for needs, names in lacking.items() if needs]
    sheet.notes += [tally(study.checks), CAVEAT]
    return sheet


def factor_sheets(study: Study) -> list[Sheet]:
    """The dynamic factors, if there are any."""
    sheet = Sheet("Dynamic factors", ["Factor", "Of", "Simulated", "Standard", "Case"], notes=[])
    for name, subject, simulated, standard, case, remark in study.factors:
        sheet.rows.append([name, subject, number(simulated, 3), " to ".join(number(v, 3) for v in standard), case])
        sheet.notes += [f"{name}: {remark}"] * (f"{name}: {remark}" not in sheet.notes)
    return [sheet] * bool(sheet.rows)


def size_sheets(study: Study) -> list[Sheet]:
    """Drive sizing and the mechanism groups."""
    return [*map(sizing_sheet, study.sizings), *map(mechanism_sheet, study.mechanisms)]
