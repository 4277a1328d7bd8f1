"""Induction motors on the mains: squirrel cage, and wound rotor with resistor steps."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from cranedyn.elements.base import Action, Expr, Peers, Signals
from cranedyn.elements.sources.motor import ElectricMotor
from cranedyn.elements.sources.torque import apply_torque
from cranedyn.elements.spec import Count, Duration, Factor, Quantity, Rule, key, positive
from cranedyn.errors import InputError
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

_MOST_STEPS = 20


def kloss(x: Any, size: Any, breadth: Any) -> Any:
    """T/T_k at x = s/s_k, whose `size` is |x|. `breadth` is 2 + q."""
    return breadth * x / ((size - 1) ** 2 + breadth * size)


class InductionMotor(ElectricMotor):
    """A cage motor, direct on line: T = T_k·(2 + q)/(s/s_k + s_k/s + q), mirrored for negative slip.

    s_k and q put the curve through the rated and the starting torque; with no `starting_ratio`, q = 0.
    The command is 1 (forward), 0 (off) or −1 (reverse, which plugs a running motor). A fraction is the
    share of full voltage, and the torque goes with its square.
    """

    kind: Literal["induction"] = "induction"
    frequency: Annotated[float, positive(units.FREQUENCY, 10, 400)] = key("the mains frequency", 50.0)
    poles: Count | None = key("the number of poles; by default the most that `rated_speed` allows", None)
    breakdown_ratio: Annotated[
        float, Quantity(units.NUMBER, above=1, usual=(1.3, 5), cure="The greatest torque is over the rated.")
    ] = key("the greatest torque over the rated torque")
    starting_ratio: Factor | None = key("the torque at standstill over the rated torque", None)

    channels: ClassVar = {"command": units.NUMBER}
    signals: ClassVar[Signals] = ElectricMotor.signals | {"slip": ("1", "the slip against the field")}

    def rules(self) -> Iterator[Rule]:
        message = "{} rad/s is not under the synchronous speed. Check it, frequency and poles."
        yield Rule(~(self.rated_slip > 1e-9) | (self.pole_pairs < 1), "rated_speed", message, self.rated_speed)
        if self.poles is not None:
            yield Rule(self.poles % 2 != 0, "poles", "{} is odd. Give poles, not pairs.", self.poles)
        if self.starting_ratio is not None:
            message = "{} is over breakdown_ratio, which is the greatest torque. Check both."
            yield Rule(self.starting_ratio > self.breakdown_ratio, "starting_ratio", message, self.starting_ratio)

    def doubts(self) -> Iterator[Rule]:
        message = "the rated slip is {}. Check rated_speed, frequency and poles."
        yield Rule(self.rated_slip > 0.15, "rated_speed", message, self.rated_slip)

    @property
    def pole_pairs(self) -> Any:
        """Half the poles."""
        fitting = np.floor(math.tau * self.frequency / self.rated_speed + 1e-9)
        return fitting if self.poles is None else np.divide(self.poles, 2)

    @property
    def synchronous_speed(self) -> Any:
        """The speed of the field."""
        return math.tau * self.frequency / self.pole_pairs

    @property
    def rated_slip(self) -> Any:
        """s_n."""
        return 1 - self.rated_speed / self.synchronous_speed

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        speeds = np.linspace(0, self.rated_speed, 2000)
        return float(self.torque_at(speeds).mean()), self.rated_speed

    def torque_at(self, speed: Any, resistance: Any = 1.0) -> Any:
        """The torque at full voltage, with the field turning forward."""
        shape = self.coupled({})
        x = (1 - speed / self.synchronous_speed) / (shape["breakdown_slip"] * resistance)
        return self.nominal_torque * self.breakdown_ratio * kloss(x, np.abs(x), shape["breadth"])

    def coupled(self, peers: Peers) -> dict[str, Any]:
        # T_k/T − 1 = (s − s_k)²/(s·s_k·(2 + q)), written for the rated point and for standstill.
        rated, margin = self.rated_slip, self.breakdown_ratio - 1
        if self.starting_ratio is None:
            breakdown = rated * (self.breakdown_ratio + np.sqrt(self.breakdown_ratio**2 - 1))
        else:
            ratio = np.sqrt((self.breakdown_ratio / self.starting_ratio - 1) / (rated * margin))
            breakdown = (rated * ratio + 1) / (ratio + 1)
        return {"breakdown_slip": breakdown, "breadth": (breakdown - rated) ** 2 / (rated * breakdown * margin)}

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import Select, absolute, clip

        p, v = port.p, port.v
        supply = port.let(clip(port.command(), -1, 1))
        field = port.let(Select(-supply, -1, 1))
        v.slip = 1 - field * v.speed / p.synchronous_speed
        x = port.let(v.slip / (p.breakdown_slip * self.resistance(port, supply)))
        curve = kloss(x, port.let(absolute(x)), p.breadth)
        port.ledger.work.append(v.power)
        torque = field * supply**2 * p.nominal_torque * p.breakdown_ratio * curve
        return Action(inertia=p.rotating_inertia, torque=apply_torque(port, torque))

    def resistance(self, port: "Port", supply: Expr) -> Expr:
        """The rotor circuit's resistance over the rotor's own."""
        return 1


class WoundRotorMotor(InductionMotor):
    """A slip-ring motor. Each switch-on or reversal starts on the first resistor step.

    A step multiplies the breakdown slip by its resistance. After the last, the rotor is short-circuited.
    """

    kind: Literal["wound_rotor"] = "wound_rotor"  # type: ignore[assignment]
    resistor_steps: tuple[Annotated[float, Quantity(units.NUMBER, least=1)], ...] = key(
        "for each step, the rotor circuit's whole resistance over the rotor's own"
    )
    step_times: tuple[Duration, ...] | None = key("the time after switch-on at which each step ends", None)
    step_speeds: tuple[Annotated[float, Quantity(units.SPEED)], ...] | None = key(
        "the speed, in the field's direction, at which each step ends; in place of `step_times`", None
    )

    alternatives: ClassVar = (*ElectricMotor.alternatives, ("step_times", "step_speeds"))
    signals: ClassVar[Signals] = InductionMotor.signals | {"step": ("1", "the resistor steps cut out so far")}

    def check_keys(self) -> None:
        super().check_keys()
        self.need("step_times", "step_speeds")
        name = "step_speeds" if self.step_times is None else "step_times"
        if not 1 <= len(self.resistor_steps) <= _MOST_STEPS or len(self.ends) != len(self.resistor_steps):
            raise InputError(f"{name}: needs one value for each of 1 to {_MOST_STEPS} resistor_steps.")
        if any(later <= earlier for earlier, later in pairwise(self.ends)):
            raise InputError(f"{name}: are out of order. List them rising.")

    @property
    def ends(self) -> tuple[float, ...]:
        """The times or speeds at which the steps end."""
        return self.step_times or self.step_speeds or ()

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        """Steps by time are taken to be set so that each ends near 1.1 times the rated torque."""
        if self.step_speeds is None:
            first = self.torque_at(0.0, self.resistor_steps[0])
            return float(first + 1.1 * self.nominal_torque) / 2, self.rated_speed
        speeds = np.linspace(0, self.rated_speed, 2000)
        resistances = np.array([*self.resistor_steps, 1.0])[np.searchsorted(self.step_speeds, speeds)]
        return float(self.torque_at(speeds, resistances).mean()), self.rated_speed

    @property
    def table(self) -> list[float]:
        """Each step's resistance and end, then the short circuit, which never ends."""
        steps = zip((*self.resistor_steps, 1.0), (*self.ends, 1e30), strict=True)
        return [value for step in steps for value in step]

    def structure(self) -> tuple[object, ...]:
        return (self.step_times is None,)

    def resistance(self, port: "Port", supply: Expr) -> Expr:
        from cranedyn.algebra.functions import Entry, Select, absolute

        time, start = port.system.time, port.p.table_start
        live, step, since = port.mode(), port.mode(), port.mode()
        port.guard(-absolute(supply), {live: Select(supply, 1, -1), since: time}, when=1 - live**2, margin=2e-9)
        port.guard(live * supply - 1e-9, {live: 0, step: 0}, when=live**2)
        progress = live * port.v.speed if self.step_times is None else time - since
        port.guard(Entry(start + 2 * step + 1) - progress, {step: step + 1}, when=live**2)
        port.watch(step, {0: "puts all resistors in", None: "cuts out a resistor step"})
        port.v.step = step
        return Entry(start + 2 * step)
