"""A squirrel-cage motor on the mains."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, Select, absolute, clip
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Peers, Signals, given
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.sources.circuit import Circuit, Windings, space_vectors
from cranedyn.elements.sources.motor import ElectricMotor
from cranedyn.elements.sources.nameplate import Nameplate, estimate
from cranedyn.elements.sources.torque import apply_torque, supply_torque
from cranedyn.elements.sources.torque_curve import TorqueCurve
from cranedyn.elements.spec import Count, Factor, Quantity, Rule, key, positive
from cranedyn.errors import InputError, quoted
from cranedyn.files import units
from cranedyn.files.documents import Document, plain_key

BreakdownRatio = Annotated[
    float, Quantity(units.NUMBER, above=1, usual=(1.3, 5), cure="The greatest torque is over the rated.")
]
_TYPICAL_BREAKDOWN = 2.8
_WORTH_A_WARNING = 0.1


def kloss(x: Value, size: Value, breadth: Value) -> Value:
    """T/T_k at x = s/s_k, whose `size` is |x|. `breadth` is 2 + q."""
    return breadth * x / ((size - 1) ** 2 + breadth * size)


def with_curve_table(keys: Document) -> Document:
    """Write the short form `curve = [[speed, torque], ...]` out as a table."""
    return keys | {"curve": {"points": keys["curve"]}} if isinstance(keys.get("curve"), list) else keys


class InductionMotor(ElectricMotor):
    """A cage motor, direct on line: T = T_k·(2 + q)/(s/s_k + s_k/s + q), mirrored for negative slip.

    s_k and q put the curve through the rated and the starting torque; with no `starting_ratio`, q = 0. A maker's
    `curve` replaces that formula, and a `circuit` gives the motor electrical states instead, starting from no flux.
    The command is 1 (forward), 0 (off) or −1 (reverse, which plugs a running motor). A fraction is the
    share of full voltage, and the torque goes with its square.
    """

    kind: Literal["induction"] = "induction"
    frequency: Annotated[float, positive(units.FREQUENCY, 10, 400)] = key("the mains frequency", 50.0)
    poles: Count | None = key("the number of poles; by default the most that `rated_speed` allows", None)
    breakdown_ratio: BreakdownRatio | None = key(
        "the greatest torque over the rated; not needed with `curve` or `circuit`, and an estimate takes 2.8", None
    )
    starting_ratio: Factor | None = key("the torque at standstill over the rated torque", None)
    curve: TorqueCurve | None = key("the maker's torque against speed", None)
    circuit: Circuit | None = key('the equivalent circuit, or "estimate"', None)
    rated_voltage: Annotated[float, positive(units.VOLTAGE, 20, 15e3)] = key(
        "for an estimate: the mains' voltage between two lines", 400.0
    )
    power_factor: Annotated[float, Quantity(units.NUMBER, least=0.2, most=0.99)] = key("for an estimate: cos φ", 0.85)

    alternatives: ClassVar = (*ElectricMotor.alternatives, ("curve", "circuit"))
    channels: ClassVar = {"command": units.NUMBER}
    signals: ClassVar[Signals] = ElectricMotor.signals | {
        "slip": ("1", "the slip against the field"),
        "current": ("A", "with a circuit: the RMS value of a winding's current, and of a line's for an estimate"),
    }
    plotted: ClassVar = {"current": "current"}

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if isinstance(keys.get("circuit"), str):
            if plain_key(keys["circuit"]) != "estimate":
                raise InputError(f'circuit: {quoted(keys["circuit"])} is neither a table nor "estimate".')
            return keys | {"circuit": {"estimate": True}}
        return with_curve_table(keys)

    def check_keys(self) -> None:
        super().check_keys()
        if self.curve is None and self.circuit is None:
            self.need("breakdown_ratio")

    def rules(self) -> Iterator[Rule]:
        message = "{} rad/s is not under the synchronous speed. Check it, frequency and poles."
        yield Rule(~(self.rated_slip > 1e-9) | (self.pole_pairs < 1), "rated_speed", message, self.rated_speed)
        if self.poles is not None:
            yield Rule(self.poles % 2 != 0, "poles", "{} is odd. Give poles, not pairs.", self.poles)
        if self.starting_ratio is not None and (self.breakdown_ratio is not None or self.estimated):
            message = "{} is over breakdown_ratio, which is the greatest torque. Check both."
            yield Rule(self.starting_ratio > self.breakdown, "starting_ratio", message, self.starting_ratio)
        if self.curve:
            message = "still drives at the synchronous speed of {} rad/s. Check it, frequency and poles."
            yield Rule(
                self.curve.last_driving_speed >= self.synchronous_speed, "curve", message, self.synchronous_speed
            )

    def warnings(self) -> Iterator[Rule]:
        if not self.estimated:
            yield from self.without_effect("rated_voltage", "power_factor", reason='without circuit = "estimate".')
        message = "the rated slip is {}. Check rated_speed, frequency and poles."
        yield Rule(self.rated_slip > 0.15, "rated_speed", message, self.rated_slip)
        for name, _, stated, found in self.agreement() if self.curve or self.circuit else ():
            message = f"gives {{}} times the nameplate's {name}. Check both."
            broken = np.logical_not(np.abs(found / stated - 1) <= _WORTH_A_WARNING)
            yield Rule(broken, "curve" if self.curve else "circuit", message, np.round(found / stated, 2))

    @property
    def pole_pairs(self) -> Value:
        """The number of pole pairs."""
        fitting = np.floor(math.tau * self.frequency / self.rated_speed + 1e-9)
        return fitting if self.poles is None else np.divide(self.poles, 2)

    @property
    def synchronous_speed(self) -> Value:
        """The speed of the field."""
        return math.tau * self.frequency / self.pole_pairs

    @property
    def rated_slip(self) -> Value:
        """The slip s_n at the rated speed."""
        return 1 - self.rated_speed / self.synchronous_speed

    @property
    def breakdown(self) -> Value:
        """`breakdown_ratio`, or its default."""
        return given(self.breakdown_ratio, _TYPICAL_BREAKDOWN)

    @property
    def estimated(self) -> bool:
        return self.circuit is not None and self.circuit.estimate

    @property
    def torque_model(self) -> str:
        if self.circuit:
            return "estimated circuit" if self.estimated else "circuit"
        return "curve" if self.curve else ""

    @property
    def windings(self) -> Windings:
        """The circuit's numbers, given or estimated."""
        if self.circuit and not self.estimated:
            return self.circuit.windings
        power, starting = self.nominal_torque * self.synchronous_speed, given(self.starting_ratio, 0.0)
        mains = (self.rated_voltage / math.sqrt(3), math.tau * self.frequency)
        return estimate(Nameplate(*mains, self.rated_slip, power, self.breakdown, starting, self.power_factor))

    def agreement(self) -> list[tuple[str, str, Value, Value]]:
        rated = self.nominal_torque
        found = [("rated torque", "N*m", rated, self.torque_at(self.rated_speed))]
        if self.breakdown_ratio is not None or self.estimated:
            shares = np.linspace(0, 1, 1000).reshape(-1, *[1] * np.ndim(found[0][3]))
            greatest = np.max(self.torque_at(shares * self.synchronous_speed), axis=0)
            found.append(("breakdown torque", "N*m", self.breakdown * rated, greatest))
        if self.starting_ratio is not None:
            found.append(("starting torque", "N*m", self.starting_ratio * rated, self.torque_at(0.0)))
        if self.estimated:
            current = self.windings.steady(self.rated_slip, math.tau * self.frequency)[1]
            found.append(("power factor", "1", self.power_factor, np.real(current) / abs(current)))
        return found

    @property
    def fixed_speeds(self) -> tuple[Value, ...]:
        return (self.rated_speed,)

    def available_torque(self, speed: Value) -> Value:
        return self.torque_at(speed)

    def standstill_torque(self, command: float = 0.0) -> Value:
        return self.steady_torque(0.0, command or 1.0)

    def commanded_speed(self, command: Value) -> Value:
        return np.sign(command) * self.rated_speed

    def steady_torque(self, speed: Value, command: float) -> Value:
        return np.sign(command) * min(command**2, 1.0) * self.torque_at(np.sign(command) * speed)

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        speeds = np.linspace(0, self.rated_speed, 2000)
        return float(np.mean(self.torque_at(speeds))), self.rated_speed

    def kloss_shape(self) -> dict[str, Value]:
        """`breakdown_slip` and `breadth` by name."""
        return {"breakdown_slip": self.breakdown_slip, "breadth": self.breadth}

    def torque_at(self, speed: Value, resistance: Value = 1.0) -> Value:
        """The steady torque at full voltage, with the field turning forward."""
        synchronous = self.synchronous_speed
        slip = 1 - speed / synchronous
        if self.curve:
            return self.curve.torque_at(synchronous * (1 - slip / resistance), synchronous)
        if self.circuit:
            return self.windings.steady(slip, math.tau * self.frequency, resistance)[0] / synchronous
        x = slip / (self.breakdown_slip * resistance)
        return self.breakdown_torque * kloss(x, np.abs(x), self.breadth)

    @property
    def breakdown_torque(self) -> Value:
        """The greatest torque T_k of the formula, or of the maker's curve."""
        return self.curve.peak[1] if self.curve else self.nominal_torque * self.breakdown

    @property
    def breakdown_slip(self) -> Value:
        """The slip s_k at which the formula, or the maker's curve, has its greatest torque."""
        if self.curve:
            return 1 - self.curve.peak[0] / self.synchronous_speed
        if self.starting_ratio is None:
            return self.rated_slip * (self.breakdown + np.sqrt(self.breakdown**2 - 1))
        # T_k/T − 1 = (s − s_k)²/(s·s_k·(2 + q)), written for the rated point and for standstill.
        ratio = np.sqrt((self.breakdown / self.starting_ratio - 1) / (self.rated_slip * (self.breakdown - 1)))
        return (self.rated_slip * ratio + 1) / (ratio + 1)

    @property
    def breadth(self) -> Value:
        """The term 2 + q of the formula."""
        rated, breakdown = self.rated_slip, self.breakdown_slip
        return (breakdown - rated) ** 2 / (rated * breakdown * (self.breakdown - 1))

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return self.windings._asdict() if self.circuit else {}

    @property
    def table(self) -> list[float]:
        return self.curve.flat() if self.curve else []

    def structure(self) -> tuple[object, ...]:
        return (self.circuit is not None, self.curve.mirrored if self.curve else None)

    def law(self, port: Port) -> Action:
        supply = port.let(clip(port.command(), -1, 1))
        if self.circuit:
            torque = apply_torque(port, space_vectors(port, supply, self.resistance(port, supply)))
        else:
            field = port.let(Select(-supply, -1, 1))
            torque = supply_torque(port, field * supply**2 * self._torque_at_full_voltage(port, supply, field))
        return Action(inertia=port.p.rotating_inertia, torque=torque, rating=port.p.nominal_torque)

    def _torque_at_full_voltage(self, port: Port, supply: Expr, field: Expr) -> Expr:
        """Define the slip, and return the torque in the direction of the `field`, which is 1 or −1."""
        p, v = port.p, port.v
        v.slip = 1 - field * port.shaft.speed / p.synchronous_speed
        return self.torque_law(port, p, port.let(v.slip / self.resistance(port, supply)), p.table_start)

    def torque_law(self, port: Port, p: Parameters, slip: Expr, table_start: Expr) -> Expr:
        """The steady torque at a slip and at full voltage. `p` has the symbols of this winding's numbers."""
        if self.curve:
            return self.curve.look_up(port, slip, p.synchronous_speed, table_start)
        x = port.let(slip / p.breakdown_slip)
        return p.breakdown_torque * kloss(x, port.let(absolute(x)), p.breadth)

    def resistance(self, port: Port, supply: Expr) -> Expr:
        """The rotor circuit's resistance over the rotor's own."""
        return 1
