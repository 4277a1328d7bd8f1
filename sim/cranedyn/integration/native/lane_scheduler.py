"""The lane scheduler. It hands each lane's case to the switching logic, and fills the lanes with new cases."""

from cranedyn.integration.native.records import run_at
from cranedyn.integration.state import FINISHED, IMPLICIT, PAUSED, RUNNING, STEPPING, TRIAL, Lanes, Pack, RunState
from cranedyn.kernels.lanes import any_of, column, item, lane_count, with_item
from cranedyn.kernels.runtime import call_entry, native


def switch_lanes(pack: Pack) -> int:
    """Switch the cases that are due, and give a lane whose case is over the next one."""
    for lane in range(lane_count(pack.y)):
        if not pack.due >> lane & 1:
            continue
        run = run_at(pack.runs, lane)
        if 0 < run.event_room < run.logged + run.watches:
            return PAUSED
        if run.status == RUNNING:
            _unload(pack, lane, run)
            call_entry(pack.resume, run)
        while run.status != RUNNING and pack.started < pack.cases:
            run.case = pack.started
            pack.started += 1
            call_entry(pack.begin, run)
            call_entry(pack.resume, run)
            _reset_step_control(pack, lane)
        if run.case < 0:  # There are fewer cases than lanes. This lane stands still, but it needs valid numbers.
            _reset_step_control(pack, lane)
        _load(pack, lane, run if run.case >= 0 else run_at(pack.runs, 0), run.status == RUNNING and not run.waiting)
    pack.due, pack.restarted = 0, 1
    return STEPPING if any_of(pack.t < pack.t_stop) else FINISHED


@native
def _unload(pack: Pack, lane: int, run: RunState) -> None:
    width = lane_count(pack.y)
    _copy(column(pack.y, lane), width, run.y, 1, pack.states)
    _copy(column(pack.highest, lane), width, run.highest, 1, pack.signals)
    _copy(column(pack.lowest, lane), width, run.lowest, 1, pack.signals)
    run.t, run.steps, run.status = item(pack.t, lane), item(pack.steps, lane), item(pack.verdict, lane)


@native
def _load(pack: Pack, lane: int, run: RunState, goes_on: bool) -> None:
    """Copy a case into a lane. Unless it `goes_on`, it stops at its present time, and so takes no step."""
    width = lane_count(pack.y)
    _copy(run.p, 1, column(pack.p, lane), width, pack.size)
    _copy(run.y, 1, column(pack.y, lane), width, pack.states)
    _copy(run.observed, 1, column(pack.left, lane), width, pack.guards + pack.signals)
    _copy(run.highest, 1, column(pack.highest, lane), width, pack.signals)
    _copy(run.lowest, 1, column(pack.lowest, lane), width, pack.signals)
    pack.t, pack.progress = with_item(pack.t, lane, run.t), with_item(pack.progress, lane, run.t)
    pack.sample, pack.horizon = with_item(pack.sample, lane, run.sample), with_item(pack.horizon, lane, run.horizon)
    pack.t_stop = with_item(pack.t_stop, lane, run.t_stop if goes_on else run.t)
    pack.verdict = with_item(pack.verdict, lane, RUNNING)


@native
def _reset_step_control(pack: Pack, lane: int) -> None:
    pack.h = with_item(pack.h, lane, 1e-5)
    pack.implicit = with_item(pack.implicit, lane, pack.stepper == IMPLICIT)
    pack.patience, pack.strikes = with_item(pack.patience, lane, TRIAL), with_item(pack.strikes, lane, 0)
    pack.steps, pack.window_step = with_item(pack.steps, lane, 0), with_item(pack.window_step, lane, 0)
    pack.window_began, pack.width = with_item(pack.window_began, lane, 0), with_item(pack.width, lane, 0)


@native
def _copy(source: Lanes, source_stride: int, target: Lanes, target_stride: int, count: int) -> None:
    for at in range(count):
        target[at * target_stride] = source[at * source_stride]
