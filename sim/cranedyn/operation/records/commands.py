"""The records of the elements' commands, and of the triggers that replace them."""

from enum import IntEnum

from cranedyn.operation.records.layouts import Array, List, Record


class Role(IntEnum):
    """What a channel commands in its drive."""

    MOTOR = 0
    BRAKE = 1
    CLUTCH = 2
    ENABLE = 3
    SHAFT_FAILURE = 4
    OTHER = 5


class Piece(Record):
    """A part of a command from its `start` on. A row of a `Profile` and the parameter vector have the same fields."""

    start: float
    offset: float
    slope: float
    curve: float
    amplitude: float
    frequency: float
    phase: float


class Track(Record):
    """A function of time as a list of pieces. The first piece also holds before its start."""

    pieces: Array[Piece]
    count: int
    room: int
    first: int
    """The index of its pieces in the lane's buffer."""
    cursor: int
    """No piece before this one is needed for the present value."""


class Channel(Record):
    """One command of one element, with the delays, the ramp and the S-curve that it passes."""

    role: Role
    drive: int
    place: int
    bit: int
    """Stands for it in a set of its drive's brakes or breakable shafts."""
    enable: int
    """Of a motor: the index of its `enable` channel, or −1."""
    used_by_moves: int
    delay: float
    falling_delay: float
    rate: float
    falling_rate: float
    rounding: float
    build_up: float
    scale: float
    """A motor's command for one unit of the first shaft's speed, or of its torque."""
    backward_scale: float
    """The same for the other direction, in which a cylinder has another area."""
    slow_command: float
    fast_command: float
    given: Track
    """The scenario's command as it is written. Without pieces it is the constant `level`."""
    given_ramped: Track
    level: float

    automatic: int
    """Whether an inverter's `enable` follows its speed command and its brakes."""
    sine: int
    held_by: int
    """The number, from 1, of the trigger that has taken it over."""
    cut_by_step: int
    """Whether a stop has closed this brake or disabled this inverter, which the next move undoes."""
    written: Track
    ramped: Track
    """The written command after the delays and the ramp. The element gets its moving average."""
    corner: float
    """When the element gets its next piece."""
    first_value: float
    last_value: float
    """The values at the two ends of the element's present piece."""
    direction: float
    """The sign of what the element gets."""
    reversal: float
    """When that sign changes within the present piece."""
    written_corner: float
    target: float
    """The sign that the written command heads for."""
    target_changed: int
    applied: int
    """Whether a brake is told to act."""
    applied_since: float
    rising_until: float


class Command(Record):
    """What a trigger or a step gives to one channel, timed from when it acts."""

    channel: int
    sine: int
    stops_forward: int
    """Whether it stops a drive that moves forward."""
    stops_backward: int
    track: Track


class Trigger(Record):
    """A protective switch."""

    number: int
    """Counted from 1."""
    place: int
    """Of the mode that its guard sets."""
    delay: float
    commands: List[Command]

    fired: float
    """The time, or infinity so far."""
    acted: float
