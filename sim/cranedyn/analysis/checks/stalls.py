"""A drive that is told to move and does not. The times here are our own choice."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.analysis.checks.check import Check, Criterion, Detail, weigh, where_true
from cranedyn.analysis.checks.drive_run import STILL, DriveRun, any_of
from cranedyn.analysis.checks.runaway import runaway_travel
from cranedyn.results.display import quantity

STARTING_TORQUE = Criterion("starting_torque", "starting torque", at_least=True, signal="travel")
STALL = Criterion("stall", "stall", consequence=True, signal="travel")

_TIME_IF_NEVER_STARTED, _TIME_IF_TOO_WEAK = 0.25, 0.02
"""The seconds without progress that make a stall if the drive never starts, and if its torque is also too low."""
_TIME_ON_THE_MAINS, _TIME_IF_CONTROLLED = 1.0, 3.0
"""The same if the drive then starts. A motor that is given its speed may be creeping through its backlash."""


def stall_checks(run: DriveRun) -> Iterator[Check]:
    """The torque to break away against the torque at a standstill, and a stall for any other reason by its time."""
    drive, motors, unit = run.drive, run.has_motors, run.drive.effort_unit
    if not drive.sources or any(source.prescribes_motion for source in drive.sources.values()):
        return
    lasted, never_starts = run["stall_time"], run["stall_overcome"] != 1
    if run.waives(STARTING_TORQUE) and not np.any(lasted > _TIME_IF_TOO_WEAK):
        return
    on_the_mains = any(source.fixed_speeds for source in drive.sources.values())
    starts_late = lasted > (_TIME_ON_THE_MAINS if on_the_mains else _TIME_IF_CONTROLLED)
    went_forward = any_of(run.of(name, "speed.max") > STILL for name in run.ends)
    stuck = never_starts & (lasted > _TIME_IF_TOO_WEAK) | starts_late
    direction = np.where(stuck, run["stall_way"], np.where(went_forward, 1.0, -1.0))[()]
    needed = drive.rigid.breakaway_torque(direction)
    most, given = _standstill_torques(run, direction)
    has, gave = (drive.motor_torque(direction, torques=torques) for torques in (most, given))
    own = sum(torque / drive.ratio(index) for index, torque in most.items())

    allowed_time = np.where(needed > has, _TIME_IF_TOO_WEAK, _TIME_IF_NEVER_STARTED)
    stalled = (never_starts & (lasted > allowed_time) | motors & starts_late) & ~_protected(run)
    details: list[Detail] = [
        ("from", where_true(stalled, run["stall_start"]), "s"),
        ("for", where_true(stalled, lasted), "s"),
    ]
    weak = stalled & (needed > has)
    if motors and not drive.lifts:
        # The wind or the load's swing may drag along a drive whose motors, at their limit, could never start it.
        weak = weak | (needed > has) & (gave > 0.99 * has) & run.starts_at_rest
    started = motors & run.moved & (needed > 0) & (needed <= has) & (gave > 0)
    if np.any(weak | started):

        def too_weak(check: Check) -> str:
            return f"{_stall_words(check)}. {_torque_words(run, check.limit, check.demand)}."

        source = "The torque that it needs to break away with the brakes open, against the motors' at a standstill"
        untried = (~(weak | started), "a start")
        yield weigh(
            run.name, STARTING_TORQUE, needed, has, unit, source, (), details, untried=untried, trouble=too_weak
        )

    # A waiver of the starting torque is about the motors. It must not hide a stall behind a clutch that slips.
    strong_enough = needed <= (own if run.waives(STARTING_TORQUE) else has)
    blocked = stalled & strong_enough & (runaway_travel(run) == 0)
    # An ideal torque may be braking, holding or reversing, so only plain cases count.
    blocked = blocked & (motors or run.has_fault("snagged") or run.moves_load & ~run.moved)
    if np.any(blocked):
        details += [("torque", gave, unit), ("needed", np.maximum(needed, 0.0), unit)]
        yield _blocked(run, np.where(blocked, lasted, 0.0), details)


def _blocked(run: DriveRun, time: Value, details: list[Detail]) -> Check:
    """The stall of a drive whose motors are strong enough."""
    if run.has_fault("snagged"):
        cause = "The snagged load holds it, and no limiter trips"
    elif np.all(run.of(run.ends[0], "buffer_compression.final") > 0):
        cause = "It stands at a buffer"
    else:
        cause = "Look for a closed brake, a slipping clutch, a lost enable or the wind"

    def trouble(check: Check) -> str:
        torques = _torque_words(run, check.detail("torque"), check.detail("needed"))
        return f"{_stall_words(check)} for {check.shown('for')}. {torques} with nothing in the way. {cause}."

    return weigh(run.name, STALL, time, 0.0, "s", "The longest time without progress", (), details, trouble=trouble)


def _standstill_torques(run: DriveRun, direction: Value) -> tuple[dict[int, Value], dict[int, Value]]:
    """What each source can give at a standstill, and how much of that it gave, on its own shaft."""
    has: dict[int, Value] = {}
    gave: dict[int, Value] = {}
    for index, source in run.drive.sources.items():
        high, low = (run.of(source.name, f"{source.effort_signal}.{end}") for end in ("max", "min"))
        given = np.maximum(np.where(direction > 0, high, -low), 0.0)
        has[index] = given if source.ideal_torque else source.standstill_torque(run.scenario.largest_command(index))
        gave[index] = np.minimum(has[index], given)
    return has, gave


def _stall_words(check: Check) -> str:
    if when := check.shown("from"):
        return f"{check.subject}: stalls. It is told to move, and does not, from {when} on"
    return f"{check.subject}: stalls. It is told to move, and cannot by itself"


def _torque_words(run: DriveRun, has: float, needs: float) -> str:
    own, needed = (quantity(torque, run.drive.effort_unit, 3) for torque in (has, needs))
    through = " through the clutch" if run.drive.rigid.clutches else ""
    if len(run.drive.sources) > 1:
        return f"The motors have {own} together{through}, and need {needed}"
    return f"The motor has {own}{through} and needs {needed}"


def _protected(run: DriveRun) -> Condition:
    """Whether it stood because of a fault that the scenario causes, and its protection then acted."""
    until = run["stall_start"] + run["stall_time"]
    switched_off = run.tripped & (until < run.of("run", "end_time") - STILL)
    dealt_with = run.caught | run.has_fault("snagged") & (switched_off | run.clutch_slipped)
    return dealt_with & ~(until < run.fault_time("broken", "snagged"))
