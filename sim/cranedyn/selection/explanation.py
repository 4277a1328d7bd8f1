"""The tables that explain a selection: the enquiry, the parts, the hand calculation and the typical data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cranedyn.design.lines import Line
from cranedyn.files.documents import Document
from cranedyn.results.display import Sheet
from cranedyn.selection.catalogues import Size
from cranedyn.selection.formulas import typeset
from cranedyn.selection.method import Method, Part
from cranedyn.selection.reading import Request
from cranedyn.selection.search import Outcome
from cranedyn.selection.worksheet import Worksheet


class ChosenPart(NamedTuple):
    """A part with its size. If the study has refused the next `smaller` size, `refused_by` is the failing line."""

    label: str
    description: str
    size: Size
    reason: str
    fixed: bool
    smaller: Size | None
    refused_by: Line | None

    def document(self) -> Document:
        """Return the part for JSON, in SI."""
        refusal = None
        if self.smaller and self.refused_by:
            refusal = {"size": self.smaller.main.value} | line_document(self.refused_by)
        values = {column: entry.value for column, entry in self.size.data.items()}
        named = {"description": self.description, "name": self.size.name or None, "size": self.size.main.value}
        return named | {"values": values, "fixed": self.fixed, "reason": self.reason, "smaller": refusal}


def describe(part: Part, size: Size) -> str:
    """Return a size in words, such as "37 kW at 1480 rpm"."""
    words = part.pattern.format_map({column: entry.text for column, entry in size.data.items()})
    words = f"{words}, {size.remark}" if size.remark else words
    return f"{size.name}: {words}" if size.name else words


def line_words(line: Line) -> str:
    """Return a sentence that quotes a failing line of the study."""
    case = f'In the case "{line.finding.case}", the' if line.finding and not line.by_hand else "The"
    return f'{case} line "{line.title}" reads: {line.statement.rstrip(".")}.'


def line_document(line: Line) -> Document:
    """Return a failing line of the study for JSON."""
    case = line.finding.case if line.finding else None
    return {"line": line.id, "subject": line.subject, "statement": line.statement, "case": case}


def chosen_parts(method: Method, outcome: Outcome) -> dict[str, ChosenPart]:
    """Return each part of the outcome, with the reason for its size."""
    sheet, found = outcome.candidate.sheet, {}
    for name in (name for name in method.parts if name in sheet.chosen):
        part, series, size = method.parts[name], sheet.series[name], sheet.size(name)
        smaller = line = None
        if name in outcome.refusals:
            smaller, line = outcome.refusals[name].candidate.sheet.size(name), outcome.refusals[name].line
            reason = f"One size smaller ({describe(part, replace(smaller, remark=''))}) fails. {line_words(line)}"
        elif series.fixed_by:
            reason = f"It is fixed by {series.fixed_by} in the enquiry."
        elif not size.main.value:
            continue
        elif part.matched_to:
            reason = f"It is matched to {part.matched_to}."
        elif outcome.obstacle:
            reason = "It is not proved, since the machine fails."
        else:
            reason = f"It is the smallest in {series.source}."
        found[name] = ChosenPart(part.label, describe(part, size), size, reason, bool(series.fixed_by), smaller, line)
    return found


def enquiry_sheet(request: Request, worksheet: Worksheet) -> Sheet:
    """Return the keys that were given, and then those that were assumed."""
    fields = type(request.method.enquiry).model_fields
    sheet = Sheet("Enquiry", ["Key", "Value", "Meaning", "From"])
    sheet.rows += [[key, str(value), fields[key].description or "", "given"] for key, value in request.written.items()]
    for key, value in dict(worksheet.assumptions).items():
        sheet.rows.append([key, value.text, fields[key].description or "", value.origin.text])
    return sheet


def parts_sheet(parts: Mapping[str, ChosenPart], headline: str, passes: bool) -> Sheet:
    """Return the list of parts."""
    rows = [[part.label, part.description, part.reason] for part in parts.values()]
    if passes:
        return Sheet("Parts", ["Part", "Size", "Why"], rows)
    return Sheet("Parts of the nearest machine, which FAILS", ["Part", "Size", "Why"], rows, [headline])


def calculation_sheet(worksheet: Worksheet) -> Sheet:
    """Return each step's formula, the formula with its numbers, and the result."""
    sheet = Sheet("Hand calculation", ["Quantity", "Formula", "With numbers", "Result"], formulas=True)
    for label, formula, result in worksheet.steps:
        sheet.rows.append(
            [label, f"{result.symbols} = {formula.symbols}", formula.numbers, result.text.replace(" ", "\u00a0")]
        )
    legend = dict(entry for step in worksheet.steps for entry in step.formula.legend)
    sheet.notes.append(f"Symbols: {'; '.join(f'{symbol} = {meaning}' for symbol, meaning in legend.items())}.")
    sheet.notes.append("These formulas give the first sizes. The study then decides, so a part may differ from them.")
    return sheet


def typical_sheet(worksheet: Worksheet) -> Sheet:
    """Return the model's values that are only typical."""
    sheet = Sheet("Data that are only typical", ["Key of the model", "Value", "Remark"])
    for key, entry in worksheet.model.typical():
        value = "; ".join(map(", ".join, entry.value)) if isinstance(entry.value, list) else entry.value
        shown = typeset(value) if isinstance(value, str) else f"{value:g}"
        sheet.rows.append([key, shown, entry.origin.text.removeprefix("typical").lstrip(":, ")])
    sheet.notes.append("They are assumptions, from no maker. Replace them with the real parts' data, and study again.")
    return sheet
