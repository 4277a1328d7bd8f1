"""The counterbalance valve of a hydraulic motor or a cylinder."""

from collections.abc import Iterator

from cranedyn.analysis.checks.check import Check, Criterion, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.drives.steady_signals import valve_pressures
from cranedyn.elements.sources.counterbalance import HUNTING_CYCLES, HUNTING_SHARE

HUNTING = Criterion("hunting", "hunting", signal="speed")
VALVE_SETTING = Criterion("valve_setting", "valve setting", at_least=True)


def hunting(run: DriveRun) -> Iterator[Check]:
    """Whether the lowering speed keeps swinging, as it does if the valve reacts too quickly or too strongly."""
    for source in run.drive.sources.values():
        if not source.has_holding_valve:
            continue
        time = run.of(source.name, "hunting_time")
        details = [
            ("frequency", where_true(time > 0, run.of(source.name, "hunting_frequency")), "Hz"),
            ("amplitude", where_true(time > 0, run.of(source.name, "hunting_amplitude")), source.speed_unit),
        ]
        rule = (
            f"The time for which the lowering speed swings by over {100 * HUNTING_SHARE:g} % and hardly dies away "
            f"in {HUNTING_CYCLES} cycles. This is our own rule"
        )
        untried = (~(run.of(source.name, "flow.min") < 0), "a run that lowers")
        yield weigh(source.name, HUNTING, time, 0.0, "s", rule, (), details, untried=untried, trouble=_hunts)


def _hunts(check: Check) -> str:
    return (
        f"{check.subject}: its counterbalance valve hunts. The lowering speed swings by ±{check.shown('amplitude')} at "
        f"{check.shown('frequency')}. Give the valve more lag, a lower pilot_ratio or a wider opening_range."
    )


def valve_setting(design: DriveDesign) -> Iterator[Check]:
    """The valve must stay closed under the rated load, with a margin, or it lets the load down by itself."""
    if not any(source.has_holding_valve for source in design.drive.sources.values()):
        return
    points = design.points([(1.0, design.wind_speed)])

    def trouble(check: Check) -> str:
        return f"{check.subject}: its counterbalance valve is set too low. It {check.statement}{points.text(check)}."

    rule = "The valve's setting, against the pressure with which the rated load drives the train back"
    formula = "p = margin·p_load = {margin} × {p_load}"
    for name, valve, pressure in valve_pressures(points.drive):
        demand, limit = valve.setting_margin * pressure, valve.setting
        details = [("margin", valve.setting_margin, "1"), ("p_load", pressure, "Pa"), *points.details]
        yield weigh(name, VALVE_SETTING, demand, limit, "Pa", rule, (), details, trouble=trouble, formula=formula)
