"""What a mechanism group asks of rope, drum and sheaves, and whether the drum holds enough rope."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import FAILS, Check, Criterion, Detail, known, lacking, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.constants import GRAVITY
from cranedyn.description.design import Design
from cranedyn.drives.drive import Drive
from cranedyn.drives.rope_loads import static_pull, wound_ropes
from cranedyn.drives.sharing import rope_share
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.reeving import ReevedRope
from cranedyn.elements.rigging.rope import Rope
from cranedyn.results.display import quantity
from cranedyn.scenario.envelope import at_length, payout_rates, rope_range
from cranedyn.scenario.protection import length_limits

SAFETY_FACTOR = Criterion("safety_factor_zp", "safety factor Zp", at_least=True, measure="breaking force")
DRUM_DIAMETER = Criterion("diameter", "diameter", at_least=True)
SHEAVE_DIAMETER = Criterion("sheave_diameter", "sheave diameter", at_least=True)
DRUM_ROPE = Criterion("drum_rope", "drum rope", at_least=True)
DRUM_LENGTH = Criterion("drum_length", "drum length", at_least=True)
GROOVE_PITCH = Criterion("groove_pitch", "groove pitch", at_least=True)

_NOTABLE_ACCELERATION = 0.1
"""The acceleration, over g, from which it is added to the rope's pull."""


def group_checks(drive: Drive, design: Design, group: int | None, acceleration: float = 0.0) -> Iterator[Check]:
    """Zp and D/d for a group from 1 to 8. With no group, what would fail in M1 fails, and the rest has no data."""
    named = f"M{group}" if group else "M1, the mildest group, since none is given"
    dynamic = 1 + acceleration / GRAVITY if acceleration > _NOTABLE_ACCELERATION * GRAVITY else 1.0
    for index in wound_ropes(drive):
        for check in _rope_checks(drive, index, design, (group or 1) - 1, dynamic):
            needs = () if group or check.verdict == FAILS else ("design.hours or design.group",)
            source = f"{check.source}, for {named}; from notes on FEM 1.001 and ISO 4301-1:1986"
            yield replace(check, needs=(*needs, *check.needs), source=source, case=None)


def drum_checks(design: DriveDesign) -> Iterator[Check]:
    """Whether each drum holds the rope for the whole lift, and has room for it."""
    model, drive, wound = design.model, design.drive, wound_ropes(design.drive)
    if design.drive.winds_load:
        shortest, longest = rope_range(model, design.name)
        lowest: dict[str, Value] = dict(at_length(model, design.name, _lowest_point(design)))
        rates = payout_rates(model, design.name)
        lifts = {index: rate * (longest - shortest) for index, rate in rates.items() if rate > 0 and index in wound}
    elif use := drive.travel_range.rope_use:
        lifts, lowest = dict.fromkeys(wound, use[0]), use[1]
    else:
        return
    for index, lift in lifts.items():
        rope, drum = wound[index]
        yield _turns(design, index, drum, lowest.get(f"{drum.name}.wound_turns", np.nan))
        if drum.span is not None and drum.groove_pitch:
            yield _length(rope, drum, lift, design.design.spare_turns)
            if rope.diameter is not None:
                source = "The grooves' pitch, against the rope's diameter"
                yield weigh(drum.name, GROOVE_PITCH, rope.diameter, drum.groove_pitch, "m", source)


def unwound_rope_checks(design: DriveDesign) -> Iterator[Check]:
    """A sling, or a rope that only swings, has no group. It still fails if it would fail in the mildest one."""
    wound, ropes = wound_ropes(design.drive), design.drive.parts(Rope)
    rated = {index: rope for index, rope in ropes.items() if index not in wound and rope.breaking_force is not None}
    if not rated:
        return
    drive, factor = design.points([(1.0, 0.0)]).drive, design.design.rope_factors[0]
    source, formula = "The breaking force, against the least Zp of any group", "F = Zp·S = {Zp} × {pull}"
    for index, rope in rated.items():
        pull, breaking = static_pull(drive, index), rope.breaking_force
        details = [("Zp", factor, "1"), ("pull", pull, "N")]
        check = weigh(rope.name, SAFETY_FACTOR, factor * pull, breaking, "N", source, (), details, formula=formula)
        if check.verdict == FAILS:
            yield check


def _lowest_point(design: DriveDesign) -> float:
    """The longest hanging length that a hoist can reach: in service, or at the first limit that stops it."""
    rope, longest = design.drive.rope, rope_range(design.model, design.name)[1]
    assert rope is not None
    limit = length_limits(design.model, design.name, rope)[1]
    return float(max(longest, limit) if np.isfinite(limit) else longest)


def _rope_checks(drive: Drive, index: int, design: Design, column: int, dynamic: float) -> Iterator[Check]:
    rope, drum = wound_ropes(drive)[index]
    pull, share = static_pull(drive, index), rope_share(drive, index)
    factor, efficiency = design.rope_factors[column], rope.efficiencies_at(pull)[0]
    details: list[Detail] = [("Zp", factor, "1"), ("static pull", pull, "N"), ("η", efficiency, "1")]
    pull = dynamic * pull / efficiency
    details += [("pull", pull, "N"), ("safety factor", known(rope.breaking_force) / pull, "1")]
    details.append(("share of the load", where_true(share < 1, share), "%"))
    source = "The breaking force, against Zp times the pull at the drum"
    formula = "F = Zp·S/η = {Zp} × {static pull} / {η}"
    if dynamic > 1:
        formula += f" × {dynamic:.3g} for the start"
    breaking, needs = rope.breaking_force, lacking(rope, rope.name, "breaking_force")
    yield weigh(rope.name, SAFETY_FACTOR, factor * pull, breaking, "N", source, needs, details, formula=formula)

    yield _bend_diameter(drum.name, DRUM_DIAMETER, rope, drum.diameter, design.drum_ratios[column])
    sheaves = [size for size in (rope.sheaves.diameter if rope.sheaves else None, design.sheave_diameter) if size]
    if sheaves or rope.reeving > 1 or rope.guide_sheaves:
        yield _bend_diameter(rope.name, SHEAVE_DIAMETER, rope, min(sheaves, default=None), design.sheave_ratios[column])


def _bend_diameter(subject: str, criterion: Criterion, rope: ReevedRope, diameter: Value | None, least: float) -> Check:
    needs = lacking(rope, rope.name, "diameter") + (["design.sheave_diameter"] if diameter is None else [])
    size = known(rope.diameter)
    details = [("least D/d", least, "1"), ("d", size, "m"), ("D/d", known(diameter) / size, "1")]
    source, formula = "The least D/d times the rope's diameter", "D = (D/d)·d = {least D/d} × {d}"
    return weigh(subject, criterion, least * size, diameter, "m", source, needs, details, formula=formula)


def _turns(design: DriveDesign, rope: int, drum: Drum, left: Value) -> Check:
    model, spare, paid_out = design.model, design.design.spare_turns, known(drum.wound_turns) - left

    def trouble(check: Check) -> str:
        cause = f"It keeps {left:.2g} turns at the lowest point" if left >= 0 else "It runs empty"
        if left < 0 and design.drive.winds_load and (main := design.drive.rope) is not None:
            empty = main.length + model.machine.stored_travel(rope) / payout_rates(model, design.name)[rope]
            lengths = (quantity(length, "m", 3) for length in (empty, _lowest_point(design)))
            cause = "It is empty at {} of hanging rope, and the lowest point is at {}".format(*lengths)
        return f"{drum.name}: holds too little rope. {cause}. It {check.statement}."

    rule = "The turns on the drum at the start, against those for the lowest point; after OSHA 1910.179 (h)(2)(iii)(a)"
    needed, wound, needs = paid_out + spare, drum.wound_turns, lacking(drum, drum.name, "wound_turns")
    details = [("paid out", paid_out, "turns"), ("spare", spare, "turns")]
    formula = "turns = paid out + spare = {paid out} + {spare}"
    return weigh(drum.name, DRUM_ROPE, needed, wound, "turns", rule, needs, details, trouble=trouble, formula=formula)


def _length(rope: ReevedRope, drum: Drum, lift: float, spare: float) -> Check:
    turns = drum.turns_per_layer or lift * rope.reeving / (np.pi * drum.diameter) + spare
    details = [("turns", turns, "1"), ("pitch", drum.groove_pitch, "m"), ("lines", rope.drum_lines, "1")]
    source = "The span between the bearings, against the grooves for the whole lift, or for one layer"
    needed, formula = turns * drum.groove_pitch * rope.drum_lines, "L = turns·pitch·lines = {turns} × {pitch} × {lines}"
    return weigh(drum.name, DRUM_LENGTH, needed, drum.span, "m", source, (), details, formula=formula)
