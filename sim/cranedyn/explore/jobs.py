"""A page's long jobs: selecting the parts, the design study, sizing a key, and the downloads."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.torque_spectra import write_spectra
from cranedyn.design.sheets import sizing_sheets
from cranedyn.design.sizing import size_key
from cranedyn.design.study import Study, design_study
from cranedyn.errors import InputError
from cranedyn.explore.answers import Message
from cranedyn.explore.charts import packed
from cranedyn.explore.fields import with_texts, written_fields
from cranedyn.explore.messages import Range, Source, Texts
from cranedyn.explore.saving import file_text, self_contained
from cranedyn.explore.session import Progress, ShownRun
from cranedyn.explore.tables import macros, sheets_html
from cranedyn.files.documents import matching
from cranedyn.plots.design_charts import sizing_chart
from cranedyn.report.checklist import study_view
from cranedyn.report.design import write_design_report
from cranedyn.report.templates import verdict_style
from cranedyn.results.display import Sheet
from cranedyn.results.hdf5 import write_result
from cranedyn.selection.enquiry import ENQUIRIES
from cranedyn.selection.result import select

_DOWNLOADS = {
    "file": "{stem} explored.toml",
    "result": "{stem} {case} explored.h5",
    "report": "{stem} {case} explored.html",
    "study": "{stem} design.html",
    "spectra": "{stem} spectra.csv",
}
"""The file's name for each download."""
_CHANGED = "The model has been changed since it was selected, so the list of selected parts is left out."


def enquiry_forms() -> dict[str, list[dict[str, object]]]:
    """By kind of drive, the fields of its enquiry."""
    return {kind: [field.described() for field in written_fields(spec, {})] for kind, spec in ENQUIRIES.items()}


def selected(kind: str, texts: Texts, progress: Progress) -> Message:
    """Select a machine for an enquiry. The answer holds it as a source that the page can open."""
    keys = with_texts(ENQUIRIES[matching(kind, ENQUIRIES, "kind of drive")], {}, texts)
    selection = select({"enquiry": {kind: keys}}, folder=None, progress=_counting(progress))
    failure = "" if selection.passes else selection.headline
    source = Source(
        kind="text", name=f"{kind}.toml", text=selection.text, selection=selection.sheets(), failure=failure
    )
    return {"source": source.model_dump()}


def sized(run: ShownRun, asked: Range, progress: Progress) -> Message:
    """The values of a key at which a model's study, or a scenario's checks, pass."""
    if asked.key not in run.fields or "/" in asked.key or run.fields[asked.key].kind != "quantity":
        raise InputError("Choose a key to size.")
    sizing = size_key(run.file.scenario, asked.key, asked.start, asked.stop, progress=_counting(progress))
    return {"charts": [packed(sizing_chart(sizing), wide=True)], "sheets": sheets_html(sizing_sheets(sizing))}


class Studies:
    """Keeps the last study, which the page and the downloaded report share."""

    def __init__(self) -> None:
        self._last: tuple[str, Study] | None = None

    def of(self, run: ShownRun, progress: Progress) -> Study:
        """The design study of a run's machine."""
        if self._last is None or self._last[0] != run.stamp:
            self._last = run.stamp, design_study(run.file.scenario, progress=_counting(progress))
        return self._last[1]

    def shown(self, run: ShownRun, progress: Progress) -> Message:
        """The study as the page shows it."""
        view = study_view(self.of(run, progress))
        parts = {"summary": str(macros().study_verdict(view)), "sheets": str(macros().study(view))}
        return {"verdict": view.study.verdict, "style": verdict_style(view.study.verdict), **parts}

    def download(self, wanted: str, run: ShownRun, selection: list[Sheet], progress: Progress) -> tuple[str, bytes]:
        """The name and the content of a download. It is made in a scratch folder, and never beside the user's file.

        `wanted` is "file" for the scenario or for the model alone, "result" or "report" for the run, "study" for the
        design study's report, or "spectra" for its load spectra.
        """
        wanted = matching(wanted, _DOWNLOADS, "download")
        name = _DOWNLOADS[wanted].format(stem=run.subject.stem, case=run.case_name)
        name = re.sub(r"[^\w.+-]+", "_", name)
        if wanted == "file":
            return name, file_text(self_contained(*run.file), run.subject.opened.text).encode()
        with tempfile.TemporaryDirectory(prefix="cranedyn-") as folder:
            path = Path(folder) / f"download{Path(name).suffix}"
            if wanted == "result":
                path = write_result(run.result, path)
            elif wanted == "spectra":
                write_spectra(self.of(run, progress).torque_spectra, path)
            elif wanted == "report":
                from cranedyn.report.document import write_report

                write_report(run.result, design_checks(run.result), path)
            else:
                if selection and run.differs_from_file:
                    selection = [replace(selection[0], notes=[_CHANGED])]
                write_design_report(self.of(run, progress), path, selection)
            return name, path.read_bytes()


def _counting(progress: Progress) -> Callable[..., None]:
    """Progress for work that tells how many of its parts are done."""
    return lambda done, total, *_: progress(min(done / total, 1.0) if total else None)
