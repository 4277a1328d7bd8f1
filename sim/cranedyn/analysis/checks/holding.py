"""Whether the brakes can hold the drive at rest. These checks come from the rigid model, and need no run."""

from collections.abc import Iterator, Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, Detail, not_applicable, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign, Points, service_brakes
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.drives.drive import Drive
from cranedyn.drives.holding import Holding
from cranedyn.elements.base import given
from cranedyn.elements.rigging.drum import Drum

HOLDING_MARGIN = Criterion("holding_margin", "holding margin", at_least=True)
HOLDING_ALONE = Criterion("holding_alone", "holding alone", at_least=True)
HOLDING_TORQUE = Criterion("holding_torque", "holding torque", at_least=True)
WIND_HOLDING = Criterion("wind_holding", "wind holding", at_least=True)

_NEARLY_LOCKING = 0.25
"""If the load drives back with less than this share of the lifting torque, the gear's friction does most of the
holding. That friction falls with vibration, so such a gear is treated like a self-locking one. This is our own rule."""
_NEVER_SLIPS = 1e30
"""A clutch's torque, in N·m, that stands for a rigid coupling."""
_MARGIN = "margin = T_held/T_load = {T_held} / {T_load}"
_WITHOUT_CLUTCH = "held without the clutch"


def holding_checks(run: DriveRun) -> Iterator[Check]:
    """The holding margin of a drive that lifts, with the load of a run."""
    if run.drive.lifts and not _on_a_cylinder(run.drive) and not run.waives(HOLDING_MARGIN, HOLDING_ALONE):
        as_run = Points(run.drive, 1.0, [])
        yield from _margins(as_run, service_brakes(run.scenario, run.name), run.scenario.checks.brake_margin)


def design_holding(design: DriveDesign) -> Iterator[Check]:
    """The brakes against the load, the wind and the slope, at the worst point of the working envelope."""
    points = design.points([(1.0, design.wind_speed), (0.0, design.wind_speed)])
    drive, service, required = points.drive, design.service_brakes, design.model.checks.brake_margin
    if _on_a_cylinder(drive):
        yield not_applicable(drive.name, HOLDING_MARGIN, "A cylinder has no brake, so its holding force is judged")
        yield _holding_force(points, given(required, design.design.holding_factor))
    elif drive.lifts:
        yield from _margins(points, service, required)
        driving_back = np.max(drive.holding(service).load_torque)
        lifting = np.max(drive.holding(service, lifting=True).load_torque)
        if required is None or driving_back < _NEARLY_LOCKING * lifting:
            yield from _holding_torques(design, points, locking=required is not None)
    elif drive.against(1.0) is not None and (design.wind_speed or design.model.site.tilt):
        yield _wind_holding(points, service, design.design.wind_holding_factor)
    elif drive.swings_load:
        yield not_applicable(drive.name, WIND_HOLDING, "Nothing has a wind_area in a wind, and site.tilt is zero")


def _on_a_cylinder(drive: Drive) -> bool:
    return drive.lifts and not drive.brakes and not drive.parts(Drum)


def _wind_holding(points: Points, service: list[int], factor: float) -> Check:
    drive = points.drive

    def trouble(check: Check) -> str:
        cause = f"{_weakest_part(drive, service, check)} cannot hold it against the wind and the slope"
        cause = cause if service else "has no service brake"
        return f"{drive.name}: {cause}. It {check.statement}{points.text(check)}."

    holding = drive.holding(service)
    demand, held = factor * holding.load_torque, holding.torque
    details = [("factor", factor, "1"), *_details(points, holding)]
    source = "The service brakes' torque, against that of the wind and the slope with no help from friction"
    formula = "T = factor·T_load = {factor} × {T_load}"
    return weigh(drive.name, WIND_HOLDING, demand, held, "N*m", source, (), details, trouble=trouble, formula=formula)


def _holding_force(points: Points, factor: float) -> Check:
    drive = points.drive
    held = sum(source.holding_torque / drive.ratio(index) for index, source in drive.sources.items())
    load, unit = drive.holding([]).load_torque, drive.effort_unit
    details = [("factor", factor, "1"), ("F_load", load, unit), *points.details]
    criterion = HOLDING_TORQUE._replace(name="holding force")
    source, formula = "What the cylinder's valves hold, against the load", "F = factor·F_load = {factor} × {F_load}"
    return weigh(drive.name, criterion, factor * load, held, unit, source, (), details, formula=formula)


def _margins(points: Points, service: list[int], required: Value | None) -> Iterator[Check]:
    """The strongest set of service brakes must reach the margin, and each set of brakes must hold the load alone."""
    drive = points.drive
    sets = drive.brake_sets(service) or [drive.holding([])]
    best = max(sets, key=lambda holding: np.min(holding.margin))
    falls = np.any(best.margin < 1)
    needs = ["checks.brake_margin"] if required is None and (drive.brakes or not points.details or not falls) else []
    source = "The service brakes' static torque, through any clutch, over the load's as it drives the train back"

    def trouble(check: Check) -> str:
        if not service:
            return f"{drive.name}: has no service brake, so nothing holds the load."
        who = _weakest_part(drive, best.brakes, check)
        return f"{drive.name}: the holding margin of {who} is too low. It {check.statement}{points.text(check)}."

    demand = None if needs else np.maximum(given(required, 1.0), 1.0)
    details = _details(points, best)
    yield weigh(
        drive.name, HOLDING_MARGIN, demand, best.margin, "1", source, needs, details, trouble=trouble, formula=_MARGIN
    )
    if len(every := drive.brake_sets()) > 1 or (required is None and falls):
        yield from (_alone(points, holding) for holding in every)


def _alone(points: Points, holding: Holding) -> Check:
    names, details = _names(points.drive, holding.brakes), _details(points, holding)
    source = "Brakes in series are redundant, so each must hold the load with the others open"

    def trouble(check: Check) -> str:
        cause = "the clutch slips" if check.shown(_WITHOUT_CLUTCH) else "too weak"
        return f"{names}: {cause}, and alone would hold only {check.limit:.2f} of the load{points.text(check)}."

    return weigh(names, HOLDING_ALONE, 1.0, holding.margin, "1", source, (), details, trouble=trouble, formula=_MARGIN)


def _holding_torques(design: DriveDesign, points: Points, *, locking: bool) -> Iterator[Check]:
    """OSHA's rule: 125 % of the torque that lifts the full load, or 100 % each for brakes in series."""
    drive, service, keys = points.drive, design.service_brakes, design.design
    sets = [holding.brakes for holding in drive.brake_sets(service)] or [[]]
    service_factor = keys.holding_factor if len(sets) == 1 else keys.holding_factor_each
    safety = drive.brake_sets([at for at in drive.brakes if at not in service])
    factors = [(brakes, service_factor) for brakes in sets] + [(one.brakes, keys.holding_factor_each) for one in safety]
    for brakes, factor in factors:
        holding = drive.holding(brakes, lifting=True)
        source = f"{100 * factor:g} % of the full-load hoisting torque at the first shaft, after OSHA 1910.179"
        if locking:
            source += ". A gear that locks, or nearly does, is no brake"
        details = [("factor", factor, "1"), *_details(points, holding, lifting=True)]
        demand, formula = factor * holding.load_torque, "T = factor·T_lift = {factor} × {T_load}"
        subject = _names(drive, brakes) or drive.name
        yield weigh(subject, HOLDING_TORQUE, demand, holding.torque, "N*m", source, (), details, formula=formula)


def _details(points: Points, holding: Holding, *, lifting: bool = False) -> list[Detail]:
    """The two torques, what the brakes would hold if a clutch did not slip, and the point of the envelope."""
    drive = points.drive
    details: list[Detail] = [("T_held", holding.torque, "N*m"), ("T_load", holding.load_torque, "N*m")]
    if drive.clutches:
        locked = drive.with_values({f"{clutch.name}.torque": _NEVER_SLIPS for clutch in drive.clutches.values()})
        torque = locked.holding(holding.brakes, lifting=lifting).torque
        details.append((_WITHOUT_CLUTCH, where_true(holding.torque < 0.999 * torque, torque), "N*m"))
    return [*details, *points.details]


def _names(drive: Drive, brakes: Sequence[int]) -> str:
    return " and ".join(drive.brakes[index].name for index in brakes)


def _weakest_part(drive: Drive, brakes: Sequence[int], check: Check) -> str:
    """The part that limits what is held."""
    return "the clutch that the load hangs on" if check.shown(_WITHOUT_CLUTCH) else _names(drive, brakes)
