"""Whether a limiter and an overspeed switch are set low enough. The limits here are our own defaults."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, not_applicable, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign, speed_unit
from cranedyn.drives.drive import Drive
from cranedyn.drives.steady_signals import lifting_signal
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Trigger

LIMITER_SETTING = Criterion("limiter_setting", "limiter setting")
OVERSPEED_SETTING = Criterion("overspeed_setting", "overspeed setting")


def limiter_setting(design: DriveDesign) -> Iterator[Check]:
    """The load at which the first limiter trips, over the rated load."""
    if not design.drive.winds_load or design.drive.load is None:
        return
    limiters = design.limiters
    if not limiters:
        yield not_applicable(design.name, LIMITER_SETTING, "No trigger limits the load")
        return
    shares = {trigger: trip_share(design.model, design.name, trigger) for trigger in limiters}
    first = min(limiters, key=lambda trigger: np.nan_to_num(shares[trigger], nan=np.inf))
    rated, share = design.drive.load.rated_mass, shares[first]
    needs = [f"a limiter on a force, a torque or a pressure, not on {first.signal}"] if np.isnan(share) else []
    details = [("trip load", share * rated, "kg"), ("rated load", rated, "kg"), ("level", first.level, first.unit)]
    source = "The load that trips it when lifted slowly, over the rated load, against design.limiter_setting"
    limit, formula = design.design.limiter_setting, "m_trip/m_rated = {trip load} / {rated load}"
    yield weigh(first.name, LIMITER_SETTING, share, limit, "1", source, needs, details, formula=formula)


def trip_share(model: Scenario, drive: str, trigger: Trigger) -> float:
    """The share of the rated load that trips a limiter at every rope length when lifted slowly; NaN if unknown."""
    design = DriveDesign(model, drive)
    index, signal = _watched(design.drive, trigger)
    if index is None:
        return np.nan
    # The signal is linear in the load.
    low, high = (lifting_signal(design.points([(share, 0.0)]).drive, index, signal) for share in (1.0, 2.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.max(where_true(high > low, 1 + np.divide(trigger.level - low, high - low))))


def overspeed_setting(design: DriveDesign) -> Iterator[Check]:
    """The speed at which the first overspeed switch trips in each direction, over the full speed."""
    if not design.drive.lifts:
        return
    switches = design.overspeed_switches
    if not switches:
        yield not_applicable(design.name, OVERSPEED_SETTING, "No trigger limits the speed")
        return
    drive = design.points([(1.0, 0.0)]).drive
    full = np.fmax(design.full_speed(drive), design.empty_speed or np.nan)
    unit = speed_unit(drive)
    source = "The speed that trips it, over the full speed, against design.overspeed_setting"
    for side in {trigger.side for trigger in switches}:
        speeds = {one: np.min(_trip_speed(drive, one) / full) for one in switches if one.side == side}
        first = min(speeds, key=lambda trigger: np.nan_to_num(speeds[trigger], nan=np.inf))
        needs = [f"{design.missing_speed}, and a switch on a speed of this drive"] if np.isnan(speeds[first]) else []
        details = [("trip speed", speeds[first] * np.max(full), unit), ("full speed", np.max(full), unit)]
        limit, formula = design.design.overspeed_setting, "v_trip/v = {trip speed} / {full speed}"
        yield weigh(first.name, OVERSPEED_SETTING, speeds[first], limit, "1", source, needs, details, formula=formula)


def _watched(drive: Drive, trigger: Trigger) -> tuple[int | None, str]:
    """The index of the drive's element that a trigger watches, and the name of its signal."""
    owner, _, signal = trigger.signal.partition(".")
    return next((at for at in drive.indices if drive.machine.elements[at].name == owner), None), signal


def _trip_speed(drive: Drive, trigger: Trigger) -> Value:
    index, signal = _watched(drive, trigger)
    if index is None or signal != "speed":
        return np.nan
    return abs(trigger.level) / (1.0 if trigger.unit == "m/s" else drive.motor_ratio(index))
