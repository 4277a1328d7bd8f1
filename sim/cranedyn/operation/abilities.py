"""What a drive can do, as the sequencer needs it to plan a move. It all comes from the drive and its rigid model."""

from collections.abc import Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.steps import Step
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.elements.roles import Role
from cranedyn.equations.swing_modes import structure_of
from cranedyn.integration.profiles import Floats
from cranedyn.operation.channels import Channels
from cranedyn.operation.records.drives import Control
from cranedyn.operation.records.layouts import Table
from cranedyn.scenario.step_speeds import shaft_speed, signed_travel

_RUNAWAY_TRAVEL = {"m": 1.0, "rad": 0.5}
_UNLIMITED = 1e12
_RATIO_SAMPLES = 33
_LEAST_MARGIN = 1.05
_RAMP_RESERVE = 5.0
"""The seconds that an S-curve, a taper and a shaper may add to a ramp down."""


def fill_abilities(channels: Channels, drive: Drive, steps: Sequence[Step]) -> None:
    """Fill in the record of a drive that these steps move or stop, and the channels of its motors."""
    record = channels.drives[:, drive.number]
    record["runaway_travel"] = _RUNAWAY_TRAVEL[drive.unit]
    record["first_ratio"], record["tip_travel"] = abs(drive.travel_ratio), np.maximum(drive.tip_travel, 1e-3)
    _fill_motors(record, channels, drive)
    if record["control"][0] == Control.MAINS:
        return
    _fill_ratio_margins(record, drive, steps)
    elastic = drive.machine.topology.having(Role.ELASTIC_LINK, drive.indices)
    if elastic and drive.swings_load and not drive.lifts and record["control"][0] != Control.IDEAL_TORQUE:
        record["structure_stiffness"], record["structure_inertia"] = structure_of(drive)
        record["riding_mass"] = drive.riding_inertia / record["tip_travel"] ** 2
    if record["control"][0] == Control.PRESCRIBED:
        return
    empty = drive
    if drive.load is not None and (drive.machine.index(drive.load.name), "released") in channels.scenario.faults:
        empty = drive.with_load(drive.load.least_mass)
    for field, value in (loaded := _loaded(drive)).items():
        record[field]["full"] = value
    for field, value in (loaded if empty is drive else _loaded(empty)).items():
        record[field]["empty"] = value
    record["riding_inertia"] = drive.riding_inertia / drive.ratio(drive.end) ** 2
    for field, direction in (("forward_braking", -1.0), ("backward_braking", 1.0)):
        unlimited = dict.fromkeys(drive.motors, _UNLIMITED)
        record[field] = drive.motor_torque(direction, torques=unlimited) if drive.clutches else np.inf


def _fill_motors(record: Table, channels: Channels, drive: Drive) -> None:
    ramp, rated, count = np.inf, np.inf, len(drive.motors)
    for index, motor in drive.motors.items():
        channel, ratio = channels.of(index), drive.machine.ratios[index]
        ramp = np.minimum(ramp, channel["rate"] * abs(ratio))
        rated = np.minimum(rated, given(motor.top_speed, 0.0) * abs(ratio))
        for field in ("rounding", "build_up"):
            record[field] = np.maximum(record[field], channel[field])
        record["switching_time"] = np.maximum(record["switching_time"], motor.switching_time)
        if motor.ideal_torque:
            channel["scale"] = channel["backward_scale"] = ratio / count
        elif motor.variable_speed:
            channel["scale"] = motor.command_for(1 / ratio)
            channel["backward_scale"] = -given(motor.command_for(-1 / ratio), 0.0)
            record["torque_share"], record["dead_band"] = motor.usable_share, motor.dead_band * abs(ratio)
            record["slip"] = motor.slip_speed(abs(ratio) / count) * abs(ratio)
            record["control"] = Control.SPEED_LOOP if motor.holds_at_rest else Control.OIL_FLOW
        else:
            channel["scale"] = channel["backward_scale"] = 1.0
            channel["slow_command"] = np.sign(ratio)
            channel["fast_command"] = np.sign(ratio) * max(len(motor.fixed_speeds), 1)
            if motor.fixed_speeds:
                record["slow_speed"] = motor.fixed_speeds[0] * abs(ratio)
    if any(motor.prescribes_motion for motor in drive.motors.values()):
        record["control"] = Control.PRESCRIBED
    record["ramp"], record["rated_speed"] = ramp, rated
    braked = bool(channels.scenario.work.actuators[drive.name].brakes)
    record["leaks"] = (record["control"] == Control.OIL_FLOW) & (record["slip"] > 0) & (not braked)


def _loaded(drive: Drive) -> dict[str, Value]:
    """The values that depend on the load, by their fields."""
    rigid, swinging = drive.rigid, drive.swinging_inertia
    inertia, count = rigid.inertia() - swinging, len(drive.motors)
    index, motor = next(iter(drive.motors.items()))
    ratio = drive.ratio(index)
    response = motor.speed_response(inertia * ratio**2 / count)
    droops = motor.speed_controlled and np.any(motor.slip_speed(1.0))
    standing = (rigid.static_torque(1.0) + rigid.static_torque(-1.0)) / 2 * ratio / count if droops else 0.0
    return {
        "slip_offset": motor.slip_speed(0.0, standing) * ratio,
        "forward_torque": rigid.running_torque(1.0),
        "backward_torque": -rigid.running_torque(-1.0),
        "inertia": inertia,
        "swinging_inertia": swinging,
        "softness": response.softness * ratio**2 / count,
        "pole": given(response.pole, 0.0),
        "integral_time": given(response.integral_time, 0.0),
    }


def _fill_ratio_margins(record: Table, drive: Drive, steps: Sequence[Step]) -> None:
    """Allow for a ratio that changes within the travel of the steps, as on a drum's layers or with a boom's angle."""
    place: Value = 0.0
    whole, last = [np.ones((1, len(record)))], [np.ones((1, len(record)))]
    for step in (step for step in steps if step.moves):
        start, place = place, signed_travel(drive, step) + (place if step.luff_to is None else 0.0)
        whole.append(_ratio_changes(drive, start, place, len(record)))
        # Only a change during the ramp down needs a margin. That ramp is shorter than this stretch.
        speed, distance = shaft_speed(drive, step), np.abs(place - start)
        ramp_time = speed / record["ramp"] + given(step.ramp_time, 0.0) + _RAMP_RESERVE
        stretch = np.minimum(np.maximum(ramp_time * speed / abs(drive.travel_ratio), distance / 4), distance)
        last.append(_ratio_changes(drive, place - np.sign(place - start) * stretch, place, len(record)))
    growth = np.concatenate(last)
    for field, fall in (("forward_margin", np.fmax.reduce(1 / growth)), ("backward_margin", np.fmax.reduce(growth))):
        record[field] = np.where(fall > 1 + 1e-9, np.maximum(fall, _LEAST_MARGIN), 1.0)
    record["ratio_varies"] = np.fmax.reduce(np.abs(np.concatenate(whole) - 1)) > 1e-9


def _ratio_changes(drive: Drive, start: Value, end: Value, cases: int) -> Floats:
    """The factors by which the ratio grows from one sample to the next, in the forward direction, for each case."""
    low, high = (extreme(start, end) + np.zeros(cases) for extreme in (np.minimum, np.maximum))
    ratios = np.abs(drive.travel_ratio_at(np.linspace(low, high, _RATIO_SAMPLES))) * np.ones((_RATIO_SAMPLES, cases))
    return np.asarray(ratios[1:] / ratios[:-1])
