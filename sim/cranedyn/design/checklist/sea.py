"""A hoist picks its load up at sea, from a moving deck or on a heaving vessel, at every phase of the wave."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.constants import GRAVITY
from cranedyn.design.case import SERVICE, Column, LoadCase, Tag, written
from cranedyn.design.checklist.pick_up import pick_up_manoeuvre
from cranedyn.design.planner import Planner
from cranedyn.design.points import repeated
from cranedyn.design.requirement import CaseRun, Requirement, hoists
from cranedyn.design.rounding import round_up
from cranedyn.elements.base import hanging
from cranedyn.elements.structure.sea import Heaving
from cranedyn.scenario.protection import Protection, disarmed

SEA_FACTOR = Criterion("sea_factor", "dynamic factor at sea", signal="force")
SECOND_HIT = Criterion("second_hit", "clear lifts from the deck", at_least=True, signal="clearance")

_PHASES = 24
"""So many phases of the wave miss its greatest speed by less than 1 %."""
_OFFSETS = 4
"""The phases of a vessel's wave that are tried with each phase of the deck's."""


def _deck_and_vessel(plan: Planner) -> tuple[Heaving | None, Heaving | None]:
    """Return the hoist's deck and its vessel as the file gives them, with their sea states."""
    machine, shape = plan.original.machine, plan.original.machine.topology
    hook = shape.hooks[plan.drive.end]
    deck = machine.element_as(shape.decks[hook], Heaving) if hook in shape.decks else None
    return deck, machine.element_as(shape.vessels[hook], Heaving) if hook in shape.vessels else None


def _at_sea(plan: Planner) -> bool:
    return hoists(plan) and any(_deck_and_vessel(plan))


def _has_deck(plan: Planner) -> bool:
    return hoists(plan) and _deck_and_vessel(plan)[0] is not None


def pick_up_at_sea(plan: Planner) -> Iterator[LoadCase]:
    """Yield the pick-up of the rated load at the full speed, on regular waves of the significant height."""
    moving = [platform for platform in _deck_and_vessel(plan) if platform and platform.significant_height is not None]
    if not moving or not plan.can_move:
        return
    assert plan.rigging
    # Once the hook has risen by the whole heave, the deck can no longer reach the load.
    calm = pick_up_manoeuvre(plan, plan.speed)
    distance = round_up(calm.travel + float(sum(platform.heave_height for platform in moving)))
    steps = [plan.move(1, distance, stop="none")]
    manoeuvre = calm._replace(steps=steps, travel=distance, time=distance / plan.speed)

    # The deck lies at one depth, so only the rope's own length is studied.
    columns = plan.rigging.columns((1.0,), plan.rigging.start_lengths(distance, 0.0, 0)[:1], distance, 0.0)
    counts = (_PHASES, _OFFSETS)[: len(moving)]
    turns = [grid.ravel() for grid in np.meshgrid(*(np.arange(count) / count for count in counts), indexing="ij")]
    columns = repeated(columns, math.prod(counts))
    values = disarmed(plan.model, Protection.LIMITER)
    for platform, turn in zip(moving, np.cumsum(turns, axis=0) % 1, strict=True):
        columns[f"{platform.name}.phase"] = Column(math.tau * turn, "rad", f"{platform.name}'s phase")
        height = written(platform.heave_height / (platform.response or 1), "m")
        values |= {f"{platform.name}.significant_height": height, f"{platform.name}.waves": "regular"}
    seas = " and ".join(f'"{p.name}" heaves by {p.heave_height:.3g} m every {p.period:.3g} s' for p in moving)
    purpose = f"The slack rope comes taut at the full speed while {seas}. Each phase of the wave is tried."
    name, unjudged, tag = "pick-up at sea", ["dynamic_factor"], Tag.PICK_UP_AT_SEA
    yield plan.case(name, purpose, SERVICE, manoeuvre, columns=columns, values=values, unjudged=unjudged, tag=tag)


def _factor(run: CaseRun) -> Iterator[Check]:
    """Yield the simulated factor at the worst phase, with that of the class rules' formula beside it."""
    plan, machine = run.plan, run.scenario.machine
    assert plan.rigging
    ropes = [rope.name for rope in plan.rigging.hoist_ropes]
    mass = sum(hanging(machine.peers_of(machine.index(rope)))[0].mass for rope in ropes)
    factor = sum(run.of(rope, "force.max") for rope in ropes) / (mass * GRAVITY)
    stiffness = 1 / plan.compliance(run.scenario.element(plan.rigging.rope.name).length)
    deck, tip = (platform.significant_speed if platform else 0.0 for platform in _deck_and_vessel(plan))
    speed = plan.speed / 2 + math.hypot(tip, deck)
    details = [
        ("class formula", 1 + speed / GRAVITY * np.sqrt(stiffness / mass), "1"),
        ("v", speed, "m/s"),
        ("k", stiffness, "N/m"),
        ("m", mass, "kg"),
        ("v_hook", plan.speed, "m/s"),
        ("v_tip", tip, "m/s"),
        ("v_deck", deck, "m/s"),
    ]
    formula = (
        "By the class formula, ψ = 1 + (v/g)·√(k/m) = 1 + ({v}/g) × √({k} / {m}) = {class formula}, "
        "with v = v_hook/2 + √(v_tip² + v_deck²) = {v_hook}/2 + √(({v_tip})² + ({v_deck})²)"
    )
    source = "The peak rope force at the worst phase, over the weight. The class formula is from a secondary source"
    limit = plan.model.design.hoist.sea_factor
    needs = [plan.key("sea_factor")] if limit is None else []
    yield weigh(plan.rigging.rope.name, SEA_FACTOR, factor, limit, "1", source, needs, details, formula=formula)


def _second_hit(run: CaseRun) -> Iterator[Check]:
    """Yield the share of the phases at which the load gets clear. The driver chooses the moment, so not all must."""
    load = run.scenario.machine.peers_of(run.plan.drive.end)["load"].name
    hits, speeds = np.atleast_1d(run.of(load, "deck_hits")), run.of(load, "impact_speed")
    clear = (hits == 0) & (run.of(load, "clearance.final") > 0)
    fastest = float(np.max(speeds))
    sentence = "The deck does not hit the load again, whatever the phase of the wave"
    if hits.any():
        count = np.count_nonzero(hits)
        sentence = (
            f"The deck hits the load again at {count} of {hits.size} phases of the wave, at up to {fastest:.2g} m/s"
        )
    check = weigh(
        load,
        SECOND_HIT,
        run.plan.model.design.hoist.clear_share,
        np.mean(clear),
        "%",
        "The share of the wave's phases at which the load gets clear of the deck. The least share is our own default",
        details=[("greatest speed of a hit", fastest, "m/s")] if hits.any() else [],
        trouble=lambda check: f"{sentence}. {load}: {check.name}: {check.statement}.",
        formula=sentence,
    )
    yield replace(check, case=int(np.argmax(speeds)))


_sea_line = partial(
    Requirement, cases=(pick_up_at_sea,), needs="significant_height and period of the deck or the vessel"
)

LINES = (
    _sea_line(
        SEA_FACTOR.id,
        SEA_FACTOR.name,
        "Soften the rope or the crane, for example with a longer sling, or limit the sea state.",
        essential=True,
        drives=_at_sea,
        from_run=_factor,
        keys=("design.*.sea_factor",),
    ),
    _sea_line(
        SECOND_HIT.id,
        SECOND_HIT.name,
        "Hoist faster, or limit the sea state.",
        drives=_has_deck,
        from_run=_second_hit,
        keys=("design.*.clear_share",),
    ),
)
