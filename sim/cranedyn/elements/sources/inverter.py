"""A motor on a frequency inverter."""

from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, Rank, Select, absolute, clip, flag, maximum, sign
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Element, Filter, Signals, given
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.sources.motor import ElectricMotor
from cranedyn.elements.sources.torque import Rating, SpeedResponse, root_mean_square, supply_torque
from cranedyn.elements.spec import Duration, Quantity, Rule, key, positive
from cranedyn.files import units
from cranedyn.files.documents import plain_key

Lag = Annotated[float, positive(units.TIME)]

_OFF = 1e-9


class InverterMotor(ElectricMotor):
    """A speed-controlled motor: ramp, PI loop with back-calculation anti-windup, torque limit and lag.

    The command is the speed wanted. Above `rated_speed` the torque limit falls as 1/speed. The inverter
    builds its torque up before a brake of its drive opens, and removes it once the brakes have closed at
    zero command. It remembers the torque that held the load then, for the next opening. The command
    `<name>.enable`, from 0 to 1, replaces that logic, as for a power cut.

    Inverters side by side each integrate their own speed error, so nothing evens out their torques. With `droop` the
    reference falls by that share of `rated_speed` at the rated torque, counted from the pre-torque. One that
    `follows` another has no integral of its own: it takes the other's, in proportion to their rated torques.
    """

    kind: Literal["vfd"] = "vfd"
    torque_limit: Rating | None = key("the greatest torque; by default 1.5 times the rated", None)
    ramp_time: Duration = key("the time that the reference takes from rest to `rated_speed`", 0.0)
    jerk_time: Duration = key("the time over which a ramp's corners are rounded into an S-curve", 0.0)
    bandwidth: Annotated[float, positive(units.FREQUENCY, 0.05, 200)] = key(
        "the speed loop's crossover on the rigid drive, which sets the two gains that are left out", 3.0
    )
    gain: Annotated[float, positive(units.DAMPING)] | None = key("the torque per speed error", None)
    integral_time: Lag | None = key("the PI loop's integral time; by default 4/(2π·bandwidth)", None)
    torque_lag: Lag = key("the time constant of the torque loop", 0.003)
    pretorque: bool = key("true to feed the load's holding torque forward, and to remember it", True)
    build_up_time: Duration = key("the time in which torque is built up or let go against the brake", 0.1)
    droop: Annotated[float, Quantity(units.NUMBER, least=0, most=0.5, usual=(0, 0.2), cure='Write it like "3 %".')] = (
        key("the share of `rated_speed` that it gives up at its rated torque, to share a load with others", 0.0)
    )
    follows: str | None = key(
        "the inverter of this drive whose steady torque it follows; a counted branch's name means its first copy", None
    )

    channels: ClassVar = {"command": units.SPEED, "enable": units.NUMBER}
    speed_controlled = variable_speed = holds_at_rest = needs_resistor = has_inverter = True
    usable_share = 0.85
    signals: ClassVar[Signals] = ElectricMotor.signals | {"reference": ("rad/s", "the speed reference after the ramp")}
    figures: ClassVar[Signals] = ElectricMotor.figures | {
        "rms_current_torque": ("N*m", "the RMS of the torque times max(1, speed/rated_speed), which heats the motor")
    }

    @property
    def greatest_torque(self) -> Value:
        """`torque_limit`, or its default."""
        return given(self.torque_limit, 1.5 * self.nominal_torque)

    def warnings(self) -> Iterator[Rule]:
        if self.gain is not None and self.integral_time is not None:
            message = "has no effect, since gain and integral_time are both given. Remove one of the three."
            yield Rule(self.bandwidth != type(self).model_fields["bandwidth"].default, "bandwidth", message)

    def leader_among(self, elements: Sequence[Element]) -> int | None:
        """The place among a drive's elements of the one that `follows` names, or None if there is none."""
        names = [{plain_key(element.name), plain_key(element.copy_of or "")} for element in elements]
        return next((at for at, own in enumerate(names) if self.follows and plain_key(self.follows) in own), None)

    def drive_rules(self, elements: Sequence[Element]) -> Iterator[Rule]:
        if self.follows is not None:
            at = self.leader_among(elements)
            leader = None if at is None else elements[at]
            inverters = ", ".join(f'"{other.name}"' for other in elements if isinstance(other, InverterMotor))
            if not isinstance(leader, InverterMotor):
                yield Rule(True, "follows", f"must name an inverter of its own drive. These are {inverters}.")
            else:
                follows_too = leader.leader_among(elements) not in (None, at)
                yield Rule(follows_too, "follows", f'"{leader.name}" follows another itself. Let all follow one.')

    def slip_speed(self, torque: Value, standing_torque: Value = 0.0) -> Value:
        return self.droop_rate * (torque - self.pretorque * standing_torque)

    @property
    def droop_rate(self) -> Value:
        """The speed that it gives up for a torque of 1 N·m."""
        return self.droop * self.rated_speed / self.nominal_torque

    def current_factor(self, speed: Value) -> Value:
        return _field_weakening(speed, self.rated_speed)

    def torque_limit_at(self, p: "InverterMotor | Parameters", speed: Expr) -> Expr:
        """The greatest torque at a speed. Override this for a motor with another curve.

        `p` has the motor's keys: as symbols for the law, and as numbers for `available_torque`.
        """
        return p.greatest_torque / _field_weakening(speed, p.rated_speed)

    def available_torque(self, speed: Value) -> Value:
        return self.torque_limit_at(self, speed)

    def speed_response(self, inertia: Value) -> SpeedResponse:
        """A PI loop gives way to a torque by its integral time over its gain."""
        gain = given(self.gain, 2 * np.pi * self.bandwidth * inertia)
        pole = np.minimum(gain / inertia / 2, 2 / self.reset_time)
        return SpeedResponse(self.reset_time / gain, pole, self.reset_time)

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        return self.greatest_torque, self.rated_speed

    @property
    def given_gain(self) -> Value:
        """`gain`, or zero where the law is to work it out."""
        return given(self.gain, 0.0)

    @property
    def reset_time(self) -> Value:
        """`integral_time`, or its default."""
        return given(self.integral_time, 4 / (2 * np.pi * self.bandwidth))

    @property
    def build_up(self) -> Value:
        return self.build_up_time

    @property
    def command_filter(self) -> Filter:
        with np.errstate(divide="ignore"):
            rate = np.divide(self.rated_speed, self.ramp_time)
        return Filter(rate=rate, rounding=self.jerk_time)

    def structure(self) -> tuple[object, ...]:
        return () if self.follows is None else (self.follows, self.name, self.copy_of)

    def law(self, port: Port) -> Action:
        p, v, shaft = port.p, port.v, port.shaft
        v.reference = port.command()
        enable = port.let(clip(port.command("enable"), 0, 1))
        gain = port.mode(Select(p.given_gain, p.given_gain, 2 * np.pi * p.bandwidth * shaft.drive_inertia))
        holding = port.mode(p.pretorque * shaft.load_torque)
        limit = port.let(self.torque_limit_at(p, shaft.speed))

        integral = port.state(shaft.load_torque - holding if port.steady else 0, scale=1e2, name="integral")
        leader = self._leader(port)
        v.steady_part = _followed_torque(port, leader) if leader else holding + integral
        torque = port.state(enable * clip(v.steady_part, -limit, limit), scale=1e2)
        proportional = port.let(gain * (v.reference - p.droop_rate * (torque - holding) - shaft.speed))
        wanted = port.let(v.steady_part + proportional)
        allowed = port.let(clip(wanted, -limit, limit))
        # Tracking four times faster than the loop integrates lets it leave the limit before it overshoots.
        integrand = proportional + 4 * (allowed - wanted)
        port.flow(integral, 0 if leader else (enable * integrand - (1 - enable) * integral) / p.reset_time)
        port.flow(torque, (enable * allowed - torque) / p.torque_lag)
        _remember_load(port, holding, integral)
        return Action(inertia=p.rotating_inertia, torque=supply_torque(port, torque), rating=p.nominal_torque)

    def _leader(self, port: Port) -> Port | None:
        at = self.leader_among([other.element for other in port.drive])
        return None if at is None or port.drive[at] is port else port.drive[at]

    def observe(self, port: Port) -> None:
        super().observe(port)
        current_factor = _field_weakening(port.shaft.speed, port.p.rated_speed)
        port.v.rms_current_torque = root_mean_square(port, port.v.torque * current_factor)


def _followed_torque(port: Port, leader: Port) -> Expr:
    """The leader's pre-torque and integral, as the same share of this motor's rated torque."""
    direction = sign(port.shaft.reach * leader.shaft.reach)
    return direction * leader.v.steady_part * port.p.nominal_torque / leader.p.nominal_torque


def _field_weakening(speed: Expr, rated_speed: Expr) -> Expr:
    """The rated flux over the present one. Over the rated speed the flux falls as 1/speed."""
    return maximum(rated_speed, absolute(speed)) / rated_speed


def _remember_load(port: Port, holding: Expr, integral: Expr) -> None:
    """When the inverter is switched off, move the torque that holds the load from the integral to the pre-torque."""
    piece, was_on = port.system.input(port.index, "enable"), port.mode()
    on = Select(piece.slope, 1, Select(-piece.slope, 0, flag(piece.offset - _OFF)))
    held = port.p.pretorque * port.shaft.present_load_torque
    port.guard(-on, {was_on: 1}, when=1 - was_on, rank=Rank.RECORD, instant=True)
    resets = {was_on: 0, holding: held, integral: integral + holding - held}
    port.guard(on - 1, resets, when=was_on, rank=Rank.RECORD, instant=True)
