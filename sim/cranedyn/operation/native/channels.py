"""A command that is replaced during the run, on its way through its element's delays, ramp and S-curve.

`integration.profiles` filters a whole command at once. Here a filter goes on from the value that it has reached.
A test holds the two against each other.
"""

import math

from cranedyn.integration.command_rules import PAST, catch_up_time, direction_of, sign
from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.tracks import append, cut, end_of, extend, find, forget, restart, value_at
from cranedyn.operation.native.types import piece_in
from cranedyn.operation.records.commands import Channel, Track
from cranedyn.operation.records.steps import Sequencer


@native
def replace(sequencer: Sequencer, channel: Channel, command: Track, shift: float, scale: float) -> None:
    """Replace a channel's command from now on, unless a trigger holds it. `shift` and `scale` are as for `extend`."""
    if channel.held_by:
        return
    now, written, lagged = sequencer.now, channel.written, sequencer.lagged
    forget(written, now - greater(channel.delay, channel.falling_delay))
    cut(written, now)
    extend(written, command, now, shift, scale)
    restart(lagged, written.pieces[0].offset)
    if channel.delay == channel.falling_delay:
        extend(lagged, written, now, channel.delay, 1.0)
    else:
        _lag(channel, lagged)
    forget(channel.ramped, now - channel.rounding)
    _limit_rate(channel, lagged, now)
    channel.automatic = channel.sine = 0
    channel.corner = channel.written_corner = sequencer.drives[channel.drive].corner = -math.inf
    sequencer.changed = 1


@native
def switch(sequencer: Sequencer, channel: Channel, time: float, before: float, after: float) -> None:
    """Replace a command by one that steps from one value to another at a time."""
    restart(sequencer.draft, before)
    append(sequencer.draft, time, after, 0.0)
    replace(sequencer, channel, sequencer.draft, 0.0, 1.0)


@native
def _lag(channel: Channel, lagged: Track) -> None:
    """Delay each rise by one time and each fall by the other. A change overtakes those that are still waiting."""
    written = channel.written
    for turn in range(1, 2 * written.count):
        # Each piece may begin with a step, and may then be a ramp.
        index, ramp = turn >> 1, turn & 1
        piece = written.pieces[index]
        end = end_of(written, index) if ramp else piece.start
        first = piece.offset if ramp else value_at(written.pieces[index - 1], end)
        last = value_at(piece, end)
        if abs(last - first) > 1e-12:
            delay = channel.delay if last > first else channel.falling_delay
            value = cut(lagged, piece.start + delay)
            share = greater((value - first) / (last - first), 0.0)
            append(lagged, piece.start + delay, value, 0.0)
            if share < 1:
                joins = piece.start + delay + share * (end - piece.start)
                append(lagged, joins, first + share * (last - first), piece.slope)
                append(lagged, end + delay, last, 0.0)


@native
def _limit_rate(channel: Channel, source: Track, now: float) -> None:
    """Make the ramped command follow a track from its present value on, never faster than its rates."""
    ramped, up, down = channel.ramped, channel.rate, -channel.falling_rate
    value = cut(ramped, now)
    if up == math.inf and down == -math.inf:
        extend(ramped, source, now, 0.0, 1.0)
        return
    for index in range(find(source, now), source.count):
        piece, end = source.pieces[index], end_of(source, index)
        start = greater(piece.start, now)
        gap = value_at(piece, start) - value
        rate = up if gap > 0 else down
        if abs(gap) > 1e-11 * (1 + abs(value)) and abs(rate) < math.inf:
            append(ramped, start, value, rate)
            caught = catch_up_time(start, gap, rate, piece.slope)
            if caught >= end:
                value += rate * (end - start)
                continue
            start = caught
        value = value_at(append(ramped, start, value_at(piece, start), lesser(greater(piece.slope, down), up)), end)


@native
def pass_corner(sequencer: Sequencer, channel: Channel) -> None:
    """Put the piece that the element gets from now on into the parameter vector, and note its sign."""
    now, ramped, window = sequencer.now, channel.ramped, channel.rounding
    ramped.cursor = oldest = find(ramped, sequencer.soon - window)
    newest = find(ramped, sequencer.soon)
    piece = ramped.pieces[newest]
    offset, slope, curve, corner = value_at(piece, now), piece.slope, 0.0, end_of(ramped, newest)
    if window > 0:  # The moving average of straight pieces is a parabola.
        old, shortfall = ramped.pieces[oldest], 0.0
        for index in range(oldest, newest + 1):
            start, end = greater(ramped.pieces[index].start, now - window), lesser(end_of(ramped, index), now)
            shortfall += (end - start) * (offset - value_at(ramped.pieces[index], (start + end) / 2))
        slope, curve = (offset - value_at(old, now - window)) / window, (piece.slope - old.slope) / (2 * window)
        offset, corner = offset - shortfall / window, lesser(corner, end_of(ramped, oldest) + window)
    output = piece_in(sequencer.p, channel.place)
    output.start, output.offset, output.slope, output.curve = now, offset, slope, curve
    output.amplitude, output.frequency = piece.amplitude, piece.frequency
    output.phase = piece.phase + piece.frequency * (now - piece.start)

    span = corner - now
    last = offset + span * (slope + span * curve) if span < math.inf else offset
    channel.corner, channel.first_value, channel.last_value = corner, offset, last
    channel.direction, channel.reversal = direction_of(now, corner, offset, last)


@native
def read_written(sequencer: Sequencer, channel: Channel) -> None:
    """Note what the written command means from now on: the sign that it heads for, and whether it applies a brake."""
    now, written = sequencer.now, channel.written
    written.cursor = index = find(written, sequencer.soon)
    piece = written.pieces[index]
    channel.written_corner = end_of(written, index)
    value = value_at(piece, now)
    before = value_at(written.pieces[index - 1], now) if index > 0 and piece.start > PAST else value
    just_before = 2 * now - sequencer.soon
    step = sign(value - before, abs(before)) if piece.start >= just_before else 0.0
    if piece.slope < 0 or (step < 0 and piece.slope == 0):
        channel.applied = 0
    elif piece.slope > 0 or step > 0:
        if not channel.applied or step < 0 or channel.rising_until < just_before:
            channel.applied, channel.applied_since = 1, now
        channel.rising_until = channel.written_corner if piece.slope > 0 else now

    # A fall that ends in zero or beyond counts from its start.
    target = present = sign(value, abs(before))
    while target == present and written.pieces[index].slope != 0:
        last = value_at(written.pieces[index], end_of(written, index))
        target = sign(last, abs(value))
        if abs(last) >= abs(value):
            break
        index += 1
        value = written.pieces[index].offset
        target = sign(value, abs(last)) if target == present else target
    channel.target_changed |= target != channel.target
    channel.target = target


@native
def next_change(track: Track, time: float) -> float:
    """The first time after a given one at which a track that is constant then starts to change."""
    index = find(track, time)
    value = track.pieces[index].offset
    for later in range(index + 1, track.count):
        if track.pieces[later].slope != 0 or track.pieces[later].offset != value:
            return track.pieces[later].start
    return math.inf
