"""Drawing with matplotlib. Figures are made without pyplot, so they need no display and leave no global state."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from matplotlib import rc_context, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MultipleLocator, NullFormatter, ScalarFormatter
from numpy.typing import ArrayLike

from cranedyn.errors import InputError
from cranedyn.files.writing import replacing
from cranedyn.plots import chart as described
from cranedyn.plots.chart import Chart, Scale, Stroke, ends_of, scale_of, thinned_line

COLOURS, GREY, thinned = described.COLOURS, described.GREY, described.thinned
DASHES = ("-", "--", "-.", ":")
FORMATS = ("png", "svg", "pdf")
_LEGEND = {"fontsize": 8.5, "frameon": False}
_MOST_VECTOR_MARKERS = 500
"""More markers than this go into an SVG or PDF file as pixels, which keeps the file small."""
_RENDERING = threading.RLock()


class _PlainFigure(Figure):
    """Its text never goes to LaTeX, whatever the user's matplotlibrc says: names hold _, % and Greek letters."""

    def draw(self, renderer: RendererBase) -> None:
        if not rcParams["text.usetex"] and not any(axes.title.get_usetex() for axes in self.axes):
            return super().draw(renderer)
        with rc_context({"text.usetex": False}):
            for part in self.findobj():
                if isinstance(part, Text):
                    part.set_usetex(False)
                elif isinstance(part, Axis) and isinstance(formatter := part.get_major_formatter(), ScalarFormatter):
                    formatter.set_usetex(False)
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has been used."""
        with rendering():
            self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


def literal(text: str) -> str:
    """Escape a user's text, so that matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def new_figure(
    title: str, rows: int, columns: int = 1, size: tuple[float, float] = (8, 2.3), **shared: Any
) -> tuple[Figure, Any]:
    """A figure, and its grid of panels of `size` inches each."""
    figure = _PlainFigure((size[0] * columns, size[1] * rows + 0.8), layout="constrained")
    if title:
        figure.suptitle(
            literal(textwrap.fill(title[:300], int(10 * size[0] * columns))), fontsize=12, fontweight="bold"
        )
    panels = figure.subplots(rows, columns, squeeze=False, **shared)
    for panel in panels.flat:
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=9)
        panel.ticklabel_format(useOffset=False)
    return figure, panels


def chart_figure(
    title: str,
    charts: Sequence[Chart],
    columns: int,
    size: tuple[float, float],
    *,
    sharex: bool | Literal["col"] = False,
    sharey: Literal[False, "row"] = False,
    heights: Sequence[float] | None = None,
    one_legend: bool = False,
) -> Figure:
    """A figure with one panel for each chart, row by row.

    Args:
        title: The figure's title, which may be empty.
        charts: What the panels show.
        columns: The number of panels in a row.
        size: The width and the mean height of a panel, in inches.
        sharex: Whether all panels, or those of a column, have one horizontal axis. Only the lowest ones then name it.
        sharey: Whether the panels of a row have one vertical axis. Their charts must then give it the same `ends`.
        heights: The relative heights of the rows.
        one_legend: Whether one legend beside the panels replaces those above them.
    """
    rows = max(math.ceil(len(charts) / columns), 1)
    figure, grid = new_figure(title, rows, columns, size, sharex=sharex, sharey=sharey, height_ratios=heights)
    labelled: dict[str, Artist] = {}
    spans = {}
    for at, (axes, chart) in enumerate(zip(grid.flat, charts, strict=False)):
        labelled |= draw_chart(axes, chart, with_legend=not one_legend)
        spans[axes] = axes.get_xlim()
        if at >= len(charts) - columns:
            axes.tick_params(labelbottom=True)
        elif sharex:
            axes.set_xlabel("")
        if sharey and at % columns:
            axes.set_ylabel("")
    for axes in grid.flat:
        if axes not in spans:
            axes.set_visible(False)
        elif sharex:
            axes.set_xlim(ends_of(*(spans.get(other, ()) for other in axes.get_shared_x_axes().get_siblings(axes))))
    if one_legend and labelled:
        figure.legend(labelled.values(), map(literal, labelled), loc="outside right center", **_LEGEND)
    return figure


def draw_chart(axes: Axes, chart: Chart, with_legend: bool = True) -> dict[str, Artist]:
    """Draw a chart into a panel, and return the lines that have a label."""
    across, up = chart.scales()
    labelled: dict[str, Artist] = {}
    for line in map(thinned_line, chart.lines):
        draw = axes.fill if line.stroke.filled else axes.plot
        (artist,) = draw(line.x * across.factor, line.y * up.factor, color=line.colour, **_pen(line.stroke))
        artist.set_rasterized(bool(line.stroke.marker) and len(line.x) > _MOST_VECTOR_MARKERS)
        if line.label:
            labelled[line.label] = artist
    in_x = axes.get_xaxis_transform()
    for band in chart.bands:
        start, end = band.start * across.factor, band.end * across.factor
        axes.axvspan(start, end, color=band.colour, alpha=band.opacity, linewidth=0, zorder=0)
        if end - start > (across.high - across.low) / 30:
            middle = (start + end) / 2
            axes.text(middle, 1, literal(band.label), transform=in_x, ha="center", va="top", size=7.5, color=GREY)
    for mark in chart.marks:
        axes.axvline(mark.x * across.factor, color=mark.colour, zorder=1, **_pen(mark.stroke))
        axes.text(mark.x * across.factor, 0.01, f" {literal(mark.label)}", transform=in_x, size=8, color=GREY)
    if chart.horizontal.logarithmic:
        axes.set_xscale("log")
    if chart.vertical.logarithmic:
        axes.set_yscale("log")
    _label_axis(axes.xaxis, chart.horizontal, across)
    _label_axis(axes.yaxis, chart.vertical, up)
    if len(chart.horizontal.names) > 8:
        axes.tick_params("x", labelrotation=30)
    if chart.to_scale:
        axes.update_datalim([(across.low, up.low), (across.high, up.high)])
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.set(xlim=(across.low, across.high), ylim=(up.low, up.high))
    if with_legend and labelled:
        legend(axes, list(labelled.values()), list(labelled), chart.title)
    elif chart.title:
        axes.set_title(literal(chart.title), fontsize=9.5, loc="left")
    return labelled


def _label_axis(drawn: Axis, axis: described.Axis, scale: Scale) -> None:
    """Give an axis its label, and its ticks where matplotlib's own are not the best."""
    drawn.set_label_text(literal(scale.text), fontsize=9.5)
    if axis.names:
        drawn.set_ticks(range(len(axis.names)), map(literal, axis.names))
    elif axis.logarithmic and scale.high < 1e4 * min(scale.low, 10):
        drawn.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    elif axis.unit == "rad" and not axis.logarithmic and (degrees := scale.high - scale.low) > 180:
        drawn.set_major_locator(MultipleLocator(45 * math.ceil(degrees / 400)))


def _pen(stroke: Stroke) -> dict[str, Any]:
    """The arguments with which matplotlib draws a stroke."""
    pen = {
        "linewidth": stroke.width,
        "linestyle": (0, stroke.dashes) if stroke.dashes else "-",
        "alpha": stroke.opacity,
    }
    return pen | {"marker": stroke.marker, "markersize": stroke.marker_size} if stroke.marker else pen


def caption(figure: Figure, *paragraphs: str) -> None:
    """Put small text under the panels. Empty paragraphs are left out."""
    width = int(15 * figure.get_figwidth())
    if text := "\n".join(textwrap.fill(part[:1000], width).replace("\u00a0", " ") for part in paragraphs if part):
        figure.supxlabel(literal(text), fontsize=8.5, color="#333333", x=0.01, ha="left")


def axis_label(name: str, unit: str, *values: ArrayLike) -> tuple[float, str]:
    """The factor that brings SI values to a readable unit, and the label that names that unit."""
    scale = scale_of(described.Axis(name, unit), values, 0.0)
    return scale.factor, literal(scale.text)


def style_of(at: int) -> dict[str, Any]:
    """The colour and the dashes of the `at`-th line, for a plot that is drawn without a `Chart`."""
    return {
        "color": COLOURS[at % len(COLOURS)],
        "linestyle": DASHES[at // len(COLOURS) % len(DASHES)],
        "linewidth": 1.3,
    }


def legend(panel: Any, lines: Sequence[Artist], labels: Sequence[str], title: str = "") -> None:
    """Put a legend above a panel, where it hides no data."""
    letters = int(9 * panel.figure.get_figwidth() / panel.get_gridspec().ncols)
    columns = max(1, min(len(labels), letters // (max(map(len, labels)) + 4)))
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1, "borderpad": 0.1}
    heading = {"title": literal(title) or None, "title_fontsize": 9.5, "alignment": "left"}
    panel.legend(lines, list(map(literal, labels)), ncols=columns, **_LEGEND, **place, **heading)


@contextmanager
def rendering() -> Iterator[None]:
    """Draw inside this block: a name whose letters the font lacks then gives boxes, and no warning for each letter."""
    with _RENDERING, warnings.catch_warnings():  # Two threads in catch_warnings would leave a filter behind.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def picture_format(path: Path) -> str:
    """The format that a path's suffix names. Raises InputError if it is not one of `FORMATS`."""
    if (suffix := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"{path}: is not a kind of picture that can be written. End it in .png, .svg or .pdf.")
    return suffix


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format that its suffix names, whole or not at all."""
    suffix = picture_format(path)
    with replacing(path) as scratch, rendering():
        figure.savefig(scratch, format=suffix, dpi=120)
