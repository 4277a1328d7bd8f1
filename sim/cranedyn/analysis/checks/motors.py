"""Checks of the motors in a run: their speed, their torque, and how they share the load."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, known, weigh, where_true
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.elements.sources.torque import GREATEST_OVER_RATED, Source
from cranedyn.equations.observers import OPPOSING_SHARE
from cranedyn.operation.speeds import commanded_speeds

SPEED = Criterion("speed", "speed", signal="speed")
RMS_TORQUE = Criterion("rms_torque", "RMS torque", signal="torque")
PEAK_TORQUE = Criterion("peak_torque", "peak torque", signal="torque")
LOAD_SHARING = Criterion("load_sharing", "load sharing")

_OVERSPEED = 1.5
"""The default `max_speed` over a motor's rated or commanded speed."""
_LONGEST_OPPOSING = 1.0
"""The seconds for which motors may pull against each other, as they do while backlash closes. This is our choice."""


def motor_checks(run: DriveRun) -> Iterator[Check]:
    """The torques and the speed of each source."""
    for index, source in run.drive.sources.items():
        yield from _torques(run, source)
        yield from _speed(run, index)
    if f"{run.name}.opposing_time" in run.summary:
        yield _load_sharing(run)


def commanded_speed(run: DriveRun, index: int, direction: float) -> Value:
    """The size of the greatest speed that a source is told to run at in a direction. It is NaN if none is known."""
    source, scenario = run.drive.sources[index], run.scenario
    if f"{source.name}.reference.max" in run.summary:
        return np.maximum(direction * run.of(source.name, "reference.max" if direction > 0 else "reference.min"), 0.0)
    written, planned = run.command(index), commanded_speeds(scenario).get(index, np.nan)
    if written is None or scenario.steps:
        return np.fmax(planned, known(source.top_speed))
    largest = abs(written.sine.amplitude) if written.sine else max(np.max(direction * written.values), 0.0)
    return np.fmax(planned, np.abs(known(source.commanded_speed(direction * largest))))


def usual_speed(run: DriveRun, index: int) -> Value:
    """A source's rated or commanded speed, whichever is greater. It is NaN if the source has neither."""
    source = run.drive.sources[index]
    asked = np.fmax(commanded_speed(run, index, 1.0), commanded_speed(run, index, -1.0))
    return np.fmax(known(source.top_speed), where_true(asked > 0, asked))


def speed_limit(source: Source, commanded: Value) -> tuple[Value, str]:
    """A source's `max_speed` or its default, which is NaN if no speed is known, and where it comes from."""
    key, rated = f"{source.name}.max_speed", known(source.top_speed)
    if source.max_speed is not None:
        return source.max_speed, key
    limit = np.minimum(_OVERSPEED * np.fmax(rated, commanded), source.greatest_speed)
    rule = f"{_OVERSPEED:g} times the rated or commanded speed, and at most {GREATEST_OVER_RATED:g} times the rated"
    return limit, f"{key}. Our own default is {rule}"


def _speed(run: DriveRun, index: int) -> Iterator[Check]:
    source, usual = run.drive.sources[index], usual_speed(run, index)
    limit, why = speed_limit(source, usual)
    if np.all(np.isnan(limit)):
        return
    speed, why = run.extreme(source.name, "speed"), f"Greatest speed, against {why}"

    def trouble(check: Check) -> str:
        text = f"{source.name}: overspeed. It reaches {check.shown('speed')}, past a max_speed of {check.cells()[1]}."
        return text + (f" It is rated or told to run at {own}." if (own := check.shown("rated or commanded")) else "")

    unit = source.speed_unit
    details = [("speed", speed, unit), ("rated or commanded", usual, unit)]
    untried = (np.abs(speed) <= STILL, "a run in which it turns")
    yield weigh(source.name, SPEED, np.abs(speed), limit, unit, why, (), details, untried=untried, trouble=trouble)


def on_effort(criterion: Criterion, source: Source) -> Criterion:
    """A criterion on a torque, as it applies to a source. For a cylinder it is on a force."""
    return criterion._replace(name=criterion.name.replace("torque", source.effort_signal), signal=source.effort_signal)


def lacking_rating(source: Source) -> list[str]:
    """The key of a source's rated torque, if the model does not give that torque."""
    return [f"{source.name}.rated_{source.effort_signal}"] if source.nominal_torque is None else []


def _torques(run: DriveRun, motor: Source) -> Iterator[Check]:
    name, rated, permitted = motor.name, motor.nominal_torque, motor.peak_torque
    effort, unit = motor.effort_signal, motor.effort_unit
    largest, plain_rms = run.peak(name, effort), run.of(name, f"rms_{effort}")
    rms = np.fmax(plain_rms, run.of(name, "rms_current_torque"))
    idle, driving = (largest <= STILL) | (run.peak(name, "speed") <= STILL), "a run in which it drives"

    source = f"Root mean square over the whole run, pauses included, against the rated {effort}"
    if np.any(rms > 1.001 * plain_rms):
        source += ". In the weakened field the torque counts n/n_rated times, as its current does"
    needs, details = lacking_rating(motor), [("taken over", run.of("run", "end_time"), "s")]
    untried = (idle & ~(rms > known(rated)), driving)
    yield weigh(name, on_effort(RMS_TORQUE, motor), rms, rated, unit, source, needs, details, untried=untried)

    source = "Peak in the run, against the permitted peak"
    needs = [f"{name}.peak_{effort}"] if permitted is None else []
    details = [(f"over the rated {effort}", largest / known(rated), "1")]
    untried = (idle & ~(largest > known(permitted)), driving)
    yield weigh(name, on_effort(PEAK_TORQUE, motor), largest, permitted, unit, source, needs, details, untried=untried)


def _load_sharing(run: DriveRun) -> Check:
    motors = run.drive.motors.values()
    names = [motor.name for motor in motors]
    details = [(f"{m.name} at the end", run.of(m.name, f"{m.effort_signal}.final"), m.effort_unit) for m in motors]

    def trouble(check: Check) -> str:
        ends = " and ".join(check.shown(f"{name} at the end") for name in names)
        finals = [value for _, value, _ in check.details]
        ends = f" They end at {ends}." if min(finals) * max(finals) < -1 else ""
        cure = "Give them one speed and `follows` or `droop`, and check their ratios"
        return f"{run.name}: {' and '.join(names)} pull against each other for {check.cells()[0]}.{ends} {cure}."

    source = f"The longest time with opposite torques of over {100 * OPPOSING_SHARE:g} % of the motors' rating"
    time = run["opposing_time"]
    untried = (~run.moved & ~(time > 0), "a run in which they drive")
    return weigh(
        run.name, LOAD_SHARING, time, _LONGEST_OPPOSING, "s", source, (), details, untried=untried, trouble=trouble
    )
