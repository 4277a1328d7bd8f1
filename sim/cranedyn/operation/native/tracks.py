"""Reading and changing a function of time that is held as a list of straight pieces."""

import math

from cranedyn.integration.command_rules import PAST
from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.records.commands import Piece, Track

_SAME_TIME = 1e-12


@native
def value_at(piece: Piece, time: float) -> float:
    """The value of a piece, without its sine."""
    return piece.offset + piece.slope * (time - piece.start) if piece.slope != 0 else piece.offset


@native
def end_of(track: Track, index: int) -> float:
    """When a piece ends. The last never does."""
    return track.pieces[index + 1].start if index + 1 < track.count else math.inf


@native
def find(track: Track, time: float) -> int:
    """The index of the piece that is in force at a time, looking from the cursor on."""
    index = track.cursor
    while index + 1 < track.count and track.pieces[index + 1].start <= time:
        index += 1
    return index


@native
def value_of(track: Track, time: float, soon: float) -> float:
    """The value at a time, after any step that comes by the time `soon`."""
    return value_at(track.pieces[find(track, soon)], time)


@native
def cut(track: Track, time: float) -> float:
    """Drop the pieces from a time on, and return the value that is reached then."""
    while track.count > 1 and track.pieces[track.count - 1].start >= time - _SAME_TIME * greater(time, 1.0):
        track.count -= 1
    track.cursor = 0
    return value_at(track.pieces[track.count - 1], time)


@native
def copy_piece(source: Piece, target: Piece) -> None:
    """Make one piece the same as another."""
    target.start, target.offset, target.slope = source.start, source.offset, source.slope
    target.amplitude, target.frequency, target.phase = source.amplitude, source.frequency, source.phase


@native
def append(track: Track, start: float, offset: float, slope: float) -> Piece:
    """Add a straight piece. It replaces a last piece that starts at the same time."""
    if track.count > 1 and track.pieces[track.count - 1].start >= start - _SAME_TIME * greater(start, 1.0):
        track.count -= 1
    # The room is worked out beforehand. This only keeps a wrong count from writing past the buffer.
    track.count += track.count < track.room
    piece = track.pieces[track.count - 1]
    piece.start, piece.offset, piece.slope = start, offset, slope
    piece.amplitude = piece.frequency = piece.phase = 0.0
    return piece


@native
def restart(track: Track, value: float) -> None:
    """Make it a constant."""
    track.count = track.cursor = 0
    append(track, PAST, value, 0.0)


@native
def extend(track: Track, source: Track, since: float, shift: float, scale: float) -> None:
    """Add what another track has from a time on, after it has been moved later by `shift` and multiplied."""
    for index in range(find(source, since - shift), source.count):
        given = source.pieces[index]
        start = greater(given.start + shift, since)
        piece = append(track, start, scale * value_at(given, start - shift), scale * given.slope)
        piece.amplitude, piece.frequency = scale * given.amplitude, given.frequency
        piece.phase = given.phase + given.frequency * (start - shift - given.start)


@native
def forget(track: Track, time: float) -> None:
    """Drop the pieces that ended before a time, except the last of them."""
    track.cursor = 0
    dropped = find(track, time) - 1
    if dropped > 0:
        track.count -= dropped
        for index in range(track.count):
            copy_piece(track.pieces[index + dropped], track.pieces[index])


@native
def add_ramp(track: Track, start: float, duration: float, change: float) -> None:
    """Add a straight change to all that is there."""
    first, last = _split(track, start), _split(track, start + duration)
    for index in range(first, track.count):
        piece = track.pieces[index]
        if index < last:
            piece.offset += change * lesser(greater((piece.start - start) / duration, 0.0), 1.0)
            piece.slope += change / duration
        else:
            piece.offset = piece.offset + change if abs(piece.offset + change) > 1e-9 * abs(change) else 0.0


@native
def _split(track: Track, time: float) -> int:
    """The index of the piece that starts at a time. One is put in if there is none."""
    index = find(track, time + 1e-11)
    if time - track.pieces[index].start < 1e-11 or track.count == track.room:
        return index
    for moved in range(track.count - index):
        copy_piece(track.pieces[track.count - moved - 1], track.pieces[track.count - moved])
    track.count += 1
    piece = track.pieces[index + 1]
    piece.offset, piece.start = value_at(piece, time), time
    return index + 1
