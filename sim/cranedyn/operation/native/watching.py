"""What a step can wait for: a place, a speed or rest. A drive that makes no progress meanwhile fails the step."""

import math

from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.failures import Failure
from cranedyn.operation.native.shaping import half_period
from cranedyn.operation.records.drives import Drive
from cranedyn.operation.records.steps import Phase, Sequencer, Step

PATIENCE = 3.0
"""The seconds without progress after which a step gives up."""
POLL = 0.1
"""The seconds between two checks of the speed, and between two turns of the position loop."""
_LEAST_SPEED = 0.01
"""The share of its speed under which a drive makes no progress."""
_CHECK_INTERVAL = 1.0
"""The seconds between two checks of the progress."""


@native
def end_step(sequencer: Sequencer, step: Step) -> None:
    """End a step."""
    step.phase, step.end, step.wake = Phase.ENDED, sequencer.now, math.inf


@native
def expect_progress(sequencer: Sequencer, drive: Drive, grace: float) -> None:
    """Start to check the drive's progress. The first deadline is later by `grace`."""
    drive.furthest, drive.deadline = drive.direction * drive.travel, sequencer.now + grace + PATIENCE


@native
def await_mark(sequencer: Sequencer, step: Step, drive: Drive, short: float, speed: float, until: float) -> None:
    """Wait until the drive is `short` of its goal, or until a time. `short` and `speed` are the first shaft's."""
    p, mark = sequencer.p, drive.goal - drive.direction * short / drive.ratio
    sequencer.changed |= p[drive.mark_place] != mark or p[drive.toward_place] != drive.direction
    p[drive.mark_place], p[drive.toward_place], p[drive.lead_place] = mark, drive.direction, 0.0
    drive.watching, drive.until, drive.expected_speed = 1, until, speed / drive.ratio
    step.wake = lesser(sequencer.now + _CHECK_INTERVAL, until)


@native
def check_progress(sequencer: Sequencer, step: Step, drive: Drive, passed: bool) -> bool:
    """Check the progress of a drive that is watched. Returns whether the wait is over and the step can go on."""
    now, speed = sequencer.now, drive.expected_speed
    gained = drive.direction * drive.travel - drive.furthest
    if gained > _LEAST_SPEED * speed * PATIENCE:
        drive.furthest, drive.deadline = drive.direction * drive.travel, greater(drive.deadline, now + PATIENCE)
    elif drive.deadline <= sequencer.soon and not passed:
        step.failure = Failure.WRONG_DIRECTION if -gained > speed * _CHECK_INTERVAL else Failure.NO_HEADWAY
        return False
    elif -gained > drive.runaway_travel:
        drive.deadline = lesser(drive.deadline, now + _CHECK_INTERVAL)
    step.wake = lesser(now + _CHECK_INTERVAL, drive.until)
    return passed or drive.until <= sequencer.soon


@native
def speed_settled(sequencer: Sequencer, drive: Drive, speed: float, sense: float) -> bool:
    """Whether the first shaft has risen (`sense` 1) or fallen (−1) to a speed, or has stopped getting nearer."""
    present = drive.direction * drive.speed * drive.ratio
    if sense * present > drive.best_speed + _LEAST_SPEED * speed:
        drive.best_speed, drive.best_time = sense * present, greater(drive.best_time, sequencer.now)
    # A swinging load holds the drive back for half of its period.
    patience = greater(_CHECK_INTERVAL, 2 * half_period(sequencer, drive, 1.0))
    stuck = sequencer.now >= drive.best_time + patience and (sense < 0 or present > 3 * _LEAST_SPEED * speed)
    return sense * (present - speed) >= 0 or stuck


@native
def await_rest(sequencer: Sequencer, step: Step, drive: Drive, closed: float, what: float) -> None:
    """Wait until the brakes are `closed`, and then until BRAKED_SHAFTS or the WORKING_END stand."""
    sequencer.p[drive.toward_place], sequencer.changed = 0.0, 1
    step.phase, step.wake, drive.watching, drive.rest_mode = Phase.CLOSING, closed, 0, what


@native
def at_rest(sequencer: Sequencer, step: Step, drive: Drive) -> bool:
    """Go on waiting for rest, for as long as the drive keeps slowing down. Returns whether it stands."""
    now, p, least = sequencer.now, sequencer.p, _LEAST_SPEED * drive.step_speed
    speed = abs(drive.travel - drive.furthest) / _CHECK_INTERVAL
    drive.furthest, step.wake = drive.travel, now + _CHECK_INTERVAL
    # Without a brake, a load keeps sinking by the oil that leaks.
    leaking = drive.leaks * drive.slip * abs(sequencer.gauges[drive.gauges.torque]) / drive.ratio
    if step.phase == Phase.CLOSING:
        drive.arrival = drive.travel
        step.phase, p[drive.rest_place], sequencer.changed = Phase.COMING_TO_REST, drive.rest_mode, 1
        drive.best_speed, drive.deadline = math.inf, now + PATIENCE
    elif leaking > 0 and speed < least + 1.5 * leaking:
        p[drive.rest_place], sequencer.changed = 0.0, 1
    elif p[drive.rest_place] != 0 and speed < drive.best_speed - least:
        drive.best_speed, drive.deadline = speed, now + PATIENCE
    elif p[drive.rest_place] != 0 and drive.deadline <= sequencer.soon:
        if speed > least:
            step.failure = Failure.NOT_AT_REST
        else:
            p[drive.rest_place], sequencer.changed = 0.0, 1
    return p[drive.rest_place] == 0
