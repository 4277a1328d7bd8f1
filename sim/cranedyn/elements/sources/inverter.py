"""A motor on a frequency inverter."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from cranedyn.elements.base import Action, Filter, Signals, given
from cranedyn.elements.sources.motor import ElectricMotor
from cranedyn.elements.sources.torque import Rating, apply_torque
from cranedyn.elements.spec import Duration, key, positive
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

Lag = Annotated[float, positive(units.TIME)]


class InverterMotor(ElectricMotor):
    """A speed-controlled motor: ramp, PI loop with back-calculation anti-windup, torque limit and lag.

    The command is the speed wanted. Above `rated_speed` the torque limit falls as 1/speed. The inverter
    builds its torque up before a brake of its drive opens, and lets it go once the brakes have closed at
    zero command. The command `<name>.enable`, from 0 to 1, replaces that logic, as for a power cut.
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
    pretorque: bool = key("true to feed the load's holding torque forward", True)
    build_up_time: Duration = key("the time in which torque is built up or let go against the brake", 0.1)

    channels: ClassVar = {"command": units.SPEED, "enable": units.NUMBER}
    signals: ClassVar[Signals] = ElectricMotor.signals | {"reference": ("rad/s", "the speed reference after the ramp")}

    @property
    def greatest_torque(self) -> Any:
        """`torque_limit`, or its default."""
        return given(self.torque_limit, 1.5 * self.nominal_torque)

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        return self.greatest_torque, self.rated_speed

    @property
    def given_gain(self) -> Any:
        """`gain`, or zero where the law is to work it out."""
        return given(self.gain, 0.0)

    @property
    def reset_time(self) -> Any:
        """`integral_time`, or its default."""
        return given(self.integral_time, 4 / (2 * np.pi * self.bandwidth))

    @property
    def command_filter(self) -> Filter:
        with np.errstate(divide="ignore"):
            return Filter(rate=np.divide(self.rated_speed, self.ramp_time), rounding=self.jerk_time)

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import Select, absolute, clip, maximum

        p, v = port.p, port.v
        v.reference = port.command()
        enable = port.let(clip(port.command("enable"), 0, 1))
        gain = port.mode(Select(p.given_gain, p.given_gain, 2 * np.pi * p.bandwidth * v.drive_inertia))
        holding = port.mode(p.pretorque * v.burden)
        limit = port.let(p.greatest_torque * p.rated_speed / maximum(absolute(v.speed), p.rated_speed))

        integral = port.state(scale=1e2)
        push = port.let(gain * (v.reference - v.speed))
        wanted = port.let(holding + push + integral)
        allowed = port.let(clip(wanted, -limit, limit))
        # Tracking four times faster than the loop integrates lets it leave the limit before it overshoots.
        winding = push + 4 * (allowed - wanted)
        port.flow(integral, (enable * winding - (1 - enable) * integral) / p.reset_time)
        torque = port.state(enable * clip(holding, -limit, limit), scale=1e2)
        port.flow(torque, (enable * allowed - torque) / p.torque_lag)
        port.ledger.work.append(v.power)
        return Action(inertia=p.rotating_inertia, torque=apply_torque(port, torque))
