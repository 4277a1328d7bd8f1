"""What goes into the report. The template decides how it looks, and escapes every text."""

import base64
import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from cranedyn.analysis import hand_method
from cranedyn.analysis.checks import Check, ring_loads
from cranedyn.analysis.checks.check import CAVEAT, FAILS, NO_DATA, tally
from cranedyn.analysis.summary import energy_sheet, figure_sheets
from cranedyn.analysis.understanding import input_sheets
from cranedyn.description.machine import Machine
from cranedyn.description.scenario import Scenario
from cranedyn.equations.reduction import reduce
from cranedyn.files.writing import write_text
from cranedyn.plots import balances, histories, slewing
from cranedyn.plots.style import rendering
from cranedyn.plots.sweeps import sweep_figure
from cranedyn.report.diagram import drive_tree, formula_terms
from cranedyn.results.display import Sheet
from cranedyn.results.result import Result
from cranedyn.version import __version__

_MOST_EVENTS = 25
_MOST_INPUT = 30_000


class Picture(NamedTuple):
    """A figure as a data URI."""

    source: str
    caption: str


class Section(NamedTuple):
    """A heading with its figures and tables."""

    title: str
    pictures: list[Picture]
    sheets: list[Sheet]


def templates() -> jinja2.Environment:
    """The report's templates: parts.html holds the macros that pages share, and style.css their look."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("cranedyn.report", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )


def diagram_html(machine: Machine, drive: str) -> str:
    """A drive's diagram, for a page that includes style.css."""
    parts: Any = templates().get_template("parts.html").module
    return str(parts.diagram(drive_tree(machine, drive)))


def write_report(result: Result, checks: list[Check], path: Path) -> None:
    """One HTML file that needs nothing else."""
    verdicts = {check.verdict for check in checks}
    page = (
        templates()
        .get_template("report.html")
        .render(
            result=result,
            checks=[check for check in checks if not check.informs],
            information=[check for check in checks if check.informs],
            tally=tally(checks),
            mood="fail" if FAILS in verdicts else "unknown" if NO_DATA in verdicts else "pass",
            caveat=CAVEAT,
            summary=figure_sheets(result, checks),
            drives=drive_sections(result.scenario, lambda drive: _speed(result, drive)),
            sections=_sweep_sections(result) if result.is_sweep else _run_sections(result),
            inputs=input_sheets(result.scenario),
            scenario_text=result.inputs if len(result.inputs) < _MOST_INPUT else None,
            version=__version__,
        )
    )
    write_text(path, page)


def picture(figure: Figure, caption: str) -> Picture:
    """A figure for a page that stands alone."""
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format="png", dpi=140)
    return Picture("data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode(), caption)


def drive_sections(scenario: Scenario, speed_of: Callable[[str], float | None] | None = None) -> list[dict[str, Any]]:
    """What the macro `derivation` shows of each drive. `speed_of` gives a running speed for the hand times."""
    return [
        {
            "name": drive,
            "tree": drive_tree(scenario.machine, drive),
            "reduced": hand_method.two_mass_figures(model),
            "formulas": [
                (label, flow, *formula_terms(formula, model))
                for label, _, flows in hand_method.formulas(model)
                for flow, formula in flows.items()
                if math.isfinite(formula.value)
            ],
            "givens": hand_method.givens_sheet(drive, model),
            "sheets": hand_method.reduction_sheets(
                drive, model, hand_method.basis(scenario, drive, speed=speed_of(drive) if speed_of else None)
            ),
        }
        for drive, model in reduce(scenario).items()
    ]


def _speed(result: Result, drive: str) -> float | None:
    """Where the file gives no running speed, the run's highest serves."""
    machine = result.scenario.machine
    if result.is_sweep or hand_method.basis(result.scenario, drive).speed:
        return None
    first = next((at for at in machine.drives[drive] if f"{machine.elements[at].name}.angle" in result.signals), None)
    if first is None:
        return None
    return float(abs(result[f"{machine.elements[first].name}.speed"]).max() * abs(machine.ratios[first])) or None


def _run_sections(result: Result) -> list[Section]:
    logged = histories.main_events(result)[:_MOST_EVENTS]
    events = Sheet("Main events", ["Time", "Element", "What happens"], [[f"{t:.4f} s", *rest] for t, *rest in logged])
    events.notes.append(f"The result file holds all {len(result.events)} events.")
    pictures = [picture(histories.overview(result, titled=False), "The main signals, with the events numbered.")]
    if slewing.swinging(result):
        pictures.append(picture(slewing.load_path([result], titled=False), "The load's path."))
    sections = [Section("Time histories", pictures, [events] * bool(logged))]
    if balances.vibrating(result):
        text = "Amplitude spectra. Dashed: the natural frequencies with brakes and motor free; either shifts them."
        sections.append(Section("Spectra", [picture(balances.spectra(result, titled=False), text)], []))
    balance = picture(balances.energy(result, titled=False), "The terms of the balance, and the losses by element.")
    sections.append(Section("Energy", [balance], [energy_sheet(result)]))
    for ring in result.scenario.machine.of_type("slewing_ring"):
        pictures = [
            picture(
                slewing.ring_chart(result, ring),
                "The simulated loads, their static equivalents and the maker's curves.",
            )
        ]
        if ring.has_geometry:
            figure = slewing.ring_distribution(ring, ring_loads(result.summary, ring.name)[:3], "")
            pictures.append(picture(figure, "The bodies' loads under the run's peaks, on a rigid frame."))
        sections.append(Section(f"Loads on {ring.name}", pictures, []))
    return sections


def _sweep_sections(result: Result) -> list[Section]:
    if not result.summary:
        return []
    pictures = [picture(sweep_figure(result, titled=False), "The figures against the swept keys.")]
    wishes = result.scenario.figure
    if result.signals and (wishes.x or wishes.y or any(values.dtype != object for values in result.cases.values())):
        pictures.append(picture(histories.compare([result], titled=False), "Time histories of the cases."))
    return [Section("Sweep", pictures, [])]
