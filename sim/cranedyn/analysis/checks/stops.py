"""Checks of how far a drive goes on when it should stand: in a stop, as a brake opens, and after a break."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, known, lacking, weigh
from cranedyn.analysis.checks.conduct import OLD_RESULT, STILL, Conduct, any_of
from cranedyn.analysis.checks.troubles import fastest, runs_away

NOTICED = {"m": 1e-4, "rad": 1e-3}
"""The rollback from which it is shown although no limit is set."""


def stop_checks(run: Conduct) -> Iterator[Check]:
    """The longest stop, the rollback and the drop."""
    if run.kind != "shaft" or run.scenario.checks.stopping_angle is not None:
        yield _longest_stop(run)
    if not run.observed:
        if run.rollback_limit is not None:
            yield weigh(run.drive, "rollback", None, run.rollback_limit, run.unit, "Unasked travel", [OLD_RESULT])
    elif run.suffers("broken") and run.kind == "hoist":
        yield _drop(run)
    elif run.rollback_limit is not None or (run.kind != "shaft" and np.any(rollback(run) > 0)):
        yield _rollback(run)


def rollback(run: Conduct) -> Any:
    """The greatest unasked travel, where it is worth a word and is not part of a run-away; else 0."""
    return np.where((run["rollback"] > NOTICED[run.unit]) & (runs_away(run) == 0), run["rollback"], 0.0)


def _longest_stop(run: Conduct) -> Check:
    checks, machine = run.scenario.checks, run.scenario.machine
    measure = "stopping_distance" if run.unit == "m" else "stopping_angle"
    key = measure
    if run.kind == "travel" and (checks.trolley_stopping_distance or any(map(machine.hoists, machine.drives))):
        key = "trolley_stopping_distance"
    limit, needs = getattr(checks, key), lacking(checks, "checks", key)
    source = f"The {run.mover}'s travel in the longest stop, from whatever begins it; infinite if it never stands"
    if not run.observed:
        # Release 0.1 timed only the first stop, and that not from every cause. Its figure can fail, but not pass.
        untried = (~(run[measure] > known(limit)), OLD_RESULT)
        return weigh(
            run.drive, measure.replace("_", " "), run[measure], limit, run.unit, source, needs, untried=untried
        )
    travel = run[f"longest_{measure}"]
    details = [("stops", run["stops"], "1"), ("longest stop time", run["longest_stop_time"], "s")]
    untried = (np.isnan(travel), "a run with a stop in it")
    if limit is None and np.any(gaining := np.isinf(travel) & _gains_speed(run)):
        travel, limit, needs = np.where(gaining, np.inf, 0.0), 0.0, []

    def trouble(check: Check) -> str:
        if np.isfinite(check.demand):
            return ""
        return f"{run.drive}: is told to stop, and has not stopped when the run ends."

    name = measure.replace("_", " ")
    return weigh(run.drive, name, travel, limit, run.unit, source, needs, details, untried=untried, trouble=trouble)


def _gains_speed(run: Conduct) -> Any:
    """Whether a hoist is at its fastest as the run ends."""
    at_top = any_of(
        np.abs(run.of(name, "speed.final")) > np.maximum(0.999 * np.abs(fastest(run, name)), STILL) for name in run.ends
    )
    return at_top & (run.kind == "hoist")


def _rollback(run: Conduct) -> Check:
    needs = lacking(run.scenario.checks, "checks", "rollback" if run.unit == "m" else "rollback_angle")
    source = f"The {run.mover}'s greatest unasked travel, as when a brake opens before the motor holds the load"
    shut = any_of(run.of(brake.name, "closure.min") >= 1 - 1e-9 for brake in run.parts("brake"))
    untried = (shut & (run["rollback"] <= STILL), "a run in which the brakes open")
    details = [("at", run["rollback_start"], "s")]
    return weigh(
        run.drive, "rollback", run["rollback"], run.rollback_limit, run.unit, source, needs, details, untried=untried
    )


def _drop(run: Conduct) -> Check:
    fall, checks = np.where(run.moves_at_the_end, np.inf, run["drop"]), run.scenario.checks
    source = "The hook's fall at the drum after the shaft breaks, until a brake has caught it; infinite if none does"
    untried, needs = (np.isnan(run["drop"]), "a run in which the shaft breaks"), lacking(checks, "checks", "drop")

    def trouble(check: Check) -> str:
        return f"{run.drive}: the drop has not ended when the run does." * bool(np.isinf(check.demand))

    return weigh(run.drive, "drop", fall, checks.drop, "m", source, needs, untried=untried, trouble=trouble)
