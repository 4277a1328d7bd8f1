"""The report of a design study."""

import datetime
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from cranedyn.analysis.checks.check import CAVEAT
from cranedyn.analysis.input_sheets import input_sheets
from cranedyn.analysis.torque_spectra import spectrum_sheets
from cranedyn.design.assumptions import assumption_sheets
from cranedyn.design.sheets import factor_sheets, size_sheets
from cranedyn.design.study import Study
from cranedyn.files.writing import write_text
from cranedyn.plots.design_charts import limit_chart
from cranedyn.report.checklist import Matrix, study_view
from cranedyn.report.derivation import derivations
from cranedyn.report.evidence import evidence_charts
from cranedyn.report.svg import chart_picture
from cranedyn.report.templates import Picture, templates
from cranedyn.results.display import Sheet
from cranedyn.version import __version__

__all__ = ["Matrix", "write_design_report"]

_WIDEST = 24
"""The cases of a matrix that fit across a printed page."""


def write_design_report(study: Study, path: str | os.PathLike[str], opening: Sequence[Sheet] = ()) -> None:
    """Write a study as one HTML file that needs no other, and prints on A4.

    Args:
        study: The result of `design_study`.
        path: Where to write it.
        opening: Tables that come directly after the verdict, such as those of a selection.

    Raises:
        StorageError: If the file cannot be written.
    """
    design = study.model.design
    block = {
        "Project": design.project,
        "Author": design.author,
        "Date": design.date or datetime.date.today().isoformat(),
        "Revision": design.revision,
        "Model": Path(study.model.source).name,
        "Program": f"cranedyn {__version__}",
    }
    motors = [limit_chart(motor) for sizing in study.sizings for motor in sizing.motors]
    caption = "Each motor's torque against its speed over the cycle, both without their sign."
    template = templates().get_template("design.html")
    page = template.render(
        study=study,
        view=study_view(study, _WIDEST),
        opening=opening,
        block=block,
        caveat=CAVEAT,
        cases=[outcome.case for outcome in study.cases if outcome.case],
        factors=factor_sheets(study),
        sizes=size_sheets(study),
        size_pictures=[chart_picture(motors, caption)] if motors else [],
        spectra=spectrum_sheets(study.torque_spectra),
        governing=list(_governing(study)),
        drives=derivations(study.model),
        assumptions=assumption_sheets(study),
        inputs=input_sheets(study.model),
    )
    write_text(Path(path), page)


def _governing(study: Study) -> Iterator[tuple[str, Picture]]:
    """The plots of each case that governs a line. Lines that fail come first, and then those nearest to their limit."""
    judged = [line for line in study.lines if line.utilisation > 1 or (line.shows_reserve and line.utilisation > 0)]
    for outcome in study.cases:
        lines = [line for line in judged if line.finding and line.finding.case == outcome.name]
        lines.sort(key=lambda line: -line.utilisation)
        if lines and (charts := evidence_charts(outcome, {line.name: line.finding for line in lines if line.finding})):
            governed = "; ".join(line.name for line in lines)
            yield outcome.name, chart_picture(charts, f"{outcome.purpose} It governs {governed}.")
