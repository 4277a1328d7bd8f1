"""The description of a chart: its axes, lines and marks. It needs no drawing library."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cranedyn.results.display import scale

Floats = NDArray[np.float64]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
GREY, RED = "#666666", "#A32000"
_MOST_POINTS = 20_000
_MOST_DOTS = 25
_SMALLEST_SPANS = {"N": 1.0, "N*m": 0.1, "Pa": 1e3, "J": 1.0, "W": 1.0, "A": 0.1, "rad/s": 1e-3}
"""By SI unit, a change that is well above the solver's rounding. For any other unit it is 1e-4."""


class Stroke(NamedTuple):
    """How a line is drawn. Sizes are in points, and a width of zero draws only the markers."""

    width: float
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0
    marker: Literal["", "o", "x"] = ""
    marker_size: float = 4.0
    filled: bool = False
    """Whether the line is the outline of an area in its colour. Only matplotlib draws such a line."""


SOLID, THIN, DASHED, DOTTED = Stroke(1.3), Stroke(0.8), Stroke(1.0, (5, 3)), Stroke(1.0, (1, 2))
THICK, PALE = Stroke(2.0), Stroke(2.2, opacity=0.28)
DOTS, CROSSES = Stroke(0, marker="o"), Stroke(0, marker="x")
LARGE_DOTS = DOTS._replace(marker_size=6.0)
STROKES = (SOLID, Stroke(1.3, (4, 2)), Stroke(1.3, (6, 2, 1, 2)), Stroke(1.3, (1, 2)))
"""For lines that their colours alone do not tell apart."""


class Line(NamedTuple):
    """A curve in SI. One without a label is left out of the legend."""

    label: str
    x: Floats
    y: Floats
    colour: str = COLOURS[0]
    stroke: Stroke = SOLID


class Axis(NamedTuple):
    """What an axis measures. An SI `unit` is shown in a readable size, and any other as it is."""

    label: str
    unit: str = "1"
    from_zero: bool = False
    logarithmic: bool = False
    names: tuple[str, ...] = ()
    """For an axis of choices, the names at 0, 1, 2 and so on."""
    ends: tuple[float, float] | None = None
    """The lowest and the highest value that it shows. By default they are those of the lines."""
    exact: bool = False
    """Whether its values are free of the solver's rounding, like a swept key's, so that any span is worth showing."""


class Mark(NamedTuple):
    """A vertical line, such as an event. Its label stands at its foot."""

    x: float
    label: str = ""
    colour: str = "#999999"
    stroke: Stroke = Stroke(0.7, (1, 2))


class Band(NamedTuple):
    """A shaded part of the horizontal axis, such as a step. Its label stands at its top."""

    start: float
    end: float
    label: str = ""
    colour: str = COLOURS[5]
    opacity: float = 0.15


class Scale(NamedTuple):
    """How an axis is shown. The numbers are in the unit that `text` names."""

    text: str
    factor: float
    """What an SI value is multiplied by."""
    low: float
    high: float
    smallest_span: float


TIME = Axis("Time", "s")


@dataclass(frozen=True)
class Chart:
    """Lines that share a pair of axes."""

    vertical: Axis
    lines: Sequence[Line]
    horizontal: Axis = TIME
    title: str = ""
    marks: Sequence[Mark] = ()
    bands: Sequence[Band] = ()
    to_scale: bool = False
    """Whether a metre is equally long on both axes."""

    def scales(self) -> tuple[Scale, Scale]:
        """The horizontal and the vertical axis, in readable units and wide enough to hide rounding noise."""
        xs, ys = [line.x for line in self.lines], [line.y for line in self.lines]
        if self.horizontal == TIME:
            return scale_of(TIME, xs, 0.0, 0.0), scale_of(self.vertical, ys, 0.12, 1e-2)
        xs += [np.array([band.start, band.end]) for band in self.bands]
        size = max(map(abs, ends_of(*xs, *ys))) if self.to_scale else None
        return scale_of(self.horizontal, xs, 0.04, size=size), scale_of(self.vertical, ys, 0.08, size=size)


def numbered_line(number: int, label: str, x: Floats, y: Floats) -> Line:
    """The line with a number among several, counted from 0, in a colour and a stroke of its own."""
    return Line(label, x, y, COLOURS[number % len(COLOURS)], STROKES[number // len(COLOURS) % len(STROKES)])


def level_line(label: str, x: Floats, level: float, colour: str = RED, stroke: Stroke = DASHED) -> Line:
    """A horizontal line across the range of `x`, such as a limit."""
    return Line(label, np.array([np.min(x), np.max(x)]), np.full(2, level), colour, stroke)


def bars(label: str, x: Floats, heights: Floats, width: float, colour: str = COLOURS[0]) -> Line:
    """Upright bars around the places `x`, as one filled outline."""
    corners_x = x[:, None] + width / 2 * np.array([-1, -1, 1, 1])
    corners_y = heights[:, None] * np.array([0, 1, 1, 0])
    return Line(label, corners_x.ravel(), corners_y.ravel(), colour, Stroke(0, filled=True))


def transposed(line: Line) -> Line:
    """A line with its x and y exchanged, which makes upright bars horizontal."""
    return line._replace(x=line.y, y=line.x)


def with_dots(line: Line) -> list[Line]:
    """A line, and a dot on each of its points if it has only a few."""
    return [line, line._replace(label="", stroke=DOTS)] if len(line.x) <= _MOST_DOTS else [line]


def scale_of(
    axis: Axis, series: Iterable[ArrayLike], margin: float, resolution: float = 1e-3, size: float | None = None
) -> Scale:
    """The unit and the ends of an axis for some SI values.

    `margin` is the free share at each end. The axis spans at least the share `resolution` of the largest value.
    `size` chooses the unit in place of the largest value.
    """
    low, high = axis.ends or ends_of(*series)
    factor, unit = scale(axis.unit, max(-low, high) if size is None else size)
    smallest = high - low if axis.exact and high > low else smallest_span(axis.unit, max(-low, high), resolution)
    if axis.logarithmic and low > 0:
        spare = max((high / low) ** (margin / 2), 1.1)
        low, high = low / spare, high * spare
    else:
        low = min(low, 0.0) if axis.from_zero else low
        spare = max(smallest - (high - low), 0.0) / 2 + margin * max(high - low, smallest)
        low, high = low if axis.from_zero and low == 0 else low - spare, high + spare
    text = f"{axis.label} [{unit}]" if unit else axis.label
    return Scale(text, factor, low * factor, high * factor, smallest * factor)


def ends_of(*series: ArrayLike) -> tuple[float, float]:
    """The lowest and the highest finite value. Both are 0 if there is none."""
    values = np.concatenate([np.zeros(0), *(np.ravel(np.asarray(part, float)) for part in series)])
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)


def smallest_span(unit: str, size: float, resolution: float) -> float:
    """The smallest change worth showing in SI values of some size."""
    return max(resolution * size, _SMALLEST_SPANS.get(unit, 1e-4))


def varies(values: ArrayLike, unit: str, resolution: float = 1e-4) -> bool:
    """Whether SI values change by more than the solver's rounding."""
    low, high = ends_of(values)
    return high - low > smallest_span(unit, max(-low, high), resolution) / 10


def thinned(time: Floats, values: Floats, most: int = _MOST_POINTS) -> tuple[Floats, Floats]:
    """At most about `most` points of a curve. The highest and the lowest of each stretch are kept."""
    width = 2 * len(time) // most
    if width < 3:
        return time, values
    blocks = np.nan_to_num(values[: len(values) // width * width]).reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    rest = np.arange(len(blocks) * width, len(values))
    kept = np.unique(np.r_[0, len(time) - 1, starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1), rest])
    return time[kept], values[kept]


def thinned_line(line: Line, most: int = _MOST_POINTS) -> Line:
    """A line with at most about `most` points. A path that turns back keeps its extremes in both directions."""
    if len(line.x) <= most:
        return line
    numbers = np.arange(len(line.x), dtype=float)
    kept = thinned(numbers, line.y, most)[0]
    if (np.diff(line.x) < 0).any():
        kept = np.union1d(kept, thinned(numbers, line.x, most)[0])
    return line._replace(x=line.x[kept.astype(int)], y=line.y[kept.astype(int)])
