"""The counterbalance valve, which holds a load on its oil and lets it down only as fast as the pump asks."""

from typing import Annotated

from cranedyn.algebra.functions import Expr, Rank, Root, Select, absolute, clip, flag, maximum
from cranedyn.elements.base import Signals
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.spec import Quantity, Spec, key, not_negative, positive
from cranedyn.files import units

_LAMINAR = 1e4
"""Below this pressure drop, in Pa, the flow is proportional to it. A square root has no finite slope at zero."""

HUNTING_SHARE, HUNTING_CYCLES = 0.1, 3
"""Hunting is a swing of the speed by over this share that has hardly died away after so many cycles."""
_UNDAMPED = 0.7
"""The least mean square of such cycles over that of the ones before, which is a damping ratio of about 1 %."""
_LEAST_SWING = 2e-3
"""A swing of the flow by less than this share of the rated flow is never counted."""


def hunting_figures(speed_unit: str) -> Signals:
    """The summary values of `watch_hunting`."""
    return {
        "hunting_time": ("s", "with a counterbalance valve: the time for which the lowering speed kept swinging"),
        "hunting_frequency": ("Hz", "the frequency of the largest such swing"),
        "hunting_amplitude": (speed_unit, "its amplitude"),
    }


class Counterbalance(Spec):
    """A valve in line a, which lifts. Both pressures open it: lag·x′ = clip((a + R·b − setting)/range, 0, 1) − x.

    It then passes x·rated_flow·√(a/rated_drop) to the return line. Pressures count from `return_pressure`.
    """

    setting: Annotated[float, positive(units.PRESSURE, 1e6, 7e7)] = key(
        "the pressure in line a at which it starts to open without a pilot pressure"
    )
    pilot_ratio: Annotated[float, not_negative(units.NUMBER, 0.5, 25)] = key("R: how much line b counts beside line a")
    opening_range: Annotated[float, positive(units.PRESSURE, 1e5, 2e8)] = key(
        "the rise of a + R·b from just open to fully open"
    )
    lag: Annotated[float, positive(units.TIME, 1e-3, 5)] = key("the time constant of its opening")
    rated_flow: Annotated[float, positive(units.FLOW, 1e-5, 0.1)] = key("the flow when fully open, at `rated_drop`")
    rated_drop: Annotated[float, positive(units.PRESSURE, 1e5, 2e7)] = key("the pressure drop at `rated_flow`")
    setting_margin: Annotated[float, Quantity(units.NUMBER, least=1, usual=(1, 2))] = key(
        "for the design check: the least `setting` over the pressure of the rated load", 1.25
    )


def steady_opening(valve: Parameters, a: Expr, b: Expr) -> Expr:
    """The opening, from 0 to 1, that the valve moves toward."""
    return clip((a + valve.pilot_ratio * b - valve.setting) / valve.opening_range, 0, 1)


def valve_flow(valve: Parameters, opening: Expr, a: Expr) -> Expr:
    """The flow from line a to the return line."""
    return opening * valve.rated_flow * a / Root(valve.rated_drop * maximum(a, _LAMINAR))


def watch_hunting(port: Port, lowering: Expr, surplus: Expr, area: Expr) -> None:
    """Count the time for which the lowering speed swings and the swing does not die away.

    `surplus` is the flow into line b less the flow that the motion takes from it, so it is zero in steady lowering.
    Its swings are counted in blocks of a few cycles, and each block's mean square is compared with the one before.
    """
    v, time, rated_flow = port.v, port.system.time, port.numbers("counterbalance.").rated_flow
    square = port.state(scale=1e2)
    port.flow(square, (surplus / rated_flow) ** 2)
    side, swings, last_swing, last_interval = port.mode(1), port.mode(), port.mode(), port.mode()
    block_start, block_square, earlier_mean = port.mode(), port.mode(), port.mode()
    v.hunting_time = total = port.mode()
    v.hunting_frequency = frequency = port.mode()
    v.hunting_amplitude = amplitude = port.mode()

    interval, duration = port.let(time - last_swing), port.let(maximum(time - block_start, 1e-12))
    mean = port.let((square - block_square) / duration)
    continues = port.let(flag(swings * (3 * last_interval - interval)))
    complete = port.let(flag(continues * (swings + 1 - 2 * HUNTING_CYCLES)))
    hunts = port.let(flag(complete * earlier_mean * (mean - _UNDAMPED * earlier_mean)))
    same_block, size = continues - complete, port.let(Root(2 * mean) * rated_flow / area)
    largest = port.let(hunts * (size - amplitude))
    resets = {
        side: -side,
        swings: same_block * swings + 1,
        last_swing: time,
        last_interval: interval,
        block_start: Select(same_block, block_start, time),
        block_square: Select(same_block, block_square, square),
        earlier_mean: Select(complete, mean, continues * earlier_mean),
        total: total + hunts * duration,
        frequency: Select(largest, HUNTING_CYCLES / duration, frequency),
        amplitude: Select(largest, size, amplitude),
    }
    band = HUNTING_SHARE * absolute(v.flow) + _LEAST_SWING * rated_flow
    port.guard(side * surplus + band, resets, when=lowering, rank=Rank.RECORD)
