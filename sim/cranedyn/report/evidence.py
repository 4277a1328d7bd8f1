"""The charts that show why a load case governs a check."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks import Check
from cranedyn.design.running import Finding, Outcome
from cranedyn.drives.drive import Drive
from cranedyn.errors import InputError, SimulationError
from cranedyn.plots.chart import GREY, Axis, Chart, Line, Mark, level_line
from cranedyn.plots.marks import NO_MARKS
from cranedyn.plots.panels import Panel, history_chart, torque_panel
from cranedyn.results.result import Result
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.simulate import simulate

_MOST_PANELS = 6
_MOST_LINES = 4
_STOPS = ("stopping_distance", "stopping_angle")


def evidence_charts(outcome: Outcome, findings: Mapping[str, Finding]) -> list[Chart]:
    """The drive's speed and torque, and a chart for each named finding, from the run in which it is at its worst."""
    runs = {point: _run(outcome, point) for point in dict.fromkeys(finding.point for finding in findings.values())}
    charts: dict[tuple[str, int], Chart] = {}
    for name, finding in findings.items():
        if (run := runs[finding.point]) and (chart := _check_chart(finding.check, run)):
            title = f"{name}\n{_short(finding.where)}"
            charts.setdefault((chart.vertical.label, finding.point), replace(chart, title=title))
    context, first = [], next(iter(findings.values()))
    if run := runs[first.point]:
        drive = run.scenario.drives[outcome.drive]
        speeds = [f"{part.name}.speed" for part in (drive.motors or drive.brakes).values()][:1]
        torques = torque_panel(drive)
        for panel in (Panel("Speed", speeds), Panel(torques.label, torques.signals[:_MOST_LINES])):
            if any((signal, first.point) not in charts for signal in panel.signals):
                chart = history_chart(run, panel, NO_MARKS)
                lines = [line._replace(label=line.label.rpartition(".")[0]) for line in chart.lines]
                context.append(replace(chart, lines=lines, title=f"{drive.name}\n{_short(first.where)}"))
    return [*context, *charts.values()][:_MOST_PANELS]


def judged_signal(check: Check, scenario: Scenario) -> str:
    """The name of the signal that shows a check's demand, or an empty text if it has none."""
    if check.subject in scenario.drives and check.signal.endswith(".travel"):
        return scenario.drives[check.subject].signals[0]
    return check.signal or next((trigger.signal for trigger in scenario.triggers if trigger.name == check.subject), "")


def _run(outcome: Outcome, point: int) -> Result | None:
    """The signals of one point of a case. Of a run that fails, the part that was computed."""
    if outcome.result is not None or outcome.case is None:
        return outcome.result if outcome.result and not outcome.result.is_sweep else None
    scenario = outcome.case.at(point)
    try:
        return None if any(np.any(rule.broken) for rule in scenario.rules()) else simulate(scenario)
    except SimulationError as error:
        return error.result if error.result is not None and len(error.result.time) > 1 else None
    except InputError:
        return None


def _check_chart(check: Check, run: Result) -> Chart | None:
    drive = run.scenario.drives.get(check.subject)
    if drive and check.id in _STOPS:
        return _stop_chart(check, run, drive)
    if (signal := judged_signal(check, run.scenario)) not in run.signals:
        return None
    lines = [Line("", run.time, run[signal])]
    if math.isfinite(level := _limit_level(check, run, signal)):
        lines.append(level_line("limit", run.time, level))
    return Chart(Axis(signal, run.units[signal]), lines)


def _stop_chart(check: Check, run: Result, drive: Drive) -> Chart | None:
    """The travel after the command to stop, from shortly before the longest stop until shortly after it."""
    signal = drive.signals[0]
    stops = [stop for stop in run.stops if stop.drive == drive.name]
    if not stops or signal not in run.signals:
        return None
    stop = max(stops, key=lambda stop: np.nan_to_num(abs(stop.distance if drive.unit == "m" else stop.angle), nan=1e9))
    duration = max(stop.duration, 0.05) if math.isfinite(stop.duration) else run.time[-1] - stop.start
    inside = (run.time >= stop.start - 0.15 * duration) & (run.time <= stop.start + 1.6 * duration)
    if inside.sum() < 2:
        return None
    time, travel = run.time[inside], run[signal][inside] - np.interp(stop.start, run.time, run[signal])
    lines = [Line("", time, travel * np.sign(travel[-1] - travel[0]))]
    if math.isfinite(check.limit) and check.unit == run.units[signal]:
        lines.append(level_line("limit", time, check.limit))
    marks = [Mark(stop.start, "stop command", GREY), Mark(stop.start + duration, "at rest", GREY)]
    axis = Axis(f"Travel of the {drive.end_name}", run.units[signal])
    return Chart(axis, lines, marks=marks if math.isfinite(stop.duration) else marks[:1])


def _limit_level(check: Check, run: Result, signal: str) -> float:
    """The check's limit on the signal's own scale, on the side where the signal comes nearest to it."""
    high, low = float(run[signal].max()), float(run[signal].min())
    if check.id in ("dynamic_factor", "strength"):
        return high / check.utilisation if 0.5 < check.utilisation < math.inf else math.nan
    # A limit on an RMS value or on an equivalent load does not apply to the signal itself.
    if check.unit == run.units[signal] and math.isclose(max(high, -low), check.demand, rel_tol=0.05):
        return math.copysign(check.limit, high + low)
    return math.nan


def _short(where: str) -> str:
    return where.replace("rope length", "rope").replace("rope position", "position")
