"""What a study has assumed, in words."""

from collections.abc import Iterator

from cranedyn.design.case import FAULT, TEST, WAIVED
from cranedyn.design.cases import omissions
from cranedyn.design.checklist import requirements
from cranedyn.design.cycles import USUAL_ON_TIME
from cranedyn.design.manoeuvres import has_cycle
from cranedyn.design.planner import Planner
from cranedyn.design.preparation import preparations
from cranedyn.design.study import Study
from cranedyn.elements.base import given
from cranedyn.results.display import Sheet, number, quantity


def assumption_sheets(study: Study) -> list[Sheet]:
    """Return each drive's service, what each case does, and which lines judge it."""
    sheets = [
        Sheet(f"Service: {plan.name}", ["", "Taken as", "Set by"], list(map(list, _service(plan))), [*omissions(plan)])
        for plan in study.plans
    ]
    changes = preparations(study.model, None)
    rows = [[why, ", ".join(f"{key} = {value}" for key, value in values.items())] for why, values in changes.items()]
    if rows:
        sheets.append(Sheet("Set for every case", ["Why", "Keys"], rows))
    return [*sheets, _case_sheet(study)]


def _service(plan: Planner) -> Iterator[tuple[str, str, str]]:
    design, service, unit = plan.model.design, plan.service, plan.drive.unit
    for words, speed, key in (
        ("Full speed", plan.speed, "speed"),
        ("Empty hook's speed", plan.empty_speed, "empty_speed"),
    ):
        if speed:
            text = f"{number(60 * speed, 3)} m/min" if unit == "m" else quantity(speed, "rad/s", 3)
            guess = ", a guess, since the model gives none" if plan.required_speed is None else ""
            yield words, text + guess, "the motor" if plan.on_mains or not plan.drive.design_table else plan.key(key)
    if plan.rigging is not None:
        load = plan.rigging.load
        yield "Rated load", quantity(load.rated_mass, "kg"), f"{load.name}.rated_load"
        no_block = f"not given; the empty hook is {100 * design.empty_hook:g} % of the rated load"
        yield "Hook block", quantity(load.block_mass, "kg") if load.block_mass else no_block, f"{load.name}.block_mass"
        yield "Loads searched", ", ".join(quantity(plan.mass(share), "kg") for share in plan.loads), "design.loads"
        lengths = " to ".join(quantity(length, "m", 3) for length in plan.rigging.lengths)
        yield "Rope lengths", f"{lengths}, less the room that a move needs", "design.shortest_rope, longest_rope"
    if plan.wind_speed:
        yield "Wind in service", f"{quantity(plan.wind_speed, 'm/s')}, along the motion", "design.wind_speed"
    if has_cycle(plan):
        yield "Move in the working cycle", quantity(plan.cycle_distance, unit, 3), plan.key("distance")
        share = quantity(given(service.on_time, USUAL_ON_TIME), "%")
        rate = f"{service.cycles_per_hour:g} cycles an hour" if service.cycles_per_hour else f"on for {share}"
        yield "Rate of work", rate, f"{plan.key('cycles_per_hour')}, on_time"
        rating = "continuous (S1)" if service.rated_on_time == 1 else f"S3, {quantity(service.rated_on_time, '%')}"
        yield "The motor's rating", rating, plan.key("rated_on_time")


def _case_sheet(study: Study) -> Sheet:
    sheet, present = Sheet("The cases", ["Case", "Kind", "Runs", "What happens"]), {line.id for line in study.lines}
    titles = {id: line.title for id, line in requirements().items() if id in present}
    for outcome in study.cases:
        if (case := outcome.case) is None:
            sheet.rows.append([outcome.name, "", "", outcome.purpose])
            continue
        further = [title for id, title in titles.items() if id in case.unjudged and id not in WAIVED.get(case.kind, ())]
        remark = f" Not judged by: {'; '.join(further)}." if further else ""
        sheet.rows.append([case.name, case.kind.capitalize(), str(case.points), case.purpose + remark])
    kinds = dict.fromkeys(outcome.case.kind for outcome in study.cases if outcome.case and outcome.case.kind in WAIVED)
    for kind in kinds:
        if names := [titles[id] for id in WAIVED[kind] if id in titles]:
            sheet.notes.append(f"{kind.capitalize()}: judged by every line except: {'; '.join(names)}.")
    if kinds.keys() & {TEST, FAULT}:
        factor = study.model.design.exceptional_rope_safety
        sheet.notes.append(f"Under a test load or a fault, the rope's required safety factor is {factor:g}.")
    sheet.notes.append(
        "A limit switch acts only in its own case. No limiter acts in a pick-up, in inching or in a test."
    )
    sheet.notes.append("A case is searched on a grid, so a sharp peak between its points may be missed.")
    sheet.notes += study.departures
    return sheet
