"""The record of a drive: its commands, what it can do, and the move that it is making."""

from enum import IntEnum

from cranedyn.operation.records.commands import Channel, Track
from cranedyn.operation.records.layouts import List, Record

BRAKED_SHAFTS, WORKING_END = 1.0, 2.0
"""What has to stand for a drive to be at rest."""


class Control(IntEnum):
    """How a drive's motors are controlled. From PRESCRIBED on they follow a speed command."""

    MAINS = 0
    IDEAL_TORQUE = 1
    PRESCRIBED = 2
    SPEED_LOOP = 3
    OIL_FLOW = 4


class StopRequest(Record):
    """The reasons to stop a motion in one direction that the commands do not show by themselves."""

    triggers: int
    """The triggers that have fired and will stop it after their delay."""
    by_step: int
    since: float
    """When the last of those requests was made."""
    motors_off: int
    motors_off_since: float


class Gauges(Record):
    """Indices into the kernels' output, of the live values that a drive's steps need."""

    travel: int
    speed: int
    ratio: int
    """The first shaft's angle for one unit of travel."""
    radius: int
    """The load's radius over that at the start; 1 unless the drive slews."""
    radius_ahead: int
    """The same, once the drives have gone as far `ahead` as a shaper looks."""
    sway: int
    """The greatest acceleration of the swinging load."""
    load: int
    """The share of the load that hangs on the hook: 1, or 0 once it is released."""
    torque: int


class Link(Record):
    """A mass on a spring, in a chain from the drive to the load. Both are indices of gauges."""

    mass: int
    spring: int


class ByLoad(Record):
    """A value of the rigid model with the load on the hook, and with the hook empty."""

    full: float
    empty: float


class Shaper(Record):
    """An input shaper for up to three modes. A mode that it leaves out has a half period of 0."""

    order: int
    """0 for none, 1 for ZV and 2 for ZVD."""
    damping_ratio: float
    first: float
    second: float
    third: float


class Plan(Record):
    """How one move of a drive with a speed command is to go. Speeds and angles are the first shaft's."""

    speed: float
    acceleration: float
    deceleration: float
    creep: float
    """The low speed at which it approaches its goal; 0 if it ramps straight to rest."""
    settling: float
    """The time for which it creeps, if all goes to plan."""
    taper: float
    """The time over which the ramp down is spread, so that the speed loop does not swing back through zero."""
    allowance: float
    """The angle by which a swinging load may pull it ahead, so that the ramp down must end that much sooner."""
    position_gain: float
    oil_give: float
    """The angle by which the oil gives way as a move starts or ends. No correction can do better."""
    load_torque: float
    """The steady torque along the motion."""
    slip: float
    """The speed that the motors lose under it."""
    inertia: float
    up: Shaper
    down: Shaper


class Drive(Record):
    """One drive. Its travel is the working end's, and its torques and inertias are at the first shaft."""

    # Its commands.
    channels: List[Channel]
    motors: List[Channel]
    brakes: List[Channel]
    clutches: List[Channel]
    """These three are parts of `channels`."""
    order_place: int
    lifts: int
    control: Control
    paths: List[int]
    """For each path from a motor to the working end, the set of shafts on it that can break."""
    brakes_close: int
    """Whether a brake closes in the run, as far as that is known."""

    # With steps: where its values are, and what it can do. `equations.observers.steps` explains the modes.
    has_steps: int
    gauges: Gauges
    mark_place: int
    toward_place: int
    lead_place: int
    rest_place: int
    ahead_place: int
    encoder_place: int
    runaway_travel: float
    """A drive that has lost this much travel has run away."""
    ramp: float
    rounding: float
    build_up: float
    switching_time: float
    """The time for which starting resistors are in."""
    rated_speed: float
    slow_speed: float
    torque_share: float
    """The share of the spare torque that a ramp may use."""
    pole: ByLoad
    """The rate at which the speed loop's error dies away."""
    softness: ByLoad
    """The angle by which the motors give way to one unit of torque."""
    integral_time: ByLoad
    slip: float
    """The speed that it loses for each unit of torque."""
    slip_offset: ByLoad
    """What it loses with no torque, as where a droop counts from the torque that holds the load."""
    dead_band: float
    """The angle by which the motors move of their own accord as a move ends."""
    leaks: int
    """Whether it is hydraulic, with leakage and no brake, so that it never quite stands under a load."""
    ratio_varies: int
    forward_margin: float
    """The factor on the braking distance, for a ratio that may fall on the way."""
    backward_margin: float
    first_ratio: float
    tip_travel: float
    """The travel of the rope's upper end in one unit of the drive's travel, at the start."""
    forward_torque: ByLoad
    backward_torque: ByLoad
    forward_braking: float
    """The most that the motors can brake a forward motion with, through the clutches."""
    backward_braking: float
    inertia: ByLoad
    swinging_inertia: ByLoad
    riding_inertia: float
    """The part of `inertia` that grows with the square of the radius."""
    links: List[Link]
    structure_stiffness: float
    """Between the motors and the working end, at that end; 0 if it is too stiff to matter."""
    structure_inertia: float
    riding_mass: float

    # The state of its commands.
    corner: float
    """When one of them next changes."""
    forward: StopRequest
    backward: StopRequest
    commanded_direction: float
    commanded_since: float
    broken: int
    """The set of shafts that have broken."""
    approaching: int
    """Whether a step is near its goal, so that no steady motion is expected."""
    taken_over: int
    """Whether a trigger holds a channel that moves need."""
    interrupted: int
    """Whether a trigger has acted on one of its motors or brakes."""

    # The state of its move.
    running: int
    """Whether it moves with no step in charge of it."""
    busy: int
    travel: float
    speed: float
    ratio: float
    """The last three are the gauges' present values."""
    goal: float
    direction: float
    step_speed: float
    distance: float
    """The first shaft's angle to the goal when the move began."""
    plan: Plan
    course: Track
    """The speed or torque command along `direction`."""
    steady_from: float
    slows_from: float
    attempts: int
    last_miss: float
    """By how many tolerances the last attempt missed the goal."""
    rest_mode: float
    arrival: float
    """The travel when the brakes had closed, or would have."""

    # The check of its progress.
    watching: int
    """Whether it waits to pass a mark, or for the time `until`."""
    until: float
    expected_speed: float
    furthest: float
    deadline: float
    """The step fails unless there has been progress by then."""
    best_speed: float
    best_time: float
    """When it last came nearer to the speed that it waits for."""

    # The position loop.
    last_angle_left: float
    creep_speed: float
    correction: float
    """The integral part of the speed command."""
