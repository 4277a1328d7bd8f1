"""Checks of how far a drive moves when it should stand: in a stop, as a brake opens, and after a break."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.analysis.checks.brakes import slipped_travel
from cranedyn.analysis.checks.check import Check, Criterion, Detail, lacking, weigh, where_true
from cranedyn.analysis.checks.drive_run import STILL, DriveRun, any_of
from cranedyn.analysis.checks.runaway import runaway_travel
from cranedyn.elements.transmission.brake import FULLY_CLOSED

STOPPING = {
    "m": Criterion("stopping_distance", "stopping distance", consequence=True, signal="travel"),
    "rad": Criterion("stopping_angle", "stopping angle", consequence=True, signal="travel"),
}
ROLLBACK = Criterion("rollback", "rollback", consequence=True, signal="travel")
DROP = Criterion("drop", "drop", consequence=True, signal="travel")

_NOTICEABLE = {"m": 1e-4, "rad": 1e-3}
"""The rollback from which it is shown although no limit is set."""


def stop_checks(run: DriveRun) -> Iterator[Check]:
    """The longest stop, the rollback and the drop."""
    if run.moves_load or getattr(run.scenario.checks, stopping_key(run)) is not None:
        yield _longest_stop(run)
    if run.has_fault("broken") and run.drive.lifts:
        yield _drop(run)
    elif run.rollback_limit is not None or (run.moves_load and np.any(rollback(run) > 0)):
        yield _rollback(run)


def rollback(run: DriveRun) -> Value:
    """The largest uncommanded travel, if it is worth showing and is not part of a run-away, and else 0."""
    noticeable = run["rollback"] > _NOTICEABLE[run.drive.unit]
    return np.where(noticeable & (runaway_travel(run) == 0), run["rollback"], 0.0)


def stopping_key(run: DriveRun) -> str:
    """The key of `[checks]` that limits a drive's stops: its own, or else a general one that no other kind uses."""
    own, *general = run.drive.stopping_keys
    claimed = {drive.stopping_keys[0] for drive in run.scenario.drives.values()}
    keys = [own, *(key for key in general if key not in claimed)]
    return next((key for key in keys if getattr(run.scenario.checks, key) is not None), keys[-1])


def _longest_stop(run: DriveRun) -> Check:
    checks, key, criterion = run.scenario.checks, stopping_key(run), STOPPING[run.drive.unit]
    travel, limit, needs = run[f"longest_{criterion.id}"], getattr(checks, key), lacking(checks, "checks", key)
    source = f"The {run.drive.end_name}'s travel in the longest stop, whatever begins it; infinite if it never ends"
    details: list[Detail] = [("stops", run["stops"], "1"), ("longest stop time", run["longest_stop_time"], "s")]
    untried = (np.isnan(travel), "a run with a stop in it")
    # A swinging load may pull the closed brakes on after the first standstill, and that belongs to the stop.
    slip = reduce(np.fmax, (slipped_travel(run, brake.name) for brake in run.drive.brakes.values()), 0.0)
    pulled = np.minimum(run["longest_overrun"] - travel, slip)
    details.append(("of which after the first standstill", where_true(pulled > STILL, pulled), run.drive.unit))
    travel = travel + np.where(pulled > STILL, pulled, 0.0)
    if limit is None and np.any(gaining := np.isinf(travel) & _gains_speed(run)):
        travel, limit, needs = np.where(gaining, np.inf, 0.0), 0.0, []

    def trouble(check: Check) -> str:
        return f"{run.name}: is told to stop, and has not stopped when the run ends." if np.isinf(check.demand) else ""

    unit = run.drive.unit
    return weigh(run.name, criterion, travel, limit, unit, source, needs, details, untried=untried, trouble=trouble)


def _gains_speed(run: DriveRun) -> Condition:
    """Whether a drive that lifts is at its fastest as the run ends."""
    return run.drive.lifts & any_of(
        np.abs(run.of(name, "speed.final")) > np.maximum(0.999 * run.peak(name, "speed"), STILL) for name in run.ends
    )


def _rollback(run: DriveRun) -> Check:
    drive, travel = run.drive, run["rollback"]
    needs = lacking(run.scenario.checks, "checks", drive.rollback_key)
    source = f"The {drive.end_name}'s largest uncommanded travel, as when a brake opens before the motor holds the load"
    closed = any_of(run.of(brake.name, "closure.min") >= FULLY_CLOSED for brake in drive.brakes.values())
    untried = (closed & (travel <= STILL), "a run in which the brakes open")
    details = [("at", run["rollback_start"], "s")]
    return weigh(run.name, ROLLBACK, travel, run.rollback_limit, drive.unit, source, needs, details, untried=untried)


def _drop(run: DriveRun) -> Check:
    fall, checks = np.where(run.moves_at_the_end, np.inf, run["drop"] * run.drive.tip_travel), run.scenario.checks
    source = "The hook's fall at the drum after the shaft breaks, until a brake has caught it; infinite if none does"
    untried, needs = (np.isnan(run["drop"]), "a run in which the shaft breaks"), lacking(checks, "checks", "drop")

    def trouble(check: Check) -> str:
        return f"{run.name}: the drop has not ended when the run does." if np.isinf(check.demand) else ""

    return weigh(run.name, DROP, fall, checks.drop, "m", source, needs, untried=untried, trouble=trouble)
