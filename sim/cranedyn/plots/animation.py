"""An animation of a swinging load, with its hook block and its boom if it has them."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.animation import PillowWriter

from cranedyn.elements.roles import Role
from cranedyn.files.writing import replacing
from cranedyn.plots.chart import COLOURS
from cranedyn.plots.paths import Points, carriers_of, lowest_load, paths, slews, swinging_loads
from cranedyn.plots.style import new_figure, rendering
from cranedyn.results.result import Result

_FRAMES = 100


class View(NamedTuple):
    """The crane from one side. A point is x + iy in m, and each row holds one point over time."""

    across: str
    up: str
    structure: Points
    """The two ends of the jib, the boom or the track."""
    rigging: Points
    """The tip, and then each load from the top down."""


def views(result: Result) -> Iterator[View]:
    """The crane from the side, and if it slews, also from above and along its jib."""
    machine, loads = result.scenario.machine, swinging_loads(result)
    carrier, tip = carriers_of(result, lowest_load(result))[0], paths(result).tip[0]
    zero = np.zeros(len(result.time))
    sways, depths = [zero + 0j], [zero]
    for load in loads:
        at = machine.index(load.name)
        rope = machine.elements[at - 1 if machine.topology.has(at - 1, Role.ROPE) else machine.ropes_of(at)[0]]
        sways.append(paths(result, load).sway[0])
        length = result[f"{rope.name}.length"]
        depths.append(depths[-1] + np.sqrt(np.maximum(length**2 - np.abs(sways[-1] - sways[-2]) ** 2, 0)))
    sway, depth = np.array(sways), np.array(depths)
    radius = np.abs(tip) if slews(result) else tip.real
    height = result.signals.get(f"{carrier.name}.height", zero)
    if Role.LUFFING in carrier.roles:
        pivot = machine.peers_of(machine.index(carrier.name))["boom"].pivot_radius
        structure = np.array([zero + pivot, radius + 1j * height])
    else:
        structure = np.array([zero + min(radius.min(), 0.0), zero + radius.max()], complex)
    if slews(result):
        yield View("x", "y", np.array([zero, tip]), np.array([tip, *(paths(result, load).load[0] for load in loads)]))
    across = "Radius" if slews(result) else "Position"
    yield View(across, "Height", structure, radius + sway.real + 1j * (height - depth))
    if slews(result):
        yield View("Tangential sway", "Height over the tip", np.array([zero, zero], complex), sway.imag - 1j * depth)


def animate(result: Result, path: Path) -> None:
    """Write a GIF of a single run's swinging load. Raises InputError if no load swings."""
    shown = list(views(result))
    figure, (panels,) = new_figure(result.title, 1, len(shown), (4 if shown[1:] else 7, 3.4))
    artists = []
    for axes, view in zip(panels, shown, strict=True):
        everything = np.append(view.structure, view.rigging)
        axes.plot(everything.real, everything.imag, alpha=0)
        axes.set(xlabel=f"{view.across} [m]", ylabel=f"{view.up} [m]")
        axes.set_aspect("equal", adjustable="datalim")
        artists.append(
            axes.plot([], [], color=COLOURS[5], linewidth=0.8)
            + axes.plot([], [], color=COLOURS[4], linewidth=4)
            + axes.plot([], [], "-o", color=COLOURS[0], markevery=slice(1, None))
        )

    def draw(at: int) -> None:
        for lines, view in zip(artists, shown, strict=True):
            parts = view.rigging[-1, : at + 1], view.structure[:, at], view.rigging[:, at]
            for line, points in zip(lines, parts, strict=True):
                line.set_data(points.real, points.imag)
        panels[0].set_title(f"t = {result.time[at]:.1f} s", fontsize=10)

    with replacing(path) as scratch, rendering():
        draw(0)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        with PillowWriter(fps=12).saving(figure, scratch, dpi=80) as writer:
            for frame in np.unique(np.linspace(0, len(result.time) - 1, _FRAMES).astype(int)):
                draw(frame)
                writer.grab_frame()
