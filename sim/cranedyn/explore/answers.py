"""The messages that answer a page's request."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from cranedyn.analysis.checks.check import FAILS, Check
from cranedyn.analysis.headlines import figure_names, headlines
from cranedyn.errors import InputError
from cranedyn.explore import charts, sweeping, tables
from cranedyn.explore.editing import element_types, type_of
from cranedyn.explore.groups import by_key
from cranedyn.explore.messages import Request, Source
from cranedyn.explore.opening import Files, Opened, open_source
from cranedyn.explore.recordings import compared
from cranedyn.explore.session import Progress, Session, ShownRun
from cranedyn.explore.subject import Subject
from cranedyn.explore.trigger_editing import TRIGGER
from cranedyn.files.units import parse_quantity
from cranedyn.plots.marks import run_marks
from cranedyn.plots.paths import swinging
from cranedyn.results.result import FAILED
from cranedyn.scenario.plausibility import input_warnings

Message = dict[str, object]
"""What is sent to the page, as JSON."""


class Answers:
    """Answers one page, and leaves out what that page already has."""

    def __init__(self, files: Files, uploads: Mapping[str, Path] | None = None) -> None:
        self._files, self._uploads = files, {} if uploads is None else uploads
        self._opened: tuple[Source, Opened] | None = None
        self._subject: Subject | None = None
        self._session: Session | None = None
        self.pinned: ShownRun | None = None
        self.pin = 0
        self._sent: Message = {}
        self._places: dict[tuple[str, str, str], tuple[bool, int]] = {}
        self._swept: tuple[object, sweeping.Sweep] | None = None

    @property
    def subject(self) -> Subject:
        """The machine with the page's edits. Raises InputError if none is open."""
        if self._subject is None:
            raise InputError("No machine is open. Choose one on the start page.")
        return self._subject

    @property
    def session(self) -> Session:
        """The subject's runs. Raises InputError if the machine is not complete."""
        if self._session is None:
            try:
                self._session = Session(self.subject)
            except InputError as error:
                problem = str(error).removeprefix(f"{self.subject.opened.name}: ")
                raise InputError(f"The machine is not complete: {problem} Go on editing, or undo the edit.") from None
        return self._session

    def to(self, request: Request, while_running: Progress, while_sweeping: Progress) -> Iterator[Message]:
        """The answers to a request, each as soon as it is ready. Raises InputError if there is nothing to run."""
        yield from self._open(request)
        self.session.follow(request, while_running)
        if request.pin != self.pin:
            self.pin, self.pinned = request.pin, self.session.shown() if request.pin else None
        if request.view == "sweep":
            yield self._run(request)
            yield {"view": {"name": request.view} | self._sweep(request, while_sweeping)}
        else:
            # The browser draws the curves while the tables are made.
            yield {"view": {"name": request.view} | self._view(request)}
            yield self._run(request)

    def _open(self, request: Request) -> Iterator[Message]:
        """If the source or the edits are new: the elements, and then the fields."""
        if self._opened is None or self._opened[0] != request.source:
            self._subject = self._session = self._opened = None
            self._opened = request.source, open_source(request.source, self._files)
        if self._subject is not None and self._subject.edits == request.edits:
            return
        self._subject = self._session = None
        self._subject = subject = Subject(self._opened[1], request.edits)
        self._sent, self._places = {}, {}
        lists = [
            [{"name": keys["name"], "type": type_of(keys), "copyOf": keys.get("copy_of")} for keys in elements]
            for elements in subject.document["drive"].values()
        ]
        lists += [[{"name": trigger["name"], "type": TRIGGER}] for trigger in subject.document["trigger"]]
        notes = list(subject.notes)
        if subject.swept_keys:
            notes.append(
                f"The file sweeps {', '.join(subject.swept_keys)}. This is the run that its other tables give."
            )
        machine = {"title": subject.document["title"], "isModel": subject.is_model, "swept": subject.swept_keys}
        machine |= {"lists": lists, "types": [*element_types(), TRIGGER], "notes": notes}
        try:
            groups = [group.described() for group in self.session.groups]
        except InputError:
            yield {"machine": machine | {"diagram": tables.lists_html(subject.document), "groups": None}}
            raise
        yield {"machine": machine | {"diagram": tables.diagram_html(subject.original), "groups": groups}}

    def _run(self, request: Request) -> Message:
        """The fields, verdicts and summary of the last good run, with the changes that were refused."""
        run, pinned, result = self.session.shown(), self.pinned, self.session.shown().result
        originals = self.session.fields | by_key(run.case_groups)
        case: Message = {"name": run.case_name, "names": list(run.cases), "point": run.point}
        if run.case:
            case |= {"purpose": run.case.purpose, "points": [run.case.label(at) for at in range(run.case.points)]}
        parts: Message = {
            "case": case,
            "caseGroups": [group.described() for group in run.case_groups],
            "diagram": tables.diagram_html(run.file),
            "verdicts": tables.verdicts_html(run, pinned, self._in_stable_order(run)),
            "summary": tables.summary_html(run, pinned),
            "signals": list(result.signals),
            "outputs": [headlines(result), figure_names(result)] if result.status != FAILED else [[], []],
        }
        changed = {name: value for name, value in parts.items() if self._sent.get(name) != value}
        self._sent = parts
        answer: Message = {
            "fields": {key: f.state() for key, f in run.fields.items() if f.text != originals.get(key, f).text},
            "refused": self.session.refused,
            "warnings": _warnings(run),
            "pinned": pinned and _differences(pinned, run),
            "engine": run.seconds,
            "swings": swinging(result) is not None,
            "stamp": run.stamp,
        }
        return {"run": answer | changed}

    def _sweep(self, request: Request, progress: Progress) -> Message:
        """The sweep around the last good run. Choosing another output repeats no run."""
        run = self.session.shown()
        inputs = run, request.sweep.model_copy(update={"output": ""})
        try:
            if self._swept is None or self._swept[0] != inputs:
                self._swept = inputs, sweeping.sweep(self.session, request.sweep, progress)
        except InputError as error:
            return {"problem": str(error)}
        swept, wanted = self._swept[1], [request.sweep.output, *self.subject.plotted_outputs]
        return {
            "charts": sweeping.sweep_charts(swept, run.result, wanted),
            "sheets": tables.sheets_html([sweeping.verdict_sheet(swept)]),
            "range": swept.range.model_dump(),
        }

    def _view(self, request: Request) -> Message:
        run = self.session.shown()
        result, before = run.result, self.pinned.result if self.pinned else None
        if request.view == "tables":
            return {"sheets": tables.sheets_html(tables.run_sheets(run))}
        if request.view == "selection":
            changed = "These are the parts as they were selected, before your changes."
            problem = changed if run.differs_from_file else request.source.failure
            return {"sheets": tables.sheets_html(request.source.selection), "problem": problem}
        if request.view == "path":
            return {"charts": charts.load_path(result, before)}
        if request.view not in ("histories", "measurement"):
            return {}
        marks = run_marks(result)
        axis = {"key": marks.key, "end": max(float(one.time.max(initial=0.0)) for one in (result, before or result))}
        recording = compared(result, request.recording, self._uploads.get(request.recording.name))
        measured = recording.comparison.deviations if recording.comparison else []
        if request.view == "histories":
            problem = "The recording cannot be compared. The tab Measurement says why." if recording.problem else ""
            return axis | {"charts": charts.histories(result, before, marks, measured, request), "problem": problem}
        return axis | {
            "charts": charts.overlays(result, before, marks, measured, request.window),
            "sheets": tables.sheets_html(recording.comparison.sheets() if recording.comparison else []),
            "problem": " ".join(filter(None, [recording.problem, *recording.warnings])),
            "recording": recording.form,
        }

    def _in_stable_order(self, run: ShownRun) -> list[Check]:
        """A check that has failed moves to the top and stays there, so that it does not jump each time it changes."""
        for check in run.checks:
            clean, at = self._places.get(name := (run.case_name, check.subject, check.id), (True, len(self._places)))
            self._places[name] = clean and check.verdict != FAILS, at
        return sorted(run.checks, key=lambda check: self._places[run.case_name, check.subject, check.id])


def _warnings(run: ShownRun) -> dict[str, str]:
    """The warnings of `cranedyn run`, by the changed key that they are about, or else under "".

    A changed key that the load case sets to another value also gets one.
    """
    found: dict[str, str] = {}
    with np.errstate(all="ignore"):
        for rule in input_warnings(run.file.scenario):
            if rule.broken:
                key, text = re.sub(r'^element "(.*)": ', r"\1.", rule.key).replace(": ", "."), rule.text()
                key, text = (key, text.removeprefix(f"{rule.key}: ")) if key in run.changes else ("", text)
                found[key] = f"{found.get(key, '')} {text}".lstrip()
    for key in run.changes.keys() & run.fields.keys():
        typed, own = run.fields[key], run.fields.get(f"{run.case_name}/{key}")
        if own and own.kind == "quantity" and own.quantity and own.text and typed.text:
            values = (parse_quantity(field.text, own.quantity.dimension) for field in (typed, own))
            if not math.isclose(*values, rel_tol=1e-5):
                found[key] = f"{found.get(key, '')} This load case runs with {own.text}.".lstrip()
    return found


def _differences(pinned: ShownRun, run: ShownRun) -> str:
    """What is different in the pinned run."""
    keys = dict.fromkeys(k for k in (*pinned.changes, *run.changes) if pinned.changes.get(k) != run.changes.get(k))
    parts = [f"{key} {pinned.fields[key].text or 'not given'}" for key in keys if key in pinned.fields]
    if pinned.case and (pinned.case_name, pinned.point) != (run.case_name, run.point):
        parts.insert(0, f"{pinned.case_name} {pinned.case.label(pinned.point)}".strip())
    if pinned.subject is not run.subject:
        parts.insert(0, "other elements")
    return ", ".join(parts) or "this run"
