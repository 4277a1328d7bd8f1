"""A slip-ring motor with resistor steps."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Entry, Expr, Select, absolute, sign
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Events, Peers, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.sources.circuit import DEAD
from cranedyn.elements.sources.induction import InductionMotor
from cranedyn.elements.spec import Duration, Quantity, key, rising
from cranedyn.errors import InputError
from cranedyn.files import units

_MOST_STEPS = 20


class WoundRotorMotor(InductionMotor):
    """A slip-ring motor. Each switch-on or reversal starts on the first resistor step.

    A step multiplies the slip at each torque by its resistance. After the last, the rotor is short-circuited.
    """

    kind: Literal["wound_rotor"] = "wound_rotor"  # type: ignore[assignment]
    resistor_steps: tuple[Annotated[float, Quantity(units.NUMBER, least=1)], ...] = key(
        "for each step, the rotor circuit's whole resistance over the rotor's own"
    )
    step_times: tuple[Duration, ...] | None = key("the time after switch-on at which each step ends", None)
    step_speeds: tuple[Annotated[float, Quantity(units.SPEED)], ...] | None = key(
        "the speed, in the field's direction, at which each step ends; in place of `step_times`", None
    )

    alternatives: ClassVar = (*InductionMotor.alternatives, ("step_times", "step_speeds"))
    signals: ClassVar[Signals] = InductionMotor.signals | {"step": ("1", "the resistor steps cut out so far")}
    events: ClassVar[Events] = {
        "step": {0: ("resistors_in", "puts all resistors in"), None: ("resistor_step", "cuts out a resistor step")}
    }

    def check_keys(self) -> None:
        super().check_keys()
        self.need("step_times", "step_speeds")
        name = "step_speeds" if self.step_times is None else "step_times"
        if not 1 <= len(self.resistor_steps) <= _MOST_STEPS or len(self.ends) != len(self.resistor_steps):
            raise InputError(f"{name}: needs one value for each of 1 to {_MOST_STEPS} resistor_steps.")
        if not rising(self.ends):
            raise InputError(f"{name}: are out of order. List them rising.")

    @property
    def ends(self) -> tuple[float, ...]:
        """The times or speeds at which the steps end."""
        return self.step_times or self.step_speeds or ()

    @property
    def switching_time(self) -> float:
        return max(self.step_times or [0.0])

    def standstill_torque(self, command: float = 0.0) -> Value:
        # A step that ends at a speed never ends at a standstill.
        reached = self.resistor_steps[:1] if self.step_times is None else (*self.resistor_steps, 1.0)
        return min(command or 1.0, 1.0) ** 2 * np.max([self.torque_at(0.0, step) for step in reached], axis=0)

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        """Steps by time are taken to be set so that each ends near 1.1 times the rated torque."""
        if self.step_speeds is None:
            first = self.torque_at(0.0, self.resistor_steps[0])
            return float(first + 1.1 * self.nominal_torque) / 2, self.rated_speed
        speeds = np.linspace(0, self.rated_speed, 2000)
        resistances = np.array([*self.resistor_steps, 1.0])[np.searchsorted(self.step_speeds, speeds)]
        return float(np.mean(self.torque_at(speeds, resistances))), self.rated_speed

    @property
    def table(self) -> list[float]:
        """After the maker's curve: each step's resistance and end, then the short circuit, which never ends."""
        steps = zip((*self.resistor_steps, 1.0), (*self.ends, 1e30), strict=True)
        return [*super().table, *(value for step in steps for value in step)]

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return super().coupled(peers) | {"steps_at": len(super().table), "step_count": len(self.resistor_steps)}

    def structure(self) -> tuple[object, ...]:
        return (*super().structure(), self.step_times is None)

    def resistance(self, port: Port, supply: Expr) -> Expr:
        time, start = port.system.time, port.p.table_start + port.p.steps_at
        live = port.mode(sign(supply) if port.steady else 0)  # The field's direction, and 0 while it is off.
        step, since = port.mode(live**2 * port.p.step_count), port.mode()
        port.guard(-absolute(supply), {live: Select(supply, 1, -1), since: time}, when=1 - live**2, margin=2 * DEAD)
        port.guard(live * supply - DEAD, {live: 0, step: 0}, when=live**2)
        progress = live * port.shaft.speed if self.step_times is None else time - since
        port.guard(Entry(start + 2 * step + 1) - progress, {step: step + 1}, when=live**2)
        port.v.step = step
        return Entry(start + 2 * step)
