"""The sequencer's records of a scenario's steps, and of what their drives can do, with one row a case."""

import math
from collections.abc import Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.description.steps import REST, Step
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.integration.profiles import SHAPER_ORDERS
from cranedyn.kernels.layout import Layout
from cranedyn.operation.abilities import fill_abilities
from cranedyn.operation.channels import Channels, bit_set
from cranedyn.operation.records.drives import BRAKED_SHAFTS, WORKING_END, Control, Gauges, Link
from cranedyn.operation.records.layouts import Table, dtype_of, zeros
from cranedyn.operation.records.steps import Action, StopKind
from cranedyn.operation.records.steps import Step as StepRecord
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.step_speeds import first_moves, least_time, shaft_speed, signed_travel

_STOPS = {"emergency": StopKind.EMERGENCY, "power_cut": StopKind.POWER_CUT, "none": StopKind.KEEP_RUNNING}
_TOLERANCE = {"m": 1e-3, "rad": math.radians(0.1)}
"""How closely a step arrives by default, by the unit of its travel."""
_USUAL_EXTRA = 3.0
"""About the seconds that a move takes beyond its least time, and that a stop takes."""


def run_times(scenario: Scenario) -> tuple[Value, Value]:
    """About how long the steps will take, and a time limit that working steps never reach."""
    expected, allowed = 0.0, 1.0 + sum(trigger.delay for trigger in scenario.triggers)
    for step, name in zip(scenario.steps, scenario.work.drives, strict=True):
        if step.wait is not None:
            expected = expected + (step.wait if step.until is None else np.minimum(step.wait, _USUAL_EXTRA))
            allowed = allowed + step.wait
        elif step.moves or step.action == "stop":
            time = least_time(scenario.drives[name], step) if step.moves else 0.0
            # The time of a move to a radius counts from the start, so the way back there has to be allowed for too.
            back = 0.0 if step.luff_to is None else expected
            expected, allowed = expected + time + _USUAL_EXTRA, allowed + 20 * (time + back) + 300
    return expected, allowed


def step_table(channels: Channels, layout: Layout) -> Table:
    """The table of steps. This also fills in the drives and the channels that the steps command."""
    scenario, work = channels.scenario, channels.scenario.work
    table = zeros(StepRecord, channels.cases, len(scenario.steps))
    for field in ("start", "end", "at_speed", "cruise_speed", "last_speed", "cruise"):
        table[field] = np.inf
    for name in work.actuators:
        drive = scenario.drives[name]
        own = [step for step, its in zip(scenario.steps, work.drives, strict=True) if its == name]
        _connect(channels, layout, drive)
        if any(step.moves or step.action == "stop" for step in own):
            fill_abilities(channels, drive, own)
    triggers = [trigger.name for trigger in scenario.triggers]
    for at, (step, name) in enumerate(zip(scenario.steps, work.drives, strict=True)):
        record = table[:, at]
        record["with_previous"], record["drive"] = step.with_previous, scenario.drives[name].number if name else -1
        if at in work.commands:
            record["action"] = Action.COMMAND
            channels.give(record, work.commands[at])
        elif step.wait is not None:
            record["action"], record["wait"], record["until_rest"] = Action.WAIT, step.wait, step.until == REST
            record["until_trigger"] = triggers.index(step.until) + 1 if step.until not in (None, REST) else 0
        else:
            _fill_move(record, scenario.drives[name], step, work.brakes[at], work.actuators[name].brakes)
    for name, step in first_moves(scenario.steps, work).items() if scenario.steady else ():
        _start_steady(channels, scenario.drives[name], step)
    return table


def _connect(channels: Channels, layout: Layout, drive: Drive) -> None:
    """Tell a drive's record where its modes and its gauges are."""
    record, number = channels.drives[:, drive.number], drive.number
    record["has_steps"] = 1
    for name in ("mark", "toward", "lead", "rest", "ahead", "encoder"):
        record[f"{name}_place"] = layout.handles[f"{name}.{number}"]
    for name in dtype_of(Gauges).names or ():
        record["gauges"][name] = layout.gauges[f"{name}.{number}"]
    links: list[tuple[int, int]] = []
    while (mass := layout.gauges.get(f"mass.{len(links)}.{number}")) is not None:
        links.append((mass, layout.gauges[f"spring.{len(links)}.{number}"]))
    channels.share(record["links"], np.array(links, dtype_of(Link)))
    actuators = channels.scenario.work.actuators[drive.name]
    for index in (*actuators.motors, *actuators.brakes):
        channels.of(index)["used_by_moves"] = 1


def _fill_move(record: Table, drive: Drive, step: Step, closing: Sequence[int], opened: Sequence[int]) -> None:
    """Fill in a move or a stop. `closing` are the brakes of its stop, and `opened` those that any move opens."""
    speed, motor = shaft_speed(drive, step), next(iter(drive.motors.values()), None)
    record["action"], record["shaft_speed"] = Action.MOVE if step.moves else Action.STOP, speed
    if step.moves:
        record["distance"], record["absolute"] = signed_travel(drive, step), step.luff_to is not None
    if motor is not None and motor.fixed_speeds:
        record["slow"] = speed < motor.fixed_speeds[-1] * drive.ratio(next(iter(drive.motors))) * (1 - 1e-9)
    elif motor is not None:
        record["speed"] = given(step.speed, 0.0)
        if motor.ideal_torque and step.moves:
            direction, rigid = _direction(drive, step), drive.rigid
            record["drag"] = direction * (rigid.running_torque(direction, speed) - rigid.running_torque(direction))
        elif not (motor.ideal_torque or motor.prescribes_motion):
            own = (one.available_torque(speed / drive.ratio(at)) / drive.ratio(at) for at, one in drive.motors.items())
            record["motor_torque"] = sum(own)
    record["stop"] = _STOPS.get(step.stop or "", StopKind.SERVICE)
    record["brakes"] = bit_set(closing, list(drive.brakes))
    record["rest_mode"] = BRAKED_SHAFTS if set(opened) <= set(closing) else WORKING_END
    record["tolerance"] = given(step.tolerance, _TOLERANCE[drive.unit])
    record["may_skip_creep"] = step.tolerance is not None
    record["ramp_time"], record["cruise"] = given(step.ramp_time, 0.0), given(step.cruise, np.inf)
    record["via_slow"], record["interruptible"] = bool(step.via_slow), bool(step.interruptible)
    if step.jog is not None:
        record["jog"], record["pause"], record["jogs"] = step.jog, given(step.pause, step.jog), given(step.jogs, 1.0)
    if (shaper := step.shaper) is not None:
        record["shaper_order"], record["shaper_damping"] = SHAPER_ORDERS[shaper.kind], shaper.damping_ratio
        pendulum = 0.0 if shaper.length is None else np.sqrt(GRAVITY / shaper.length) / math.tau
        record["shaper_frequency"] = given(shaper.frequency, pendulum)


def _direction(drive: Drive, step: Step) -> Value:
    return np.where(signed_travel(drive, step) < 0, -1.0, 1.0)[()]


def _start_steady(channels: Channels, drive: Drive, step: Step) -> None:
    """Let a drive run at a step's speed from before the start, with its brakes open."""
    record, direction = channels.drives[:, drive.number], _direction(drive, step)
    record["running"], speed = 1, shaft_speed(drive, step)
    for index in channels.scenario.work.actuators[drive.name].brakes:
        channels.of(index)["level"] = 0.0
    for index, motor in drive.motors.items():
        channel = channels.of(index)
        channel["given"]["count"] = 0
        if motor.fixed_speeds:
            channel["level"] = motor.command_for(direction * speed / drive.machine.ratios[index])
        elif motor.ideal_torque:
            channel["level"] = channel["scale"] * drive.rigid.running_torque(direction, speed)
        else:
            along = np.where(direction > 0, record["forward_torque"]["full"], record["backward_torque"]["full"])
            leaks = record["control"] == Control.OIL_FLOW
            scale = np.where(direction > 0, channel["scale"], -channel["backward_scale"])
            channel["level"] = scale * np.maximum(speed + leaks * record["slip"] * along, speed / 4)
