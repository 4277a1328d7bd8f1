"""The short answers of a run or a sweep."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cranedyn.files.documents import plain_key
from cranedyn.results.display import Sheet, number, quantity
from cranedyn.results.result import FAILED, Result

_MOST_LISTED = 6


class Headline(NamedTuple):
    """A figure worth showing. `key` is in the summary, or is a signal followed by ".peak"."""

    label: str
    key: str


def peak(figures: Mapping[str, Any], signal: str) -> Any:
    """A signal's largest size either way."""
    return np.maximum(figures[f"{signal}.max"], -figures[f"{signal}.min"])


def figure(result: Result, key: str) -> Any:
    """A summary figure, or for `<signal>.peak` the signal's largest size either way."""
    signal = key.removesuffix(".peak")
    return result.summary[key] if signal == key else peak(result.summary, signal)


def unit_of(result: Result, key: str) -> str:
    """The unit of a figure, a peak or a swept key."""
    return result.units.get(key, "") or result.units.get(key.removesuffix(".peak") + ".max", "")


def headlines(result: Result) -> list[Headline]:
    """The figures that matter for this machine, the most telling first."""
    machine = result.scenario.machine
    by_type = {
        "rope": [("Peak rope force", "force.max"), ("Dynamic factor", "dynamic_factor")],
        "load": [("Largest sway", "sway.max"), ("Residual sway", "residual_sway")],
        "shaft": [("Peak shaft torque", "torque.peak")],
        "gear": [("Peak tooth force", "tooth_force.peak")],
        "drive": [
            ("Start time", "start_time"),
            ("Stop time", "stop_time"),
            ("Stopping distance", "stopping_distance"),
            ("Stopping angle", "stopping_angle"),
        ],
        "brake": [("Brake heat", "loss.final")],
        "clutch": [("Clutch heat", "loss.final")],
        "motor": [("Peak motor torque", "torque.peak"), ("Peak pressure", "pressure.peak")],
        "drum": [("Peak bearing friction", "friction_torque.max"), ("Bearing loss", "loss.final")],
        "slewing_ring": [("Peak ring moment", "moment.max"), ("Peak ring friction", "friction_torque.max")],
        "pillar": [("Peak pillar moment", "moment.max"), ("Peak pillar friction", "friction_torque.max")],
        "wheel": [("Total rolling resistance", "total_resistance.final")],
    }
    found = []
    for kind, lines in by_type.items():
        owners = list(machine.drives) if kind == "drive" else [element.name for element in machine.of_type(kind)]
        for owner in owners:
            for label, name in lines:
                needed = f"{owner}.load_a.max" if kind == "drum" else f"{owner}.{name.replace('.peak', '.max')}"
                if needed in result.summary:
                    found.append(Headline(label + f", {owner}" * (len(owners) > 1), f"{owner}.{name}"))
    energy = [Headline("Work put in", "energy.work.final"), Headline("Energy lost", "energy.loss.final")]
    return found + [line for line in energy if line.key in result.summary]


def label_of(result: Result, key: str) -> str:
    """A figure's name in words."""
    owner, _, rest = key.partition(".")
    name, _, end = rest.partition(".")
    words = f"{owner} {name.replace('_', ' ')}" + (f", {end}" if end and end != "final" else "")
    return next((label for label, known in headlines(result) if known == key), words)


def summarise(result: Result) -> list[Sheet]:
    """The tables that `run` prints."""
    sheets = _sweep_sheets(result) if result.is_sweep else [_run_sheet(result)]
    if note := result.scenario.header.note:
        sheets[-1].notes.append(note)
    return sheets


def idle_elements(result: Result) -> set[str]:
    """The elements of the drives that stand still throughout while another moves."""
    machine = result.scenario.machine
    names = [[machine.elements[index].name for index in span] for span in machine.drives.values()]
    keys = [[f"{name}.angle.{end}" for name in drive for end in ("max", "min")] for drive in names]
    moves = [
        any(np.any(np.abs(result.summary[key]) > 1e-12) for key in drive if key in result.summary) for drive in keys
    ]
    return {name for drive, moving in zip(names, moves, strict=True) if any(moves) and not moving for name in drive}


def brake_verdict(result: Result, brake: str) -> str:
    """Whether a brake holds, in words, with the reason if it does not or the run does not tell."""
    summary = result.summary
    if summary[f"{brake}.slip"] > 1e-12:
        return f"NO: it slips {quantity(summary[f'{brake}.slip'], 'rad', 3)} after standing still"
    if summary[f"{brake}.holds"]:
        return "yes"
    if summary[f"{brake}.closure.final"] < 1 - 1e-9:
        return "not tested: it is not closed at the end"
    return f"NO: still turning at {quantity(summary[f'{brake}.speed.final'], 'rad/s', 3)} at the end"


def energy_sheet(result: Result) -> Sheet:
    """Where the work went, element by element."""
    sheet = Sheet("Energy balance", ["Element", "Work put in", "Lost", "Stored", "Carried off"])
    summary, size = result.summary, result.summary["energy.turnover"]
    columns = ("work.final", "loss.final", "stored", "carried.final")
    totals = np.zeros(len(columns))
    for element in result.scenario.machine.elements:
        values = [summary.get(f"{element.name}.{column}", 0.0) for column in columns]
        totals += values
        if max(map(abs, values)) > 1e-6 * size:
            sheet.rows.append(
                [element.name, *(quantity(v, "J", 4, size) if abs(v) > 1e-6 * size else "" for v in values)]
            )
    sheet.rows.append(["All", *(quantity(total, "J", 4, size) for total in totals)])
    sheet.notes.append(f"The largest residual is {summary['energy.relative_residual']:.1e} of the energy turned over.")
    return sheet


def case_label(result: Result, case: int, keys: list[str] | None = None) -> str:
    """A case's swept values in a few words."""
    parts = []
    for key in result.cases if keys is None else keys:
        value = result.cases[key][case]
        text = quantity(value, unit_of(result, key))
        parts.append(text if isinstance(value, str) else f"{key.rpartition('.')[2].replace('_', ' ')} {text}")
    return ", ".join(parts)


def _run_sheet(result: Result) -> Sheet:
    sheet = Sheet(result.title, [])
    idle = idle_elements(result)
    for label, key in headlines(result):
        value, owner = figure(result, key), key.partition(".")[0]
        if owner in idle and not value:
            continue
        text = quantity(value, unit_of(result, key))
        if key.endswith(".start_time") and math.isfinite(value):
            text += f", to 95 % of {quantity(abs(result.summary[f'{owner}.running_speed']), 'rad/s')}"
        elif key.endswith(".stop_time") and result.summary[f"{owner}.running_speed"]:
            asked = result.summary[f"{owner}.stop_command"]
            if math.isfinite(asked):
                text = f"{text if math.isfinite(value) else 'not stopped'}, from the command at {quantity(asked, 's')}"
        if text != "–":
            sheet.rows.append([label, text])
    for drum in result.scenario.machine.of_type("drum"):
        if drum.bearings:
            load = max(result.summary[f"{drum.name}.load_{side}.max"] for side in "ab")
            doubts = (rule.text() for rule in drum.bearings.stress_doubts(load) if rule.broken)
            sheet.notes += [f'Warning: element "{drum.name}", at its peak load: bearings.{text}' for text in doubts]
    brakes = result.scenario.machine.of_type("brake")
    for brake in brakes:
        sheet.rows.append(["Brake holds" + f", {brake.name}" * (len(brakes) > 1), brake_verdict(result, brake.name)])
    sheet.rows.append(
        ["Energy residual", f"{result.summary['energy.relative_residual']:.1e} of the energy turned over"]
    )
    return sheet


def _sweep_sheets(result: Result) -> list[Sheet]:
    statuses, messages = result.outcomes["status"], result.outcomes["message"]
    count = len(statuses)
    chosen = [Headline(label_of(result, key), key) for key in figures_asked(result)] or headlines(result)
    lines = [(label, unit_of(result, key), figure(result, key)) for label, key in chosen]
    lines = [line for line in lines if np.nan_to_num(line[2]).any()]
    if count <= _MOST_LISTED:
        headings = [case_label(result, case) for case in range(count)]
        sheet = Sheet(result.title, ["", *headings, *["Difference", "Relative"] * (count == 2)])
        for label, unit, values in lines:
            sheet.add(label, unit, *values.tolist())
            if count == 2:
                change = 0.0 if math.isclose(*values, rel_tol=1e-7) else values[1] - values[0]
                relative = f"{number(100 * change / values[0], 3)} %" if values[0] else "–"
                sheet.rows[-1] += [quantity(change, unit, 3), relative]
    else:
        sheet = Sheet(f"{result.title}: {count} cases", ["", "Least", "Median", "Greatest", "Greatest in case"])
        for label, unit, values in lines:
            top = int(np.nanargmax(values))
            sheet.add(
                label, unit, *np.nanpercentile(values, [0, 50, 100]).tolist(), f"{top}: {case_label(result, top)}"
            )
    for status, times in Counter(statuses).items():
        if status != "ok":
            first = np.flatnonzero(statuses == status)[: 3 if status == FAILED else 1]
            sheet.notes.append(f"{times} of {count} cases {status}:")
            sheet.notes += [f"  case {case} ({case_label(result, case)}): {messages[case]}" for case in first]
    return [sheet]


def figures_asked(result: Result) -> list[str]:
    """The figures of the scenario's `[figure]` table that the result has, as it spells them."""
    known = {plain_key(key): key for key in figure_names(result)}
    return [known[plain_key(key)] for key in result.scenario.figure.y or () if plain_key(key) in known]


def figure_names(result: Result) -> list[str]:
    """Every key that `figure` takes."""
    return [*result.summary, *(key.removesuffix(".max") + ".peak" for key in result.summary if key.endswith(".max"))]
