"""The records of the steps, and of the sequencer that runs them."""

from enum import IntEnum

from cranedyn.operation.records.commands import Channel, Command, Track, Trigger
from cranedyn.operation.records.drives import Drive
from cranedyn.operation.records.layouts import Array, List, Record


class Action(IntEnum):
    """What a step does."""

    MOVE = 0
    STOP = 1
    WAIT = 2
    COMMAND = 3


class StopKind(IntEnum):
    """How a move ends."""

    SERVICE = 0
    EMERGENCY = 1
    POWER_CUT = 2
    KEEP_RUNNING = 3


class Phase(IntEnum):
    """How far a step has come. A move takes some of these phases, in this order."""

    PENDING = 0
    WAITING = 1
    OPENING = 2  # The brakes open for a correction of the position.
    RAMPING_UP = 3
    CHANGING_UP = 4  # A pole-changing motor starts on its slow winding.
    CRUISING = 5
    JOGGING = 6
    PAUSING = 7  # Between two jogs.
    RAMPING_DOWN = 8
    CHANGING_DOWN = 9
    POSITIONING = 10
    CLOSING = 11  # The brakes close.
    COMING_TO_REST = 12
    ENDED = 13


class Step(Record):
    """One step."""

    action: Action
    drive: int
    """−1 if it has none."""
    with_previous: int
    distance: float
    absolute: int
    """Whether `distance` counts from the start of the run."""
    speed: float
    """Of the working end; 0 where `shaft_speed` holds instead."""
    shaft_speed: float
    slow: int
    motor_torque: float
    drag: float
    tolerance: float
    may_skip_creep: int
    ramp_time: float
    cruise: float
    stop: StopKind
    brakes: int
    """The set of those that close."""
    rest_mode: float
    via_slow: int
    jog: float
    pause: float
    jogs: float
    interruptible: int
    wait: float
    until_rest: int
    until_trigger: int
    """The number of the trigger, from 1."""
    commands: List[Command]
    shaper_order: int
    shaper_damping: float
    shaper_frequency: float

    phase: Phase
    wake: float
    """When it is next due."""
    start: float
    end: float
    at_speed: float
    cruise_from: float
    """The travel at which it was at its speed."""
    cruise_speed: float
    last_speed: float
    origin: float
    goal: float
    travel: float
    by_distance: int
    """Whether the distance decides where it stops."""
    failure: int


class Sequencer(Record):
    """One case."""

    channels: List[Channel]
    drives: List[Drive]
    triggers: List[Trigger]
    steps: List[Step]
    open_ended: int
    """Whether the run ends with the last step."""
    time_limit: float
    expected_end: float
    requested_channel: int
    """What a controller sets."""
    requested_value: float

    p: Array[float]
    y: Array[float]
    gauges: Array[float]
    refresh: int
    decide: int
    """The last five are the run's arrays and the addresses of its kernels."""
    lagged: Track
    draft: Track
    """Both are scratch space."""
    now: float
    soon: float
    """Just after `now`. What is due by then is due now."""
    changed: int
    """Whether a command or a mode has changed, so that the equations must settle again."""
    turns: int
    """How often it has gone through its steps without any time passing."""
    group_start: int
    next_step: int
    """The steps from `group_start` up to this one are under way together."""
    failed: int
