"""Inching: an operator jogs a motor on the mains in step with the load's bounce, which builds the bounce up."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion
from cranedyn.analysis.checks.rigging import STRENGTH, rigging_checks
from cranedyn.design.case import FAULT, SERVICE, Column, LoadCase, Manoeuvre, written
from cranedyn.design.planner import Planner
from cranedyn.design.points import repeated
from cranedyn.design.requirement import CaseRun, Requirement, hoists
from cranedyn.design.rounding import round_up
from cranedyn.scenario.protection import Protection, disarmed

INCHING = Criterion("inching", "peak force in inching")
_JOGS = 5
_QUICKEST = 0.15
"""The shortest time, in seconds, for which an operator presses or releases a button. This is our own choice."""
_TUNINGS = (1.0, 0.94, 1.06, 1.13, 1.2)
"""The periods that are tried, over the bounce's own. A rope that goes slack lengthens that period."""
_UNJUDGED = ("holds", "run_away", "stall", "rollback", "stopping_distance", "peak_torque", "heat")
"""A jog is too short for these to mean anything."""


def _half_periods(plan: Planner, lengths: np.ndarray) -> np.ndarray:
    """Return the shortest odd number of half bounces that an operator can keep up with, as a time."""
    half = math.pi * np.sqrt(plan.mass(1.0) * plan.compliance(lengths))
    return np.asarray(half * (2 * np.ceil(np.maximum(_QUICKEST / half - 1, 0.0) / 2) + 1))


def inching(plan: Planner) -> Iterator[LoadCase]:
    """Yield five jogs upward with the rated load, at several periods near that of its bounce."""
    if not plan.on_mains or (rigging := plan.rigging) is None:
        return
    longest_jog = max(_TUNINGS) * max(3 * _QUICKEST, float(_half_periods(plan, np.array(rigging.lengths.longest))))
    rise = _JOGS * (plan.speed * longest_jog + plan.braking(1, 1.0)[1])
    columns = rigging.columns((1.0,), rigging.start_lengths(rise, 0.0, 2), rise, 0.0)
    times = np.outer(_half_periods(plan, columns[f"{rigging.rope.name}.length"].values), _TUNINGS).ravel().round(3)
    columns = repeated(columns, len(_TUNINGS)) | {
        f"step.1.{key}": Column(times, "s", "jog") for key in ("jog", "pause")
    }
    jog = written(times[0], "s")
    steps = [plan.move(1, round_up(rise), jog=jog, pause=jog, jogs=_JOGS), plan.wait(plan.settling_time())]
    kind = SERVICE if plan.model.design.inching == "service" else FAULT
    yield plan.case(
        INCHING.id,
        f"The rated load is lifted in {_JOGS} jogs, in step with its bounce. No limiter acts.",
        kind,
        Manoeuvre(steps, 1, rise),
        columns=columns,
        values=disarmed(plan.model, Protection.LIMITER),
        unjudged=_UNJUDGED,
        keys=["design.inching"],
    )


def _peak_force(run: CaseRun) -> Iterator[Check]:
    for check in rigging_checks(run):
        if check.id == STRENGTH.id:
            as_fault = run.case.kind == FAULT and "checks.rope_safety" in check.needs
            if as_fault and (breaking_force := run.scenario.element(check.subject).breaking_force) is not None:
                check = replace(check, limit=float(breaking_force), needs=())
            yield replace(check, id=INCHING.id, name=INCHING.name)


LINES = (
    Requirement(
        INCHING.id,
        INCHING.name,
        "Choose a stronger rope, a slow winding for positioning, or an inverter.",
        drives=hoists,
        exemption=lambda plan: "" if plan.on_mains else "The motor is not on the mains, and positions by creeping.",
        cases=(inching,),
        from_run=_peak_force,
    ),
)
