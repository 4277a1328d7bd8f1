"""The sequencer's entry points, which the switching logic of both engines calls."""

import math

from cranedyn.integration.command_rules import PAST, sign
from cranedyn.integration.native.switching import just_after
from cranedyn.integration.state import CHATTERS, DONE, RunState
from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.layout import INPUT_WIDTH
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.channels import replace, switch
from cranedyn.operation.native.moves import advance, set_goal
from cranedyn.operation.native.orders import update_drive
from cranedyn.operation.native.tracks import extend, restart
from cranedyn.operation.native.types import pieces_at, sequencers_at
from cranedyn.operation.native.watching import end_step
from cranedyn.operation.records.commands import Command, Piece, Role, Track, Trigger
from cranedyn.operation.records.drives import WORKING_END
from cranedyn.operation.records.layouts import dtype_of
from cranedyn.operation.records.steps import Action, Phase, Sequencer, Step

_PIECE_BYTES = dtype_of(Piece).itemsize
_MOST_TURNS = 100_000


def prepare(run: RunState) -> int:
    """Start a case: put its commands into the lane's buffer."""
    sequencer = _sequencer_of(run)
    sequencer.p, sequencer.y, sequencer.gauges = run.p, run.y, run.decisions
    sequencer.refresh, sequencer.decide = run.refresh, run.decide
    _place(sequencer.lagged, run.buffer)
    _place(sequencer.draft, run.buffer)
    for drive in sequencer.drives:
        _place(drive.course, run.buffer)
        for at in range(INPUT_WIDTH):
            run.p[drive.order_place + at] = 0.0
    for channel in sequencer.channels:
        _place(channel.written, run.buffer)
        _place(channel.ramped, run.buffer)
        restart(channel.written, channel.level)
        restart(channel.ramped, channel.level)
        if channel.given.count:
            channel.written.count = channel.ramped.count = 0
            extend(channel.written, channel.given, PAST, 0.0, 1.0)
            extend(channel.ramped, channel.given_ramped, PAST, 0.0, 1.0)
        channel.target = sign(channel.written.pieces[0].offset, 0.0)
        channel.applied = channel.target > 0
        for at in range(INPUT_WIDTH):
            run.p[channel.place + at] = 0.0
    return 0


@native
def _sequencer_of(run: RunState) -> Sequencer:
    """The record of the run's case, set to the run's time."""
    sequencer = sequencers_at(run.sequencers)[run.case]
    sequencer.now, sequencer.soon = run.t, just_after(run.t)
    return sequencer


@native
def _place(track: Track, buffer: int) -> None:
    track.pieces = pieces_at(buffer + track.first * _PIECE_BYTES)


def update(run: RunState) -> int:
    """Put the commands that are in force now into the parameter vector."""
    sequencer = _sequencer_of(run)
    for drive in sequencer.drives:
        if drive.corner <= sequencer.soon:
            update_drive(sequencer, drive)
    return 0


def operate(run: RunState) -> int:
    """Act on the triggers and the steps, once the modes have settled.

    Returns 1 if the commands and modes must settle again, after which it is called again. Otherwise it says when it
    is next due, or ends the run.
    """
    sequencer = _sequencer_of(run)
    acting, wake, sequencer.changed = math.inf, sequencer.time_limit, 0
    for trigger in sequencer.triggers:
        acting = lesser(acting, _check_trigger(sequencer, trigger))
    for drive in sequencer.drives:
        wake = lesser(wake, drive.corner)
        if drive.structure_stiffness > 0 and run.p[drive.encoder_place] == 0:
            run.p[drive.encoder_place], sequencer.changed = 1.0, 1
        if drive.has_steps:
            drive.travel, drive.speed = run.decisions[drive.gauges.travel], run.decisions[drive.gauges.speed]
            drive.ratio = run.decisions[drive.gauges.ratio]
    due = sequencer.now
    while due <= sequencer.soon and not sequencer.changed and not sequencer.failed:
        due, sequencer.turns = _run_steps(sequencer), sequencer.turns + 1
        # This loop cannot be interrupted, so a step that keeps asking for the present time has to end the run.
        if sequencer.turns > _MOST_TURNS:
            run.status = CHATTERS
            return 0
    if sequencer.changed:
        return 1
    sequencer.turns = 0
    finished = sequencer.open_ended != 0 and sequencer.group_start == sequencer.steps.count and acting == math.inf
    if sequencer.failed or finished or sequencer.time_limit <= sequencer.soon:
        run.status = DONE
    run.wake = lesser(lesser(wake, acting), due)
    run.horizon = lesser(greater(sequencer.expected_end, 2 * run.t), run.duration)
    return 0


def request(run: RunState) -> int:
    """Hold the command that a controller has set, from now on."""
    sequencer = _sequencer_of(run)
    value = sequencer.requested_value
    switch(sequencer, sequencer.channels[sequencer.requested_channel], run.t, value, value)
    return 0


@native
def _check_trigger(sequencer: Sequencer, trigger: Trigger) -> float:
    """Fire a trigger whose guard has been passed, and let it act after its delay. Returns when it is due to act.

    A stop counts from the firing, so that its distance has the trigger's delay in it.
    """
    if sequencer.p[trigger.place] == 0 or trigger.acted < math.inf:
        return math.inf
    fires = trigger.fired == math.inf
    trigger.fired = lesser(trigger.fired, sequencer.now)
    acts = trigger.fired + trigger.delay <= sequencer.soon
    if not fires and not acts:
        return trigger.fired + trigger.delay
    for command in trigger.commands:
        channel = sequencer.channels[command.channel]
        drive, waiting = sequencer.drives[channel.drive], int(fires) - int(acts)
        drive.forward.triggers += waiting * command.stops_forward
        drive.backward.triggers += waiting * command.stops_backward
        drive.forward.since = sequencer.now if fires and command.stops_forward else drive.forward.since
        drive.backward.since = sequencer.now if fires and command.stops_backward else drive.backward.since
        drive.corner, sequencer.changed = -math.inf, 1
        if acts:
            channel.held_by = 0
            _give(sequencer, command)
            channel.held_by = trigger.number
            drive.taken_over |= channel.used_by_moves
            drive.interrupted |= channel.role == Role.MOTOR or channel.role == Role.BRAKE or channel.role == Role.ENABLE
    if not acts:
        return trigger.fired + trigger.delay
    trigger.acted = sequencer.now
    return math.inf


@native
def _give(sequencer: Sequencer, command: Command) -> None:
    channel = sequencer.channels[command.channel]
    if not channel.held_by:
        replace(sequencer, channel, command.track, sequencer.now, 1.0)
        channel.sine = command.sine


@native
def _run_steps(sequencer: Sequencer) -> float:
    """Go on with the steps that are under way, or start the next group. Returns when one of them is next due."""
    now, steps = sequencer.now, sequencer.steps
    if sequencer.group_start == sequencer.next_step:
        # All goals of a group are set first, since a shaper allows for the moves beside its own.
        while sequencer.next_step < steps.count and (
            sequencer.next_step == sequencer.group_start or steps[sequencer.next_step].with_previous
        ):
            step = steps[sequencer.next_step]
            step.start = step.wake = now
            if step.action <= Action.STOP:
                set_goal(step, sequencer.drives[step.drive])
            sequencer.next_step += 1
    due, ended = math.inf, True
    for index in range(sequencer.group_start, sequencer.next_step):
        step = steps[index]
        if step.phase != Phase.ENDED and step.action <= Action.STOP:
            drive = sequencer.drives[step.drive]
            advance(sequencer, step, drive)
            step.travel, drive.busy = drive.travel - step.origin, step.phase < Phase.ENDED
        elif step.phase != Phase.ENDED:
            for command in step.commands:
                _give(sequencer, command)
            _wait(sequencer, step)
        due, ended = lesser(due, step.wake), ended and step.phase == Phase.ENDED
        sequencer.failed |= step.failure != 0
    if ended and sequencer.group_start < sequencer.next_step:
        sequencer.group_start = sequencer.next_step
        return now
    return due


@native
def _wait(sequencer: Sequencer, step: Step) -> None:
    """End a wait when its time is over, its drive stands or its trigger has acted."""
    p, place = sequencer.p, sequencer.drives[step.drive].rest_place if step.until_rest else 0
    if step.phase == Phase.PENDING:
        step.phase, step.wake = Phase.WAITING, sequencer.now + step.wait
        if step.until_rest:
            p[place], sequencer.changed = WORKING_END, 1
    over = step.wake <= sequencer.soon or (step.until_rest != 0 and p[place] == 0)
    if over or (step.until_trigger > 0 and sequencer.triggers[step.until_trigger - 1].acted < math.inf):
        end_step(sequencer, step)
        if step.until_rest:
            p[place] = 0.0
