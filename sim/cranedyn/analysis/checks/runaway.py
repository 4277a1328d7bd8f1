"""A drive that runs away. The thresholds here are our own choice, and are not from a standard."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.analysis.checks.check import Check, Criterion, known, weigh
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.analysis.checks.motors import commanded_speed, usual_speed
from cranedyn.elements.sources.torque import Source

RUN_AWAY = Criterion("run_away", "run-away", consequence=True, signal="travel")
MOVES_AS_TOLD = Criterion("moves_as_told", "moves as told")

_UNCAUGHT_TRAVEL = {"m": 0.01, "rad": 0.02}
"""The uncommanded travel that makes a run-away if the drive still moves at the end of the run."""
_CAUGHT_TRAVEL = {"m": 0.1, "rad": 0.2}
"""The uncommanded travel that makes a run-away although it is caught, unless the rollback has a limit."""
_OVER_COMMAND, _OVER_RATED = 1.1, 0.05
"""A motor has lost control beyond this many times its commanded speed, plus this share of its usual speed."""
_AT_LIMIT = 0.98
"""From this share of its greatest torque on, a motor counts as being at its limit."""


def runaway_checks(run: DriveRun) -> Iterator[Check]:
    """A run-away, if there was one."""
    if np.any((travel := runaway_travel(run)) > 0):
        yield _uncommanded(run, travel)
    elif run.has_motors and not run.has_fault("broken"):
        yield from _overhauled(run)
    if np.all(np.isnan(run["stops"])) and (run.drive.sources or run.drive.lifts):
        source = "Whether the drive moved when it was told to, and only then"
        needs = ["values that this result lacks: repeat it with `cranedyn run RESULT`"]
        yield weigh(run.name, MOVES_AS_TOLD, None, None, "1", source, needs)


def runaway_travel(run: DriveRun) -> Value:
    """The uncommanded travel that counts as a run-away, and else 0."""
    drive = run.drive
    # An ideal torque on a drive that lifts nothing may be braking or reversing, so it gives no direction.
    if not (drive.lifts or run.has_motors):
        return np.float64(0)
    going = np.where(run["runaway"] > _UNCAUGHT_TRAVEL[drive.unit], run["runaway"], 0.0)
    if run.has_fault("broken"):
        dropped = (run["drop"] > _UNCAUGHT_TRAVEL[drive.unit]) & ~run.caught
        return np.maximum(going, np.where(dropped, run["drop"], 0.0))
    if run.rollback_limit is not None:
        return going
    # A rebound from a buffer is no run-away. The buffer has checks of its own.
    rebounds = run.of(run.ends[0], "buffer_compression.max") > 0
    far = np.where((run["rollback"] > _CAUGHT_TRAVEL[drive.unit]) & ~rebounds, run["rollback"], 0.0)
    return np.maximum(np.maximum(going, far), 0.0 if drive.lifts else _backward_travel(run))


def _backward_travel(run: DriveRun) -> Value:
    """How far a drive moved back from its start, if all its commands have one direction. This includes any drift."""
    scenario, sources = run.scenario, run.drive.sources
    written = [command for index in sources if (command := run.command(index))]
    directions = {np.sign(value) for one in written for value in (one.values.min(), one.values.max())} - {0.0}
    overruled = any(index in sources for trigger in scenario.triggers for index, _ in trigger.commands)
    if len(directions) != 1 or scenario.steps or overruled or any(command.sine for command in written):
        return np.float64(0)
    signal = "position" if run.drive.unit == "m" else "angle"
    behind = -run.of(run.ends[0], f"{signal}.min") if directions == {1.0} else run.of(run.ends[0], f"{signal}.max")
    return np.where((behind > _CAUGHT_TRAVEL[run.drive.unit]) & run.starts_at_rest, behind, 0.0)


def _uncommanded(run: DriveRun, travel: Value) -> Check:
    def trouble(check: Check) -> str:
        def here(condition: Condition) -> bool:
            return bool(np.broadcast_to(condition, np.shape(travel)).flat[check.case or 0])

        what, goes = f"the {run.drive.end_name}", "moves"
        if run.drive.lifts:
            what, goes = "the load", "falls" if here(run.extreme(run.ends[0], "speed") < 0) else "rises"
        why = "against its command" if run.drive.sources else "with nothing to hold it"
        why = "after its shaft breaks" if run.has_fault("broken") else why
        end = ", and is still going at the end" if here(run.moves_at_the_end) else ""
        end = ", and hits the ground" if here(run.landed) else end
        return f"{run.name}: {what} runs away {why}. It {goes} {check.cells()[0]}{end}."

    return weigh(run.name, RUN_AWAY, travel, 0.0, run.drive.unit, "Travel that no command asked for", trouble=trouble)


def _overhauled(run: DriveRun) -> Iterator[Check]:
    """A run-away in the commanded direction: the load drives the motor on, and the motor cannot brake any harder."""
    drive = run.drive
    index, motor = next(iter(drive.motors.items()))
    initial = run.scenario.initial_speeds()[index]
    for direction, name in ((-1.0, "backward"), (1.0, "forward")):
        speed, told = run[f"driven_speed_{name}"] / drive.ratio(index), commanded_speed(run, index, direction)
        allowed = _OVER_COMMAND * np.fmax(told, direction * initial) + _OVER_RATED * usual_speed(run, index)
        lost = (speed > allowed) & (told > 0)
        if np.any(lost):
            pulled = direction * drive.rigid.static_torque(direction) < 0 if drive.lifts else True
            lost = lost & (pulled | run.has_fault("released")) & _cannot_brake(run, motor, direction, speed, told)
        if np.any(lost):
            yield _too_fast(run, motor, direction, np.where(lost, speed, 0.0), told)
            return
        # A higher command elsewhere in the run hides a run-away from that test, but not from the rigid model.
        if drive.lifts and motor.speed_controlled and not (run.has_fault("released") or drive.clutches):
            moving = (speed > _OVER_RATED * usual_speed(run, index)) & _cannot_brake(run, motor, direction, speed, told)
            if np.any(moving) and (check := _too_weak(run, direction, speed * drive.ratio(index), moving)).finding:
                yield check
                return


def _runs_away(run: DriveRun, direction: float) -> str:
    what = "load" if run.drive.lifts else run.drive.end_name
    return f"{run.name}: the {what} runs away while {run.drive.motions[direction < 0]}"


def _too_fast(run: DriveRun, motor: Source, direction: float, speed: Value, told: Value) -> Check:
    def trouble(check: Check) -> str:
        reached, asked, _ = check.cells()
        speeds = f"{motor.name} is told {asked}, and the drive reaches {reached} at that shaft"
        cause = "A clutch slips" if np.all(run.clutch_slipped) else "The motor is at its torque limit"
        return f"{_runs_away(run, direction)}: {speeds}. {cause}. Its greatest speed is {check.shown('peak')}."

    source = "The speed to which the load drives the motor's shaft before a stop, against the commanded speed"
    details = [("peak", run.extreme(motor.name, "speed"), motor.speed_unit)]
    return weigh(run.name, RUN_AWAY, speed, told, motor.speed_unit, source, (), details, trouble=trouble)


def _too_weak(run: DriveRun, direction: float, speed: Value, moving: Condition) -> Check:
    pull = np.where(moving, -direction * run.drive.rigid.running_torque(direction, speed), 0.0)

    def trouble(check: Check) -> str:
        load, motors, _ = check.cells()
        return f"{_runs_away(run, direction)}: it drives with {load}, and the motors can brake with only {motors}."

    source = "The torque with which the load drives the motors, against their limit at the speed that it reached"
    return weigh(run.name, RUN_AWAY, pull, run.drive.motor_torque(direction, speed), "N*m", source, trouble=trouble)


def _cannot_brake(run: DriveRun, motor: Source, direction: float, speed: Value, told: Value) -> Condition:
    """Whether a motor has braked with its greatest torque at a speed, or a clutch has slipped."""
    most, rising = motor.available_torque(speed), np.False_
    if not motor.speed_controlled:
        # Leakage and slip also let it run faster, but then its braking torque still rises with the speed.
        command = known(motor.command_for(direction * (told if motor.variable_speed else np.nanmax(told))))
        most, faster = (np.abs(motor.steady_torque(direction * speed * more, command)) for more in (1.0, 1.01))
        rising = faster > most
    braked = -direction * run.of(motor.name, f"{motor.effort_signal}.{'min' if direction > 0 else 'max'}")
    return (braked >= _AT_LIMIT * most) & ~rising | run.clutch_slipped
