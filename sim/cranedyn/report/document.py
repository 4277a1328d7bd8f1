"""The report of a run or a sweep. The template decides how it looks, and escapes every text."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from cranedyn.analysis import hand_method
from cranedyn.analysis.checks import Check, ring_loads
from cranedyn.analysis.checks.check import CAVEAT, tally
from cranedyn.analysis.headlines import parts_of
from cranedyn.analysis.input_sheets import input_sheets
from cranedyn.analysis.summary import energy_sheet, figure_sheets
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.files.writing import write_text
from cranedyn.plots import balances, histories, slewing
from cranedyn.plots.style import rendering
from cranedyn.plots.sweeps import shows_histories, sweep_figure
from cranedyn.report.derivation import derivations
from cranedyn.report.templates import Picture, Section, embedded, events_sheet, overall_style, templates
from cranedyn.results.result import Result
from cranedyn.version import __version__

__all__ = ["Picture", "Section", "write_report"]

_MOST_EVENTS = 25
_MOST_INPUT = 30_000


def write_report(result: Result, checks: list[Check], path: Path) -> None:
    """Write a result and its checks as one HTML file that needs no other. Raises StorageError if the disk refuses."""
    template = templates().get_template("report.html")
    page = template.render(
        result=result,
        checks=[check for check in checks if not check.informs],
        information=[check for check in checks if check.informs],
        tally=tally(checks),
        style=overall_style(checks),
        caveat=CAVEAT,
        summary=figure_sheets(result, checks),
        drives=derivations(result.scenario, {name: _speed(result, name) for name in result.scenario.machine.drives}),
        sections=_sweep_sections(result) if result.is_sweep else _run_sections(result),
        inputs=input_sheets(result.scenario),
        scenario_text=result.inputs if len(result.inputs) < _MOST_INPUT else None,
        version=__version__,
    )
    write_text(path, page)


def picture(figure: Figure, caption: str) -> Picture:
    """A plot as a picture inside the page."""
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format="png", dpi=140)
    return embedded(buffer.getvalue(), "image/png", caption)


def _speed(result: Result, drive: str) -> float | None:
    """The highest speed of a drive's first shaft in a run. It is None if the file gives a running speed."""
    machine = result.scenario.machine
    if result.is_sweep or hand_method.basis(result.scenario, drive).speed:
        return None
    first = next((at for at in machine.drives[drive] if f"{machine.elements[at].name}.angle" in result.signals), None)
    if first is None:
        return None
    return float(abs(result[f"{machine.elements[first].name}.speed"]).max() * abs(machine.ratios[first])) or None


def _run_sections(result: Result) -> list[Section]:
    logged = histories.main_events(result)[:_MOST_EVENTS]
    pictures = [picture(histories.overview(result, titled=False), "The main signals, with the events numbered.")]
    if slewing.swinging(result):
        pictures.append(picture(slewing.load_path([result], titled=False), "The load's path."))
    sections = [Section("Time histories", pictures, [events_sheet("Main events", logged, result)] if logged else [])]
    if balances.vibrating(result):
        text = "Amplitude spectra. Dashed: the natural frequencies with brakes and motor free; either shifts them."
        sections.append(Section("Spectra", [picture(balances.spectra(result, titled=False), text)], []))
    balance = picture(balances.energy(result, titled=False), "The terms of the balance, and the losses by element.")
    sections.append(Section("Energy", [balance], [energy_sheet(result)]))
    for ring in parts_of(result, SlewingRing):
        text = "The simulated loads, their static equivalents and the maker's curves."
        pictures = [picture(slewing.ring_chart(result, ring), text)]
        if ring.has_geometry:
            figure = slewing.ring_distribution(ring, ring_loads(result.summary, ring.name)[:3], "")
            pictures.append(picture(figure, "The bodies' loads under the run's peaks, on a rigid frame."))
        sections.append(Section(f"Loads on {ring.name}", pictures, []))
    return sections


def _sweep_sections(result: Result) -> list[Section]:
    if not result.summary:
        return []
    pictures = [picture(sweep_figure(result, titled=False), "The results against the swept keys.")]
    if result.signals and not shows_histories(result, result.scenario.figure):
        pictures.append(picture(histories.compare([result], titled=False), "Time histories of the cases."))
    return [Section("Sweep", pictures, [])]
