"""Plots of a swinging load's path, and of a slewing ring's loads."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from cranedyn.analysis.checks import ring_loads
from cranedyn.analysis.checks.ring import static_points
from cranedyn.analysis.headlines import parts_of
from cranedyn.bearings import rings
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.errors import InputError
from cranedyn.plots.animation import animate
from cranedyn.plots.chart import COLOURS, CROSSES, DASHED, LARGE_DOTS, SOLID, Axis, Chart, Line, bars
from cranedyn.plots.paths import path_charts, paths, swinging
from cranedyn.plots.style import chart_figure
from cranedyn.results.display import quantity
from cranedyn.results.result import Result

__all__ = ["animate", "load_path", "paths", "peak_distribution", "ring_chart", "ring_distribution", "swinging"]


def load_path(results: Sequence[Result], titled: bool = True) -> Figure:
    """The path of each run's swinging load. Raises InputError if a run has none."""
    charts = path_charts(results)
    title = results[0].title if titled and len(results) == 1 else ""
    return chart_figure(title, charts, len(charts), (11.2 / len(charts), 3.8))


def ring_distribution(ring: SlewingRing, loads: tuple[float, float, float], title: str) -> Figure:
    """The load on every ball or roller, under an axial force, a radial force and a moment in SI."""
    if not ring.has_geometry:
        raise InputError(f'element "{ring.name}": needs count and body_diameter for the loads on its bodies.')
    axial, radial, moment = loads
    values = rings.body_loads(ring.geometry, *loads)
    numbers, pitch = np.arange(len(values)), 2 * np.pi / len(values)
    angles = ((numbers + len(values) // 2) % len(values) - len(values) // 2) * pitch
    # Crossed rollers take the two directions in turn.
    pressed = axial + 4 * moment / ring.diameter * np.cos(angles) > 0 if ring.ball else numbers % 2 == 0
    sides = ("pressed down", pressed, COLOURS[0]), ("lifted", ~pressed, COLOURS[1])
    lines = [bars(label, angles[own], values[own], 0.78 * pitch, colour) for label, own, colour in sides if own.any()]
    up = Axis(f"Load on a {ring.rolling_elements}", "N", from_zero=True)
    across = Axis("Angle from the side that the moment presses down", "rad")
    heading = f"F_a = {quantity(axial, 'N')}, F_r = {quantity(radial, 'N')}, M = {quantity(moment, 'N*m')}"
    return chart_figure(title, [Chart(up, lines, across, heading)], 1, (9, 2.8))


def peak_distribution(result: Result, titled: bool = True) -> Figure:
    """The first ring's body loads under the peak loads of a run."""
    if not (found := parts_of(result, SlewingRing)):
        raise InputError(f"{result.title}: has no slewing_ring. Choose another --kind.")
    loads = ring_loads(result.summary, found[0].name)[:3]
    return ring_distribution(found[0], loads, result.title if titled else "")


def ring_chart(result: Result, ring: SlewingRing) -> Figure:
    """The run's loads and their static equivalents, under the maker's limit curve."""
    lines = [Line("simulated", result[f"{ring.name}.axial_force"], result[f"{ring.name}.moment"])]
    makers = static_points(ring, result.scenario.checks, ring_loads(result.summary, ring.name))
    for (maker, points), colour, stroke in zip(
        makers.items(), COLOURS[1:], (LARGE_DOTS, CROSSES._replace(marker_size=7.0)), strict=False
    ):
        if np.isfinite(points).all():
            forces, moments = np.transpose(points)
            lines.append(Line(f"{maker}'s equivalent", forces, moments, colour, stroke))
    curves = ("static limit", ring.limit_curve, SOLID), ("service life", ring.service_life_curve, DASHED)
    for label, curve, stroke in curves:
        if curve:
            forces, moments = np.transpose([(0, curve[0][1]), *curve, (curve[-1][0], 0)])
            lines.append(Line(label, forces, moments, "#000000", stroke))
    chart = Chart(Axis("Moment", "N*m", from_zero=True), lines, Axis("Axial force", "N", from_zero=True))
    return chart_figure("", [chart], 1, (9, 3.2))
