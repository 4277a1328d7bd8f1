"""A drive reduced to its first shaft and to its load (paper D), in formulas and in numbers."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.constants import GRAVITY
from cranedyn.description.machine import Machine
from cranedyn.description.scenario import Scenario
from cranedyn.description.statics import flows
from cranedyn.elements.base import Mesh
from cranedyn.elements.sources.torque import Source
from cranedyn.equations.modes import Mode, natural_modes, riding_inertia, swing_of
from cranedyn.equations.springs import compliance_between, held_flanges

FLOWS = ("driving", "braking")
_NEVER_NEGATIVE = ("compliance", "stiffness", "mass", "load_stiffness")


class Given(NamedTuple):
    """A symbol of the formulas."""

    symbol: Expr
    value: float
    unit: str
    meaning: str


class Formula(NamedTuple):
    """A reduced quantity."""

    expression: Expr
    value: float
    unit: str


class _Station(NamedTuple):
    """What one element adds, on the output side of its mesh."""

    mesh: Mesh | None = None
    inertia: Expr = 0
    compliance: Expr = 0
    weight: Expr = 0
    friction: Expr = 0
    brake: Expr = 0
    load: Expr = 0
    """The inertia of a load that lies behind a spring of its own."""


@dataclass(frozen=True)
class Reduction:
    """One drive's reduced model. `driving` and `braking` hold, at the first shaft: inertia, compliance,
    stiffness, static_torque, friction_torque, brake_torque, load_inertia (the last mass's term) and
    far_inertia (the two-mass model's second mass); and at the load: mass, load_stiffness and load_force.

    A hoist drives as it lifts. What a self-locking gear leaves without meaning is NaN.
    """

    hoists: bool
    """Whether the load's end is a hook. Otherwise it is the last shaft."""
    givens: list[Given]
    driving: dict[str, Formula]
    braking: dict[str, Formula]
    ratio: float
    """The first shaft's speed over the load's."""
    first_shaft_inertia: float
    modes: list[Mode]

    @property
    def natural_frequencies(self) -> list[float]:
        """In Hz, rising, loss-free, with the brakes open and without the zero one."""
        return [mode.frequency for mode in self.modes]


def reduce(scenario: Scenario) -> dict[str, Reduction]:
    """The reduced model of each drive."""
    return {drive: _reduce_drive(scenario, drive) for drive in scenario.machine.drives}


def _reduce_drive(scenario: Scenario, drive: str) -> Reduction:
    machine, givens = scenario.machine, list[Given]()
    span, hoists = machine.drives[drive], machine.hoists(drive)
    stations = {index: _station(machine, index, number, givens) for number, index in enumerate(span, 1)}
    values = {}
    end = _end_station(machine, drive, givens)
    units = ("kg", "N/m", "N") if hoists else ("kg*m^2", "N*m/rad", "N*m")
    for flow, way in zip(FLOWS, (1, -1), strict=True):
        numbers = {given.symbol: given.value for given in givens}
        derived = _derive(machine, drive, stations, end, flows(machine, drive, way), units)
        values[flow] = {name: _formula(name, expression, numbers, unit) for name, (expression, unit) in derived.items()}
    # Motors side by side count as one first shaft.
    first = sum(machine.elements[at].rotating_inertia for at in span if math.isclose(machine.ratios[at], 1))
    ratio = machine.ratios[machine.working_end(drive) if hoists else _last_shaft(machine, drive)]
    return Reduction(hoists, givens, values["driving"], values["braking"], ratio, first, natural_modes(machine, drive))


def _last_shaft(machine: Machine, drive: str) -> int:
    shape = machine.topology
    return shape.touching[shape.end_of(shape.outputs[machine.working_end(drive)])][0]


def _formula(name: str, expression: Expr, numbers: dict[Expr, float], unit: str) -> Formula:
    value = complex(sympy.sympify(expression).xreplace(numbers)).real
    return Formula(expression, math.nan if value < 0 and name in _NEVER_NEGATIVE else value, unit)


def _derive(
    machine: Machine,
    drive: str,
    stations: dict[int, _Station],
    end: _Station,
    driving: dict[int, Any],
    units: tuple[str, str, str],
) -> dict[str, tuple[Expr, str]]:
    """Each quantity from the meshes' own law, with power flowing through each as `driving` says.

    A torque on any shaft asks `share` times as much of the first. So an acceleration a of the first shaft
    needs Σ share·J·a/U, and a torque T on it winds a spring up by U·(T/share)/c. `end` is what the working end
    has beyond the drive's own elements.
    """
    shape, steps, working = machine.topology, machine.steps(drive), machine.working_end(drive)
    ratios, shares = ({steps[0].near: sympy.S.One} for _ in range(2))
    for index, near, far, forward in steps:
        ratios[far], shares[far], way = ratios[near], shares[near], 1 if forward else -1
        if mesh := stations[index].mesh:
            ratios[far] *= mesh.ratio**way
            shares[far] *= (mesh.penalty(int(driving[index])) / mesh.ratio) ** way
    placed = [(shape.outputs[at], station) for at, station in stations.items() if shape.outputs[at] in ratios]
    placed.append((shape.outputs[working], end))

    def total(term: Callable[[_Station], Expr], power: int = 0, flanges: Collection[int] = ratios) -> Expr:
        return sympy.Add(*(shares[f] * term(station) / ratios[f] ** power for f, station in placed if f in flanges))

    hub = shape.outputs[_last_shaft(machine, drive)]
    ropes = shape.ropes_of(shape.hooks[working]) if machine.hoists(drive) else []
    loaded = [shape.outputs[rope] for rope in ropes] or [hub]
    scales = {flange: ratios[flange] / shares[flange] for flange in ratios}
    springs = {at: scales[shape.outputs[at]] * s.compliance for at, s in stations.items() if s.compliance != 0}
    sources = [at for at in stations if isinstance(machine.elements[at], Source)]
    held = held_flanges(shape, machine.number(drive), sources)
    compliance = compliance_between(shape, machine.number(drive), springs, held, loaded)
    compliance = sympy.sympify(compliance + scales[shape.outputs[working]] * end.compliance)

    inertia, weight = total(lambda s: s.inertia + s.load, 1), total(lambda s: s.weight)
    own = total(lambda s: s.load, 1, [*loaded, shape.outputs[working]])
    if ropes:
        far = total(lambda s: s.inertia + s.load, 1, loaded)
    elif own != 0 or machine.kept_spring(drive) is None:
        far = own
    else:
        stiff = machine.rigid("two_mass")
        behind = shape.walk(hub, lambda at: shape.types[at] == "shaft" and at not in stiff)
        far = total(lambda s: s.inertia, 1, [flange for step in behind for flange in step[1:3]])
    line = [at for at in (steps[0].element, *shape.downstream(steps[0].far)) if shape.end_of(shape.outputs[at]) == hub]
    terms = (stations[at].inertia / scales[shape.outputs[at]] for at in reversed(line))
    last = next((term for term in (own, *terms) if term != 0), own)

    def at_load(value: Expr, factor: Expr) -> Expr:
        return sympy.Add(*(term * factor for term in sympy.Add.make_args(value)))

    def inverse(value: Expr) -> Expr:
        return 1 / value if value != 0 else sympy.oo

    return {
        "inertia": (inertia, "kg*m^2"),
        "compliance": (compliance, "rad/(N*m)"),
        "stiffness": (inverse(compliance), "N*m/rad"),
        "static_torque": (weight, "N*m"),
        "friction_torque": (total(lambda s: s.friction), "N*m"),
        "brake_torque": (total(lambda s: s.brake), "N*m"),
        "load_inertia": (last, "kg*m^2"),
        "far_inertia": (far, "kg*m^2"),
        "mass": (at_load(inertia, scales[hub]), units[0]),
        "load_stiffness": (inverse(at_load(compliance, 1 / scales[hub])), units[1]),
        "load_force": (at_load(weight, 1 / shares[hub]), units[2]),
    }


def _symbol(givens: list[Given], name: str, value: Any, unit: str, meaning: str) -> Expr:
    symbol = sympy.Symbol(name, positive=True) if value > 0 else sympy.Symbol(name, real=True)
    if all(given.symbol != symbol for given in givens):
        givens.append(Given(symbol, float(value), unit, meaning))
    return symbol


def _station(machine: Machine, index: int, number: int, givens: list[Given]) -> _Station:
    element: Any = machine.elements[index]
    peers = machine.peers_of(index)

    def own(letter: str, value: Any, unit: str, meaning: str) -> Expr:
        return _symbol(givens, f"{letter}_{number}", value, unit, f"{element.name}: {meaning}") if value else 0

    def lossy(ratio: Expr, mesh: Mesh) -> Mesh:
        forward = own("eta", mesh.efficiency, "1", "efficiency")
        back = _symbol(givens, f"etab_{number}", mesh.back_efficiency, "1", f"{element.name}: efficiency backward")
        return Mesh(ratio, forward, back)

    if mesh := machine.mesh(index):
        if element.type == "gear":
            ratio = own("u", element.ratio, "1", "ratio")
        else:
            drum = peers["drum"]
            radius = _symbol(givens, _letter(machine, "R", drum), drum.start_radius(peers), "m", f"{drum.name}: radius")
            ratio = mesh.sense * own("u", element.reeving, "1", "reeving ratio") / radius
        if element.type == "gear":
            return _Station(lossy(ratio, mesh))
        mesh, rope = lossy(ratio, mesh), own("m", element.hanging_mass, "kg", "hanging mass")
        stiffness, load = own("k", element.hook_stiffness, "N/m", "stiffness at the hook"), peers["load"]
        mass = _symbol(givens, _letter(machine, "m", load), load.mass, "kg", f"{load.name}: mass")
        if (share := machine.rope_share(index)) != 1:
            mass *= own("w", share, "1", "share of the load, by stiffness")
        gravity = _gravity(givens)
        return _Station(mesh, rope * sympy.Rational(1, 3), 1 / stiffness, (rope + mass) * gravity, load=mass)
    if element.type == "shaft":
        return _Station(compliance=1 / own("c", element.spring_rate, "N*m/rad", "stiffness"))
    inertia = own("J", element.rotating_inertia, "kg*m^2", "inertia")
    if element.type == "brake":
        return _Station(inertia=inertia, brake=own("B", element.torque * element.uncommanded, "N*m", "braking torque"))
    friction = own("T", element.static_friction(peers), "N*m", "friction under the static load")
    # The resistance of a ring or of wheels is such a drive's load, as the weight is a hoist's.
    if element.type in ("slewing_ring", "pillar", "trolley"):
        return _Station(inertia=inertia, weight=friction)
    return _Station(inertia=inertia, friction=friction)


def _letter(machine: Machine, letter: str, element: Any) -> str:
    """The bare letter for the only element of its type in a drive, and else with the element's number."""
    drive = machine.drive_of(index := machine.index(element.name))
    alone = len(machine.of_type(element.type, drive)) == 1
    return letter if alone else f"{letter}_{index - machine.drives[drive].start + 1}"


def _end_station(machine: Machine, drive: str, givens: list[Given]) -> _Station:
    """A hoist's support, or a load under a jib or a trolley: its inertia, on the spring of its small swing."""
    peers = machine.peers(drive)
    if machine.hoists(drive) and "support" in peers:
        support = peers["support"]
        return _Station(
            compliance=1 / _symbol(givens, "k_s", support.spring_rate(peers), "N/m", f"{support.name}: stiffness")
        )
    station, swing = _Station(), swing_of(machine, drive)
    if riding := riding_inertia(machine, drive):
        station = _Station(inertia=_symbol(givens, "J_t", riding, "kg*m^2", f"{peers['trolley'].name}: m·r²"))
    if swing:
        carrier = machine.elements[machine.working_end(drive)]
        mass = _symbol(givens, "m", swing.load.mass, "kg", f"{swing.load.name}: mass")
        arm = _symbol(givens, "r", swing.arm, "m", f"{carrier.name}: {'wheel ' * (carrier.type != 'jib')}radius")
        length = _symbol(givens, "l", swing.length, "m", f"{peers['rope'].name}: stretched length")
        station = station._replace(load=mass * arm**2, compliance=length / (mass * _gravity(givens) * arm**2))
    return station


def _gravity(givens: list[Given]) -> Expr:
    return _symbol(givens, "g", GRAVITY, "m/s^2", "gravity")
