"""A drive reduced to its first shaft and to its load (paper D), in formulas and in numbers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.constants import GRAVITY
from cranedyn.description.scenario import Scenario
from cranedyn.elements.base import Mesh
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.transmission.gear import Gear
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.equations.modes import Mode, natural_modes

FLOWS = ("driving", "braking")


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


@dataclass(frozen=True)
class Reduction:
    """One drive's reduced model. `driving` and `braking` hold, at the first shaft: inertia, compliance,
    stiffness, static_torque, friction_torque, brake_torque, load_inertia (the last mass's term) and
    far_inertia (the two-mass model's second mass); and at the load: mass, load_stiffness and load_force."""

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
    machine = scenario.machine
    span, peers = machine.drives[drive], machine.peers(drive)
    hoists = machine.hoists(drive)
    givens: list[Given] = []
    stations = [
        _station(machine.elements[index], number, peers, hoists, givens) for number, index in enumerate(span, 1)
    ]
    if machine.of_type("jib", drive) and "load" in peers:
        stations += _swing(peers, givens)
    kept = machine.kept_spring(drive)
    # The last station is the swing's, which lies wholly behind its spring.
    divide = len(stations) - 1 if len(stations) > len(span) else len(span) if kept is None else kept - span.start
    values = {given.symbol: given.value for given in givens}
    units = ("kg", "N/m", "N") if hoists else ("kg*m^2", "N*m/rad", "N*m")
    driving, braking = (
        {
            name: Formula(expression, float(expression.xreplace(values)), unit)
            for name, (expression, unit) in _derive(stations, flow, divide, units).items()
        }
        for flow in (1, 0)
    )
    first = sum(machine.elements[index].rotating_inertia for index in span if machine.ratios[index] == 1)
    return Reduction(hoists, givens, driving, braking, machine.ratios[span[-1]], first, natural_modes(machine, drive))


def _derive(
    stations: list[_Station], driving: int, divide: int, units: tuple[str, str, str]
) -> dict[str, tuple[Expr, str]]:
    """Each quantity from the meshes' own law, with power flowing one way through all of them.

    A torque on any shaft asks `share` times as much of the first. So an acceleration a of the first shaft
    needs Σ share·J·a/U, and a torque T on it winds the springs up by Σ U·(T/share)/c. The stations from
    `divide` on make the second of two masses.
    """
    a, torque = sympy.symbols("a T")
    ratio = share = sympy.S.One
    need = twist = weight = friction = brake = last = far = sympy.S.Zero
    for at, station in enumerate(stations):
        if station.mesh:
            ratio, share = (ratio * station.mesh.ratio, share * station.mesh.penalty(driving) / station.mesh.ratio)
        last = share * station.inertia / ratio if station.inertia != 0 else last
        need += share * station.inertia * a / ratio
        far += share * station.inertia / ratio * int(at >= divide)
        twist += ratio * station.compliance * torque / share
        weight += share * station.weight
        friction += share * station.friction
        brake += share * station.brake
    inertia, compliance = need.diff(a), twist.diff(torque)

    def at_load(total: Expr, factor: Expr) -> Expr:
        return sympy.Add(*(term * factor for term in sympy.Add.make_args(total)))

    def inverse(total: Expr) -> Expr:
        return 1 / total if total != 0 else sympy.oo

    return {
        "inertia": (inertia, "kg*m^2"),
        "compliance": (compliance, "rad/(N*m)"),
        "stiffness": (inverse(compliance), "N*m/rad"),
        "static_torque": (weight, "N*m"),
        "friction_torque": (friction, "N*m"),
        "brake_torque": (brake, "N*m"),
        "load_inertia": (last, "kg*m^2"),
        "far_inertia": (far, "kg*m^2"),
        "mass": (at_load(inertia, ratio / share), units[0]),
        "load_stiffness": (inverse(at_load(compliance, share / ratio)), units[1]),
        "load_force": (at_load(weight, 1 / share), units[2]),
    }


def _symbol(givens: list[Given], name: str, value: Any, unit: str, meaning: str) -> Expr:
    symbol = sympy.Symbol(name, positive=True)
    if all(given.symbol != symbol for given in givens):
        givens.append(Given(symbol, float(value), unit, meaning))
    return symbol


def _station(element: Any, number: int, peers: dict[str, Any], hoists: bool, givens: list[Given]) -> _Station:
    def own(letter: str, value: Any, unit: str, meaning: str) -> Expr:
        return _symbol(givens, f"{letter}_{number}", value, unit, f"{element.name}: {meaning}") if value else 0

    def mesh(ratio: Expr, forward: Any, back: Any) -> Mesh:
        return Mesh(ratio, own("eta", forward, "1", "efficiency"), own("etab", back, "1", "efficiency backward"))

    if isinstance(element, Gear):
        return _Station(mesh(own("u", element.ratio, "1", "ratio"), element.efficiency, element.efficiency_back))
    if isinstance(element, Shaft):
        return _Station(compliance=1 / own("c", element.spring_rate, "N*m/rad", "stiffness"))
    if isinstance(element, Rope) and hoists:
        drum: Drum = peers["drum"]
        radius = _symbol(givens, "R", drum.diameter / 2, "m", f"{drum.name}: radius")
        reeving = mesh(
            own("u", element.reeving, "1", "reeving ratio") / radius, *element.efficiencies(peers["load"].mass)
        )
        hanging = own("m", element.mass_per_length * element.falls * element.length, "kg", "hanging mass")
        stiffness = own("k", element.hook_stiffness, "N/m", "stiffness at the hook")
        return _Station(reeving, hanging * sympy.Rational(1, 3), 1 / stiffness, hanging * _gravity(givens))
    if isinstance(element, Load) and hoists:
        mass = _symbol(givens, "m", element.mass, "kg", f"{element.name}: mass")
        return _Station(inertia=mass, weight=mass * _gravity(givens))
    inertia = own("J", element.rotating_inertia, "kg*m^2", "inertia")
    if element.type == "brake":
        return _Station(inertia=inertia, brake=own("B", element.torque, "N*m", "braking torque"))
    friction = own("T", element.static_friction(peers), "N*m", "friction under the static load")
    # The ring's resistance is a slew drive's load, as the weight is a hoist's.
    if element.type in ("slewing_ring", "pillar"):
        return _Station(weight=friction)
    return _Station(inertia=inertia, friction=friction)


def _swing(peers: dict[str, Any], givens: list[Given]) -> list[_Station]:
    """A load under a jib: its inertia about the axis, on the spring of its small swing."""
    jib, rope, load = peers["jib"], peers["rope"], peers["load"]
    if not jib.radius:
        return []
    mass = _symbol(givens, "m", load.mass, "kg", f"{load.name}: mass")
    radius = _symbol(givens, "r", jib.radius, "m", f"{jib.name}: radius")
    length = _symbol(givens, "l", rope.pendulum_length(load.mass), "m", f"{rope.name}: stretched length")
    return [_Station(inertia=mass * radius**2, compliance=length / (mass * _gravity(givens) * radius**2))]


def _gravity(givens: list[Given]) -> Expr:
    return _symbol(givens, "g", GRAVITY, "m/s^2", "gravity")
