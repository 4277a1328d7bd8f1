"""Motors, braking resistors and brakes over runs that repeat: a working cycle or a duty."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cranedyn.analysis.checks.check import Check, lacking, weigh
from cranedyn.description.design import HOUR, Design
from cranedyn.results.display import Sheet, number
from cranedyn.results.result import Result

Parts = Sequence[tuple[Result, float]]
"""Runs, each with how often it occurs."""

_OFF = 1e-6
"""Under this share of its peak, a torque counts as none."""
_STANDING, _RUNNING = 0.02, 0.1
"""The shares of a run's highest speed between which a start passes."""
_WITH_A_RESISTOR = ("vfd", "torque", "motion")


class MotorSizing(NamedTuple):
    """One source's work, in SI. Energies and counts are an hour's."""

    name: str
    rms_torque: float
    on_time: float
    """The share of the time for which it is on."""
    starts: float
    drawn: float
    returned: float
    peak_braking_power: float
    """This and the next two are NaN where no resistor takes what it returns."""
    mean_braking_power: float
    """Over the time for which it brakes."""
    braking_share: float
    speeds: Any
    torques: Any
    """The sizes of speed and torque at every sample."""
    limit_curve: Any
    """Speeds and permitted torques in two rows, or None."""


@dataclass(frozen=True)
class DriveSizing:
    """What repeated runs ask of one drive."""

    drive: str
    cycles_per_hour: float
    motors: list[MotorSizing]
    brake_heat: dict[str, float]
    """Each brake's friction work in an hour."""
    checks: list[Check]


def is_on(result: Result, source: str) -> Any:
    """For each sample, whether a source is switched on."""
    level = np.abs(result[f"{source}.flow" if f"{source}.flow" in result.signals else f"{source}.torque"])
    return level > _OFF * level.max(initial=0.0)


def on_time(parts: Parts, sources: Sequence[str]) -> float:
    """The seconds for which any of some sources is on."""
    return sum(count * _time(run, np.any([is_on(run, name) for name in sources], axis=0)) for run, count in parts)


def size_drive(drive: str, parts: Parts, seconds: float, cycles: float, design: Design) -> DriveSizing:
    """For runs of one machine that make up so many `cycles` in so many `seconds`, pauses included."""
    machine = parts[0][0].scenario.machine
    kind = machine.kind(drive)
    service, prefix = design.service(kind), f"design.{kind}"
    sources = machine.of_type("motor", drive) + machine.of_type("motion", drive) or machine.of_type("torque", drive)
    motors, checks = [], list[Check]()
    for source in sources:
        motors.append(motor := _motor(source, parts, seconds, cycles, design, service))
        checks += _motor_checks(motor, source, service, prefix)
    heats = {}
    for brake in machine.of_type("brake", drive):
        heats[brake.name] = heat = _total(parts, f"{brake.name}.loss.final") * HOUR / seconds
        if service.brake_heat_per_hour is not None:
            source = f"Friction work in an hour, against {prefix}.brake_heat_per_hour"
            checks.append(weigh(brake.name, "heat an hour", heat, service.brake_heat_per_hour, "J", source))
    if sources and (asked := on_time(parts, [source.name for source in sources]) / seconds) > 1 + 1e-6:
        trouble = f"{drive}: the moves do not fit into the time, of which they would need {100 * asked:.0f} %."
        checks.append(Check(drive, "on-time share", asked, 1.0, "%", "The motors' time on", trouble=trouble))
    return DriveSizing(drive, cycles * HOUR / seconds, motors, heats, checks)


def sizing_sheet(sizing: DriveSizing, repeated: str = "cycles") -> Sheet:
    """The figures as a table."""
    sheet = Sheet(f"Drive sizing: {sizing.drive}, at {number(sizing.cycles_per_hour, 3)} {repeated} an hour", [])
    for motor in sizing.motors:
        sheet.add(f"{motor.name}: RMS torque, pauses included", "N*m", motor.rms_torque)
        sheet.add(f"{motor.name}: on-time share", "%", motor.on_time, digits=3)
        sheet.add(f"{motor.name}: starts an hour", "1", motor.starts, digits=3)
        for words, energy in (("drawn", motor.drawn), ("returned", motor.returned)):
            sheet.rows.append([f"{motor.name}: energy {words} in an hour", f"{number(energy / 3.6e6, 3)} kWh"])
        if not math.isnan(motor.peak_braking_power):
            sheet.add(f"{motor.name}: braking resistor's peak power", "W", motor.peak_braking_power, digits=3)
            sheet.add(f"{motor.name}: its mean power while braking", "W", motor.mean_braking_power, digits=3)
            sheet.add(f"{motor.name}: its share of the cycle", "%", motor.braking_share, digits=3)
    for name, heat in sizing.brake_heat.items():
        sheet.add(f"{name}: heat an hour", "J", heat if heat > 1e-6 else 0.0, digits=3)
    sheet.notes.append("Powers and energies are at the shaft, without the motor's and the inverter's own losses.")
    return sheet


def sizing_document(sizing: DriveSizing) -> dict[str, Any]:
    """The figures for JSON."""
    figures = MotorSizing._fields[1:-3]
    motors = {
        motor.name: {name: None if math.isnan(value := getattr(motor, name)) else value for name in figures}
        for motor in sizing.motors
    }
    return {"cycles_per_hour": sizing.cycles_per_hour, "motors": motors, "brake_heat": sizing.brake_heat}


def _motor(source: Any, parts: Parts, seconds: float, cycles: float, design: Design, service: Any) -> MotorSizing:
    name, hourly = source.name, HOUR / seconds
    on = on_time(parts, [name])
    # A long pause cools a part no further, so only so much of a cycle counts.
    warm = max(min(seconds, cycles * design.motor_cycle), on)
    squares = sum(count * run[f"{name}.rms_torque"] ** 2 * run["run.end_time"] for run, count in parts)
    drawn, returned = (sum(count * _energy(run, name, sign) for run, count in parts) for sign in (1, -1))
    peak = mean = share = math.nan
    if getattr(source, "kind", source.type) in _WITH_A_RESISTOR:
        peak = max(0.0, *(-run[f"{name}.power.min"] for run, _ in parts))
        braking = sum(count * _time(run, run[f"{name}.power"] < -1e-3 * peak) for run, count in parts) if peak else 0
        mean = min(returned / braking, peak) if braking else 0.0
        share = min(braking / min(seconds, cycles * design.resistor_cycle), 1.0)
    starts = sum(count * _starts(run, name) for run, count in parts)
    speeds, torques = (
        np.abs(np.concatenate([_samples(run, name, of) for run, _ in parts])) for of in ("speed", "torque")
    )
    return MotorSizing(
        name,
        rms_torque=math.sqrt(squares / warm),
        on_time=on / warm,
        starts=starts * hourly,
        drawn=drawn * hourly,
        returned=returned * hourly,
        peak_braking_power=peak,
        mean_braking_power=mean,
        braking_share=share,
        speeds=speeds,
        torques=torques,
        limit_curve=_limit_curve(source, service, speeds.max()),
    )


def _motor_checks(motor: MotorSizing, source: Any, service: Any, prefix: str) -> Iterator[Check]:
    name, rated = motor.name, source.nominal_torque
    idle = (motor.starts + motor.on_time == 0, "a run in which it drives")
    details = [("on-time share", motor.on_time, "%"), ("starts an hour", motor.starts, "1")]
    why = "Over the whole cycle, pauses included, against the rated torque"
    if service.rated_on_time < 1:
        why += f" times √{service.rated_on_time:.3g}, the share for which it is rated"
    limit = None if rated is None else rated * math.sqrt(service.rated_on_time)
    needs = [f"{name}.rated_torque"] * (rated is None)
    yield weigh(name, "RMS torque", motor.rms_torque, limit, "N*m", why, needs, details, untried=idle)

    why = "The torque that comes nearest the motor's limit curve, against the curve at that speed"
    if motor.limit_curve is None:
        needs = lacking(source, name, "peak_torque")
        yield weigh(name, "torque at speed", motor.torques.max(), None, "N*m", why, needs)
    else:
        allowed = np.interp(motor.speeds, motor.limit_curve[0], motor.limit_curve[1], right=0.0)
        at = int(np.argmax(motor.torques / np.maximum(allowed, 1e-12)))
        details = [("speed", motor.speeds[at], "rad/s")]
        yield weigh(name, "torque at speed", motor.torques[at], allowed[at], "N*m", why, (), details, untried=idle)

    for label, demand, key, unit in (
        ("starts an hour", motor.starts, "starts_per_hour", "1"),
        ("resistor's peak power", motor.peak_braking_power, "resistor_peak_power", "W"),
        ("resistor's mean power", motor.mean_braking_power * motor.braking_share, "resistor_mean_power", "W"),
    ):
        if getattr(service, key) is not None and not math.isnan(demand):
            yield weigh(name, label, demand, getattr(service, key), unit, f"Over the cycle, against {prefix}.{key}")


def _limit_curve(source: Any, service: Any, fastest: float) -> Any:
    """The user's; or else `peak_torque`, which an inverter keeps up to the rated speed and then at constant power."""
    if service.limit_curve:
        return np.array(service.limit_curve).T
    if source.peak_torque is None:
        return None
    if getattr(source, "kind", "") != "vfd":
        return np.array([[0.0, 1.1 * max(fastest, 1e-9)], [source.peak_torque] * 2])
    speeds = np.geomspace(source.rated_speed, 1.2 * max(fastest, source.rated_speed), 100)
    return np.array([[0.0, *speeds], [source.peak_torque, *(source.peak_torque * source.rated_speed / speeds)]])


def _samples(run: Result, name: str, quantity: str) -> Any:
    """With the true extremes of the torque in place of the sampled ones."""
    values = np.array(run[f"{name}.{quantity}"])
    if quantity == "torque":
        values[[values.argmax(), values.argmin()]] = run[f"{name}.torque.max"], run[f"{name}.torque.min"]
    return values


def _starts(run: Result, name: str) -> int:
    """How often it gets going under power. A reversal passes through a standstill, and counts."""
    speed = run[f"{name}.speed"]
    if (top := np.abs(speed).max()) < _OFF:
        return 0
    clear = (np.abs(speed) < _STANDING * top) | ((np.abs(speed) > _RUNNING * top) & is_on(run, name))
    ways = (np.sign(speed) * (np.abs(speed) > _RUNNING * top))[clear]
    return int(np.count_nonzero((ways[1:] != ways[:-1]) & (ways[1:] != 0)))


def _energy(run: Result, name: str, sign: int) -> float:
    """Drawn or returned. A result of release 0.1 has only the samples for it."""
    figure = f"{name}.{'drawn' if sign > 0 else 'returned'}"
    if figure in run.summary:
        return float(run[figure])
    return float(np.trapezoid(np.maximum(sign * run[f"{name}.power"], 0.0), run.time))


def _time(run: Result, mask: Any) -> float:
    return float(np.trapezoid(np.asarray(mask, float), run.time))


def _total(parts: Parts, figure: str) -> float:
    return float(sum(count * run[figure] for run, count in parts))
