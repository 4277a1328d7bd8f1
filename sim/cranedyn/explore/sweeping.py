"""A sweep of one key about the run that is shown. Each value is a whole run, so each has its verdicts."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from cranedyn.analysis.checks import Check
from cranedyn.analysis.checks.check import FAILS
from cranedyn.analysis.headlines import figure, figure_names, headlines, label_of, unit_of
from cranedyn.elements.spec import Quantity
from cranedyn.errors import InputError, located, quoted
from cranedyn.explore.charts import Chart, Line, chart
from cranedyn.explore.groups import fields_of
from cranedyn.explore.session import Session, Watch
from cranedyn.explore.sliders import factor_of, slider_for
from cranedyn.explore.wishes import Range
from cranedyn.files import units
from cranedyn.files.numbers import split_number
from cranedyn.plots.style import COLOURS
from cranedyn.results.display import Sheet, number
from cranedyn.results.result import FAILED, Result

_COUNT, _MOST = 21, 201
_FIGURES, _LIMITS = 4, 6
_HIGHEST_USE = 3.0


class Point(NamedTuple):
    """One value's run, without its signals."""

    value: float
    """In the sweep's unit."""
    figures: dict[str, float]
    checks: list[Check]
    verdict: str


class Swept(NamedTuple):
    """A finished sweep."""

    range: Range
    """With the defaults filled in."""
    unit: str
    present: float | None
    points: list[Point]


def sweep(session: Session, asked: Range, watch: Watch) -> Swept:
    """By default from half of the key's value to half as much again."""
    run = session.shown()
    field = fields_of(run.variant).get(asked.key) if asked.key in session.original(run.case)[1] else None
    if field is None or field.kind != "quantity" or field.quantity is None:
        raise InputError("Choose a key to sweep.")
    slider = slider_for(field.text, field.quantity)
    ends = sorted((0.5 * slider.value, 1.5 * slider.value)) if slider.value else (slider.low, slider.high)
    start, stop = (f"{np.clip(end, slider.low, slider.high):.4g} {slider.unit}".rstrip() for end in ends)
    asked = Range(key=asked.key, start=asked.start or start, stop=asked.stop or stop, count=asked.count or str(_COUNT))
    values, unit = _values(asked, field.quantity, slider.unit)
    others = {key: text for key, text in run.changes.items() if key != asked.key}
    points = []
    for done, value in enumerate(values):
        watch(done / len(values))

        def part(share: float | None, done: int = done) -> None:
            watch((done + (share or 0.0)) / len(values))

        try:
            case = session.attempt(run.case, others | {asked.key: f"{value!r} {unit}".rstrip()}, part)
        except InputError as error:
            points.append(Point(value, {}, [], f"Refused: {error}"))
            continue
        failed = case.result.status == FAILED
        figures = {} if failed else {key: float(figure(case.result, key)) for key in figure_names(case.result)}
        points.append(Point(value, figures, case.checks, "The run fails" if failed else _verdict(case.checks)))
    present = slider.value * factor_of(slider.unit, field.quantity) / factor_of(unit, field.quantity)
    return Swept(asked, unit, present if field.text else None, points)


def sweep_charts(swept: Swept, result: Result, wanted: list[str]) -> list[Chart]:
    """The use of the limits that the key bears on, the `wanted` figures, and the main ones that it moves most."""
    x = np.array([point.value for point in swept.points])
    fails = np.array([point.verdict.startswith(FAILS) for point in swept.points])
    place = {"across": swept.range.key + f" [{swept.unit}]" * bool(swept.unit), "present": swept.present}

    uses: dict[str, Any] = {}
    for at, point in enumerate(swept.points):
        for check in point.checks:
            uses.setdefault(f"{check.subject}: {check.name}", np.full(len(x), np.nan))[at] = check.utilisation
    highest = sorted((name for name in uses if _spread(uses[name])), key=lambda name: -np.nanmax(uses[name]))
    lines = [
        Line(name, x, np.minimum(uses[name], _HIGHEST_USE), colour)
        for name, colour in zip(highest[:_LIMITS], COLOURS, strict=False)
    ]
    limit = Line("limit", x[[0, -1]], np.ones(2), "#a32000", "guide")
    charts = [chart("use", "Use of the limits", "%", [*lines, limit], wide=True, **place)] * bool(lines)

    def column(key: str) -> Any:
        return np.array([point.figures.get(key, np.nan) for point in swept.points])

    main = [key for _, key in headlines(result)]
    known = set(figure_names(result))
    moved = sorted((key for key in main if _spread(column(key))), key=lambda key: -_spread(column(key)))
    kinds: dict[str, str] = {}
    for key in moved:
        kinds.setdefault(label_of(result, key).partition(",")[0], key)  # One brake's heat stands for its like.
    keys = [*(key for key in wanted if key in known), *main[:1], *kinds.values()]
    for key in list(dict.fromkeys(keys))[:_FIGURES]:
        y = column(key)
        lines = [Line("", x, y, COLOURS[0]), Line("", x[~fails], y[~fails], COLOURS[0], "points")]
        lines += [Line("a check fails", x[fails], y[fails], COLOURS[1], "fails")] * bool(fails.any())
        charts.append(chart(f"figure {key}", label_of(result, key), unit_of(result, key), lines, **place))
    return charts


def verdict_sheet(swept: Swept) -> Sheet:
    """The stretches of values that have the same verdict."""
    sheet = Sheet("Verdicts", [swept.range.key, "Verdict at the values that were run"])
    for _, stretch in groupby(swept.points, lambda point: point.verdict[:8] if not point.figures else point.verdict):
        points = list(stretch)
        ends = dict.fromkeys(number(point.value) for point in (points[0], points[-1]))
        sheet.rows.append([f"{' to '.join(ends)} {swept.unit}", points[0].verdict])
    return sheet


def _values(asked: Range, quantity: Quantity, unit: str) -> tuple[list[float], str]:
    ends = []
    for name, text in (("from", asked.start), ("to", asked.stop)):
        with located(name):
            ends.append(units.parse_quantity(text, quantity.dimension))
            unit = split_number(text)[1] or unit
    with located("runs"):
        count = units.parse_quantity(asked.count, units.NUMBER)
        if not 2 <= count <= _MOST or count % 1:
            raise InputError(f"{quoted(asked.count)} is not a whole number from 2 to {_MOST}. For more, use [sweep].")
    if ends[0] == ends[1]:
        raise InputError("from and to are the same. Give a range.")
    values = np.linspace(min(ends), max(ends), int(count)) / factor_of(unit, quantity)
    return [float(f"{value:.12g}") for value in (np.unique(values.round()) if quantity.whole else values)], unit


def _verdict(checks: list[Check]) -> str:
    if failing := [f"{check.subject}: {check.name}" for check in checks if check.verdict == FAILS]:
        return f"{FAILS}  {'; '.join(failing)}"
    return "No check fails" if any(np.isfinite(check.utilisation) for check in checks) else "No check has data"


def _spread(values: Any) -> float:
    """The range over the size, or 0 where it is only the solver's rounding."""
    finite = values[np.isfinite(values)]
    size = np.abs(finite).max(initial=0.0)
    return float(np.ptp(finite) / size) if size and np.ptp(finite) > 1e-4 * size + 1e-9 else 0.0
