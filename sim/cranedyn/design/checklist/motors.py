"""The lines on motors, inverters and braking resistors. `analysis` computes their values."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cranedyn.analysis.checks.check import Check, weigh
from cranedyn.analysis.drive_sizing import INVERTER_OVERLOAD, RESISTOR_PEAK, resistors
from cranedyn.design.case import CYCLE
from cranedyn.design.manoeuvres import cycle_moves, dynamic_tests, emergency_stops, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import MORE_PRESSURE, CaseRun, Requirement, no_motor
from cranedyn.elements.base import given

_RATE_KEYS = ("design.*.cycles_per_hour", "design.*.on_time")
_HIGHER_RATING = "Choose a part with a higher rated_{motor.effort_signal}, or lower its load."


def _no_resistor(plan: Planner) -> str:
    has_one = any(motor.needs_resistor for motor in plan.drive.motors.values())
    return no_motor(plan) or ("" if has_one else "The motor has no inverter.")


def _resistor_peak(run: CaseRun) -> Iterator[Check]:
    """Judge a start or a stop. In the design wind or on the top layer, it may return more power than the cycle."""
    plan, limit = run.plan, run.plan.service.resistor_peak_power
    if limit is not None and run.case.kind != CYCLE:
        source = f"The greatest power that is returned, against {plan.key('resistor_peak_power')}"
        for subject, motors in resistors(plan.drive, plan.service).items():
            power = np.maximum(-sum(run.of(motor, "power.min") for motor in motors), 0.0)
            yield weigh(subject, RESISTOR_PEAK, power, limit, "W", source)


def _inverter_peak(run: CaseRun) -> Iterator[Check]:
    """Judge the inverter's current in a start or a stop. That current is at least in proportion to the torque."""
    plan, limit = run.plan, run.plan.service.overload_factor
    if limit is None or run.case.kind == CYCLE:
        return
    for motor in plan.drive.motors.values():
        if motor.has_inverter and (rated := given(plan.service.inverter_torque, motor.nominal_torque)):
            peak = run.peak(motor.name, "torque")
            source = f"The greatest torque over that at the rated current, against {plan.key('overload_factor')}"
            details, formula = [("peak", peak, "N*m"), ("rated", rated, "N*m")], "T/T_inverter = {peak} / {rated}"
            yield weigh(motor.name, INVERTER_OVERLOAD, peak / rated, limit, "1", source, (), details, formula=formula)


_motor_line = partial(Requirement, exemption=no_motor)
_inverter_line = partial(
    Requirement,
    exemption=_no_resistor,
    keys=("design.*.overload_factor", "design.*.overload_time", "design.*.inverter_torque"),
    needs="design.*.overload_factor",
)

LINES = (
    _motor_line(
        "required_speed",
        "motor speed for the stated speed",
        "Choose a lower gear ratio or a faster motor, or state a lower speed.",
        essential=True,
        keys=("design.*.speed", "design.*.empty_speed"),
        unless="No speed is stated that the motor is told to run at.",
    ),
    _motor_line(
        "speed",
        "motor speed",
        "Choose a stronger or quicker brake, or a lower gear ratio. If the motor can run faster, give its max_speed.",
        essential=True,
        cases=(starts, emergency_stops),
        needs="the motor's max_speed",
        consequence=True,
    ),
    _motor_line(
        "starting_torque",
        "starting torque",
        "Choose a stronger motor or clutch, or a higher gear ratio.",
        essential=True,
        keys=("design.dynamic_test",),
        unless="The source has no limit to its torque.",
        hydraulic_advice=MORE_PRESSURE,
    ),
    _motor_line(
        "peak_torque",
        "peak torque",
        "Choose a larger motor, a lower torque_limit or a longer ramp.",
        cases=(starts, dynamic_tests),
        hydraulic_advice="Choose a higher peak_{motor.effort_signal}, or lower {motor.name}.relief_pressure.",
    ),
    _motor_line(
        "torque_at_speed",
        "torque at speed",
        "Choose a larger motor, a lower speed or a longer ramp.",
        cases=(cycle_moves,),
        keys=("design.*.limit_curve",),
        hydraulic_advice="Choose a part with a higher peak_{motor.effort_signal}, or a longer ramp.",
    ),
    _motor_line(
        "rms_torque",
        "motor heating (RMS torque)",
        "Choose a larger motor, or work fewer cycles in an hour.",
        essential=True,
        cases=(cycle_moves,),
        keys=(*_RATE_KEYS, "design.*.rated_on_time", "design.motor_cycle"),
        needs="design.duty_file",
        hydraulic_advice=_HIGHER_RATING,
    ),
    _motor_line(
        "steady_power",
        "steady power",
        "Choose a larger motor.",
        keys=("design.*.speed",),
        hydraulic_advice=_HIGHER_RATING,
    ),
    _motor_line(
        "on_time_share",
        "time for the moves",
        "Ask for fewer cycles in an hour, a shorter distance or a higher speed.",
        cases=(cycle_moves,),
        keys=_RATE_KEYS,
        passed="The moves fit into the cycle's time.",
    ),
    _motor_line(
        "starts_an_hour",
        "starts an hour",
        "Choose a motor that permits more starts, or work fewer cycles.",
        cases=(cycle_moves,),
        keys=(*_RATE_KEYS, "design.*.starts_per_hour"),
        needs="design.*.starts_per_hour",
    ),
    _inverter_line(
        "inverter_overload",
        "inverter overload",
        "Choose a larger inverter, or a longer ramp.",
        cases=(starts, stops, cycle_moves),
        from_run=_inverter_peak,
    ),
    _inverter_line(
        "overload_time",
        "inverter time in overload",
        "Choose a larger inverter, or work fewer cycles.",
        cases=(cycle_moves,),
    ),
    Requirement(
        "resistors_peak_power",
        "resistor's peak power",
        "Choose a braking resistor with a higher peak power, or a longer ramp.",
        exemption=_no_resistor,
        cases=(starts, stops, cycle_moves),
        from_run=_resistor_peak,
        keys=("design.*.resistor_peak_power", "design.*.resistor_per_motor"),
        needs="design.*.resistor_peak_power",
    ),
    Requirement(
        "resistors_mean_power",
        "resistor's mean power",
        "Choose a braking resistor with a higher continuous power.",
        exemption=_no_resistor,
        cases=(cycle_moves,),
        keys=("design.*.resistor_mean_power", "design.*.resistor_per_motor", "design.resistor_cycle"),
        needs="design.*.resistor_mean_power",
    ),
    Requirement(
        "load_sharing",
        "load sharing",
        "Give the motors the same speed and ratio, and let inverters follow one torque or give them a droop.",
        exemption=lambda plan: "" if len(plan.drive.motors) > 1 else "No motors work side by side.",
        cases=(starts,),
        passed="The motors do not pull against each other.",
    ),
)
