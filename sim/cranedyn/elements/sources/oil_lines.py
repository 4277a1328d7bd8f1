"""The pressures in the two lines of a hydraulic motor or a cylinder. They count from the return pressure."""

from typing import NamedTuple

from cranedyn.algebra.functions import Expr, Select, clip, flag, maximum
from cranedyn.elements.port import Port
from cranedyn.elements.sources.counterbalance import steady_opening, valve_flow, watch_hunting

_PRESSURE_MARGIN, _FLOW_MARGIN = 1e-3, 1e-15
_NO_FLOW = 1e-12
"""A smaller command, in m³/s, is none."""
_BISECTIONS = 30

Pair = tuple[Expr, Expr]
"""A value for line a, which drives forward, and one for line b."""


class _Line(NamedTuple):
    pressure: Expr
    limit: Expr
    """1 while a valve holds the pressure at its upper limit, −1 at its lower limit, and else 0."""


def one_loaded_line(port: Port, volumes: Pair, load: Expr) -> Pair:
    """(V/β)·Δp′ = A·(reference − speed) − leakage·Δp in the loaded line. The other is at the return pressure.

    The lines hold `volumes` of oil, and start with the pressures that give the torque `load`. Return the pressures.
    """
    p, v, relief = port.p, port.v, port.p.relief_pressure
    pressure = port.state(clip(load / Select(load, p.area_a, p.area_b), -relief, relief), scale=1e6, name="pressure")
    area, volume = port.let(Select(-pressure, p.area_b, p.area_a)), Select(-pressure, volumes[1], volumes[0])
    surplus = port.let(area * (v.reference - port.shaft.speed) - p.leakage * pressure)
    line = _Line(pressure, port.mode())
    _compress(port, line, surplus, volume, least=-relief)
    v.relieving, v.relief_flow = line.limit**2, line.limit**2 * surplus

    port.ledger.add(work=area * v.reference * pressure, loss=(p.leakage * pressure + v.relief_flow) * pressure)
    return port.let(maximum(pressure, 0)), port.let(maximum(-pressure, 0))


def counterbalanced_lines(port: Port, volumes: Pair, load: Expr) -> Pair:
    """Line a empties through the valve. Line b is open to the return, unless the command is negative.

    The arguments and the result are those of `one_loaded_line`.
    """
    p, v, speed, valve = port.p, port.v, port.shaft.speed, port.numbers("counterbalance.")
    lifting_flow, lowering_flow = port.let(maximum(v.flow, 0)), port.let(maximum(-v.flow, 0))
    starts = _starting_pressures(port, load, lowering_flow)
    a, b = port.state(starts[0], scale=1e6, name="pressure_a"), port.state(starts[1], scale=1e6, name="pressure_b")
    line_a, line_b = _Line(a, port.mode()), _Line(b, port.mode())
    v.valve_opening = opening = port.state(steady_opening(valve, *starts))
    port.flow(opening, (steady_opening(valve, a, b) - opening) / valve.lag)

    lowering = _close_while_lowering(port, line_b, volumes[1])
    leak, outflow = port.let(p.leakage * (a - b)), port.let(valve_flow(valve, opening, a))
    surplus_a = port.let(lifting_flow - outflow - p.area_a * speed - leak)
    surplus_b = port.let(lowering * (lowering_flow + p.area_b * speed + leak))
    _compress(port, line_a, surplus_a, volumes[0], least=0)
    _compress(port, line_b, surplus_b, volumes[1], least=0)
    relief_a, relief_b = port.let(Select(line_a.limit, surplus_a, 0)), port.let(Select(line_b.limit, surplus_b, 0))
    v.relieving, v.relief_flow = Select(line_a.limit, 1, flag(line_b.limit)), relief_a - relief_b
    watch_hunting(port, lowering, surplus_b, p.area_b)

    port.ledger.add(
        work=lifting_flow * a + lowering_flow * b, loss=(outflow + relief_a) * a + relief_b * b + leak * (a - b)
    )
    return a, b


def _compress(port: Port, line: _Line, surplus: Expr, volume: Expr, least: Expr) -> None:
    """(V/β)·p′ is the `surplus` flow into a line. Ideal valves keep p between `least` and the relief pressure."""
    (pressure, limit), relief, free = line, port.p.relief_pressure, 1 - line.limit**2
    port.flow(pressure, free * surplus * port.p.bulk_modulus / volume)
    port.guard(relief - pressure, {limit: 1, pressure: relief}, when=free, margin=_PRESSURE_MARGIN)
    port.guard(pressure - least, {limit: -1, pressure: least}, when=free, margin=_PRESSURE_MARGIN)
    port.guard(limit * surplus, {limit: 0}, when=limit**2, margin=_FLOW_MARGIN)


def _close_while_lowering(port: Port, line: _Line, volume: Expr) -> Expr:
    """Return a mode that is 1 while the command is negative. As that ends, the line loses its pressure at once."""
    flow = port.v.flow
    closed = port.mode(flag(-flow - _NO_FLOW))
    port.guard(flow, {closed: 1}, when=1 - closed, margin=2 * _NO_FLOW)
    lost = port.sudden_loss(volume * line.pressure**2 / (2 * port.p.bulk_modulus))
    port.guard(-flow - _NO_FLOW, {closed: 0, line.pressure: 0, line.limit: 0} | lost, when=closed)
    return closed


def _starting_pressures(port: Port, load: Expr, lowering_flow: Expr) -> Pair:
    """The pressures that hold the load. In steady lowering they also open the valve as far as the flow needs."""
    p, relief, valve = port.p, port.p.relief_pressure, port.numbers("counterbalance.")
    a = port.let(clip(load / p.area_a, 0, relief))
    if not port.steady:
        return a, 0

    def b_beside(a: Expr) -> Expr:
        return port.let(clip((p.area_a * a - load) / p.area_b, 0, relief))

    width = port.let(relief - a)
    for halvings in range(1, _BISECTIONS):
        tried = port.let(a + width / 2**halvings)
        pilot = b_beside(tried)
        leak = p.leakage * (tried - pilot)
        wanted = (lowering_flow + leak) * p.area_a / p.area_b - leak
        passed = valve_flow(valve, steady_opening(valve, tried, pilot), tried)
        a = port.let(Select(lowering_flow * (wanted - passed), tried, a))
    return a, Select(lowering_flow, b_beside(a), 0)
