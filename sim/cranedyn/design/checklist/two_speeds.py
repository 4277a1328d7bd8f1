"""The line on a two-speed motor that changes down while it lowers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement

CHANGING_DOWN = Criterion("changing_down", "braking torque on changing down", at_least=True)


def _lowers_at_two_speeds(plan: Planner) -> bool:
    return plan.drive.lifts and any(len(motor.fixed_speeds) > 1 for motor in plan.drive.motors.values())


def changing_down(plan: Planner) -> Iterator[Check]:
    """Yield the slow winding's least braking torque on its way down from the fast speed, against the test load's."""
    points = plan.points([(plan.model.design.dynamic_test, 0.0), (0.0, 0.0)])
    drive, direction, torques = points.drive, points.direction, {}
    for index, motor in drive.motors.items():
        if len(motor.fixed_speeds) > 1:
            slow, fast = motor.fixed_speeds[0], motor.fixed_speeds[-1]
            braking = -np.asarray(motor.steady_torque(np.linspace(slow, fast, 400), 1.0))
            peak = int(np.argmax(np.append(np.diff(braking) <= 0, True) & (braking > 0)))
            torques[index] = braking[peak:].min()
    load = np.maximum(-direction * drive.rigid.running_torque(direction), 0.0)
    source = "The slow winding's least torque as a generator, past its breakdown point, against that of the test load"

    def trouble(check: Check) -> str:
        what = "the slow winding cannot brake the load from the fast speed"
        return f"{plan.name}: {what}. It {check.statement}{points.text(check)}."

    has = drive.motor_torque(direction, torques=torques)
    check = weigh(plan.name, CHANGING_DOWN, load, has, "N*m", source, (), points.details, trouble=trouble)
    yield replace(check, case=None)


LINES = (
    Requirement(
        CHANGING_DOWN.id,
        CHANGING_DOWN.name,
        "Choose a motor whose slow winding has a greater generating torque, or a higher gear ratio.",
        drives=_lowers_at_two_speeds,
        by_hand=changing_down,
        keys=("design.dynamic_test",),
    ),
)
