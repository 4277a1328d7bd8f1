"""What every source can say about itself, and the ideal source of torque."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np

from cranedyn.algebra.functions import Root, maximum
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import MOTION, Action, Element, Expr, Signals, given
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Rule, key, positive
from cranedyn.files import units

Rating = Annotated[float, positive(units.TORQUE)]


GREATEST_OVER_RATED = 2.0
"""Without a `max_speed`, a source may be asked for this multiple of its rated speed."""
IDEAL_RATING = 1e-12
"""An ideal torque counts as this small beside a motor, so it takes a share of the load only where no motor does."""


def apply_torque(port: Port, torque: Expr) -> Expr:
    """Define a source's signals `torque` and `power`, and return the torque."""
    v = port.v
    v.torque = torque
    v.power = v.torque * port.shaft.speed
    return v.torque


def supply_torque(port: Port, torque: Expr) -> Expr:
    """Do as `apply_torque`, for a source whose own losses are left out: its shaft power is the work that it does."""
    port.ledger.add(work=port.v.power)
    return apply_torque(port, torque)


def root_mean_square(port: Port, torque: Expr) -> Expr:
    """The root mean square of a torque from the start of the run until now."""
    square = port.state(scale=1e3)
    port.flow(square, torque**2)
    return Root(square / maximum(port.system.time, 1e-300))


class SpeedResponse(NamedTuple):
    """How a source that is given a speed responds to a load, on its own shaft."""

    softness: Value = 0.0
    """The angle by which it gives way to a steady torque of 1 N·m."""
    pole: Value | None = None
    """With a speed loop: the rate, in 1/s, at which an error dies away."""
    integral_time: Value | None = None


class Source(Element):
    """Anything that drives a shaft. It says here what it can do, so that no other code has to know its kind.

    Speeds and torques are those of its own shaft, in SI.
    """

    rated_torque: Rating | None = key("the continuous torque, for the design check", None)
    peak_torque: Rating | None = key("the permitted peak torque, for the design check", None)
    max_speed: Annotated[float, positive(units.SPEED)] | None = key(
        "the permitted speed; by default 1.5 times the rated or the commanded speed, and at most twice the rated", None
    )

    signals: ClassVar[Signals] = MOTION | {
        "torque": ("N*m", "the torque applied to the shaft"),
        "power": ("W", "torque times speed"),
    }
    figures: ClassVar[Signals] = {
        "rms_torque": ("N*m", "the root mean square of the torque over the run"),
        "drawn": ("J", "the energy that it took from its supply"),
        "returned": ("J", "the energy that it gave back"),
    }
    speed_controlled: ClassVar[bool] = False
    """Whether its command is the speed that it will have."""
    variable_speed: ClassVar[bool] = False
    """Whether `command_for` can give it any speed. If not, it has only its `fixed_speeds`."""
    prescribes_motion: ClassVar[bool] = False
    """Whether its shaft follows the command exactly, whatever torque that takes."""
    ideal_torque: ClassVar[bool] = False
    """Whether its command is a torque. Beside a motor such a source is a load."""
    holds_at_rest: ClassVar[bool] = False
    """Whether it has its torque before the brake opens. If not, it is switched on as a hoist's brake lets go."""
    needs_resistor: ClassVar[bool] = False
    """Whether the power that it returns goes into a braking resistor."""
    has_inverter: ClassVar[bool] = False
    """Whether a frequency inverter feeds it, whose current must be rated as well."""
    hydraulic: ClassVar[bool] = False
    """Whether its torque is that of an oil pressure, which its key `relief_pressure` limits."""
    size_key: ClassVar[str] = ""
    """For a hydraulic source: the key that makes it stronger at the same pressure."""
    usable_share: ClassVar[float] = 1.0
    """The share of its spare torque that a planned ramp may ask for."""
    on_signal: ClassVar[str] = "torque"
    """The signal that is not zero while it is switched on."""
    effort_signal: ClassVar[str] = "torque"
    """The name of the signal that shows its torque. A cylinder's is "force", and its summary has "rms_force"."""
    effort_unit: ClassVar[str] = "N*m"
    speed_unit: ClassVar[str] = "rad/s"

    @property
    def nominal_torque(self) -> Value | None:
        """The continuous torque, if the keys give it."""
        return self.rated_torque

    @property
    def top_speed(self) -> Value | None:
        """The rated speed, if the keys give it."""
        return None

    @property
    def greatest_speed(self) -> Value:
        """The most that it may be asked for: `max_speed`, or else twice the rated speed, or else infinity."""
        return given(self.max_speed, GREATEST_OVER_RATED * given(self.top_speed, math.inf))

    @property
    def command_is_closure(self) -> bool:
        return False

    def drive_rules(self, elements: Sequence[Element]) -> Iterator[Rule]:
        """The conditions between it and the other elements of its drive. A broken one is an error."""
        return iter(())

    def commanded_speed(self, command: Value) -> Value | None:
        """The speed that a command calls for, or None where it calls for none."""
        return command if self.speed_controlled else None

    @property
    def fixed_speeds(self) -> tuple[Value, ...]:
        """The rated speeds of a motor on the mains, from the slowest. The commands for them are 1, 2 and so on."""
        return ()

    @property
    def switching_time(self) -> float:
        """The time for which its own starter goes on switching after it is switched on."""
        return 0.0

    @property
    def has_own_ramp(self) -> bool:
        """Whether it has a `ramp_time` of its own. If not, a step has to make the ramp."""
        return getattr(self, "ramp_time", None) is not None

    def command_for(self, speed: Value) -> Value | None:
        """The command for a speed with its sign, or for the nearest fixed speed. An ideal torque has none."""
        if not self.fixed_speeds:
            return speed if self.speed_controlled else None
        misses = np.broadcast_arrays(*(np.abs(np.abs(speed) / own - 1) for own in self.fixed_speeds))
        return np.sign(speed) * (1 + np.argmin(misses, axis=0))

    def available_torque(self, speed: Value) -> Value:
        """The most that it can drive with at a speed, under its full command. It is infinite if nothing limits it."""
        return math.inf

    def standstill_torque(self, command: float = 0.0) -> Value:
        """The most that it gives while its shaft stands, under a command of this size; with 0, under its full one."""
        return self.available_torque(0.0)

    @property
    def weakest_standstill_torque(self) -> Value:
        """`standstill_torque` on the weakest of its windings."""
        commands = range(1, max(len(self.fixed_speeds), 1) + 1)
        return reduce(np.minimum, map(self.standstill_torque, commands))

    @property
    def has_holding_valve(self) -> bool:
        """Whether a counterbalance valve holds its load."""
        return False

    @property
    def holding_torque(self) -> Value:
        """The most that it holds against a hanging load by itself, with no command and no supply."""
        return 0.0

    @property
    def dead_band(self) -> Value:
        """The angle within which it cannot be positioned, since it springs back by that much after a move."""
        return 0.0

    def current_factor(self, speed: Value) -> Value:
        """The current that a torque takes at a speed, over the current that it takes at the rated speed."""
        return 1.0

    def slip_speed(self, torque: Value, standing_torque: Value = 0.0) -> Value:
        """The speed that a source with a `variable_speed` loses under a steady torque.

        `standing_torque` is the part of it that weight, wind and slope need at rest.
        """
        return 0.0

    def speed_response(self, inertia: Value) -> SpeedResponse:
        """How it follows its speed command when it drives an inertia."""
        return SpeedResponse()

    def steady_torque(self, speed: Value, command: float) -> Value:
        """The torque once all transients are over, unless it is `speed_controlled`."""
        return command + 0 * speed

    @property
    def torque_model(self) -> str:
        """What gives its torque in place of the nameplate: "curve", "circuit", "estimated circuit", or else ""."""
        return ""

    @property
    def estimated(self) -> bool:
        """Whether its equivalent circuit is worked out from the nameplate."""
        return False

    def agreement(self) -> list[tuple[str, str, Value, Value]]:
        """How well its `torque_model` meets the nameplate: each value's name and unit, as stated and as found."""
        return []

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        """The mean starting torque and the running speed, for a hand calculation; None where unknown."""
        return largest_command or None, None

    def observe(self, port: Port) -> None:
        """Integrate the square of the torque, and the energy that is drawn and returned."""
        v, power = port.v, port.let(sum(port.ledger.work))
        setattr(v, f"rms_{self.effort_signal}", root_mean_square(port, getattr(v, self.effort_signal)))
        returned = port.state(scale=10)
        port.flow(returned, maximum(-power, 0))
        v.returned = maximum(returned, maximum(-port.ledger.total_work, 0))
        v.drawn = port.ledger.total_work + v.returned


class TorqueSource(Source):
    """An ideal source that applies its command to its shaft."""

    type: Literal["torque"] = "torque"

    channels: ClassVar = {"command": units.TORQUE}
    ideal_torque = needs_resistor = True

    def standstill_torque(self, command: float = 0.0) -> Value:
        return command

    def law(self, port: Port) -> Action:
        return Action(torque=supply_torque(port, port.command()), rating=IDEAL_RATING)
