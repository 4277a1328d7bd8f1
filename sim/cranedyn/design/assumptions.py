"""What a study took for granted, in words."""

from collections.abc import Iterator

from cranedyn.description.scenario import Scenario
from cranedyn.design.case import CYCLE, EMERGENCY, FAULT, SERVICE, TEST, WAIVED
from cranedyn.design.cycles import USUAL_ON_TIME
from cranedyn.design.manoeuvres import Planner
from cranedyn.design.reach import at_full_radius
from cranedyn.design.study import Study
from cranedyn.elements.base import given
from cranedyn.results.display import Sheet, number, quantity

_KINDS = {SERVICE: "Service", CYCLE: "Cycle", EMERGENCY: "Emergency", TEST: "Test", FAULT: "Fault"}


def assumption_sheets(study: Study) -> list[Sheet]:
    """Each drive's service, what each case does, and which checks judge it."""
    return [*(_drive_sheet(study, drive) for drive in study.model.machine.drives), _case_sheet(study)]


def _drive_sheet(study: Study, drive: str) -> Sheet:
    sheet = Sheet(f"Service: {drive}", ["", "Taken as", "Set by"])
    if any(outcome.drive == drive and outcome.case for outcome in study.cases):
        sheet.rows = [list(row) for row in _service(study.model, drive)]
    sheet.notes = [note for note in study.notes if note.startswith(f"{drive}: ")]
    return sheet


def _service(model: Scenario, drive: str) -> Iterator[tuple[str, str, str]]:
    plan, design = Planner(at_full_radius(model)[0], {}, drive, []), model.design
    pace, reach = plan.rated, plan.reach
    service, table = design.service(pace.kind), f"design.{pace.kind}"
    if pace.speed:
        speed = pace.speed / pace.travel_ratio
        text = f"{number(60 * speed, 3)} m/min" if pace.kind in ("hoist", "travel") else quantity(speed, "rad/s", 3)
        on_mains = any(hasattr(source, "synchronous_speed") for source in pace.sources.values())
        guess = ", a guess, since the model gives none" * (pace.stated_speed is None)
        yield "Full speed", text + guess, "the motor" if on_mains else f"{table}.speed"
    if reach.load is not None:
        load = reach.load
        yield "Rated load", quantity(load.rated_mass, "kg"), f"{load.name}.rated_load"
        block = quantity(load.block_mass, "kg") if load.block_mass else "not given"
        block += f"; the empty hook is {100 * design.empty_hook:g} % of the rated load" * (not load.block_mass)
        yield "Hook block", block, f"{load.name}.block_mass"
        yield "Loads searched", ", ".join(quantity(reach.mass(share), "kg") for share in plan.loads), "design.loads"
        lengths = " to ".join(quantity(length, "m", 3) for length in reach.lengths)
        yield "Rope lengths", f"{lengths}, less the room that a move needs", "design.shortest_rope, longest_rope"
    if {"jib", "trolley"} <= (peers := plan.model.machine.peers(drive)).keys():
        yield "The trolley's radius", quantity(peers["jib"].radius, "m", 3), "design.radius"
    if plan.wind_speed:
        yield "Wind in service", f"{quantity(plan.wind_speed, 'm/s')}, across the jib", "design.wind_speed"
    if plan.has_cycle:
        yield "Move in the working cycle", f"about {quantity(plan.distance, plan.unit, 3)}", f"{table}.distance"
        share = quantity(given(service.on_time, USUAL_ON_TIME), "%")
        pace_text = f"{service.cycles_per_hour:g} cycles an hour" if service.cycles_per_hour else f"on for {share}"
        yield "Pace of work", pace_text, f"{table}.cycles_per_hour, on_time"
        rating = "continuous (S1)" if service.rated_on_time == 1 else f"S3, {quantity(service.rated_on_time, '%')}"
        yield "The motor's rating", rating, f"{table}.rated_on_time"


def _case_sheet(study: Study) -> Sheet:
    sheet = Sheet("The cases", ["Case", "Kind", "Runs", "What happens"])
    kinds: dict[str, list[str]] = {}
    for outcome in study.cases:
        case = outcome.case
        kind = _KINDS.get(case.kind, "Own") if case else ""
        purpose = outcome.purpose
        if case and case.kind in WAIVED:
            usual = (*WAIVED[case.kind], *study.model.checks.waived)
            kinds[kind] = [name for name in WAIVED[case.kind] if any(name == check.name for check in study.checks)]
            if more := [name for name in case.tables["checks"]["waived"] if name not in (*usual, "residual sway")]:
                purpose += f" Not judged by: {', '.join(more)}."
        sheet.rows.append([outcome.name, kind, str(case.points) if case else "", purpose])
    sheet.notes = [f"{kind}: judged by every check but {'; '.join(names)}." for kind, names in kinds.items() if names]
    if kinds.keys() & {_KINDS[TEST], _KINDS[FAULT]}:
        factor = study.model.design.exceptional_rope_safety
        sheet.notes.append(f"Under a test load or a fault the rope's required safety factor is {factor:g}.")
    sheet.notes.append("Limit switches are out of action, and so are limiters in a pick-up and in a test.")
    sheet.notes.append("A case is searched on a grid, so a sharp peak between its points may be missed.")
    sheet.notes += [note for note in study.notes if note.startswith("Dropped")]
    return sheet
