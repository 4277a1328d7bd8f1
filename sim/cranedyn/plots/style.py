"""What all figures share. They are made without pyplot, so they need no display and leave no global state."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import ScalarFormatter

from cranedyn.errors import InputError
from cranedyn.files.writing import replacing
from cranedyn.results.display import scale

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
DASHES = ("-", "--", "-.", ":")
GREY = "#666666"
FORMATS = ("png", "svg", "pdf")
_MOST_POINTS = 20_000
_RENDERING = threading.RLock()


class _PlainFigure(Figure):
    """Its text never goes to LaTeX, whatever the user's matplotlibrc says: names hold _, % and Greek letters."""

    def draw(self, renderer: Any) -> None:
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
    """A user's text, kept from being read as mathematics."""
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


def caption(figure: Figure, *paragraphs: str) -> None:
    """Small text under the panels."""
    width = int(15 * figure.get_figwidth())
    if text := "\n".join(textwrap.fill(part[:1000], width).replace("\u00a0", " ") for part in paragraphs if part):
        figure.supxlabel(literal(text), fontsize=8.5, color="#333333", x=0.01, ha="left")


def axis_label(name: str, unit: str, *values: Any) -> tuple[float, str]:
    """The factor that brings values to a readable unit, and the label that names it."""
    factor, shown = scale(
        unit, max((np.abs(v[np.isfinite(v)]).max(initial=0.0) for v in map(np.asarray, values)), default=0)
    )
    return factor, literal(f"{name} [{shown}]" if shown else name)


def style_of(at: int) -> dict[str, Any]:
    """The colour and the dashes of the `at`-th line."""
    return {
        "color": COLOURS[at % len(COLOURS)],
        "linestyle": DASHES[at // len(COLOURS) % len(DASHES)],
        "linewidth": 1.3,
    }


def legend(panel: Any, lines: list[Any], labels: list[str]) -> None:
    """A row of keys above a panel, where it hides no data."""
    columns = max(
        1,
        min(
            len(labels),
            int(9 * panel.figure.get_figwidth() / panel.get_gridspec().ncols) // (max(map(len, labels)) + 4),
        ),
    )
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1, "borderpad": 0.1}
    panel.legend(lines, [literal(label) for label in labels], fontsize=8.5, frameon=False, ncols=columns, **place)


def thinned(time: Any, values: Any, most: int = _MOST_POINTS) -> tuple[Any, Any]:
    """At most about `most` points, keeping the highest and the lowest of each stretch."""
    width = 2 * len(time) // most
    if width < 3:
        return time, values
    blocks = np.nan_to_num(values[: len(values) // width * width]).reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    kept = np.unique(
        np.concatenate([[0, len(time) - 1], starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)])
    )
    return time[kept], values[kept]


@contextmanager
def rendering() -> Iterator[None]:
    """A name in a script that the font lacks is drawn as boxes, without a warning for each letter."""
    with _RENDERING, warnings.catch_warnings():  # Two threads in catch_warnings would leave a filter behind.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def save(figure: Figure, path: Path) -> None:
    """Write a figure as its suffix says, whole or not at all."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: is not a kind of figure that can be written. End it in .png, .svg or .pdf.")
    with replacing(path) as scratch, rendering():
        figure.savefig(scratch, format=kind, dpi=120)
