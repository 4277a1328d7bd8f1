"""The pressure along a roller, over its profile."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from cranedyn.analysis.roller_sheets import RollerStudy
from cranedyn.plots.chart import COLOURS, GREY, THICK, THIN, Axis, Chart, Line, level_line
from cranedyn.plots.style import caption, chart_figure
from cranedyn.results.display import quantity


def roller_figure(studies: Sequence[RollerStudy], title: str) -> Figure:
    """A column for each roller, with its pressure above and its profile below."""
    pressures, profiles = zip(*map(_charts, studies), strict=True)
    figure = chart_figure(title, pressures + profiles, len(studies), (7, 2.3), sharex="col", heights=(2, 1))
    if any(found.edge_loaded for study in studies for found in study.pressures.values()):
        caption(figure, "A sharp end that bears load has no finite peak. A curve ends at the mean of its last cell.")
    return figure


def _charts(study: RollerStudy) -> tuple[Chart, Chart]:
    """The pressure and the drop along a roller. Its own profile comes first, and the others are for comparison."""
    pressures, drops = [], []
    for at, (shape, found) in enumerate(study.pressures.items()):
        label, stroke = (f"{shape}, to compare", THIN) if at else (shape, THICK)
        pressures.append(Line(label, found.position, found.pressure, COLOURS[at], stroke))
        drops.append(Line("", found.position, study.drops[shape] * 1e6, COLOURS[at], stroke))
    pressures.append(level_line("Hertz", pressures[0].x, study.own.hertz, GREY))
    tilt = f", tilted by {quantity(study.profile.tilt, 'rad', 3)}" if study.profile.tilt else ""
    along = Axis(f"{study.name}, under {quantity(study.roller.load, 'N')}{tilt}: from the roller's middle", "m")
    pressure = Axis("Greatest pressure", "Pa", from_zero=True)
    return Chart(pressure, pressures, along), Chart(Axis("Drop", "µm"), drops, along)
