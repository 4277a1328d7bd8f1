"""Motors, inverters, braking resistors and brakes over runs that repeat: a working cycle or a duty."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, Detail, weigh
from cranedyn.analysis.checks.motors import RMS_TORQUE, lacking_rating, on_effort
from cranedyn.analysis.repeated_runs import Parts, Repetition, is_on, on_time, switch_ons, with_true_extremes
from cranedyn.description.design import HOUR, Design, Service
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.elements.sources.torque import Source
from cranedyn.files.channels import Floats
from cranedyn.results.display import Sheet, finite_or_none, number
from cranedyn.results.result import Result

__all__ = ["DriveSizing", "MotorSizing", "Parts", "is_on", "on_time", "size_drive", "sizing_document", "sizing_sheet"]

TORQUE_AT_SPEED = Criterion("torque_at_speed", "torque at speed", signal="torque")
STARTS = Criterion("starts_an_hour", "starts an hour", signal="speed")
INVERTER_OVERLOAD = Criterion("inverter_overload", "inverter overload", signal="torque")
OVERLOAD_TIME = Criterion("overload_time", "overload time", signal="torque")
RESISTOR_PEAK = Criterion("resistors_peak_power", "resistor's peak power", signal="power")
RESISTOR_MEAN = Criterion("resistors_mean_power", "resistor's mean power", signal="power")
HEAT_AN_HOUR = Criterion("heat_an_hour", "heat an hour", signal="loss")
ON_TIME_SHARE = Criterion("on_time_share", "on-time share")


class MotorSizing(NamedTuple):
    """One source's work, in SI. Energies and counts are those of an hour."""

    name: str
    rms_torque: float
    """The RMS of T·max(1, n/n_rated) on an inverter, whose current rises as the field is weakened, and else of T."""
    on_time: float
    """The share of the time for which it is on, where pauses count for up to `design.motor_cycle`."""
    starts: float
    drawn: float
    returned: float
    peak_braking_power: float
    """This and the next two are NaN where no resistor takes what it returns."""
    mean_braking_power: float
    """The mean over the time for which it brakes."""
    braking_share: float
    speeds: Floats
    torques: Floats
    """The sizes of speed and torque at every sample."""
    limit_curve: Floats | None
    """Speeds and permitted torques in two rows."""
    unit: str = "N*m"
    """The unit of its torques, which for a cylinder are forces."""


@dataclass(frozen=True)
class DriveSizing:
    """What repeated runs ask of one drive."""

    drive: str
    cycles_per_hour: float
    motors: list[MotorSizing]
    brake_heat: dict[str, float]
    """Each brake's friction work in an hour."""
    checks: list[Check]


def size_drive(drive: str, parts: Parts, seconds: float, cycles: float, design: Design) -> DriveSizing:
    """Size a drive's motors, inverters, braking resistors and brakes.

    Args:
        drive: The drive's name.
        parts: Runs of one machine, each with how often it occurs.
        seconds: The time in which all of them occur, pauses included.
        cycles: The number of working cycles that they make up.
        design: The table with the parts' ratings.
    """
    own = parts[0][0].scenario.drives[drive]
    service, table, sources = design.service(own.design_table), f"design.{own.design_table}", list(own.motors.values())
    work = Repetition(parts, seconds, cycles, [source.name for source in sources])
    motors = [_motor(source, work, design, service) for source in sources]
    checks: list[Check] = []
    for motor, source in zip(motors, sources, strict=True):
        checks += _motor_checks(motor, source, service)
        if source.has_inverter and service.overload_factor is not None:
            checks += _overload_checks(source, work, design, service, table)
    for subject, names in resistors(own, service).items():
        checks += _resistor_checks(subject, names, work, design, service, table)
    heats = {brake.name: work.total(f"{brake.name}.loss.final") * HOUR / seconds for brake in own.brakes.values()}
    if (limit := service.brake_heat_per_hour) is not None:
        checks += [weigh(name, HEAT_AN_HOUR, heats[name], limit, "J", "Friction work in an hour") for name in heats]
    if sources and (share := on_time(parts, work.motors) / seconds) > 1 + 1e-6:
        trouble = f"{drive}: the moves do not fit into the time, of which they would need {100 * share:.0f} %."
        checks.append(weigh(drive, ON_TIME_SHARE, share, 1.0, "%", "The motors' time on", trouble=trouble))
    return DriveSizing(drive, cycles * HOUR / seconds, motors, heats, checks)


def resistors(drive: Drive, service: Service) -> dict[str, list[str]]:
    """The motors that feed each braking resistor. A resistor goes by its motor's name, or if shared by the drive's."""
    motors = [motor.name for motor in drive.motors.values() if motor.needs_resistor]
    if len(motors) > 1 and not service.resistor_per_motor:
        return {drive.name: motors}
    return {name: [name] for name in motors}


def sizing_sheet(sizing: DriveSizing, repeated: str = "cycles") -> Sheet:
    """The values as a table."""
    sheet = Sheet(f"Drive sizing: {sizing.drive}, at {number(sizing.cycles_per_hour, 3)} {repeated} an hour", [])
    for motor in sizing.motors:
        sheet.add(f"{motor.name}: RMS torque, pauses included", motor.unit, motor.rms_torque)
        sheet.add(f"{motor.name}: on-time share for its heating", "%", motor.on_time, digits=3)
        sheet.add(f"{motor.name}: starts an hour", "1", motor.starts, digits=3)
        for words, energy in (("drawn", motor.drawn), ("returned", motor.returned)):
            sheet.rows.append([f"{motor.name}: energy {words} in an hour", f"{number(energy / 3.6e6, 3)} kWh"])
        if not math.isnan(motor.peak_braking_power):
            sheet.add(f"{motor.name}: braking resistor's peak power", "W", motor.peak_braking_power, digits=3)
            sheet.add(f"{motor.name}: its mean power while braking", "W", motor.mean_braking_power, digits=3)
            sheet.add(f"{motor.name}: its share of the cycle", "%", motor.braking_share, digits=3)
    for name, heat in sizing.brake_heat.items():
        sheet.add(f"{name}: heat an hour", "J", heat if heat > 1e-6 else 0.0, digits=3)
    sheet.notes.append(
        "A long pause cools a motor no further, so a cycle counts for at most design.motor_cycle in its heating. "
        "That on-time share may therefore be more than the stated one."
    )
    sheet.notes.append("Powers and energies are at the shaft, without the motor's and the inverter's own losses.")
    return sheet


def sizing_document(sizing: DriveSizing) -> dict[str, object]:
    """The values for JSON."""
    names = MotorSizing._fields[1 : MotorSizing._fields.index("speeds")]
    motors = {motor.name: {name: finite_or_none(getattr(motor, name)) for name in names} for motor in sizing.motors}
    return {"cycles_per_hour": sizing.cycles_per_hour, "motors": motors, "brake_heat": sizing.brake_heat}


def _motor(source: Source, work: Repetition, design: Design, service: Service) -> MotorSizing:
    name, parts, hourly = source.name, work.parts, HOUR / work.seconds
    on = on_time(parts, [name])
    # A long pause cools a part no further, so only so much of a cycle counts.
    heating_time = max(min(work.seconds, work.cycles * design.motor_cycle), on)
    squares = sum(count * run[f"{name}.rms_{source.effort_signal}"] ** 2 * run["run.end_time"] for run, count in parts)
    squares += work.integral(lambda run: _current(run, source) ** 2 - run[f"{name}.{source.effort_signal}"] ** 2)
    peak = mean = share = math.nan
    if source.needs_resistor:
        peak = max(0.0, *(-run[f"{name}.power.min"] for run, _ in parts))
        braking = work.integral(lambda run: run[f"{name}.power"] < -1e-3 * peak) if peak else 0
        mean = min(work.total(f"{name}.returned") / braking, peak) if braking else 0.0
        share = min(braking / min(work.seconds, work.cycles * design.resistor_cycle), 1.0)
    speeds = np.abs(np.concatenate([run[f"{name}.speed"] for run, _ in parts]))
    return MotorSizing(
        name,
        rms_torque=math.sqrt(squares / heating_time),
        on_time=on / heating_time,
        starts=hourly * sum(count * switch_ons(run, source) for run, count in parts),
        drawn=hourly * work.total(f"{name}.drawn"),
        returned=hourly * work.total(f"{name}.returned"),
        peak_braking_power=peak,
        mean_braking_power=mean,
        braking_share=share,
        speeds=speeds,
        torques=np.abs(np.concatenate([_torques(run, source) for run, _ in parts])),
        limit_curve=_limit_curve(source, service, speeds.max()),
        unit=source.effort_unit,
    )


def _motor_checks(motor: MotorSizing, source: Source, service: Service) -> Iterator[Check]:
    name, rated = motor.name, source.nominal_torque
    idle = (motor.starts + motor.on_time == 0, "a run in which it drives")
    unit = source.effort_unit
    details: list[Detail] = [("on-time share", motor.on_time, "%"), ("starts an hour", motor.starts, "1")]
    details += [("T_rated", rated, unit), ("rated on-time", service.rated_on_time, "%")]
    why = "The RMS of T·max(1, n/n_rated)" if np.any(source.current_factor(motor.speeds) > 1) else "The RMS"
    why += " over the whole cycle, pauses included"
    limit = None if rated is None else rated * math.sqrt(service.rated_on_time)
    needs = lacking_rating(source)
    formula = "T_rms ≤ T_rated·√(rated on-time) = {T_rated} × √({rated on-time})"
    heating, at_speed = on_effort(RMS_TORQUE, source), on_effort(TORQUE_AT_SPEED, source)
    yield weigh(name, heating, motor.rms_torque, limit, unit, why, needs, details, untried=idle, formula=formula)

    why = "The torque that comes nearest the motor's limit curve, against the curve at that speed"
    if motor.limit_curve is None:
        yield weigh(name, at_speed, motor.torques.max(), None, unit, why, [f"{name}.peak_{source.effort_signal}"])
    else:
        allowed = np.interp(motor.speeds, motor.limit_curve[0], motor.limit_curve[1], right=0.0)
        at = int(np.argmax(motor.torques / np.maximum(allowed, 1e-12)))
        speed = [("speed", motor.speeds[at], source.speed_unit)]
        yield weigh(name, at_speed, motor.torques[at], allowed[at], unit, why, (), speed, untried=idle)

    if service.starts_per_hour is not None:
        yield weigh(name, STARTS, motor.starts, service.starts_per_hour, "1", "How often it is switched on or reversed")


def _overload_checks(source: Source, work: Repetition, design: Design, service: Service, table: str) -> Iterator[Check]:
    """The inverter's current is taken in proportion to the torque times the weakening of the field."""
    name, rated = source.name, given(service.inverter_torque, source.nominal_torque)
    peak = max(np.abs(_current(run, source, _torques(run, source))).max() for run, _ in work.parts)
    details = [("peak", peak, "N*m"), ("rated", rated, "N*m")]
    why = f"The greatest current over the inverter's rated current, against {table}.overload_factor"
    formula = "I/I_rated = T·max(1, n/n_rated)/T_inverter = {peak} / {rated}"
    yield weigh(name, INVERTER_OVERLOAD, peak / rated, service.overload_factor, "1", why, (), details, formula=formula)
    time = work.worst_window(lambda run: np.abs(_current(run, source)) > rated, design.motor_cycle)
    why = f"The time above the rated current in the worst {design.motor_cycle:g} s, against {table}.overload_time"
    yield weigh(name, OVERLOAD_TIME, time, service.overload_time, "s", why)


def _resistor_checks(
    subject: str, motors: Sequence[str], work: Repetition, design: Design, service: Service, table: str
) -> Iterator[Check]:
    def power(run: Result) -> Floats:
        return np.asarray(np.maximum(-sum(run[f"{name}.power"] for name in motors), 0.0))

    whose = f"that {' and '.join(motors)} return together" if motors[1:] else "that it returns"
    if service.resistor_peak_power is not None:
        peak = max(power(run).max() if motors[1:] else -run[f"{motors[0]}.power.min"] for run, _ in work.parts)
        why = f"The greatest power {whose}, against {table}.resistor_peak_power"
        yield weigh(subject, RESISTOR_PEAK, max(peak, 0.0), service.resistor_peak_power, "W", why)
    if service.resistor_mean_power is not None:
        window = min(design.resistor_cycle, work.seconds / work.cycles)
        energy, limit = work.worst_window(power, window), service.resistor_mean_power
        why = f"The mean power {whose} in the worst part of the cycle, against {table}.resistor_mean_power"
        details, formula = [("energy", energy, "J"), ("window", window, "s")], "P = E/t = {energy} / {window}"
        yield weigh(subject, RESISTOR_MEAN, energy / window, limit, "W", why, (), details, formula=formula)


def _limit_curve(source: Source, service: Service, fastest: float) -> Floats | None:
    """The user's curve, or else `peak_torque`, which falls where an inverter weakens the field."""
    if service.limit_curve:
        return np.array(service.limit_curve).T
    if source.peak_torque is None:
        return None
    base = given(source.top_speed, max(fastest, 1e-9))
    speeds = np.array([0.0, *np.geomspace(base, 1.2 * max(fastest, base), 100)])
    return np.array([speeds, np.full_like(speeds, source.peak_torque) / source.current_factor(speeds)])


def _torques(run: Result, source: Source) -> Floats:
    return with_true_extremes(run, f"{source.name}.{source.effort_signal}")


def _current(run: Result, source: Source, torques: Floats | None = None) -> Floats:
    """The current at each sample, as the torque that it would give at the rated speed."""
    factor = source.current_factor(run[f"{source.name}.speed"])
    return np.asarray(factor * given(torques, run[f"{source.name}.{source.effort_signal}"]))
