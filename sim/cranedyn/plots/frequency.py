"""The frequency response of a linear model, and its speed loops with their margins."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cranedyn.analysis.linear.margins import SpeedLoop, frequency_grid
from cranedyn.analysis.linear.model import LinearModel
from cranedyn.plots.chart import GREY, THICK, THIN, Axis, Chart, Floats, Line, level_line, numbered_line, with_dots
from cranedyn.plots.style import caption, chart_figure

_GAIN, _PHASE = Axis("Gain", "dB"), Axis("Phase", "rad")


def bode_figure(
    model: LinearModel, command: str, signals: Sequence[str], loops: Sequence[SpeedLoop], title: str
) -> Figure:
    """Draw the gain and the phase from one command to some signals, and beside them those of the open speed loops."""
    grid = frequency_grid(model, *(loop.open_loop for loop in loops))
    responses = [
        _gain_and_phase(at, f"{signal} [{model.units[signal]}]", grid, model.response(grid, command, signal))
        for at, signal in enumerate(signals)
    ]
    gains, phases = zip(*responses, strict=True)
    across = Axis(f"Response to {command} [{model.units[command]}]: frequency", "Hz", logarithmic=True)
    charts = [Chart(_GAIN, gains, across), Chart(_PHASE, phases, across)]
    if loops:
        gain, phase = _loop_charts(loops, grid)
        charts = [charts[0], gain, charts[1], phase]
    figure = chart_figure(title, charts, len(charts) // 2, (6, 2.8), sharex="col")
    caption(figure, f"For small deviations at {model.time:g} s. The gain is 20·log₁₀ of the ratio in SI units.")
    return figure


def _loop_charts(loops: Sequence[SpeedLoop], grid: Floats) -> tuple[Chart, Chart]:
    """The gain and the phase of the open speed loops. A thick upright line shows each margin."""
    gains, phases = [level_line("", grid, 0.0, GREY, THIN)], [level_line("", grid, -math.pi, GREY, THIN)]
    for at, loop in enumerate(loops):
        label = f"{loop.motor}: {_margins(loop)}"
        gain, phase = _gain_and_phase(at, label, grid, loop.response(grid), near=math.radians(-135))
        gains.append(gain)
        phases.append(phase)
        if loop.crossover:
            there = float(np.interp(loop.crossover, grid, phase.y))
            gains += _upright(loop.crossover, [0.0], gain.colour)
            phases += _upright(loop.crossover, [there, there - there % math.tau + math.pi], gain.colour)
        if loop.phase_crossover:
            gains += _upright(loop.phase_crossover, [0.0, -20 * math.log10(loop.gain_margin)], gain.colour)
    across = Axis("Open speed loop: frequency", "Hz", logarithmic=True)
    return Chart(_GAIN, gains, across), Chart(_PHASE, phases, across)


def _gain_and_phase(
    number: int, label: str, grid: Floats, response: NDArray[np.complex128], near: float = 0.0
) -> tuple[Line, Line]:
    """The two lines of a response. Its phase starts within half a turn of the angle `near`."""
    phase = np.unwrap(np.angle(response))
    phase -= math.tau * round((phase[0] - near) / math.tau)
    with np.errstate(divide="ignore"):
        gain = 20 * np.log10(np.abs(response))
    return numbered_line(number, label, grid, gain), numbered_line(number, "", grid, phase)


def _upright(frequency: float, levels: list[float], colour: str) -> list[Line]:
    return with_dots(Line("", np.full(len(levels), frequency), np.array(levels), colour, THICK))


def _margins(loop: SpeedLoop) -> str:
    if not loop.stable:
        return "unstable"
    phase = f"phase margin {math.degrees(loop.phase_margin):.0f}°" if loop.crossover else "no crossover"
    return f"{phase}, gain margin {20 * math.log10(loop.gain_margin):.1f} dB" if loop.phase_crossover else phase
