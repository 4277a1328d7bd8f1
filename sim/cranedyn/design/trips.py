"""What a limiter or a limit switch must do once it has tripped: stop the drive, and keep it at rest."""

import numpy as np

from cranedyn.algebra.numeric import Condition
from cranedyn.analysis.checks.check import Check, Criterion
from cranedyn.analysis.checks.drive_run import any_of
from cranedyn.design.case import Manoeuvre
from cranedyn.design.manoeuvres import keep_running
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import CaseRun, fault_check

WIRING_ADVICE = "Let the trigger switch the motor off and close the brake, and check that the brake is strong enough."
_OFF = 0.02
"""Under this share of its peak, a motor's torque or flow counts as none. The same holds for a trolley's speed."""


def after_a_trip(plan: Planner, direction: int, share: float, delay: float) -> Manoeuvre:
    """Return steady running, and the time in which a trigger that fires now should have stopped the drive."""
    time, travel = plan.braking(direction, share)
    ramp = plan.ramp_time(plan.speed)
    waiting = plan.wait(delay + time + ramp + max(2.0, plan.settling_time(share)))
    return keep_running(plan, direction, [waiting], plan.speed * (delay + ramp) + travel)


def stopped(criterion: Criterion, run: CaseRun) -> Check:
    """Return whether the drive ends at rest, and with its motors off if a load hangs on it."""
    plan, trigger = run.plan, run.case.subject
    source, cause = "After the trigger has acted, the drive must be at rest", _left_out(plan, trigger)
    signals, what = [(name, "speed") for name in run.ends], f"the {plan.drive.end_name} does not stop"
    if plan.drive.lifts:
        signals, what = [(motor.name, motor.on_signal) for motor in plan.drive.motors.values()], "the motor stays on"
        source += " with its motors off"
        # A brake on the drum holds the load although the motor may still rock on its shaft.
        if np.any(moving := ~run.ends_at_rest & run.moves_at_the_end):
            trouble = f"{trigger}: trips, and the load is not held. {cause}"
            return fault_check(trigger, criterion, moving, source, trouble)
    still_on: Condition = any_of(
        np.abs(run.of(name, f"{signal}.final")) > _OFF * run.peak(name, signal) for name, signal in signals
    )
    return fault_check(trigger, criterion, still_on, source, f"{trigger}: trips, and {what}. {cause}")


def _left_out(plan: Planner, name: str) -> str:
    """Return a sentence that names the motors and the brakes that a trigger does not act on."""
    trigger, drive = next(trigger for trigger in plan.model.triggers if trigger.name == name), plan.drive
    last = {key: command.values[-1] for key, command in trigger.commands.items()}
    running = [m.name for at, m in drive.motors.items() if last.get((at, "command"), 1) and last.get((at, "enable"), 1)]
    faults = [f"switch {' and '.join(running)} off"] if running else []
    if drive.service_brakes and not any(last.get((at, "command"), 0) >= 1 for at in drive.brakes):
        faults.append(f"close {' and '.join(brake.name for brake in drive.service_brakes.values())}")
    return f"It does not {' or '.join(faults)}." if faults else "It acts too late, or the brake is too weak."
