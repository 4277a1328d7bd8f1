"""A sweep of one key about the run that is shown. Each value is a whole run, so each has its verdicts."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.checks import Check
from cranedyn.analysis.checks.check import FAILS
from cranedyn.analysis.headlines import figure, figure_names, headlines, label_of, unit_of
from cranedyn.elements.spec import Quantity
from cranedyn.errors import InputError, located, quoted
from cranedyn.explore.charts import Packed, packed
from cranedyn.explore.messages import Range
from cranedyn.explore.session import Progress, Session
from cranedyn.explore.sliders import factor_of, slider_for
from cranedyn.files import units
from cranedyn.files.numbers import split_number
from cranedyn.plots.chart import COLOURS, CROSSES, DOTS, GREY, THIN, Axis, Chart, Floats, Line, Mark
from cranedyn.plots.design_charts import utilisation_chart
from cranedyn.results.display import Sheet, number
from cranedyn.results.result import FAILED, Result

_COUNT, _MOST = 21, 201
_OUTPUTS = 4


class Point(NamedTuple):
    """The run at one value, without its signals."""

    value: float
    """The key's value, in the sweep's unit."""
    outputs: dict[str, float]
    checks: list[Check]
    verdict: str


class Sweep(NamedTuple):
    """A finished sweep."""

    range: Range
    """The range that was asked for, with the defaults filled in."""
    unit: str
    present: float | None
    points: list[Point]


def sweep(session: Session, asked: Range, progress: Progress) -> Sweep:
    """Run the shown case over a range of one key. By default that goes from 50 % to 150 % of its value."""
    run = session.shown()
    field = run.fields.get(asked.key)
    if field is None or field.kind != "quantity" or field.quantity is None:
        raise InputError("Choose a key to sweep.")
    slider = slider_for(field.text, field.quantity, field.key)
    ends = sorted((0.5 * slider.value, 1.5 * slider.value)) if slider.value else (slider.low, slider.high)
    start, stop = (f"{np.clip(end, slider.low, slider.high):.4g} {slider.unit}".rstrip() for end in ends)
    asked = Range(key=asked.key, start=asked.start or start, stop=asked.stop or stop, count=asked.count or str(_COUNT))
    values, unit = _values(asked, field.quantity, slider.unit)
    others = {key: text for key, text in run.changes.items() if key != asked.key}
    points = []
    for done, value in enumerate(values):
        progress(done / len(values))

        def part(share: float | None, done: int = done) -> None:
            progress((done + (share or 0.0)) / len(values))

        try:
            changes = others | {asked.key: f"{value!r} {unit}".rstrip()}
            trial = session.attempt(run.case_name, run.point, changes, part)
            if trial.case_name != run.case_name:
                raise InputError("the machine then has no such load case.")
        except InputError as error:
            points.append(Point(value, {}, [], f"Refused: {error}"))
            continue
        failed = trial.result.status == FAILED
        outputs = {} if failed else {key: float(figure(trial.result, key)) for key in figure_names(trial.result)}
        points.append(Point(value, outputs, trial.checks, "The run fails" if failed else _verdict(trial.checks)))
    present = slider.value * factor_of(slider.unit, field.quantity) / factor_of(unit, field.quantity)
    return Sweep(asked, unit, present if field.text else None, points)


def sweep_charts(swept: Sweep, result: Result, wanted: list[str]) -> list[Packed]:
    """The utilisations that the key affects, the `wanted` summary values, and the main ones that it changes most."""
    x = np.array([point.value for point in swept.points])
    fails = np.array([any(check.verdict == FAILS for check in point.checks) for point in swept.points])
    across = Axis(f"{swept.range.key} [{swept.unit}]" if swept.unit else swept.range.key, exact=True)
    marks = [] if swept.present is None else [Mark(swept.present, "now", GREY, THIN)]

    utilisations: dict[str, Floats] = {}
    for at, point in enumerate(swept.points):
        for check in (check for check in point.checks if not check.informs):
            utilisations.setdefault(check.title, np.full(len(x), np.nan))[at] = check.utilisation
    affected = {name: values for name, values in utilisations.items() if _spread(values)}
    charts = [packed(replace(utilisation_chart(across, x, affected, []), marks=marks), wide=True)] if affected else []

    def column(key: str) -> Floats:
        return np.array([point.outputs.get(key, np.nan) for point in swept.points])

    main = [key for _, key in headlines(result)]
    known = set(figure_names(result))
    moved = sorted((key for key in main if _spread(column(key))), key=lambda key: -_spread(column(key)))
    kinds: dict[str, str] = {}
    for key in moved:
        kinds.setdefault(key.partition(".")[2], key)  # One brake's heat stands for that of all brakes.
    keys = [*(key for key in wanted if key in known), *main[:1], *kinds.values()]
    for key in list(dict.fromkeys(keys))[:_OUTPUTS]:
        y = column(key)
        lines = [Line("", x, y), Line("", x[~fails], y[~fails], stroke=DOTS)]
        if fails.any():
            lines.append(Line("a check fails", x[fails], y[fails], COLOURS[1], CROSSES))
        charts.append(packed(Chart(Axis(label_of(result, key), unit_of(result, key)), lines, across, marks=marks), key))
    return charts


def verdict_sheet(swept: Sweep) -> Sheet:
    """The ranges of values that have the same verdict. Values in a row that have no result share one line."""
    sheet = Sheet("Verdicts", [swept.range.key, "Verdict at the values that were run"])
    for _, stretch in groupby(swept.points, lambda point: point.verdict if point.outputs else None):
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
    if failing := [check.title for check in checks if check.verdict == FAILS]:
        return f"{FAILS}  {'; '.join(failing)}"
    return "No check fails" if any(np.isfinite(check.utilisation) for check in checks) else "No check has data"


def _spread(values: Floats) -> float:
    """The range over the size, or 0 where it is only the solver's rounding."""
    finite = values[np.isfinite(values)]
    size = np.abs(finite).max(initial=0.0)
    return float(np.ptp(finite) / size) if size and np.ptp(finite) > 1e-4 * size + 1e-9 else 0.0
