"""The templates of the reports, and the pieces of content that they take."""

import base64
import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import jinja2
from markupsafe import Markup

from cranedyn.analysis.checks.check import FAILS, NO_DATA, PASSES, Check
from cranedyn.results.display import Sheet
from cranedyn.results.result import Event, Result

_STYLES = {FAILS: "fail", "fails": "fail", PASSES: "pass", NO_DATA: "unknown", "incomplete": "unknown"}
_QUANTITY = re.compile(
    r"(\d[\d.]* (?:%|rpm|bar|turns|(?:[kMG]?(?:N|W|J|Pa)|k?g|t|m?m|m?s|h|Hz|L)(?:[·/][\w²³]+)*)(?!\w))"
)


class Picture(NamedTuple):
    """A picture as a data URI, with its caption."""

    source: str
    caption: str


class Section(NamedTuple):
    """A heading with its pictures and tables."""

    title: str
    pictures: list[Picture]
    sheets: list[Sheet]


@cache
def templates() -> jinja2.Environment:
    """The templates, which escape every text. parts.html holds the macros that pages share, and style.css the look."""
    loader = jinja2.PackageLoader("cranedyn.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["with_whole_quantities"] = _with_whole_quantities
    environment.filters["as_formula"] = _as_formula
    environment.filters["verdict_style"] = verdict_style
    return environment


def verdict_style(verdict: str) -> str:
    """The CSS class for the verdict of a check, of a line of the checklist or of a study."""
    return _STYLES.get(verdict, "plain")


def overall_style(checks: Iterable[Check]) -> str:
    """The CSS class for several checks together. They pass only if one passes, and none fails or lacks data."""
    verdicts = {check.verdict for check in checks}
    return verdict_style(next((verdict for verdict in (FAILS, NO_DATA, PASSES) if verdict in verdicts), NO_DATA))


def events_sheet(title: str, events: Sequence[Event], result: Result) -> Sheet:
    """A table of some of a result's events."""
    rows = [[f"{event.time:.4f} s", event.element, event.event] for event in events]
    notes = [] if list(events) == result.events else [f"The result file holds all {len(result.events)} events."]
    return Sheet(title, ["Time", "Element", "What happens"], rows, notes)


def embedded(content: bytes, media_type: str, caption: str) -> Picture:
    """A picture for a page that needs no other file."""
    return Picture(f"data:{media_type};base64,{base64.b64encode(content).decode()}", caption)


def _with_whole_quantities(text: object) -> Markup:
    """A text as HTML in which no line ends between a number and its unit."""
    whole = Markup('<span class="whole">{}</span>')
    return Markup().join(whole.format(part) if at % 2 else part for at, part in enumerate(_QUANTITY.split(str(text))))


def _as_formula(text: object) -> Markup:
    """A text as HTML in which a symbol of one letter, like T_min, has its subscript. Keys like rated_power stay."""
    return Markup(re.sub(r"(?<![\w.])([^\W\d_])_(\w+)", r"\1<sub>\2</sub>", str(_with_whole_quantities(text))))
