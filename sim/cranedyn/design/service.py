"""A drive in service: its speeds and loads, and the room that its moves need.

The estimates here come from the rigid model. They only place a move on its rope or its track. The steps time it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.constants import GRAVITY
from cranedyn.design.case import written
from cranedyn.design.points import Rigging
from cranedyn.drives.drive import Drive
from cranedyn.drives.rigid import speed_change_time
from cranedyn.drives.rope_loads import hook_compliance
from cranedyn.elements.base import given
from cranedyn.elements.sources.torque import Source
from cranedyn.files.documents import Document
from cranedyn.scenario import envelope

_LONGEST_LIFTING, _LONGEST = 20.0, 120.0
"""The longest start or stop, in seconds, for which room is left: of a drive that lifts, and of any other."""
_MARGIN = 1.3
"""The room is left for this multiple of the rigid model's time."""


@dataclass(frozen=True, eq=False)
class DriveInService(DriveDesign):
    """One drive of a model with its rated load. Travels are those of its working end, in SI."""

    @cached_property
    def drive(self) -> Drive:
        """The drive with its rated load."""
        drive = self.model.drives[self.name]
        return drive if drive.load is None else drive.with_load(self.mass(1.0))

    def key(self, name: str) -> str:
        """Return the full name of a key of the drive's table in `[design]`."""
        return self.full_key(f"design.*.{name}")

    def full_key(self, pattern: str) -> str:
        """Return a key in which a * stands for that table. A bare shaft has none, and the text then says so."""
        if "*" in pattern and not self.drive.design_table:
            return f"{pattern.rpartition('.')[2]}, which [design] does not take for a bare shaft"
        return pattern.replace("*", self.drive.design_table)

    @cached_property
    def rigging(self) -> Rigging | None:
        """The ropes that hang from it, if any do."""
        rope, load = self.drive.rope, self.drive.load
        return Rigging(self.model, self.name, rope, load) if rope and load else None

    @property
    def with_hook_lowest(self) -> Drive:
        """`drive`, but a hoist has paid out all its rope, so that it winds on its lowest layer."""
        if self.rigging is None or not self.drive.winds_load:
            return self.drive
        values = envelope.at_length(self.model, self.name, self.rigging.longest)
        return self.drive.with_values({key: float(value) for key, value in values.items()})

    @property
    def loads(self) -> tuple[float, ...]:
        """The shares of the rated load at which its cases are run."""
        return (1.0, *self.model.design.loads)

    @property
    def motor(self) -> Source | None:
        """Its first motor."""
        return next(iter(self.drive.motors.values()), None)

    @property
    def can_switch_off(self) -> bool:
        """Whether its motors can lose their torque, which a prescribed motion cannot."""
        return not any(motor.prescribes_motion for motor in self.drive.motors.values())

    @property
    def can_move(self) -> bool:
        """Whether the study can start it."""
        return bool(self.drive.motors and self.speed)

    @property
    def actions(self) -> tuple[str, ...]:
        """The keys of the steps that move it."""
        return self.drive.actions or ("turn",)

    @property
    def required_speed(self) -> float | None:
        """The stated speed, or else the one that the motor's rated speed gives."""
        rated = self.drive.rated_speed
        return given(self.service.speed, None if rated is None else float(rated))

    def speed_key(self, speed: float | None = None) -> Document:
        """Return a step's key for a speed, by default the full one. A step runs at the rated speed without it."""
        if speed is None and not self.on_mains and (self.service.speed is not None or self.drive.rated_speed is None):
            speed = self.speed
        return {} if speed is None else {"speed": written(speed, f"{self.drive.unit}/s")}

    @property
    def cycle_distance(self) -> float:
        """The distance of one move of the working cycle, in the drive's unit."""
        usual, rigging = self.drive.travel_range.usual_distance, self.rigging
        if rigging and self.drive.winds_load:
            shortest, longest = rigging.lengths
            usual = min(longest - shortest, rigging.span_travel) / 2 or longest / 3
        return float(given(self.service.distance, usual))

    @property
    def varies_position(self) -> bool:
        """Whether the rope's place on the drum matters, and is free to be varied."""
        drum = self.model.machine.drum_of(self.drive.end)
        return drum is not None and drum.bearings is not None and drum.flange_position is None

    @property
    def needs_ramp(self) -> bool:
        """Whether the steps must make the ramp, since the motor has no key for one."""
        return not self.on_mains and not (self.motor and self.motor.has_own_ramp)

    def ramp_time(self, speed: float) -> float:
        """Return the time that the motors' ramps take from rest to a speed."""
        if self.needs_ramp:
            return self.service.ramp_time
        ramps = ((speed * self.drive.motor_ratio(at), motor.command_filter) for at, motor in self.drive.motors.items())
        return float(max((own / ramp.rate + ramp.rounding for own, ramp in ramps), default=0.0))

    def start_time(self, direction: int, share: float) -> float:
        """Estimate, on the long side, the time from rest to the full speed with a share of the rated load."""
        drive, speed = self.drive, self.speed_with(share)
        shaft_speed = speed * abs(drive.travel_ratio)
        resistance, inertia = self._terms(direction, share, against=direction)
        spare = self._motor_torque(direction, shaft_speed * (0.8 if self.on_mains else 1.0)) - resistance
        usable = min(motor.usable_share for motor in drive.motors.values())
        switching = max(motor.switching_time for motor in drive.motors.values())
        by_torque = self._with_margin(speed_change_time(inertia, shaft_speed, usable * spare))
        return max(self.ramp_time(speed), by_torque) + switching

    def braking(self, direction: int, share: float, brakes: list[int] | None = None) -> tuple[float, float]:
        """Estimate, on the long side, the time and the travel in which brakes alone stop it from the full speed."""
        drive, closing = self.drive, tuple(self.drive.service_brakes if brakes is None else brakes)
        delay = max((drive.brakes[at].delay + drive.brakes[at].rise_time for at in closing), default=0.0)
        resistance, inertia = self._terms(direction, share, against=-direction)
        shaft_speed = 1.1 * self.speed_with(share) * abs(drive.travel_ratio) + max(-resistance / inertia, 0.0) * delay
        torque = self._brake_torque(direction, closing) + resistance
        slowing = self._with_margin(speed_change_time(inertia, shaft_speed, torque))
        return delay + slowing, float(shaft_speed / abs(drive.travel_ratio) * (delay + slowing / 2))

    def stopping_travel(self, direction: int, share: float) -> float:
        """Estimate, on the long side, the travel of a service stop from the full speed."""
        if self.motor is not None and len(self.motor.fixed_speeds) == 1:
            return self.braking(direction, share)[1]
        # A ramp down is planned like a start against the same load.
        return self.speed_with(share) * (0.6 * self.start_time(-direction, share) + 0.3)

    def _terms(self, direction: int, share: float, against: int) -> tuple[float, float]:
        """Return the torque against a motion and the inertia, with wind and slope against one direction."""
        shares, resistances, inertias = self._rigid_terms
        at = (slice(None), int(direction < 0), int(against < 0))
        return float(np.interp(share, shares, resistances[at])), float(np.interp(share, shares, inertias[at]))

    @cached_property
    def _rigid_terms(self) -> tuple[list[float], NDArray[np.float64], NDArray[np.float64]]:
        """A table of `_terms` over the load, the direction and the weather.

        One evaluation of arrays makes the load cases three times as fast as a rigid model for each of them does.
        """
        drive, shares = self.drive, [0.0, 0.5, 1.0, 2.0]
        share, direction, side = (grid.ravel() for grid in np.meshgrid(shares, (1.0, -1.0), (1.0, -1.0), indexing="ij"))
        if drive.load is not None:
            drive = drive.with_load(np.array([self.mass(one) for one in share]))
        drive = drive.in_weather(side, self.wind_speed)
        terms = (
            direction * drive.rigid.running_torque(direction),
            drive.rigid.inertia(direction if drive.lifts else 1.0),
        )
        resistances, inertias = (np.broadcast_to(term, share.shape).reshape(-1, 2, 2) for term in terms)
        return shares, resistances, inertias

    @cached_property
    def _motor_torque(self) -> Callable[[int, float], float]:
        """The least torque between rest and a speed, by the direction and that speed. Each value is kept."""

        def torque(direction: int, speed: float) -> float:
            return float(min(self.drive.motor_torque(direction, speed), self.drive.starting_torque(direction)))

        return cache(torque)

    @cached_property
    def _brake_torque(self) -> Callable[[int, tuple[int, ...]], Value]:
        """`Drive.brake_torque`, with each value kept."""
        return cache(self.drive.brake_torque)

    def compliance(self, length: Value) -> Value:
        """Return how far a hoist's hook gives under a newton, with the brakes closed and the rope at a length."""
        return hook_compliance(self.drive, length)

    def settling_time(self, share: float = 1.0) -> float:
        """Return the time in which the bounce or the swing of a share of the rated load shows its peaks."""
        if self.rigging is None:
            return 2.0
        longest = self.rigging.lengths.longest
        if self.drive.swings_load:
            return round(max(2.0, math.tau * math.sqrt(longest / GRAVITY)), 1)
        return round(max(0.8, 1.5 * math.tau * math.sqrt(self.mass(share) * self.compliance(longest))), 1)

    def _with_margin(self, time: Value) -> float:
        return float(np.fmin(_MARGIN * time, _LONGEST_LIFTING if self.drive.lifts else _LONGEST))
