"""The messages that answer a page's wish."""

import re
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import FAILS, Check
from cranedyn.analysis.comparison import Comparison, compare_result
from cranedyn.analysis.headlines import figure_names, headlines
from cranedyn.description.plausibility import doubts
from cranedyn.errors import InputError
from cranedyn.explore import charts, sweeping, tables
from cranedyn.explore.fields import Field
from cranedyn.explore.groups import fields_of, groups_of
from cranedyn.explore.session import Run, Session, Watch
from cranedyn.explore.sliders import slider_for
from cranedyn.explore.wishes import Wish
from cranedyn.plots.slewing import swinging
from cranedyn.results.result import FAILED

Message = dict[str, Any]


class Answers:
    """Knows what the page has, and spares it what would be the same."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._case: str | None = None
        self._sent: Message = {}
        self._places: dict[tuple[str, str], tuple[bool, int]] = {}
        self._swept: tuple[object, sweeping.Swept] | None = None

    def form(self, wish: Wish) -> Message | None:
        """The fields, unless the page has those of this case."""
        subject = self.session.subject
        if (case := subject.case_named(wish.case)) == self._case:
            return None
        variant = self.session.original(case)[0]
        groups = [
            group._asdict() | {"fields": [_described(f, subject.belongs_to(case, f.key)) for f in group.fields]}
            for group in groups_of(variant)
        ]
        self._case, self._places = case, {}
        cases = [[name, drawn.purpose] for name, drawn in subject.cases.items()]
        title = variant.scenario.title.removesuffix(f": {case}" * bool(case))
        return {"form": {"title": title, "case": case, "cases": cases, "groups": groups, "swept": subject.swept}}

    def run(self, wish: Wish) -> Message:
        """The last good run's fields, verdicts and summary, with what was refused."""
        session = self.session
        run, pinned = session.shown(), session.pinned
        result = run.result
        original, present = session.original(run.case)[1], fields_of(run.variant)
        lasting = {
            "diagram": tables.diagram_html(run.variant.scenario.machine),
            "verdicts": tables.verdicts_html(run, pinned, self._in_places(run.checks)),
            "summary": tables.summary_html(run, pinned),
            "signals": list(result.signals),
            "figures": [headlines(result), figure_names(result)] if result.status != FAILED else [[], []],
        }
        changed = {name: value for name, value in lasting.items() if self._sent.get(name) != value}
        answer = {
            "fields": {
                key: _state(f) for key, f in present.items() if key in original and f.text != original[key].text
            },
            "refused": session.refused,
            "doubts": _doubts(run),
            "pinned": pinned and _differences(pinned, run),
            "engine": run.seconds,
            "swings": swinging(result) is not None,
        }
        self._sent = lasting
        return {"serial": wish.serial, "run": answer | changed}

    def sweep(self, wish: Wish, watch: Watch) -> Message:
        """The sweep about the last good run. Choosing another figure repeats no run."""
        run, view = self.session.shown(), {"name": "sweep", "charts": [], "sheets": ""}
        inputs = run, wish.sweep.model_copy(update={"figure": ""})
        try:
            if self._swept is None or self._swept[0] != inputs:
                self._swept = inputs, sweeping.sweep(self.session, wish.sweep, watch)
        except InputError as error:
            return {"serial": wish.serial, "view": view | {"problem": str(error)}}
        swept, wanted = self._swept[1], [wish.sweep.figure, *self.session.subject.figures]
        shown = {
            "charts": sweeping.sweep_charts(swept, run.result, wanted),
            "sheets": tables.sheets_html([sweeping.verdict_sheet(swept)]),
            "range": swept.range.model_dump(),
        }
        return {"serial": wish.serial, "view": view | shown}

    def _in_places(self, checks: list[Check]) -> list[Check]:
        """A check that has failed moves up into sight and stays there, so that it does not jump each time it flips."""
        for check in checks:
            clean, at = self._places.get(name := (check.subject, check.name), (True, len(self._places)))
            self._places[name] = clean and check.verdict != FAILS, at
        return sorted(checks, key=lambda check: self._places[check.subject, check.name])

    def view(self, wish: Wish) -> Message:
        """The last good run as the wish wants to see it, unless that is in a sweep."""
        runs = [run.result for run in (self.session.shown(), self.session.pinned) if run]
        axis = {"marks": charts.marks(runs[0]), "end": max(float(run.time.max(initial=0.0)) for run in runs)}
        return {"serial": wish.serial, "view": self._shown(wish) | axis}

    def _shown(self, wish: Wish) -> Message:
        run, pinned = self.session.shown(), self.session.pinned
        result, before = run.result, pinned.result if pinned else None
        view: Message = {"name": wish.view, "charts": [], "sheets": ""}
        if wish.view == "tables":
            return view | {"sheets": tables.sheets_html(tables.run_sheets(run))}
        if wish.view == "path":
            return view | {"charts": charts.load_path(result, before)}
        try:
            comparison = self._comparison(wish)
        except InputError as error:
            comparison = None
            view["problem"] = self._for_the_page(str(error)) * (wish.view == "measurement")
        measured = comparison.deviations if comparison else []
        if wish.view == "histories":
            return view | {"charts": charts.histories(result, before, measured, wish)}
        sheets = tables.sheets_html(comparison.sheets() if comparison else [])
        return view | {"charts": charts.overlays(result, before, measured, wish.window), "sheets": sheets}

    def _comparison(self, wish: Wish) -> Comparison | None:
        result, recording = self.session.shown().result, self.session.recording
        if not (recording or result.scenario.measurement.file) or len(result.time) < 2:
            return None
        signals = [name.strip() for name in wish.columns.split(",") if name.strip()]
        return compare_result(result, {"measurement.file": str(recording)} if recording else {}, signals)

    def _for_the_page(self, message: str) -> str:
        """A recording from the browser goes by its name and not by where it is kept, and a field by its label."""
        recording, message = self.session.recording, re.sub(r'--signals "(.*?)"', r"\1 under Columns", message)
        return message.replace(str(recording), recording.name) if recording else message


def _state(field: Field) -> Message:
    slides = field.kind == "quantity" and field.quantity
    return {"text": field.text, "slider": slider_for(field.text, slides)._asdict() if slides else None}


def _described(field: Field, of_case: bool) -> Message:
    names = ("key", "label", "meaning", "kind", "choices", "written")
    return {name: getattr(field, name) for name in names} | _state(field) | {"ofCase": of_case}


def _doubts(run: Run) -> dict[str, str]:
    """The warnings of `cranedyn run`, by the changed key that they are about, or else under ""."""
    found: dict[str, str] = {}
    with np.errstate(all="ignore"):
        for rule in doubts(run.variant.scenario):
            if rule.broken:
                key = re.sub(r'^element "(.*)": ', r"\1.", rule.key).replace(": ", ".")
                key, text = (
                    (key, rule.text().removeprefix(f"{rule.key}: ")) if key in run.changes else ("", rule.text())
                )
                found[key] = f"{found.get(key, '')} {text}".lstrip()
    return found


def _differences(pinned: Run, run: Run) -> str:
    """In what the pinned run differs from the one that is shown."""
    keys = dict.fromkeys([*pinned.changes, *run.changes])
    keys = {key: None for key in keys if pinned.changes.get(key) != run.changes.get(key)}
    before = fields_of(pinned.variant) if keys else {}
    parts = [pinned.case] * (pinned.case != run.case)
    parts += [f"{key} {before[key].text or 'not given'}" for key in keys if key in before]
    return ", ".join(parts) or "this run"
