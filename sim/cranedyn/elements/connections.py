"""The connections through which elements see each other. Each declares its variables, and which side defines them.

In a name, `first_` means "at the start of the run", and `steady_` means "as it would be if the load did not swing".
"""

from typing import TYPE_CHECKING, ClassVar, TypeAlias

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.vector import Vector
from cranedyn.errors import LawError, suggestion

if TYPE_CHECKING:
    from cranedyn.algebra.numeric import Recorder
    from cranedyn.algebra.system import System

Equations: TypeAlias = "System | Recorder"
"""What a law is written into: a `System`, or a `Recorder` when it is evaluated in plain numbers."""

_RENAMED = {"burden": "load_torque", "present_burden": "present_load_torque"}
"""Names that a law written for release 0.2 may read."""


class Connection:
    """Reading a variable gives its symbol, and assigning to it defines it, in any order."""

    declared: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls.declared = tuple(cls.__annotations__)

    def __init__(self, system: Equations, owner: str) -> None:
        vars(self).update(_system=system, _owner=owner)

    if not TYPE_CHECKING:  # So that a type checker knows the declared names alone.

        def __getattr__(self, name: str) -> Expr:
            if name in _RENAMED:
                return getattr(self, _RENAMED[name])
            if name not in self.declared:
                what = f'element "{self._owner}": a {type(self).__name__} has no variable "{name}"'
                raise LawError(f"{what}. {suggestion(name, self.declared)}")
            meaning = f'"{name}" of the {type(self).__name__} of "{self._owner}"'
            if type(self).__annotations__[name] is Vector:
                vars(self)[name] = Vector(*(self._system.awaited(meaning) for _ in range(3)))
            else:
                vars(self)[name] = self._system.awaited(meaning)
            return vars(self)[name]

        def __setattr__(self, name: str, value: Expr) -> None:
            variable = getattr(self, name)
            pairs = zip(variable, value, strict=True) if isinstance(variable, Vector) else [(variable, value)]
            for symbol, part in pairs:
                self._system.define(symbol, part)


class Shaft(Connection):
    """The shaft that an element sits on, at its output side. The drive's equations define all of it."""

    speed: Expr
    angle: Expr
    acceleration: Expr
    direction: Expr
    """1, −1, or 0 while it sticks."""
    grip: Expr
    """The present dry friction over its running value. That is the direction, or at rest the share that is needed."""
    passed: Expr
    """The torque that the element passes on toward the load."""
    taken: Expr
    """The torque that it takes at its input."""
    slip: Expr
    """Across a shaft or a clutch: the input's speed less the output's."""
    reaction: Expr
    """Under a prescribed motion: the torque that it takes."""
    holding: Expr
    """The torque that the hanging load needs here at the start."""
    load_torque: Expr
    """A source's part of that torque, with every brake open."""
    present_load_torque: Expr
    """The same for the load as it hangs now, at rest."""
    reach: Expr
    """The first shaft's speed over this one's."""
    drive_inertia: Expr
    """A source's part of the drive's rigid inertia, reduced to this shaft without losses."""
    lumped_compliance: Expr
    """In a two-mass model: the other springs, reduced to this one."""


class Winding(Connection):
    """Between a drum and one rope on it."""

    # The drum defines:
    radius: Expr
    """The radius of the present layer."""
    wound: Expr
    """The length that it has wound on since the start."""
    # The rope defines:
    pull_forward: Expr
    """The pull of its lines while the drum turns forward. The next two hold while it turns backward or stands."""
    pull_backward: Expr
    pull_still: Expr
    lines: Expr
    """The number of its lines on the drum."""


class Hook(Connection):
    """Between a rope's lower end and the load or the block that hangs there."""

    # The rope defines:
    tension: Expr
    length: Expr
    stretch: Expr
    strain: Expr
    """The strain at its upper end, at the start."""
    take_up: Expr
    """How much the drum has shortened the hanging rope since the start."""
    take_up_rate: Expr
    hanging_mass: Expr
    moving_mass: Expr
    """The part of the rope's mass that moves with the load."""
    inertia_force: Expr
    """With waves: the pull at the upper end beyond the tension at the hook and the rope's weight."""
    share: Expr
    """The rope's part of the load's weight at rest."""
    slack: Expr
    """1 if `[initial]` gives the rope a slack."""
    slack_length: Expr
    # The load defines:
    receding: Expr
    """The load's speed away from the rope's upper end."""
    rise: Expr
    """How far the rope's upper end has risen with a tip or a block."""
    top_speed: Expr
    """The upward speed of the rope's upper end, from any cause."""
    heave_speed: Expr
    """In a rigid model: a vessel's upward speed."""
    heave_acceleration: Expr
    """In a rigid model: the upward acceleration of a vessel, or of a sling's block."""
    speed_squared: Expr
    starting_mass: Expr
    """The mass of all that hangs below the rope at the start."""
    gravity: Expr
    first_slack: Expr
    first_force: Expr
    """The force in all the load's ropes together, at the start."""
    hanging_force: Expr
    """The force that they would have now, at rest."""


class Sling(Connection):
    """Between a hook block and the load that hangs on its sling. Vectors are defined only under a tip."""

    # The block defines:
    height: Expr
    speed: Expr
    acceleration: Expr
    first_speed: Expr
    slack: Expr
    """The number of ropes above the sling that `[initial]` gives a slack."""
    slack_length: Expr
    strain: Expr
    """The strain of the hoisting rope."""
    offset: Vector
    """The block's position, from the tip."""
    rest: Vector
    """The horizontal offset at which the block would hang still."""
    velocity: Vector
    length: Expr
    """Under a tip: the unstretched rope between the tip and the block."""
    tip_speed: Expr
    """Under a tip: the tip's upward speed."""
    # The load defines:
    mass: Expr
    """The mass of all that hangs below the block at the start."""
    pull_down: Expr
    first_pull: Expr
    """The downward pull at rest at the start."""
    hanging_force: Expr
    """The downward pull that the load would have now, at rest."""
    side_pull: Vector
    """The horizontal part of the pull on the block."""
    first_side_pull: Vector
    steady_side_pull: Vector
    damper: Vector
    """The force of the swing's dampers, which the block passes on to the tip."""


class Tip(Connection):
    """Between a jib, a boom or a trolley and what it carries: a load, or on a jib a trolley."""

    # The carrier defines:
    radius: Expr
    """The distance from the axis, or along the rail."""
    outward_speed: Expr
    rise: Expr
    """How far the tip has risen since the start. It is 0 unless the carrier luffs."""
    rise_rate: Expr
    slewing: Expr
    """The angular speed about the slewing axis."""
    gravity_radial: Expr
    gravity_tangential: Expr
    gravity_down: Expr
    wind_radial: Expr
    wind_tangential: Expr
    # What it carries defines:
    pull_radial: Expr
    pull_tangential: Expr
    pull_down: Expr
    steady_radial: Expr
    """The pull of wind and tilt alone, with no swing."""
    steady_tangential: Expr
    mass: Expr
    """The mass that moves rigidly with the tip."""
    shift: Expr
    """How far a trolley has run outward."""
    shift_rate: Expr

    @property
    def pull(self) -> tuple[Expr, Expr, Expr]:
        """The pull outward, tangential and down."""
        return self.pull_radial, self.pull_tangential, self.pull_down

    def turn_with(self, jib: "Tip") -> None:
        """Take the slewing speed, gravity and wind of the jib that this tip's carrier rides on."""
        self.slewing, self.wind_radial, self.wind_tangential = jib.slewing, jib.wind_radial, jib.wind_tangential
        self.gravity_radial, self.gravity_tangential = jib.gravity_radial, jib.gravity_tangential
        self.gravity_down = jib.gravity_down

    def carry_nothing(self) -> None:
        """Define the variables of what is carried, for a tip that carries nothing."""
        self.pull_radial = self.pull_tangential = self.pull_down = self.steady_radial = self.steady_tangential = 0
        self.mass = self.shift = self.shift_rate = 0


class Seat(Connection):
    """Between a jib and the ring or pillar that it sits on. The jib defines it."""

    axial_force: Expr
    radial_force: Expr
    moment: Expr


class BoomFoot(Connection):
    """Between a boom and the jib that carries its pin. The boom defines it, with its load included."""

    inertia: Expr
    """The moment of inertia about the slewing axis."""
    inertia_rate: Expr
    torque: Expr
    """The torque about the slewing axis, from the rope's pull, the wind and the tilt."""
    steady_torque: Expr
    outward: Expr
    """This and the next two are the forces on the jib."""
    tangential: Expr
    down: Expr
    pitching: Expr
    """This and the next are the moments about the slewing axis at the pin's height."""
    rolling: Expr


class LuffingSpan(Connection):
    """Between a luffing rope and its boom."""

    # The rope defines, unless the model is rigid:
    tension: Expr
    """The force of all its falls."""
    # The boom defines:
    first_force: Expr
    """The force that would hold the boom still. The rope starts with it."""
    receding: Expr
    """The rate at which the span from the anchor to the attachment grows."""


class Footing(Connection):
    """Between a support, a vessel or a deck, and one load or support that rests on it."""

    # The lower one defines:
    sink: Expr
    """How far it has gone down since the start."""
    sink_rate: Expr
    sink_acceleration: Expr
    """This is defined only where its motion is prescribed."""
    # The upper one defines:
    pull: Expr
    """Its downward force."""
    first_pull: Expr
