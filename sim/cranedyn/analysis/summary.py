"""The tables that summarise a run or a sweep: its main values, its energy balance, and remarks."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cranedyn.analysis.checks import Check, design_checks
from cranedyn.analysis.checks.brakes import brake_slip, slip_tolerance, slipped_travel
from cranedyn.analysis.checks.check import findings_sheet
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.analysis.checks.motors import SPEED, usual_speed
from cranedyn.analysis.checks.runaway import RUN_AWAY
from cranedyn.analysis.checks.stalls import STARTING_TORQUE
from cranedyn.analysis.checks.stops import rollback
from cranedyn.analysis.headlines import (
    Headline,
    case_label,
    figure,
    figures_asked,
    headlines,
    label_of,
    parts_of,
    peak,
    unit_of,
    with_owner,
)
from cranedyn.analysis.headlines import figure_names as figure_names  # Release 0.1.0 has it here.
from cranedyn.analysis.timeline import speed_text, stop_sheets, timeline_sheets
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.transmission.brake import Brake
from cranedyn.results.display import Sheet, number, quantity, small_share
from cranedyn.results.result import FAILED, OK, Result

RESIDUAL = "Energy residual"
"""The label of the last row of a run's main values."""
_MOST_LISTED = 6
_SLOW, _FAST = 0.8, 1.2
"""A motor's greatest speed gets a remark under the first share of its reference, and over the second."""
_NOISE = 1e-9
"""Under this, a value in SI is the solver's rounding."""
_ENERGY_NOISE = 1e-6
"""The same for an energy, as a share of all that is turned over."""


def summarise(result: Result, checks: list[Check] | None = None) -> list[Sheet]:
    """The tables that `run` prints: what went wrong, if anything did, and then the main values."""
    checks = design_checks(result, hand_methods=False) if checks is None else checks
    return [*findings_sheet(checks), *figure_sheets(result, checks)]


def figure_sheets(result: Result, checks: list[Check]) -> list[Sheet]:
    """The main values, then a single run's timeline and its stops."""
    if result.is_sweep:
        sheets = _sweep_sheets(result)
    else:
        sheets = [_run_sheet(result, checks), *timeline_sheets(result), *stop_sheets(result)]
    if note := result.scenario.header.note:
        sheets[-1].notes.append(note)
    return sheets


def idle_elements(result: Result) -> set[str]:
    """The elements of the drives that stand still throughout while another moves."""
    machine, idle, any_moves = result.scenario.machine, set[str](), False
    for span in machine.drives.values():
        names = [machine.elements[index].name for index in span]
        angles = [f"{name}.angle" for name in names if f"{name}.angle.max" in result.summary]
        if any(np.any(peak(result.summary, angle) > 1e-12) for angle in angles):
            any_moves = True
        else:
            idle.update(names)
    return idle if any_moves else set()


def brake_verdict(result: Result, brake: str) -> str:
    """Whether a brake holds, in words, with the reason if it does not or the run does not tell."""
    machine = result.scenario.machine
    run = DriveRun(result.scenario, machine.drive_of(machine.index(brake)), result.summary)
    slip, travel = float(brake_slip(run, brake)), float(slipped_travel(run, brake))
    moves = f"{quantity(travel, run.drive.unit, 3)} at the {run.drive.end_name}"
    if math.isnan(slip):
        return "not tested: it is not closed at the end"
    if math.isinf(slip):
        return f"NO: still turning at {quantity(result[f'{brake}.speed.final'], 'rad/s', 3)} at the end"
    if slip > slip_tolerance(run, brake)[0]:
        return f"NO: it slips {moves} after standing still"
    if travel > _NOISE:
        return f"yes, after slipping {moves}"
    driven = run.of(brake, "driven_slip") > _NOISE
    return "yes; the motor drives through it while it opens" if driven else "yes"


def energy_sheet(result: Result) -> Sheet:
    """Where the work went, element by element."""
    sheet = Sheet("Energy balance", ["Element", "Work put in", "Lost", "Stored", "Carried off"])
    summary, size = result.summary, result.summary["energy.turnover"]
    columns = ("work.final", "loss.final", "stored", "carried.final")
    totals = np.zeros(len(columns))
    for element in result.scenario.machine.elements:
        values = [summary.get(f"{element.name}.{column}", 0.0) for column in columns]
        totals += values
        cells = [quantity(value, "J", 4, size) if abs(value) > _ENERGY_NOISE * size else "" for value in values]
        if any(cells):
            sheet.rows.append([element.name, *cells])
    sheet.rows.append(["All", *(quantity(total, "J", 4, size) for total in totals)])
    sheet.notes.append(f"The largest residual is {_residual_text(result)}.")
    return sheet


def _residual_text(result: Result) -> str:
    return f"{small_share(result.summary['energy.relative_residual'])} of the energy turned over"


def _without_noise(result: Result, key: str) -> NDArray[np.float64]:
    values = figure(result, key)
    floor = _ENERGY_NOISE * result.summary["energy.turnover"] if unit_of(result, key) == "J" else 0.0
    return np.where(np.abs(values) < np.maximum(floor, _NOISE), 0.0, values)


def _run_sheet(result: Result, checks: list[Check]) -> Sheet:
    sheet, machine, idle = Sheet(result.title, []), result.scenario.machine, idle_elements(result)
    no_start = {check.subject for check in checks if check.trouble and check.id in (RUN_AWAY.id, STARTING_TORQUE.id)}
    for label, key in headlines(result):
        value, (owner, _, name) = float(_without_noise(result, key)), key.partition(".")
        if name == "speed.peak" and value > result.summary[f"{owner}.speed.max"]:
            value = -value
        if (owner in idle and not value) or (owner in no_start and name == "start_time"):
            continue
        size = result["energy.turnover"] if owner == "energy" else None
        text = "" if math.isnan(value) else quantity(value, unit_of(result, key), size=size)
        if owner in machine.drives and key in result.summary:
            text = _drive_text(DriveRun(result.scenario, owner, result.summary), name, text)
        share = result.summary.get(f"{owner}.share", 0.0)
        if text and share > 0 and name in ("torque.peak", "tooth_force.peak", "force.max"):
            text += f", {number(share, 3)} times the branches' mean"
        if text:
            sheet.rows.append([label, text])
    sheet.rows += _layers(result)
    brakes = parts_of(result, Brake)
    for brake in brakes:
        sheet.rows.append([with_owner("Brake holds", brake.name, brakes), brake_verdict(result, brake.name)])
    sheet.rows.append([RESIDUAL, _residual_text(result)])
    sheet.notes += _remarks(result, checks)
    return sheet


def _drive_text(run: DriveRun, name: str, text: str) -> str:
    """A drive's value as `text`, with what it was measured from. An empty text stands for a value that is not shown."""
    speed, asked = speed_text(run.drive, float(run["running_speed"])), float(run["stop_command"])
    if name == "stop_time" and run["running_speed"] and math.isfinite(asked):
        first = "the first stop, " if run["stops"] > 1 else ""
        return f"{text or 'not stopped'}, {first}from {speed} at {quantity(asked, 's')}"
    if not text:
        return ""
    if name == "start_time":
        return f"{text}, to 95 % of {speed}"
    if name.startswith("longest") and np.isinf(run[name]):
        return "not stopped"
    if name == "drop" and run.moves_at_the_end:
        # With no drop, the break is in another branch.
        return f"{text} at the drum, and still falling" if run["drop"] else ""
    if name == "drop":
        return f"{text} at the drum, {'then caught' if run.caught else 'to the ground'}"
    if name == "rollback":
        return f"{text}, at {quantity(float(run['rollback_start']), 's')}" if rollback(run) and run.moves_load else ""
    if name == "uneven_sharing":
        parts = [part.name for part in run.scenario.machine.elements if run.of(part.name, "share") == run[name]]
        return f"{text} times the branches' mean" + (f", in {parts[0]}" if len(parts) == 1 else "")
    return text


def _layers(result: Result) -> Iterator[list[str]]:
    drums = parts_of(result, Drum)
    for name in (drum.name for drum in drums if f"{drum.name}.layer.max" in result.summary):
        low, high, last = (f"{result[f'{name}.layer.{end}']:.0f}" for end in ("min", "max", "final"))
        text = last if low == high else f"{low} to {high}, ending on {last}"
        yield [with_owner("Rope layer", name, drums), f"{text} with {number(result[f'{name}.turns.final'])} turns"]


def _remarks(result: Result, checks: list[Check]) -> Iterator[str]:
    machine = result.scenario.machine
    too_fast = {check.subject for check in checks if check.trouble and check.id == SPEED.id}
    for run in (DriveRun(result.scenario, drive, result.summary) for drive in machine.drives):
        for index, source in run.drive.sources.items():
            speed, usual = float(run.extreme(source.name, "speed")), float(usual_speed(run, index))
            only_a_limit = source.top_speed is None and source.max_speed is not None
            if abs(speed) > _FAST * usual and source.name not in too_fast and not only_a_limit:
                reached = quantity(speed, source.speed_unit)
                yield (
                    f"Remark: {source.name} reaches {reached}, {number(abs(speed) / usual, 3)} times "
                    "its rated or commanded speed. Ask its maker whether that overspeed is allowed."
                )
            told = max(abs(result.summary.get(f"{source.name}.reference.{end}", 0.0)) for end in ("max", "min"))
            if _NOISE < abs(speed) < _SLOW * told:
                reached, asked = (quantity(value, source.speed_unit) for value in (abs(speed), told))
                yield f"Remark: {source.name} reaches only {reached} of the {asked} that it is asked for."
    for motor in parts_of(result, Source):
        if motor.estimated:
            errors = (f"{name} {quantity(found / stated - 1, '%', 2)}" for name, _, stated, found in motor.agreement())
            yield f"The circuit of {motor.name} is estimated. It is off its nameplate by: {', '.join(errors)}."
    for drum in parts_of(result, Drum):
        if drum.bearings:
            load = max(result.summary[f"{drum.name}.load_{side}.max"] for side in "ab")
            warnings = (rule.text() for rule in drum.bearings.stress_warnings(load) if rule.broken)
            yield from (f'Warning: element "{drum.name}", at its peak load: bearings.{text}' for text in warnings)


def _sweep_sheets(result: Result) -> list[Sheet]:
    statuses, messages = result.outcomes["status"], result.outcomes["message"]
    count = len(statuses)
    chosen = [Headline(label_of(result, key), key) for key in figures_asked(result)] or headlines(result)
    lines = [(label, unit_of(result, key), _without_noise(result, key)) for label, key in chosen]
    lines = [line for line in lines if np.nan_to_num(line[2]).any()]
    if count <= _MOST_LISTED:
        headings = [case_label(result, case) for case in range(count)]
        sheet = Sheet(result.title, ["", *headings, *(["Difference", "Relative"] if count == 2 else [])])
        for label, unit, values in lines:
            sheet.add(label, unit, *values.tolist())
            if count == 2:
                change = 0.0 if math.isclose(*values, rel_tol=1e-7) else values[1] - values[0]
                relative = quantity(change / values[0], "%", 3) if values[0] else "–"
                sheet.rows[-1] += [quantity(change, unit, 3), relative]
    else:
        sheet = Sheet(f"{result.title}: {count} cases", ["", "Least", "Median", "Greatest", "Greatest in case"])
        for label, unit, values in lines:
            top = int(np.nanargmax(values))
            known = np.sort(values[~np.isnan(values)])
            # A stop that never ends is infinite.
            median = known[(len(known) - 1) // 2] / 2 + known[len(known) // 2] / 2
            sheet.add(label, unit, known[0], median, known[-1], f"{top}: {case_label(result, top)}")
    for status, times in Counter(statuses).items():
        if status != OK:
            first = np.flatnonzero(statuses == status)[: 3 if status == FAILED else 1]
            sheet.notes.append(f"{times} of {count} cases {status}:")
            sheet.notes += [f"  case {case} ({case_label(result, case)}): {messages[case]}" for case in first]
    return [sheet]
