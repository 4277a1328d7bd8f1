"""Plots of what is worked out from a run: spectra, the energy balance, and a duty's load spectra."""

import numpy as np
from matplotlib.figure import Figure

from cranedyn.analysis.duty import Duty
from cranedyn.elements.roles import Role
from cranedyn.equations.modes import natural_modes
from cranedyn.errors import InputError
from cranedyn.plots.chart import (
    COLOURS,
    DASHED,
    GREY,
    LARGE_DOTS,
    THIN,
    Axis,
    Chart,
    Floats,
    Line,
    Mark,
    bars,
    ends_of,
    numbered_line,
    transposed,
    varies,
)
from cranedyn.plots.style import chart_figure
from cranedyn.results.display import number
from cranedyn.results.result import Result

_CYCLES = Axis("Cycles of at least this range", logarithmic=True)


def vibrating(result: Result) -> list[tuple[str, str]]:
    """The signals in which the drives' vibrations show, each with its drive."""
    machine, found = result.scenario.machine, []

    def signals(role: Role, signal: str, among: range) -> list[str]:
        return [f"{machine.elements[at].name}.{signal}" for at in machine.topology.having(role, among)]

    for drive in result.scenario.drives.values():
        names = signals(Role.ELASTIC_LINK, "torque", drive.indices)[:2]
        if drive.lifts:
            names += signals(Role.ROPE, "force", drive.indices)[:2] + signals(Role.SUPPORT, "deflection", drive.indices)
        if drive.swings_load and drive.load:
            sways = [f"{drive.load.name}.sway_{direction}" for direction in ("tangential", "radial")]
            names.append(max(sways, key=lambda name: np.ptp(result.signals.get(name, 0.0))))
        if len(result.time) > 8:
            found += [(n, drive.name) for n in names if n in result.signals and varies(result[n], result.units[n])]
    return found


def amplitude_spectrum(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Frequencies and amplitudes, without the mean and under a Hann window. A steady sine shows its own amplitude."""
    window = np.hanning(len(values))
    size = 4 * len(values)
    amplitudes = 2 * np.abs(np.fft.rfft((values - np.average(values, weights=window)) * window, size)) / window.sum()
    return np.fft.rfftfreq(size, time[1] - time[0])[4:], amplitudes[4:]


def spectra(result: Result, titled: bool = True) -> Figure:
    """Amplitude spectra, with the natural frequencies marked. Raises InputError if nothing vibrates."""
    charts = []
    for name, drive in vibrating(result):
        frequencies, amplitudes = amplitude_spectrum(result.time, result[name])
        modes = natural_modes(result.scenario.machine, drive)[:6]
        natural = [mode.frequency for mode in modes if mode.frequency < frequencies[-1]]
        title = f"Natural frequencies: {', '.join(number(x, 3) for x in natural)} Hz" if natural else ""
        across = Axis("Frequency", "Hz", logarithmic=True, ends=ends_of(frequencies, natural))
        up = Axis(name, result.units[name], logarithmic=True, ends=(amplitudes.max() * 1e-6, amplitudes.max()))
        marks = [Mark(frequency, "", COLOURS[1], DASHED) for frequency in natural]
        charts.append(Chart(up, [Line("", frequencies, amplitudes, stroke=THIN)], across, title, marks))
    if not charts:
        raise InputError(f"{result.title}: has no shaft or rope that vibrates. Choose another --kind.")
    return chart_figure(result.title if titled else "", charts, min(len(charts), 2), (5.6, 2.6))


def energy(result: Result, titled: bool = True) -> Figure:
    """The terms of the energy balance against time, and the ten largest losses by element."""
    terms = ("work", "potential", "kinetic", "elastic", "loss")
    lines = [numbered_line(at, term, result.time, result[f"energy.{term}"]) for at, term in enumerate(terms)]
    losses = {e.name: result.summary.get(f"{e.name}.loss.final", 0.0) for e in result.scenario.machine.elements}
    largest = sorted((name for name in losses if losses[name] > 0), key=losses.__getitem__)[-10:]
    lost = bars("", np.arange(len(largest), dtype=float), np.array([losses[name] for name in largest]), 0.8)
    charts = [
        Chart(Axis("Energy", "J"), lines),
        Chart(Axis("", names=tuple(largest)), [transposed(lost)], Axis("Lost", "J", from_zero=True)),
    ]
    return chart_figure(result.title if titled else "", charts, 2, (5.6, 2.6))


def load_spectra(duty: Duty) -> Figure:
    """Each signal's ranges against the number of cycles that reach them."""
    charts = []
    for spectrum in (spectrum for spectrum in duty.spectra if len(spectrum.ranges)):
        reached = np.r_[min(spectrum.counts[0] / 10, duty.reference_cycles), np.cumsum(spectrum.counts)]
        stairs = Line("rainflow count", np.repeat(reached, 2)[1:-1], np.repeat(spectrum.ranges, 2))
        point = np.array([duty.reference_cycles]), np.array([spectrum.equivalent])
        lines = [stairs, Line("damage-equivalent range", *point, GREY, LARGE_DOTS)]
        charts.append(Chart(Axis(f"Range of {spectrum.signal}", spectrum.unit, from_zero=True), lines, _CYCLES))
    return chart_figure(duty.title, charts, 1, (8, 2.6), sharex=True)
