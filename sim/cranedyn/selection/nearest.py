"""When nothing passes: which requirement is in the way, and what comes nearest."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cranedyn.design.lines import Line
from cranedyn.design.rounding import round_down
from cranedyn.files.documents import Document
from cranedyn.selection.explanation import describe, line_document, line_words
from cranedyn.selection.formulas import T
from cranedyn.selection.search import Candidate, Outcome, Search

_REDUCTIONS = 4
"""How often a speed or a load is lowered by the failing line's utilisation."""


class Miss(NamedTuple):
    """The line that cannot be met, and the enquiry's keys and the catalogues that stand in the way."""

    line: Line
    keys: list[str]
    text: str

    def document(self) -> Document:
        """Return the obstacle for JSON."""
        return line_document(self.line) | {"keys": self.keys}


def explain_miss(search: Search, outcome: Outcome) -> Miss:
    """Find out why no remedy mended the obstacle, and try the enquiry without the keys that prevent it."""
    line, sheet, method = outcome.obstacle, outcome.candidate.sheet, search.method
    assert line
    sentences = [f"No selection passes. {line_words(line)}"]
    remedies = search.remedies(outcome.candidate, line)
    for name in remedies:
        series = sheet.series[name]
        if not series.fixed_by and sheet.chosen[name] == len(series.sizes) - 1:
            size = describe(method.parts[name], sheet.size(name))
            sentences.append(f"{method.parts[name].label}: {size} is the largest in {series.source}.")

    # A line's own limit is the likeliest cause, then a part that could mend it, then any other fixed part.
    fixed = [sheet.series[name].fixed_by for name in (*remedies, *sheet.chosen)]
    suspects = [key for key in dict.fromkeys([*method.limits.get(line.id, ()), *fixed]) if _is_given(search, key)]
    culprits: list[str] = []
    for keys in [[key] for key in suspects] + ([suspects] if len(suspects) > 1 else []):
        if passing := _without(search, line, keys):
            culprits = keys
            sentences.append(passing)
            break
    if less := _with_less(search, line, "speed") or _with_less(search, line, "load"):
        sentences.append(less)
    elif not culprits:
        sentences.append(line.advice)
    return Miss(line, culprits, " ".join(sentences).strip())


def _with_less(search: Search, line: Line, key: str) -> str:
    """Say what passes with a lower speed or load. The text is empty if that does not help."""
    value, unit = getattr(search.method.enquiry, key), search.method.speed_unit if key == "speed" else T
    for _ in range(_REDUCTIONS):
        if not 1 < line.utilisation < math.inf:
            break
        value = round_down(value / line.utilisation / unit.size) * unit.size
        _, failing = _attempt(search, {key: value})
        if failing is None:
            return f"With the rest unchanged, a {key} of {unit.show(value)} passes."
        if failing.id == line.id and failing.utilisation > 0.99 * line.utilisation:
            break
        line = failing
    return ""


def _attempt(search: Search, changes: Mapping[str, float | None]) -> tuple[Candidate, Line | None]:
    """Look for any machine that passes a changed enquiry."""
    method = type(search.method)(search.method.enquiry.model_copy(update=changes), search.method.own_catalogues)
    other = replace(search, method=method, series=method.series())
    found = other.enlarge()
    search.trials = other.trials
    return found


def _is_given(search: Search, key: str) -> bool:
    return getattr(search.method.enquiry, key, None) is not None


def _without(search: Search, line: Line, keys: list[str]) -> str:
    """Say what passes without some keys of the enquiry. The text is empty if nothing does."""
    method = search.method
    dropped = [*keys, *(key for key, needed in method.enquiry.needs_key.items() if needed in keys)]
    candidate, failing = _attempt(search, dict.fromkeys(dropped))
    if failing:
        return ""
    sheet = candidate.sheet
    freed = [name for name in sheet.chosen if search.series[name].fixed_by in keys]
    changes = [f"{method.parts[name].label.lower()} {describe(method.parts[name], sheet.size(name))}" for name in freed]
    obstacle = f"The obstacle is the enquiry's {' and '.join(keys)}. Without {'it' if len(keys) == 1 else 'them'}"
    if changes:
        return f"{obstacle}, a machine passes with {' and '.join(changes)}."
    same = (other for other in search.study_of(candidate).lines if (other.id, other.subject) == (line.id, line.subject))
    judged = next((other for other in same if other.utilisation > 0), None)
    return f"{obstacle}, a machine passes" + (
        f", in which this line reads: {judged.statement.rstrip('.')}." if judged else "."
    )
