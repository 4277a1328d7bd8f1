"""A study or a sizing as tables of text, for the terminal and the report alike."""

import json
import math
from collections import Counter
from collections.abc import Callable, Sequence

from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, NOT_APPLICABLE, PASSES
from cranedyn.analysis.checks.rigging import STRENGTH
from cranedyn.analysis.drive_sizing import sizing_sheet
from cranedyn.analysis.mechanism_group import mechanism_sheet
from cranedyn.design.checklist.ropes import breaking_share
from cranedyn.design.lines import Line
from cranedyn.design.ranges import Trial
from cranedyn.design.rounding import round_down, round_up
from cranedyn.design.sizing import Sizing
from cranedyn.design.study import Study
from cranedyn.results.display import Sheet, number, quantity, scale

_MOST_FAILURES, _MOST_NOTES, _MOST_NEAR = 4, 3, 4
"""How many entries of each kind the summary shows, so that it fits a screen."""


def study_sheets(study: Study) -> list[Sheet]:
    """Return the whole study: the summary, the checklist, the cases, the dynamic factors and the sizes."""
    return [
        *summary_sheets(study),
        *checklist_sheets(study),
        case_sheet(study),
        *factor_sheets(study),
        *size_sheets(study),
    ]


def summary_sheets(study: Study) -> list[Sheet]:
    """Return the verdict and what to do about it, short enough for one screen."""
    notes, shown = [], study.failures[:_MOST_FAILURES]
    for line in shown:
        if line.consequence:
            notes.append(f"{FAILS}  Perhaps as a consequence: {_failure(line)}")
        else:
            notes += [f"{FAILS}  {_failure(line)}", f"       {line.advice}".rstrip()]
    if others := [line.name for line in study.failures[_MOST_FAILURES:]]:
        notes.append(f"Also not met: {_some(others, 2 * _MOST_NOTES)}.")
    needs = study.to_complete
    notes += needs[:_MOST_NOTES]
    if len(needs) > _MOST_NOTES:
        notes.append(f"{len(needs) - _MOST_NOTES} more things are needed.")
    if study.waivers:
        notes.append(f"Waived: {_some([f'{line.name} ({line.statement})' for line in study.waivers], _MOST_NOTES)}.")
    notes += map(_shortened, study.departures)
    peaks = [line for line in study.lines if line.id == STRENGTH.id and line.status == NO_DATA]
    shares = [(breaking_share(line.check), line.name) for line in peaks if line.check]
    if not study.failures and (known := [pair for pair in shares if pair[0] > 0]):
        share, name = max(known)
        notes.append(f"Not judged without checks.rope_safety: {name} is {100 * share:.0f} % of the breaking force.")
    if study.unused:
        notes.append(f"Unused keys: {_some(list(study.unused), 3 * _MOST_NOTES)}.")
    near = [line for line in study.lines if line.status == PASSES and line.shows_reserve and line.utilisation > 0]
    if not study.failures and near:
        notes.append("Nearest to their limits:")
        for line in sorted(near, key=lambda line: -line.utilisation)[:_MOST_NEAR]:
            notes.append(f"  {quantity(line.utilisation, '%', 3):>7}  {line.name}: {line.statement}")
    count = Counter(line.status for line in study.lines)
    notes.append(
        f"{study.model.title}: {len(study.lines)} lines, of which {count[NO_DATA]} have no data "
        f"and {count[NOT_APPLICABLE]} do not apply."
    )
    return [Sheet(study.headline, [], notes=[note for note in notes if note]), *chart_sheets(study)]


def failures(study: Study) -> list[str]:
    """Return a sentence for each line that fails, with its governing case. Causes come first."""
    return [_failure(line) for line in study.failures]


def checklist_sheets(study: Study) -> list[Sheet]:
    """Return every line of the checklist, in one table for each drive, and then the unused keys."""
    sheets = []
    for drive in study.model.drives:
        sheet = Sheet(f"Checklist: {drive}", ["Line", "Status", "", "Use", "Governing case"])
        for line in (line for line in study.lines if line.drive == drive):
            case = line.finding.case if line.finding and not math.isnan(line.utilisation) else ""
            use = "" if math.isnan(line.utilisation) or line.requirement.passed else quantity(line.utilisation, "%", 3)
            text = f"{line.statement}\n{line.working}" if line.working and line.status != NO_DATA else line.statement
            sheet.rows.append([f"{line.name} *" if line.essential else line.name, line.status, text, use, case])
        sheets.append(sheet)
    sheets[-1].notes += ["A line with * is essential: the study is incomplete unless it is decided.", CAVEAT]
    unused = Sheet("Unused keys", ["Key", "Why"], [list(pair) for pair in study.unused.items()])
    return [*sheets, unused] if study.unused else sheets


def chart_sheets(study: Study) -> list[Sheet]:
    """Return the load chart, if the study has one."""
    parts = list(dict.fromkeys(part for point in study.chart for part in point.utilisations))
    found = study.model.design.chart_radii is not None
    sheet = Sheet("The greatest loads" if found else "Load chart", ["Radius", "Load", *parts, "Verdict", "Governed by"])
    for point in study.chart:
        uses = [quantity(point.utilisations.get(part), "%", 3) for part in parts]
        verdict = PASSES if point.verdict == PASSES else FAILS
        sheet.rows.append([quantity(point.radius, "m"), quantity(point.load, "kg"), *uses, verdict, point.governing])
    return [sheet] if study.chart else []


def _failure(line: Line) -> str:
    return f"{line.sentence} In: {line.finding.place}." if line.finding else line.sentence


def _some(names: Sequence[str], most: int) -> str:
    return "; ".join(names[:most]) + (f"; and {len(names) - most} more" if names[most:] else "")


def _shortened(note: str) -> str:
    words, _, names = note.rstrip(".").partition(": ")
    return f"{words}: {_some(names.split('; '), _MOST_NOTES)}."


def case_sheet(study: Study) -> Sheet:
    """Return each case with the check that it comes nearest to failing."""
    sheet = Sheet(f"{study.model.title}: load cases", ["Case", "Runs", "Highest use", "", "Verdict"], notes=study.notes)
    for outcome in study.cases:
        runs, worst = str(outcome.case.points) if outcome.case else "", outcome.worst
        cells = [worst.check.title, quantity(worst.check.utilisation, "%", 3)] if worst else ["", ""]
        sheet.rows.append([outcome.name, runs, *cells, outcome.verdict])
    return sheet


def factor_sheets(study: Study) -> list[Sheet]:
    """Return the dynamic factors, if there are any."""
    sheet = Sheet("Dynamic factors", ["Factor", "Of", "Simulated", "Standard", "Case"], notes=[])
    for name, subject, simulated, standard, case, _ in study.factors:
        sheet.rows.append([name, subject, number(simulated, 3), " to ".join(number(v, 3) for v in standard), case])
    sheet.notes += dict.fromkeys(f"{factor.name}: {factor.remark}" for factor in study.factors)
    return [sheet] if sheet.rows else []


def size_sheets(study: Study) -> list[Sheet]:
    """Return the sizing of the drives, and the mechanism groups."""
    repeated = "runs" if study.model.design.duty_file else "cycles"
    return [*(sizing_sheet(sizing, repeated) for sizing in study.sizings), *map(mechanism_sheet, study.mechanisms)]


def sizing_sheets(sizing: Sizing) -> list[Sheet]:
    """Return the ranges or the listed values. If nothing passes, say what comes nearest."""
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
            ends = [_range_end(low, sizing.unit or "1", round_up), _range_end(high, sizing.unit or "1", round_down)]
            sheet.rows.append([*ends, *(check or "(the search ends here)" for check in checks)])
        first, last = (value_text(sizing, sizing.trials[at]) for at in (0, -1))
        sheet.notes.append(f"From {len(sizing.trials)} trials between {first} and {last}.")
    if not sizing.passes:
        nearest, unaffected = sizing.nearest, list[str]()
        sheet.notes.append(f"No value passes. The nearest is {value_text(sizing, nearest)}, where this is in the way:")
        for name in nearest.findings:
            always = all(name in trial.failing for trial in sizing.trials if len(trial.uses) > 1)
            remark = " It fails at every value tried." if always else ""
            sheet.notes.append(f"{FAILS}  {nearest.findings[name]}{remark}")
            if always and math.isfinite(nearest.uses[name]):
                unaffected.append(sizing.identifiers[name])
        if unaffected:
            names = json.dumps(list(dict.fromkeys(unaffected)))
            sheet.notes.append(f"To size for the other checks, add --set 'checks.waived={names}'.")
    if sizing.unjudged:
        sheet.notes.append(f"Not exercised or without data, and so not judged: {'; '.join(sizing.unjudged)}.")
    return [sheet]


def value_text(sizing: Sizing, trial: Trial) -> str:
    """Return a trial's value with its unit."""
    return sizing.listed[int(trial.value)] if sizing.unit is None else quantity(trial.value, sizing.unit)


def _range_end(value: float, unit: str, inward: Callable[[float, int], float]) -> str:
    """Return a value to four digits, rounded into the range, so that the printed value passes too."""
    factor = scale(unit, value)[0]
    return quantity(inward(value * factor, 4) / factor, unit, 4, abs(value))
