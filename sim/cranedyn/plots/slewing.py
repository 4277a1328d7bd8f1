"""Figures of a load under a jib or a trolley: its path, the ring's loads, and an animation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

from cranedyn.analysis.checks import ring_loads
from cranedyn.analysis.checks.ring import static_points
from cranedyn.analysis.summary import case_label
from cranedyn.bearings import rings
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.errors import InputError
from cranedyn.files.writing import replacing
from cranedyn.plots.style import COLOURS, GREY, axis_label, legend, literal, new_figure, rendering, style_of
from cranedyn.results.display import quantity
from cranedyn.results.result import Result

_FRAMES = 100


def swinging(result: Result) -> tuple[Any, Any] | None:
    """The first jib or trolley with a load whose motion the result holds, and that load."""
    machine = result.scenario.machine
    for load in machine.of_type("load"):
        if (carrier := machine.topology.carriers.get(machine.index(load.name))) is not None:
            places = _places(result, carrier)
            needed = [f"{part.name}.{'angle' if kind == 'jib' else 'position'}" for kind, part in places.items()]
            if {*needed, f"{load.name}.sway_radial", f"{load.name}.sway_tangential"} <= set(result.signals):
                return machine.elements[carrier], load
    return None


def _swinging(result: Result) -> tuple[Any, Any]:
    if (found := swinging(result)) is None:
        raise InputError(f"{result.title}: has no signals of a load under a jib or a trolley. Choose another --kind.")
    return found


def _places(result: Result, carrier: int) -> dict[str, Any]:
    """What carries a load, and what carries that, by type."""
    machine = result.scenario.machine
    chain = (carrier, machine.topology.carriers.get(carrier))
    return {machine.elements[at].type: machine.elements[at] for at in chain if at is not None}


def _peers(result: Result) -> dict[str, Any]:
    return _places(result, result.scenario.machine.index(_swinging(result)[0].name))


def paths(result: Result) -> tuple[Any, Any, Any]:
    """From above, as complex numbers with one row a case: the tip, the load, and the load's offset."""
    load, places = _swinging(result)[1], _peers(result)
    turn, radius = np.ones((1, 1), complex), np.zeros((1, 1))
    if jib := places.get("jib"):
        turn = np.exp(1j * np.atleast_2d(result[f"{jib.name}.angle"]))
        radius = np.reshape(result.cases.get(f"{jib.name}.radius", jib.radius), (-1, 1))
    if trolley := places.get("trolley"):
        radius = radius + np.atleast_2d(result[f"{trolley.name}.position"])
    offset = np.atleast_2d(result[f"{load.name}.sway_radial"] + 1j * np.asarray(result[f"{load.name}.sway_tangential"]))
    return radius * turn, (radius + offset) * turn, offset


def _label(results: Sequence[Result], result: Result, case: int) -> str:
    return case_label(result, case) if result.is_sweep else result.title[:60] if results[1:] else "load"


def _along_the_rail(results: Sequence[Result], titled: bool) -> Figure:
    figure, ((side, history),) = new_figure(results[0].title * (titled and len(results) == 1), 1, 2, (5.6, 3.2))
    lines: list[Any] = []
    labels = []
    for result in results:
        heights = np.atleast_2d(result.signals.get(f"{_swinging(result)[1].name}.height", np.nan * result.time))
        for case, (tip, load, _) in enumerate(list(zip(*paths(result), strict=True))[:8]):
            history.plot(result.time, tip.real, color=GREY, linewidth=0.8, linestyle="--")
            side.plot(load.real, heights[min(case, len(heights) - 1)], **style_of(len(lines)))
            lines += history.plot(result.time, load.real, **style_of(len(lines)))
            labels.append(_label(results, result, case))
    legend(history, [*lines, history.lines[0]], [*labels, "trolley"])
    side.set(xlabel="Along the rail [m]", ylabel="Load height [m]")
    side.set_title("Seen from the side", fontsize=9.5, loc="left")
    history.set(xlabel="Time [s]", ylabel="Along the rail [m]")
    return figure


def load_path(results: Sequence[Result], titled: bool = True) -> Figure:
    """The load's path over the ground, and relative to the tip. Along a straight rail, it is seen from the side."""
    if not any("jib" in _peers(result) for result in results):
        return _along_the_rail(results, titled)
    figure, ((ground, relative),) = new_figure(results[0].title * (titled and len(results) == 1), 1, 2, (5.6, 4.2))
    lines: list[Any] = []
    labels = []
    for result in results:
        for case, (tip, load, offset) in enumerate(list(zip(*paths(result), strict=True))[:8]):
            ground.plot(tip.real, tip.imag, color=GREY, linewidth=0.8, linestyle="--")
            relative.plot(offset.imag, offset.real, **style_of(len(lines)))
            lines += ground.plot(load.real, load.imag, **style_of(len(lines)))
            labels.append(_label(results, result, case))
    ground.plot(
        [tip[0].real, 0, tip[-1].real],
        [tip[0].imag, 0, tip[-1].imag],
        color="#cccccc",
        marker="o",
        markersize=3,
        zorder=0,
    )
    legend(ground, [*lines, ground.lines[0]], [*labels, "tip"])
    ground.set(xlabel="x [m]", ylabel="y [m]")
    relative.set(xlabel="Tangential sway [m]", ylabel="Radial sway [m]")
    relative.set_title("Seen from the tip", fontsize=9.5, loc="left")
    for axes in (ground, relative):
        axes.set_aspect("equal", adjustable="datalim")
    return figure


def ring_distribution(ring: SlewingRing, loads: tuple[float, float, float], title: str) -> Figure:
    """The load on every ball or roller."""
    if not ring.has_geometry:
        raise InputError(f'element "{ring.name}": needs count and body_diameter for the loads on its bodies.')
    values = rings.body_loads(ring.geometry, *loads)
    angles = (np.arange(len(values)) * 360 / len(values) + 180) % 360 - 180
    pressing = loads[0] + 4 * loads[2] / ring.diameter * np.cos(np.radians(angles)) > 0
    pressing = pressing if ring.ball else np.arange(len(values)) % 2 == 0
    factor, label = axis_label(f"Load on a {ring.rolling_elements}", "N", values)
    figure, ((axes,),) = new_figure(title, 1, 1, (9, 2.8))
    bars = [
        axes.bar(angles[side], values[side] * factor, 280 / len(values), color=colour)
        for side, colour in zip((pressing, ~pressing), COLOURS, strict=False)
    ]
    names = ("F_a", "F_r", "M"), loads, ("N", "N", "N*m")
    axes.set_title(
        ", ".join(f"{name} = {quantity(value, unit)}" for name, value, unit in zip(*names, strict=True)),
        fontsize=9,
        loc="right",
    )
    legend(
        axes,
        [bar for bar in bars if len(bar)],
        [n for n, bar in zip(("pressed down", "lifted"), bars, strict=True) if len(bar)],
    )
    axes.set(
        xlabel="Angle from the side that the moment presses down [°]",
        ylabel=label,
        xticks=range(-180, 181, 45),
        xlim=(-182, 182),
    )
    return figure


def peak_distribution(result: Result, titled: bool = True) -> Figure:
    """The first ring's body loads under the peak loads of a run."""
    if not (found := result.scenario.machine.of_type("slewing_ring")):
        raise InputError(f"{result.title}: has no slewing_ring. Choose another --kind.")
    return ring_distribution(found[0], ring_loads(result.summary, found[0].name)[:3], result.title * titled)


def ring_chart(result: Result, ring: SlewingRing) -> Figure:
    """The run's loads and their static equivalents, under the maker's limit curve."""
    figure, ((axes,),) = new_figure("", 1, 1, (9, 3.2))
    lines = axes.plot(result[f"{ring.name}.axial_force"] / 1e3, result[f"{ring.name}.moment"] / 1e3, color=COLOURS[0])
    labels = ["simulated"]
    makers = static_points(ring, result.scenario.checks, ring_loads(result.summary, ring.name))
    for (maker, points), colour, marker in zip(makers.items(), COLOURS[1:], "so", strict=False):
        if np.isfinite(points).all():
            lines += axes.plot(*np.array(points).T / 1e3, marker, color=colour)
            labels.append(f"{maker}'s equivalent")
    for curve, name, dashes in (
        (ring.limit_curve, "static limit", "-"),
        (ring.service_life_curve, "service life", "--"),
    ):
        if curve:
            closed = np.array([(0, curve[0][1]), *curve, (curve[-1][0], 0)]) / 1e3
            lines += axes.plot(*closed.T, color="black", linestyle=dashes, linewidth=1.2)
            labels.append(name)
    legend(axes, lines, labels)
    axes.set(xlabel="Axial force [kN]", ylabel="Moment [kN·m]", xlim=(0, None), ylim=(0, None))
    return figure


def animate(result: Result, path: Path) -> None:
    """The jib and its load from above and the swing seen along the jib, as a GIF."""
    tip, load, offset = (rows[0] for rows in paths(result))
    machine = result.scenario.machine
    rope, slews = machine.peers_of(machine.index(_swinging(result)[1].name))["rope"], "jib" in _peers(result)
    across = offset.imag if slews else offset.real
    length = np.atleast_2d(result.signals.get(f"{rope.name}.length", rope.length + 0 * result.time))[0]
    depth = np.sqrt(np.maximum(length**2 - np.abs(offset) ** 2, 0))
    figure, ((above, along),) = new_figure(result.title, 1, 2, (4, 3.4))
    above.plot(np.append(load.real, [0, *tip.real]), np.append(load.imag, [0, *tip.imag]), alpha=0)
    along.plot(np.append(across, 0), np.append(-depth, 0), alpha=0)
    above.set(xlabel="x [m]", ylabel="y [m]")
    along.set(xlabel="Tangential sway [m]" if slews else "Sway [m]", ylabel="Height under the tip [m]")
    (trail,), (jib,) = (
        above.plot([], [], color=COLOURS[0], linewidth=0.8),
        above.plot([], [], color=COLOURS[4], linewidth=4),
    )
    (hook,), (line,) = (axes.plot([], [], "-o", color=COLOURS[0], markevery=[-1]) for axes in (above, along))
    for axes in (above, along):
        axes.set_aspect("equal", adjustable="datalim")

    def draw(at: int) -> None:
        trail.set_data(load.real[: at + 1], load.imag[: at + 1])
        jib.set_data([0, tip[at].real], [0, tip[at].imag])
        hook.set_data([tip[at].real, load[at].real], [tip[at].imag, load[at].imag])
        line.set_data([0, across[at]], [0, -depth[at]])
        above.set_title(literal(f"t = {result.time[at]:.1f} s"), fontsize=10)

    frames = np.unique(np.linspace(0, len(result.time) - 1, _FRAMES).astype(int))
    with replacing(path) as scratch, rendering():
        draw(0)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        with PillowWriter(fps=12).saving(figure, scratch, dpi=80) as writer:
            for frame in frames:
                draw(frame)
                writer.grab_frame()
