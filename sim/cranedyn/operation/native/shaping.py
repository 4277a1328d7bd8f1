"""Input shaping (Singer and Seering, 1990): a change of speed in delayed parts that cancel the load's modes."""

import math

from cranedyn.integration.command_rules import shaper_half_period, shaper_weight
from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import call_kernel, native
from cranedyn.operation.native.tracks import add_ramp
from cranedyn.operation.records.commands import Track
from cranedyn.operation.records.drives import Drive, Shaper
from cranedyn.operation.records.steps import Sequencer, Step

_TAPER_SPACING = 0.06
"""The most seconds between two parts of a taper. A slower rhythm would excite the load's bounce."""


@native
def tune(sequencer: Sequencer, step: Step, drive: Drive, shaper: Shaper, later: float) -> None:
    """Tune a shaper for a change of speed some time from now, when the drives that move will have gone further."""
    shaper.order, shaper.damping_ratio = step.shaper_order, step.shaper_damping
    shaper.first = shaper.second = shaper.third = 0.0
    if shaper.order and step.shaper_frequency > 0:
        shaper.first = shaper_half_period(1 / (2 * step.shaper_frequency), shaper.damping_ratio)
    elif shaper.order:
        for other in sequencer.drives:
            if other.has_steps:
                left = other.goal - other.travel if other.busy else 0.0
                sequencer.p[other.ahead_place] = math.copysign(lesser(abs(left), other.step_speed * later), left)
        call_kernel(sequencer.refresh, sequencer.now, sequencer.y, sequencer.p, sequencer.gauges)
        call_kernel(sequencer.decide, sequencer.now, sequencer.y, sequencer.p, sequencer.gauges)
        shaper.first = shaper_half_period(half_period(sequencer, drive, 1.0), shaper.damping_ratio)
        shaper.second = shaper_half_period(half_period(sequencer, drive, 2.0), shaper.damping_ratio)
        shaper.third = shaper_half_period(half_period(sequencer, drive, 3.0), shaper.damping_ratio)


@native
def half_period(sequencer: Sequencer, drive: Drive, mode: float) -> float:
    """Half the period of a mode of the chain from the held drive to the load, from 1 for the slowest; 0 if it has none.

    The negative pivots of K − ω²·M count the modes below ω (Sturm's sequence), and bisection does the rest.
    """
    gauges, soft = sequencer.gauges, int(drive.structure_stiffness > 0)
    if mode > drive.links.count + soft:
        return 0.0
    radius = drive.tip_travel * gauges[drive.gauges.radius_ahead]
    low, high = 1e-6, 1e8
    for _ in range(60):
        square, below, beyond = math.sqrt(low * high), 0, 0.0
        for turn in range(drive.links.count + soft):
            if turn < drive.links.count:
                link = drive.links[drive.links.count - 1 - turn]
                mass, spring = gauges[link.mass], gauges[link.spring]
            else:
                mass = drive.structure_inertia / (radius * radius) + drive.riding_mass
                spring = drive.structure_stiffness / (radius * radius)
            pivot = spring + beyond - square * mass
            below += pivot < 0
            beyond = spring - spring * spring / pivot
        low, high = (low, square) if below >= mode else (square, high)
    return math.pi / math.sqrt(high)


@native
def last_delay(shaper: Shaper) -> float:
    """The delay of the last part."""
    return shaper.order * (shaper.first + shaper.second + shaper.third)


@native
def mean_delay(shaper: Shaper) -> float:
    """The time by which it delays a change on average, which is what counts for the travel."""
    return last_delay(shaper) * shaper_weight(1, 1, shaper.damping_ratio)


@native
def add_change(course: Track, start: float, change: float, rate: float, shaper: Shaper, taper: float) -> None:
    """Add a change of speed in the shaper's parts. Each part is spread again over the time `taper`."""
    if abs(change) <= 1e-12:
        return
    parts, order = 1 + int(taper / _TAPER_SPACING + 0.999999), shaper.order
    for first in range(1 + order):
        for second in range(1 + order * (shaper.second > 0)):
            for third in range(1 + order * (shaper.third > 0)):
                delay = first * shaper.first + second * shaper.second + third * shaper.third
                weight = _weight(shaper, first, shaper.first) * _weight(shaper, second, shaper.second)
                weight *= _weight(shaper, third, shaper.third) / parts
                for part in range(parts):
                    begins = start + delay + taper * part / greater(parts - 1.0, 1.0)
                    add_ramp(course, begins, abs(change) / rate, weight * change)


@native
def _weight(shaper: Shaper, impulse: int, half_period: float) -> float:
    """The weight of an impulse for one mode. A mode that the shaper leaves out has a single impulse."""
    return shaper_weight(shaper.order, impulse, shaper.damping_ratio) if half_period > 0 else 1.0
