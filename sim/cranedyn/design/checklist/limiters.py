"""The lines on overload limiters, which are tested however they are wired, and on triggers that fire in service."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, lacking, weigh
from cranedyn.analysis.checks.drive_run import any_of
from cranedyn.analysis.checks.trip_levels import trip_share
from cranedyn.analysis.timeline import trigger_text
from cranedyn.constants import GRAVITY
from cranedyn.design.case import FAULT, LoadCase, Tag
from cranedyn.design.manoeuvres import cycle_moves, keep_running, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, Requirement, fault_check, hoists
from cranedyn.design.trips import WIRING_ADVICE, after_a_trip, stopped
from cranedyn.scenario.protection import Protection, disarmed, guarding, role, tripped
from cranedyn.scenario.triggers import Trigger

STAYS_QUIET = Criterion("stays_quiet", "stays quiet")
LIMITER_HOLDS = Criterion("limiter_holds", "holds the overload", signal="travel")
LIMITER_DELAY = Criterion("limiter_delay", "limiter delay")
LIMITER_TRIPS = Criterion("limiter_trips", "trips in a snag")
LIMITER_FACTOR = Criterion("limiter_factor", "limiter factor")

_OVERLOAD = 1.03
"""The overload that is lifted, over the load that just trips the limiter."""


def overloads(plan: Planner) -> Iterator[LoadCase]:
    """Yield, for each limiter, the case in which it trips while a load that is too heavy hangs clear of the ground."""
    limiters = plan.limiters if plan.can_move else []
    for trigger in limiters:
        trips = float(trip_share(plan.model, plan.name, trigger))
        share = round(min(max(_OVERLOAD * trips, 1.0), plan.model.design.limiter_setting) if trips > 0 else 1.1, 3)
        manoeuvre = after_a_trip(plan, 1, share, trigger.delay)
        purpose = f'{100 * share:g} % of the rated load is being lifted when "{trigger.name}" trips. It must be held.'
        name = "overload" if len(limiters) == 1 else f"overload, {trigger.name}"
        # A torque or a pressure also depends on how the drive runs, so such a limiter is made to trip.
        values = {} if trigger.signal.endswith("force") and share > trips else tripped(trigger)
        values |= disarmed(plan.model, Protection.OVERSPEED)
        yield plan.case(name, purpose, FAULT, manoeuvre, (share,), values=values, subject=trigger.name)


def snag(plan: Planner) -> Iterator[LoadCase]:
    """Yield the case in which the load is caught fast, if a trigger or a clutch limits the pull."""
    if plan.can_move and plan.rigging and not _no_limit_to_the_pull(plan):
        # It lasts long enough for the rope to reach three times the rated pull.
        stretch = 3 * plan.mass(1.0) * GRAVITY * float(plan.compliance(plan.rigging.lengths.longest))
        reaction = max((trigger.delay for trigger in plan.limiters), default=0.0) + plan.braking(1, 1.0)[0]
        steps = [
            {"commands": {f"{plan.rigging.load.name}.snagged": 1}},
            plan.wait(min(stretch / plan.speed, 60) + reaction + 1),
        ]
        manoeuvre = keep_running(plan, 1, steps, stretch + plan.speed * reaction)
        purpose = "The load is caught fast while it is lifted at the full speed, and the limiter must act."
        # A brake that lets the overstretched rope go back does no harm.
        yield plan.case("snag", purpose, FAULT, manoeuvre, plan.loads, unjudged=("holds", "run_away"), tag=Tag.SNAG)


def _limiter_factor(run: CaseRun) -> Iterator[Check]:
    """Yield φ_DAL of a snag, from F = (φ_DAL·m_rated + m_hoist − m_rated)·g."""
    assert run.plan.rigging
    pull = sum(run.of(rope.name, "force.max") for rope in run.plan.rigging.load_ropes)
    load = run.case.scenario.element(run.plan.rigging.load.name)  # At the first point, which has the rated load.
    factor = (pull / GRAVITY - load.block_mass) / (load.rated_mass or load.mass)
    design, source = run.plan.model.design, "φ_DAL from the greatest pull in a snag, after EN 14492-2"
    needs = lacking(design, "design", "limiter_factor")
    yield weigh(run.name, LIMITER_FACTOR, factor, design.limiter_factor, "1", source, needs)


def _limiter_delay(plan: Planner) -> Iterator[Check]:
    for trigger in plan.limiters:
        delay = trigger.delay + min((command.times[-1] for command in trigger.commands.values()), default=0.0)
        source = (
            "The time for which an overload is still lifted, against design.limiter_delay, whose default is our own"
        )
        yield weigh(trigger.name, LIMITER_DELAY, delay, plan.model.design.limiter_delay, "s", source)


def _trips_in_a_snag(run: CaseRun) -> Iterator[Check]:
    if (limiters := run.plan.limiters) and not _has_slip_clutch(run.plan):
        never_trips = ~any_of(np.isfinite(run.of(trigger.name, "time")) for trigger in limiters)
        name, watched = limiters[0].name, " or ".join(trigger_text(trigger) for trigger in limiters)
        trouble = f"{name}: does not trip when the load is caught fast. It waits for {watched}."
        yield fault_check(name, LIMITER_TRIPS, never_trips, "Whether a limiter fires in a snag", trouble)


def _service_triggers(plan: Planner) -> list[Trigger]:
    return [trigger for trigger in guarding(plan.model, plan.name) if role(trigger) != Protection.SWITCH]


def _stays_quiet(run: CaseRun) -> Iterator[Check]:
    for trigger in _service_triggers(run.plan):
        source = f"The extreme of {trigger.signal} in service, against the level at which the trigger fires"
        extreme = trigger.side * run.of(trigger.signal, "max" if trigger.side > 0 else "min")
        if (limit := trigger.side * trigger.level) <= 0 or math.isnan(np.max(extreme)):
            # A slack-rope switch fires as its signal falls, so no ratio says how near it comes.
            trouble = f"{trigger.name}: fires in ordinary service. Its condition is {trigger_text(trigger)}."
            yield fault_check(trigger.name, STAYS_QUIET, np.isfinite(run.of(trigger.name, "time")), source, trouble)
        else:
            demand = np.maximum(extreme, 0.0)
            yield weigh(trigger.name, STAYS_QUIET, demand, limit, trigger.unit, source, trouble=_false_trip)


def _false_trip(check: Check) -> str:
    seen, level, _ = check.cells()
    return f"{check.subject}: fires in ordinary service. It is set to {level}, and sees {seen}."


def _has_slip_clutch(plan: Planner) -> bool:
    return any(clutch.limits_torque for clutch in plan.drive.clutches.values())


def _no_limiter(plan: Planner) -> str:
    return "" if plan.limiters else "No trigger limits the pull."


def _no_limit_to_the_pull(plan: Planner) -> str:
    return "" if plan.limiters or _has_slip_clutch(plan) else "Neither a trigger nor a clutch limits the pull."


_limiter_line = partial(Requirement, drives=hoists, heaviest_only=True)

LINES = (
    _limiter_line(
        "limiter_setting",
        "limiter setting",
        "Set the limiter lower.",
        exemption=_no_limit_to_the_pull,
        keys=("design.limiter_setting",),
        unless="The load at which it trips does not follow from its signal.",
    ),
    _limiter_line(
        LIMITER_DELAY.id,
        "limiter delay",
        "Shorten the limiter's delay.",
        exemption=_no_limiter,
        by_hand=_limiter_delay,
        keys=("design.limiter_delay",),
    ),
    _limiter_line(
        LIMITER_TRIPS.id,
        "tripping in a snag",
        "Let the limiter watch this hoist's rope force, or set it lower than what the motor can pull.",
        exemption=lambda plan: _no_limiter(plan) or ("A clutch limits the pull." if _has_slip_clutch(plan) else ""),
        cases=(snag,),
        from_run=_trips_in_a_snag,
        passed="A limiter trips when the load is caught fast.",
    ),
    _limiter_line(
        LIMITER_HOLDS.id,
        "holding after a limiter trips",
        WIRING_ADVICE,
        exemption=_no_limiter,
        cases=(overloads,),
        from_run=lambda run: [stopped(LIMITER_HOLDS, run)],
        passed="After it trips, the brake holds the load with the motor off.",
    ),
    _limiter_line(
        LIMITER_FACTOR.id,
        "limiter factor in a snag",
        "Set the limiter lower, shorten its delay, or choose a lower speed.",
        exemption=_no_limit_to_the_pull,
        cases=(snag,),
        from_run=_limiter_factor,
        keys=("design.limiter_factor",),
    ),
    Requirement(
        STAYS_QUIET.id,
        "false tripping in service",
        "Check `above` and `below`. Then set the trigger further from the values in service, or start more softly.",
        exemption=lambda plan: "" if _service_triggers(plan) else "No trigger watches a load or a speed.",
        cases=(starts, stops, cycle_moves),
        from_run=_stays_quiet,
    ),
)
