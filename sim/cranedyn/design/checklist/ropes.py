"""The lines on ropes, drums and sheaves."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.analysis.checks.rigging import STRENGTH, rigging_checks
from cranedyn.design.case import FAULT, LoadCase, Manoeuvre, Tag
from cranedyn.design.manoeuvres import RUNNING, emergency_stops, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, Requirement, hoists
from cranedyn.drives.rope_loads import wound_ropes
from cranedyn.elements.rigging.reeving import ReevedRope

RESERVE = Criterion("rope_reserve", "reserve to the breaking force")
STAYS_TAUT = Criterion("stays_taut", "slack rope", signal="force")

_UNJUDGED_SHARE = 0.5
"""Over this share of the breaking force, a peak needs `checks.rope_safety`. This is our own choice."""
CLASSIFYING_KEYS = tuple(
    f"design.{key}" for key in ("spectrum", "spectrum_factor", "class_hours", "spectrum_classes", "class_border")
)
"""The keys by which the mechanism group is found from `design.hours`."""
_GROUP_KEYS = ("design.group", "design.hours", *CLASSIFYING_KEYS)


def _reserve(run: CaseRun) -> Iterator[Check]:
    """Ask for `checks.rope_safety` if a peak is high, since without it only the breaking force is a limit."""
    if run.scenario.checks.rope_safety is None:
        for check in rigging_checks(run):
            if check.id == STRENGTH.id and (share := breaking_share(check)) > _UNJUDGED_SHARE:
                need = f"checks.rope_safety, since a peak is over {100 * _UNJUDGED_SHARE:g} % of the breaking force"
                source = "The peak force over the breaking force. The share that needs a limit is our own choice"
                yield replace(weigh(check.subject, RESERVE, share, None, "%", source, [need]), case=check.case)


def breaking_share(check: Check) -> float:
    """Return the peak force over the breaking force, from a check of a rope's strength. It may be NaN."""
    return check.demand / check.detail("breaking force")


def _stays_taut(run: CaseRun) -> Iterator[Check]:
    def trouble(check: Check) -> str:
        return f"{check.subject}: goes slack by {check.cells()[0]}, so the rated load flies up and falls back."

    plan, limit = run.plan, run.plan.model.design.slack_rope
    source = "How far the rope goes slack under the rated load, against design.slack_rope, whose default is our own"
    assert plan.rigging
    for rope in plan.rigging.load_ropes:
        slack = np.where(run.has_load(1.0), np.maximum(-run.of(rope.name, "stretch.min"), 0.0), 0.0)
        yield weigh(rope.name, STAYS_TAUT, slack, limit, "m", source, trouble=trouble)


def release(plan: Planner) -> Iterator[LoadCase]:
    """Yield the case in which a grab or a magnet lets its load go."""
    load, share = plan.drive.load, plan.model.design.released
    if hoists(plan) and plan.rigging and load and load.attachment in ("grab", "magnet"):
        whole, left = plan.mass(1.0), max(plan.mass(1 - share), plan.mass(0.0))
        # What is left is thrown up, and the rope snatches it as it comes back.
        flight = 2 * whole * math.sqrt(plan.compliance(plan.rigging.lengths.longest) / left)
        commands = {f"{load.name}.released": round(1 - left / whole, 9)}
        steps = [plan.wait(RUNNING), {"commands": commands}, plan.wait(flight + 2 * plan.settling_time())]
        purpose = f"The {load.attachment} drops {100 * share:g} % of the rated load while the hoist stands."
        keys = ["design.released", "design.beta_3"]
        yield plan.case("release", purpose, FAULT, Manoeuvre(steps), keys=keys, tag=Tag.RELEASE)


def _has_rope(plan: Planner) -> bool:
    return bool(plan.drive.parts(ReevedRope))


def _winds_rope(plan: Planner) -> bool:
    return bool(wound_ropes(plan.drive))


def _judged_by_strength(plan: Planner) -> str:
    if plan.model.checks.rope_safety is not None:
        return "checks.rope_safety is given, so the line on the peak force decides."
    rated = any(rope.breaking_force for rope in plan.drive.parts(ReevedRope).values())
    return "" if rated else "No rope has a breaking_force."


_drum_line = partial(Requirement, drives=_winds_rope)

LINES = (
    _drum_line(
        "safety_factor_zp",
        "safety factor Zp",
        "Choose a stronger rope, or more falls.",
        essential=True,
        keys=(*_GROUP_KEYS, "design.rope_factors"),
    ),
    _drum_line(
        "diameter",
        "drum diameter",
        "Choose a larger drum, or a thinner rope.",
        essential=True,
        keys=(*_GROUP_KEYS, "design.drum_ratios"),
        heaviest_only=True,
    ),
    _drum_line(
        "sheave_diameter",
        "sheave diameter",
        "Choose larger sheaves, or a thinner rope.",
        essential=True,
        keys=(*_GROUP_KEYS, "design.sheave_ratios", "design.sheave_diameter"),
        unless="The rope runs over no sheave.",
        heaviest_only=True,
    ),
    _drum_line(
        "drum_rope",
        "rope on the drum",
        "Wind more rope on the drum, or shorten the lift.",
        essential=True,
        keys=("design.spare_turns",),
        needs="the drum's wound_turns",
        tight=True,
    ),
    _drum_line(
        "drum_length",
        "drum length",
        "Choose a longer drum, or shorten the lift.",
        needs="the drum's span and groove_pitch",
    ),
    _drum_line(
        "groove_pitch",
        "groove pitch",
        "Choose a wider groove pitch, or a thinner rope.",
        needs="the drum's groove_pitch and the rope's diameter",
        tight=True,
    ),
    Requirement(
        "strength",
        "peak force",
        "Choose a stronger rope, or soften the case: a lower speed, a longer ramp or a gentler brake.",
        drives=_has_rope,
        cases=(starts, emergency_stops, release),
        keys=("checks.rope_safety",),
    ),
    Requirement(
        RESERVE.id,
        "reserve to the breaking force",
        "",
        essential=True,
        drives=_has_rope,
        exemption=_judged_by_strength,
        cases=(starts, stops, emergency_stops),
        from_run=_reserve,
        passed=f"No start and no stop uses more than {100 * _UNJUDGED_SHARE:g} % of the breaking force.",
    ),
    Requirement(
        STAYS_TAUT.id,
        "slack rope",
        "Choose a weaker or slower brake, so that the drum stops more gently than the load can.",
        drives=hoists,
        cases=(starts, stops, emergency_stops),
        from_run=_stays_taut,
        keys=("design.slack_rope",),
    ),
)
