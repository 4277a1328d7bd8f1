"""A drive reduced to its first shaft and to its load (paper D), in formulas and in numbers."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import drives_of
from cranedyn.elements.base import Mesh
from cranedyn.elements.hand_terms import HandTerms
from cranedyn.equations.modes import Mode, natural_modes
from cranedyn.equations.referral import products
from cranedyn.equations.springs import compliance_between, held_flanges
from cranedyn.scenario.scenario import Scenario

FLOWS = ("driving", "braking")
TURNING = {"inertia": "kg*m^2", "compliance": "rad/(N*m)", "stiffness": "N*m/rad", "torque": "N*m", "speed": "rad/s"}
STRAIGHT = {"inertia": "kg", "compliance": "m/N", "stiffness": "N/m", "torque": "N", "speed": "m/s"}
"""The units at a shaft that turns, and at a hook or a rod that moves in a straight line."""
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


@dataclass(frozen=True)
class Reduction:
    """One drive's reduced model. `driving` and `braking` hold a `Formula` for each of these names.

    At the first shaft: inertia, compliance, stiffness, static_torque, friction_torque, brake_torque, load_inertia
    (the last mass's term) and far_inertia (the two-mass model's second mass). At the load: mass, load_stiffness and
    load_force. A hoist drives as it lifts. A value that has no meaning behind a self-locking gear is NaN.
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
    lifts: bool = False
    """Whether a weight hangs on the drive, so that it drives as it lifts and brakes as it lowers."""
    straight_end: str | None = None
    """What the values "at the load" are referred to, if that moves in a straight line."""
    units: dict[str, str] = field(default_factory=lambda: TURNING)
    """Of the values at the first shaft, which may be a cylinder's rod."""

    @property
    def natural_frequencies(self) -> list[float]:
        """In Hz, rising, loss-free, with the brakes open and without the zero one."""
        return [mode.frequency for mode in self.modes]


def reduce(scenario: Scenario) -> dict[str, Reduction]:
    """Reduce each drive to one inertia and one spring, with the losses for driving and for braking.

    Args:
        scenario: A model or a scenario from `load`. Its wind and slope are left out.

    Returns:
        The formulas and their values in SI, by the name of the drive.
    """
    return {name: _reduce_drive(drive) for name, drive in drives_of(scenario.machine).items()}


def _reduce_drive(drive: Drive) -> Reduction:
    machine, givens, loads = drive.machine, list[Given](), drive.rigid.shaft_loads(0.0)
    terms = {}
    for at in drive.indices:
        friction = loads[at].friction if at in loads else 0.0
        element, symbols = machine.elements[at], _Symbols(drive, at, givens)
        terms[at] = element.hand_terms(symbols, machine.peers_of(at), friction)
        if not element.roles and terms[at].weight == 0:
            terms[at] = terms[at]._replace(weight=symbols.own("W", loads[at].load, "N*m", "torque of its weight"))
    end = drive.hand_terms(_Symbols(drive, drive.end, givens))
    numbers = {given.symbol: given.value for given in givens}

    def formulas(direction: int) -> dict[str, Formula]:
        derived = _Referred(drive, terms, end, direction).quantities()
        return {name: _formula(name, expression, numbers, unit) for name, (expression, unit) in derived.items()}

    # Motors side by side count as one first shaft.
    on_first_shaft = [machine.elements[at] for at in drive.indices if math.isclose(machine.ratios[at], 1)]
    return Reduction(
        hoists=drive.winds_load,
        givens=givens,
        driving=formulas(1),
        braking=formulas(-1),
        ratio=machine.ratios[drive.end if drive.winds_load else _last_shaft(drive)],
        first_shaft_inertia=sum(element.rotating_inertia for element in on_first_shaft),
        modes=natural_modes(machine, drive.name),
        lifts=drive.lifts,
        straight_end=drive.straight_end,
        units=STRAIGHT if drive.straight_start else TURNING,
    )


def _last_shaft(drive: Drive) -> int:
    shape = drive.machine.topology
    return shape.touching[shape.end_of(shape.outputs[drive.end])][0]


def _formula(name: str, expression: Expr, numbers: dict[Expr, float], unit: str) -> Formula:
    value = complex(sympy.sympify(expression).xreplace(numbers)).real
    return Formula(expression, math.nan if value < 0 and name in _NEVER_NEGATIVE else value, unit)


class _Referred:
    """The elements' terms referred to the first shaft, with power flowing as it does in one direction of motion.

    A flange turns U times slower than the first shaft, and a torque on it asks `share` times as much of that shaft.
    So an acceleration a of the first shaft needs Σ share·J·a/U, and a torque T on it twists a spring by U·(T/share)/c.
    """

    def __init__(self, drive: Drive, terms: dict[int, HandTerms], end: HandTerms, direction: int) -> None:
        """`terms` are those of the drive's elements, and `end` is what the working end has beyond them."""
        self.drive, self.shape, self.terms, self.end = drive, drive.machine.topology, terms, end
        self.steps, driving = drive.machine.steps(drive.name), drive.rigid.power_flows(direction)
        meshes = {at: own.mesh for at, own in terms.items() if own.mesh}
        self.ratios = products(self.steps, {at: mesh.ratio for at, mesh in meshes.items()}, sympy.sympify)
        shares = {at: mesh.penalty(int(driving[at])) / mesh.ratio for at, mesh in meshes.items()}
        self.shares = products(self.steps, shares, sympy.sympify)

        outputs = self.shape.outputs
        self.placed = [
            (outputs[at], own) for at, own in (*terms.items(), (drive.end, end)) if outputs[at] in self.ratios
        ]
        self.last_flange = outputs[_last_shaft(drive)]
        ropes = self.shape.ropes_of(self.shape.hooks[drive.end]) if drive.winds_load else []
        self.loaded = [outputs[rope] for rope in ropes] or [self.last_flange]
        """The flanges on which the load acts."""

    def quantities(self) -> dict[str, tuple[Expr, str]]:
        """The formula and the unit of each quantity that `Reduction` lists."""
        first = STRAIGHT if self.drive.straight_start else TURNING
        last = STRAIGHT if self.drive.straight_end else TURNING
        inertia = self._inertia(lambda own: own.inertia + own.load_inertia, self.ratios)
        load_inertia = self._inertia(lambda own: own.load_inertia, [*self.loaded, self.shape.outputs[self.drive.end]])
        weight, compliance, scale = (
            self._torque(lambda own: own.weight),
            self._compliance(),
            self._scale(self.last_flange),
        )
        return {
            "inertia": (inertia, first["inertia"]),
            "compliance": (compliance, first["compliance"]),
            "stiffness": (_inverse(compliance), first["stiffness"]),
            "static_torque": (weight, first["torque"]),
            "friction_torque": (self._torque(lambda own: own.friction), first["torque"]),
            "brake_torque": (self._torque(lambda own: own.brake), first["torque"]),
            "load_inertia": (load_inertia if load_inertia != 0 else self._last_inertia(), first["inertia"]),
            "far_inertia": (self._far_inertia(load_inertia), first["inertia"]),
            "mass": (_each_times(inertia, scale), last["inertia"]),
            "load_stiffness": (_inverse(_each_times(compliance, 1 / scale)), last["stiffness"]),
            "load_force": (_each_times(weight, 1 / self.shares[self.last_flange]), last["torque"]),
        }

    def _scale(self, flange: int) -> Expr:
        """U/share. At the first shaft, a flange's compliance is this many times larger, and its inertia smaller."""
        return self.ratios[flange] / self.shares[flange]

    def _torque(self, term: Callable[[HandTerms], Expr]) -> Expr:
        return sympy.Add(*(self.shares[flange] * term(own) for flange, own in self.placed))

    def _inertia(self, term: Callable[[HandTerms], Expr], flanges: Collection[int]) -> Expr:
        return sympy.Add(*(term(own) / self._scale(flange) for flange, own in self.placed if flange in flanges))

    def _compliance(self) -> Expr:
        drive, shape = self.drive, self.shape
        springs = {
            at: self._scale(shape.outputs[at]) * own.compliance for at, own in self.terms.items() if own.compliance != 0
        }
        held = held_flanges(shape, drive.number, drive.sources)
        between = compliance_between(shape, drive.number, springs, held, self.loaded)
        return between + self._scale(shape.outputs[drive.end]) * self.end.compliance

    def _last_inertia(self) -> Expr:
        """The term of the last element on the way to the load that has an inertia."""
        shape, first = self.shape, self.steps[0]
        for at in reversed([first.element, *shape.downstream(first.far)]):
            if shape.end_of(shape.outputs[at]) == self.last_flange and self.terms[at].inertia != 0:
                return self.terms[at].inertia / self._scale(shape.outputs[at])
        return sympy.S.Zero

    def _far_inertia(self, load_inertia: Expr) -> Expr:
        """All that lies behind the spring of the two-mass model."""
        machine = self.drive.machine
        if self.drive.winds_load:
            return self._inertia(lambda own: own.inertia + own.load_inertia, self.loaded)
        if load_inertia != 0 or machine.kept_spring(self.drive.name) is None:
            return load_inertia
        stiff = machine.rigid("two_mass")
        behind = self.shape.walk(self.last_flange, lambda at: self.shape.yields(at, stiff))
        return self._inertia(lambda own: own.inertia, [flange for step in behind for flange in (step.near, step.far)])


def _each_times(total: Expr, factor: Expr) -> Expr:
    """A sum with each of its terms multiplied, so that their ratios cancel."""
    return sympy.Add(*(term * factor for term in sympy.Add.make_args(total)))


def _inverse(value: Expr) -> Expr:
    return 1 / value if value != 0 else sympy.oo


class _Symbols:
    """Makes the symbols of one element of a drive, and adds each to `givens`."""

    def __init__(self, drive: Drive, index: int, givens: list[Given]) -> None:
        self._drive, self._index, self._givens = drive, index, givens

    @property
    def gravity(self) -> Expr:
        return self.shared("g", GRAVITY, "m/s^2", "gravity")

    def shared(self, name: str, value: Value, unit: str, meaning: str) -> Expr:
        symbol = sympy.Symbol(name, positive=True) if value > 0 else sympy.Symbol(name, real=True)
        if all(given.symbol != symbol for given in self._givens):
            self._givens.append(Given(symbol, float(value), unit, meaning))
        return symbol

    def _numbered(self, index: int, letter: str, value: Value, unit: str, meaning: str) -> Expr:
        name, number = self._drive.machine.elements[index].name, index - self._drive.indices.start + 1
        return self.shared(f"{letter}_{number}", value, unit, f"{name}: {meaning}")

    def own(self, letter: str, value: Value, unit: str, meaning: str) -> Expr:
        return self._numbered(self._index, letter, value, unit, meaning) if value else 0

    def of_peer(self, peer: str, letter: str, value: Value, unit: str, meaning: str) -> Expr:
        index, roles = self._drive.machine.index(peer), self._drive.machine.topology.roles
        if sum(roles[at] == roles[index] for at in self._drive.indices) > 1:
            return self._numbered(index, letter, value, unit, meaning)
        return self.shared(letter, value, unit, f"{peer}: {meaning}")

    def mesh(self, ratio: Expr, numbers: Mesh) -> Mesh:
        forward = self.own("eta", numbers.efficiency, "1", "efficiency")
        back = self._numbered(self._index, "etab", numbers.back_efficiency, "1", "efficiency backward")
        return Mesh(ratio, forward, back)
