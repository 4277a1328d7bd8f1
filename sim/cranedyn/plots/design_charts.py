"""Charts of a design study and of a sizing."""

import math
from collections.abc import Sequence

import numpy as np

from cranedyn.analysis.drive_sizing import MotorSizing
from cranedyn.design.chart import ChartPoint
from cranedyn.design.sizing import Sizing
from cranedyn.plots.chart import (
    COLOURS,
    CROSSES,
    DASHED,
    DOTS,
    DOTTED,
    GREY,
    RED,
    THIN,
    Axis,
    Band,
    Chart,
    Floats,
    Line,
    level_line,
    numbered_line,
    varies,
    with_dots,
)

_MOST_CHECKS = 10
_HIGHEST_SHOWN = 2.0
"""A utilisation above this is drawn at this level."""


def limit_chart(motor: MotorSizing) -> Chart:
    """A motor's torque against its speed over the working cycle, both without their sign."""
    lines = [Line("cycle", motor.speeds, motor.torques, stroke=THIN)]
    if motor.limit_curve is not None:
        lines.append(Line("limit", motor.limit_curve[0], motor.limit_curve[1], RED, DASHED))
    lines.append(level_line("RMS torque", motor.speeds, motor.rms_torque, GREY, DOTTED))
    return Chart(Axis("Torque", "N*m", from_zero=True), lines, Axis("Speed", "rad/s", from_zero=True), motor.name)


def utilisation_chart(across: Axis, x: Floats, utilisations: dict[str, Floats], bands: list[Band]) -> Chart:
    """The highest utilisations against a key. A cross at the top marks one that is higher still, or infinite."""
    used = [name for name, values in utilisations.items() if (values > 0).any()]
    names = sorted(used, key=lambda name: -np.nanmax(utilisations[name]))[:_MOST_CHECKS]
    best = np.nanmin(np.nan_to_num([utilisations[name] for name in names], posinf=0).max(axis=0)) if names else 0.0
    top = max(_HIGHEST_SHOWN, 1.5 * best)
    lines = []
    for number, name in enumerate(names):
        known = ~np.isnan(utilisations[name])
        places, values = x[known], utilisations[name][known]
        line = numbered_line(number, name, places, np.where(values > top, math.nan, values))
        beyond = places[values > top]
        lines += with_dots(line)
        lines.append(Line("", beyond, np.full(len(beyond), top * (1 - 0.02 * (number % 4))), line.colour, CROSSES))
    lines.append(level_line("limit", x, 1.0, "#000000"))
    return Chart(Axis("Utilisation", "%", from_zero=True), lines, across, bands=bands)


def load_charts(points: Sequence[ChartPoint]) -> list[Chart]:
    """A load chart, and beside it the utilisation of each drive and each ring against the radius."""
    points = sorted(points, key=lambda point: point.radius)
    radii, loads = np.array([point.radius for point in points]), np.array([point.load for point in points])
    passes, across = np.array([point.verdict == "passes" for point in points]), Axis("Radius", "m")
    lines = [Line("", radii, loads), Line("passes", radii[passes], loads[passes], stroke=DOTS)]
    if not passes.all():
        lines.append(Line("fails", radii[~passes], loads[~passes], RED, CROSSES))
    parts = dict.fromkeys(part for point in points for part in point.utilisations)
    utilisations = {part: np.array([point.utilisations.get(part, math.nan) for point in points]) for part in parts}
    return [
        Chart(Axis("Load", "kg", from_zero=True), lines, across),
        utilisation_chart(across, radii, utilisations, []),
    ]


def sizing_chart(sizing: Sizing) -> Chart:
    """The utilisations that fail or that the sized key changes. The values that pass are shaded."""
    trials = sizing.trials
    if sizing.listed:
        x, across = np.arange(len(trials), dtype=float), Axis(sizing.key, names=tuple(sizing.listed))
        passing = [(at - 0.4, at + 0.4) for at, trial in enumerate(trials) if trial.passes]
    else:
        x = np.array([trial.value for trial in trials])
        across = Axis(sizing.key, sizing.unit or "1", logarithmic=bool(0 < 10 * x[0] < x[-1]), exact=True)
        passing = [(one.low, one.high) for one in sizing.ranges]
    names = dict.fromkeys(name for trial in trials for name in trial.uses)
    utilisations = {name: np.array([trial.uses.get(name, math.nan) for trial in trials]) for name in names}
    affected = {name: uses for name, uses in utilisations.items() if (uses > 1).any() or varies(uses, "1", 0.1)}
    return utilisation_chart(
        across, x, affected or utilisations, [Band(*ends, "passes", COLOURS[2], 0.13) for ends in passing]
    )
