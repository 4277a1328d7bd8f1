"""A study or a sizing as tables of text, for the terminal and the report alike."""

import json
import math

from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, PASSES, tally
from cranedyn.analysis.drive_sizing import sizing_sheet
from cranedyn.analysis.mechanism import mechanism_sheet
from cranedyn.design.ranges import Trial
from cranedyn.design.sizing import Sizing
from cranedyn.design.study import Study
from cranedyn.results.display import Sheet, number, quantity, scale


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
    repeated = "runs" if study.model.design.duty_file else "cycles"
    return [*(sizing_sheet(sizing, repeated) for sizing in study.sizings), *map(mechanism_sheet, study.mechanisms)]


def sizing_sheets(sizing: Sizing) -> list[Sheet]:
    """The ranges or the listed values; and if nothing passes, what comes nearest."""
    title = f"{sizing.title}: {sizing.key}"
    if sizing.listed:
        sheet = Sheet(title, ["Value", "Verdict", "Highest use", "", "Also fails"])
        for value, trial in zip(sizing.listed, sizing.trials, strict=True):
            worst = max(trial.uses, key=lambda name: trial.uses[name], default="")
            cells = [worst, quantity(trial.worst, "%", 3) if worst else "", "; ".join(trial.failing[1:])]
            sheet.rows.append([value, PASSES if trial.passes else FAILS, *cells])
    else:
        sheet = Sheet(title, ["Passes from", "to", "Below it fails", "Above it fails"])
        for low, high, *checks in sizing.ranges:
            ends = [_inward(low, sizing.unit or "1", 1), _inward(high, sizing.unit or "1", -1)]
            sheet.rows.append([*ends, *(check or "(the search ends here)" for check in checks)])
        first, last = (value_text(sizing, sizing.trials[at]) for at in (0, -1))
        sheet.notes.append(f"From {len(sizing.trials)} trials between {first} and {last}.")
    if not sizing.passes:
        nearest, stubborn = sizing.nearest, list[str]()
        sheet.notes.append(f"No value passes. The nearest is {value_text(sizing, nearest)}, where this is in the way:")
        for name in nearest.failing:
            always = all(name in trial.failing for trial in sizing.trials if len(trial.uses) > 1)
            sheet.notes.append(f"{FAILS}  {nearest.findings[name]}" + " It fails at every value tried." * always)
            stubborn += [name.rpartition(": ")[2]] * (always and math.isfinite(nearest.uses[name]))
        if stubborn:
            names = json.dumps(list(dict.fromkeys(stubborn)))
            sheet.notes.append(f"To size for the other checks, add --set 'checks.waived={names}'.")
    if sizing.unjudged:
        sheet.notes.append(f"Not exercised or without data, and so not judged: {'; '.join(sizing.unjudged)}.")
    return [sheet]


def value_text(sizing: Sizing, trial: Trial) -> str:
    """A trial's value with its unit."""
    return sizing.listed[int(trial.value)] if sizing.unit is None else quantity(trial.value, sizing.unit)


def _inward(value: float, unit: str, way: int) -> str:
    """To four digits, rounded into the range, so that the printed value passes too."""
    factor = scale(unit, value)[0]
    step = 10.0 ** (math.floor(math.log10(abs(value * factor) or 1.0)) - 3)
    return quantity(way * math.ceil(way * value * factor / step - 1e-6) * step / factor, unit, 4, abs(value))
