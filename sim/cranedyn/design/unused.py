"""The keys of `[checks]`, `[design]` and `[site]` that a model gives and its study does not use."""

from collections.abc import Iterator, Sequence

from cranedyn.analysis.checks.check import FAILS, NO_DATA, PASSES, identifier
from cranedyn.design.cases import CaseList
from cranedyn.design.checklist import requirements
from cranedyn.design.checklist.ropes import CLASSIFYING_KEYS
from cranedyn.design.departures import given_keys
from cranedyn.design.judging import UNFINISHED
from cranedyn.design.lines import WAIVED, Line
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import KINDS, design_tables
from cranedyn.scenario.scenario import Scenario

ALWAYS_USED = tuple(
    f"design.{key}"
    for key in ("project", "author", "revision", "date", "drop", "change", "scenarios", "duty_file", "load_chart")
)


def unused_keys(model: Scenario, found: CaseList, lines: Sequence[Line]) -> dict[str, str]:
    """Return each given key that no line and no case uses, with a sentence that says why."""
    used = {*ALWAYS_USED, "design.chart_radii", *(key for case in found.cases for key in case.keys)}
    reasons: dict[str, str] = {}
    for line in lines:
        keys = list(_keys_of(line, model.drives[line.drive]))
        if line.status in (PASSES, FAILS, WAIVED) or UNFINISHED in line.needs:
            used.update(keys)
        else:
            why = f"has no data, since it needs {', '.join(line.needs)}" if line.status == NO_DATA else "does not apply"
            reasons |= dict.fromkeys(keys, f'The line "{line.title}" {why}.')
    overruled = dict(_overruled(model))
    unused = {
        key: overruled.get(key) or reasons.get(key) or _general_reason(model, key)
        for key in given_keys(model)
        if key in overruled or (key not in used and key != "checks.waived")
    }
    known, waived = {*requirements(), *(line.id for line in lines)}, {x.id for x in lines if x.status == WAIVED}
    for name in model.checks.waived:
        if identifier(name) not in known:
            unused[f'checks.waived "{name}"'] = "No line has that name."
        elif identifier(name) not in waived:
            unused[f'checks.waived "{name}"'] = "No line of this machine can be waived by it."
    return unused


def _keys_of(line: Line, drive: Drive) -> Iterator[str]:
    """Yield a line's keys for one drive, without the limits that belong to other kinds of drive."""
    foreign = {key for kind in KINDS.values() for key in kind.limit_keys()} - set(drive.limit_keys())
    for key in line.requirement.keys:
        if not key.startswith("checks.") or key.removeprefix("checks.") not in foreign:
            yield key.replace("*", drive.design_table)


def _overruled(model: Scenario) -> Iterator[tuple[str, str]]:
    """Yield the keys that a line lists, and that another key or the machine leaves without effect."""
    checks, design, drives = model.checks, model.design, model.drives.values()
    yield "checks.reduction_error", "It compares the hand methods in a single run, which a study does not do."
    if design.group:
        yield from ((key, "design.group gives the group.") for key in CLASSIFYING_KEYS)
    if checks.hoisting_speed is not None:
        yield from ((f"checks.{key}", "checks.hoisting_speed gives v_h.") for key in ("creep_speed", "exceptional"))
    elif checks.drive_class not in ("hd2", "hd3", "hd5"):
        yield "checks.creep_speed", "Only the drive classes HD2, HD3 and HD5 pick a load up at the creep speed."
    if checks.drive_class not in ("hd2", "hd4", "hd5"):
        yield "checks.exceptional", "It changes v_h only for the drive classes HD2, HD4 and HD5."
    if checks.beta_2 is not None and checks.phi_2_min is not None:
        yield "checks.hoisting_class", "checks.beta_2 and checks.phi_2_min replace the class."
    if checks.trolley_stopping_distance is not None and not any(drive.lifts for drive in drives):
        yield "checks.stopping_distance", "checks.trolley_stopping_distance limits the trolley, and there is no hoist."
    if all(motor.fixed_speeds for drive in drives if drive.lifts for motor in drive.motors.values()):
        yield "design.hoist.empty_speed", "No hoist has a motor that can be given any speed."
    sets = {len(drive.brake_sets()) > 1 for drive in drives if drive.lifts}
    if sets == {False}:
        yield "design.holding_factor_each", "No drive has brakes in series."
    if all(len(drive.brake_sets(list(drive.service_brakes))) > 1 for drive in drives if drive.lifts) and sets:
        yield "design.holding_factor", "design.holding_factor_each holds for service brakes in series."
    for table in design_tables():
        if all(len(drive.motors) < 2 for drive in drives if drive.design_table == table):
            yield f"design.{table}.resistor_per_motor", f"No {table} drive has several motors."


def _general_reason(model: Scenario, key: str) -> str:
    table, _, rest = key.removeprefix("design.").partition(".")
    if rest and table in design_tables() and table not in {drive.design_table for drive in model.drives.values()}:
        return f"The machine has no {table} drive."
    if key in ("site.tilt", "site.tilt_direction"):
        return "A slope acts only on a drive that slews, travels or luffs, and its direction only with a site.tilt."
    if key.startswith("site.") or key == "design.wind_speed":
        return "The wind acts only on a drive that moves a wind_area sideways. The cycle uses only site.wind_speed."
    if line := next((line for line in requirements().values() if key in line.keys), None):
        return (
            f'The line "{line.title}" is not on this machine\'s checklist, or does not use it for this kind of drive.'
        )
    return "No line and no case of this machine uses it."
