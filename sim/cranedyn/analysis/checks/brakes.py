"""Checks of the brakes in a run: whether they hold, and their heat."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, lacking, weigh, where_true
from cranedyn.analysis.checks.drive_run import STILL, DriveRun, any_of
from cranedyn.constants import GRAVITY
from cranedyn.drives.drive import Swing
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.transmission.brake import FULLY_CLOSED

HOLDS = Criterion("holds", "holds", consequence=True, signal="speed")
HEAT = Criterion("heat", "heat", signal="loss")

_STEADY_SLIP, _SWINGING_SLIP = {"m": 0.005, "rad": 1e-3}, {"m": 0.05, "rad": np.radians(1)}
"""The least slip that is tolerated by default, without and with a swinging load."""
_SAFE_SHARE = 0.5
"""A slip under this share of the tolerated one passes anyway, so the energy of the swing is not worked out."""
_ROUNDING = 1e-12


def brake_checks(run: DriveRun) -> Iterator[Check]:
    """The slip and the friction work of each brake."""
    for brake in run.drive.brakes.values():
        yield _holds(run, brake.name)
        heat, needs = run.of(brake.name, "loss.final"), lacking(brake, brake.name, "heat_limit")
        untried = (heat <= STILL, "a run in which it slips")
        yield weigh(brake.name, HEAT, heat, brake.heat_limit, "J", "Friction work in the run", needs, untried=untried)


def brake_slip(run: DriveRun, brake: str) -> Value:
    """How far the working end moves while a closed brake slips after a standstill.

    It is infinite if the brake never stops its shaft, and NaN if the brake neither slips nor ends closed.
    """
    closed = run.of(brake, "closure.final") >= FULLY_CLOSED
    without_slip = where_true(closed, np.where(run.turns_at_the_end(brake), np.inf, 0.0))
    if run.has_fault("broken", "snagged"):
        # It may slip once more under the shock that follows the fault. That counts in the drop, if it then holds.
        return without_slip
    slip = slipped_travel(run, brake)
    return np.where(slip > _ROUNDING, slip, without_slip)


def slipped_travel(run: DriveRun, brake: str) -> Value:
    """A brake's slip at the working end, without what the motors drive through while it opens."""
    angle = run.of(brake, "slip") - np.nan_to_num(run.of(brake, "driven_slip"))
    return angle / run.drive.motor_ratio(run.scenario.machine.index(brake))


def slip_tolerance(run: DriveRun, brake: str) -> tuple[Value, str]:
    """How far a closed brake may let the working end move, and where that limit comes from."""
    drive, key = run.drive, run.drive.slip_key
    if (limit := getattr(run.scenario.checks, key)) is not None:
        return limit, f"checks.{key}"
    if drive.lifts or drive.swing is None:
        # Only a swing can pull a brake round for a while. Any other slip that has not ended will not end.
        ended = (np.abs(run.of(brake, "speed.final")) <= STILL) | (run.of(brake, "closure.final") < FULLY_CLOSED)
        return _STEADY_SLIP[drive.unit] * ended, f"checks.{key}. Our own default tolerates only a slip that has ended"
    limit = _SWINGING_SLIP[drive.unit]
    if np.any(slipped_travel(run, brake) > _SAFE_SHARE * limit):
        limit = np.maximum(limit, _travel_under_swing(run, drive.swing))
    return limit, f"checks.{key}. By our own default, the swinging load may pull it on until its energy is used up"


def _travel_under_swing(run: DriveRun, swing: Swing) -> Value:
    """The travel in which the brakes take up the energy of motion and swing; 0 if the wind overcomes them."""
    drive, ratio = run.drive, np.abs(run.drive.travel_ratio)
    speed, sway = run.extreme(run.ends[0], "speed") * ratio, np.nan_to_num(run.of(swing.load.name, "sway.max"))
    energy = drive.rigid.inertia(-1.0) * speed**2 / 2 + swing.load.mass * GRAVITY * sway**2 / (2 * swing.length)
    one, other = (drive.in_weather(direction, drive.site.wind_speed).holding(drive.brakes) for direction in (1.0, -1.0))
    spare = np.minimum(one.torque - one.load_torque, other.torque - other.load_torque)
    return np.where(spare > 0, energy / np.where(spare > 0, spare, 1.0) / ratio, 0.0)


def _holds(run: DriveRun, brake: str) -> Check:
    drive, slip = run.drive, brake_slip(run, brake)
    limit, key = slip_tolerance(run, brake)
    loaded = any_of(run.of(rope.name, "force.max") > 0 for rope in drive.parts(Rope).values())
    idle = drive.winds_load & ~loaded & (slip == 0)
    untried = (np.isnan(slip) | idle, "a run that ends with it closed, under load")
    source = f"The {drive.end_name}'s travel while the closed brake slips after a standstill, against {key}"

    def trouble(check: Check) -> str:
        if not np.isfinite(check.demand):
            return f"{brake}: is closed, but its shaft still turns at the end. It is too weak, or the run is too short."
        return f"{brake}: does not hold. It slips after a standstill, by {check.cells()[0]} at the {drive.end_name}."

    travel = slipped_travel(run, brake)
    details = [("slip under the fault's shock", where_true((slip == 0) & (travel > STILL), travel), drive.unit)]
    return weigh(brake, HOLDS, slip, limit, drive.unit, source, (), details, untried=untried, trouble=trouble)
