"""A cage motor with a slow and a fast winding."""

from collections.abc import Callable, Iterator
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from cranedyn.algebra.functions import Expr, Select, absolute, maximum, minimum
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Events, Peers, Signals, given, prefixed
from cranedyn.elements.port import Port
from cranedyn.elements.sources.induction import BreakdownRatio, InductionMotor, with_curve_table
from cranedyn.elements.sources.motor import ElectricMotor, RatedPower, RatedSpeed
from cranedyn.elements.sources.torque import Rating
from cranedyn.elements.sources.torque_curve import TorqueCurve
from cranedyn.elements.spec import Count, Factor, Rule, Spec, key
from cranedyn.errors import InputError
from cranedyn.files.documents import Document

FAST = 1.5
"""A command of a greater size switches the fast winding on."""


class SlowWinding(Spec):
    """The slow winding's nameplate. What is left out is the fast one's, so by default their torques are equal."""

    rated_speed: RatedSpeed = key("the rated speed")
    poles: Count | None = key("the number of poles; by default the most that `rated_speed` allows", None)
    rated_power: RatedPower | None = key("the rated shaft power", None)
    rated_torque: Rating | None = key("the rated torque, in place of `rated_power`", None)
    breakdown_ratio: BreakdownRatio | None = key("the greatest torque over the rated torque", None)
    starting_ratio: Factor | None = key("the torque at standstill over the rated torque", None)
    curve: TorqueCurve | None = key("the maker's torque against speed, in place of the formula", None)
    generating_torque: Rating | None = key(
        "the least torque with which it brakes past its breakdown point; by default its starting torque", None
    )

    alternatives = (("rated_power", "rated_torque"),)

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        return with_curve_table(keys)

    def check_keys(self) -> None:
        if self.generating_torque is not None and self.curve and not self.curve.mirrored:
            raise InputError("generating_torque: the curve has negative torques, which give it already. Keep one.")


class _Braking(NamedTuple):
    """How the slow winding brakes far from its synchronous speed. The fields are numbers or their symbols."""

    generating_torque: Value
    generating_slip: Value
    """The size of the negative slip from which `generating_torque` is the least."""
    generating_scale: Value
    """The generating breakdown torque over the driving one."""
    plugging_torque: Value

    def torque(self, slip: Expr, curve: Callable[[Expr], Expr]) -> Expr:
        """The winding's torque, given its `curve` against the slip."""
        scale = Select(-slip, self.generating_scale, 1)
        torque = scale * curve(slip / scale)  # Scaling both axes keeps the slope at the synchronous speed.
        generating, plugging = minimum(-self.generating_torque, torque), maximum(torque, self.plugging_torque)
        return Select(-slip - self.generating_slip, generating, Select(slip - 1, plugging, torque))


class PoleChangingMotor(InductionMotor):
    """Two windings, each with the induction motor's formula or a maker's curve. The command is ±1 (slow) or ±2 (fast).

    The motor's own keys are the fast winding's. Switched down, the slow winding brakes as a generator. Past its
    breakdown point it brakes with at least `slow.generating_torque`, and when plugged with at least its starting
    torque. A curve that has negative torques is used as it is.
    """

    kind: Literal["pole_changing"] = "pole_changing"  # type: ignore[assignment]
    slow: SlowWinding = key("the slow winding")

    greatest_command = 2.0
    signals: ClassVar[Signals] = ElectricMotor.signals | {"slip": ("1", "the slip against the field")}
    events: ClassVar[Events] = {
        "fast": {1: ("fast_winding", "changes to its fast winding"), 0: ("slow_winding", "leaves its fast winding")}
    }

    def check_keys(self) -> None:
        if self.circuit is not None:
            raise InputError("circuit: is for a motor with one winding. Give both windings' nameplates or curves.")
        super().check_keys()
        if self.breakdown_ratio is None and self.slow.breakdown_ratio is None and self.slow.curve is None:
            raise InputError("slow.curve (or slow.breakdown_ratio): is missing. `curve` is the fast winding's only.")

    @property
    def slow_motor(self) -> InductionMotor:
        """The slow winding, as a motor of its own."""
        slow = self.slow
        torque = self.nominal_torque if slow.rated_power is None else slow.rated_power / slow.rated_speed
        return InductionMotor.model_construct(
            rated_speed=slow.rated_speed,
            rated_torque=given(slow.rated_torque, torque),
            frequency=self.frequency,
            poles=slow.poles,
            breakdown_ratio=given(slow.breakdown_ratio, None if slow.curve else self.breakdown_ratio),
            starting_ratio=given(slow.starting_ratio, None if slow.curve else self.starting_ratio),
            curve=slow.curve,
        )

    @property
    def _braking(self) -> _Braking:
        motor = self.slow_motor
        if motor.curve and not motor.curve.mirrored:
            return _Braking(0.0, 0.0, 1.0, 0.0)
        starting = motor.torque_at(0.0)
        generating = given(self.slow.generating_torque, starting)
        scale = np.maximum(generating / motor.breakdown_torque, 1.0)
        return _Braking(generating, scale * motor.breakdown_slip, scale, starting)

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        yield from prefixed("slow.", self.slow_motor.rules())
        message = "{} rad/s is not under the fast winding's. Check both."
        yield Rule(self.slow.rated_speed >= self.rated_speed, "slow.rated_speed", message, self.slow.rated_speed)

    def warnings(self) -> Iterator[Rule]:
        yield from super().warnings()
        # A slow winding's rated slip is often high, so only its curve gives a warning.
        yield from prefixed("slow.", (rule for rule in self.slow_motor.warnings() if rule.key == "curve"))

    @property
    def fixed_speeds(self) -> tuple[Value, ...]:
        return self.slow.rated_speed, self.rated_speed

    def commanded_speed(self, command: Value) -> Value:
        return np.sign(command) * np.where(np.abs(command) > FAST, self.rated_speed, self.slow.rated_speed)[()]

    def steady_torque(self, speed: Value, command: float) -> Value:
        if abs(command) > FAST:
            return super().steady_torque(speed, command)
        motor, field = self.slow_motor, np.sign(command)
        slip = 1 - field * speed / motor.synchronous_speed
        torque = self._braking.torque(slip, lambda slip: motor.torque_at((1 - slip) * motor.synchronous_speed))
        return field * min(command**2, 1.0) * torque

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return self._braking._asdict() | {"slow_curve_at": len(super().table)}

    @property
    def table(self) -> list[float]:
        """The fast winding's curve, then the slow one's."""
        return [*super().table, *(self.slow.curve.flat() if self.slow.curve else ())]

    def structure(self) -> tuple[object, ...]:
        return (*super().structure(), self.slow.curve.mirrored if self.slow.curve else None)

    def _torque_at_full_voltage(self, port: Port, supply: Expr, field: Expr) -> Expr:
        p, v, slow = port.p, port.v, port.numbers("slow_motor.")
        v.fast = port.switch(absolute(port.command()) - FAST)
        fast_slip, slow_slip = (port.let(1 - field * port.shaft.speed / own.synchronous_speed) for own in (p, slow))
        v.slip = Select(v.fast, fast_slip, slow_slip)

        def slow_curve(slip: Expr) -> Expr:
            return port.let(self.slow_motor.torque_law(port, slow, port.let(slip), p.table_start + p.slow_curve_at))

        braking = _Braking._make(getattr(p, name) for name in _Braking._fields)
        slow_torque = port.let(braking.torque(slow_slip, slow_curve))
        return Select(v.fast, self.torque_law(port, p, fast_slip, p.table_start), slow_torque)
