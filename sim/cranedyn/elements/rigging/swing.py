"""A load that swings under a jib or a trolley, free in three dimensions.

Its offset from the tip and its absolute velocity are along the axes that turn with the jib: outward, toward
positive slew, and upward. On a sling, its rope's upper end is the block above it.
"""

from cranedyn.algebra.functions import Arctan, Expr, Root, Select, maximum, norm
from cranedyn.algebra.vector import Vector
from cranedyn.constants import GRAVITY
from cranedyn.elements.connections import Tip
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.load_motion import LoadMotion

_SHORTEST = 1e-3


def swing(motion: LoadMotion, tip: Tip) -> None:
    """State the load's motion: m·a = m·g + F_wind + F_sling − F_rope − F_damper."""
    port, rope, above, below = motion.port, motion.port.hooks[0], motion.above, motion.below
    v, initial, slewing, let = port.v, port.initial, tip.slewing, port.let
    gravity = Vector(tip.gravity_radial, tip.gravity_tangential, -tip.gravity_down)
    wind = Vector(tip.wind_radial, tip.wind_tangential)
    tip_velocity = Vector(tip.outward_speed, slewing * tip.radius, above.tip_speed if above else motion.top_speed)
    top, top_velocity = (above.offset, above.velocity) if above else (Vector(), tip_velocity)

    # At rest the rope lies along the steady force of all that hangs on it.
    wind_at_rest = wind_force(port, wind)
    slung = below.first_side_pull - Vector(z=below.first_pull) if below else Vector()
    steady = (gravity * port.p.mass + wind_at_rest + slung).map(let)
    stretched = rope.length + rope.stretch
    rest = steady.horizontal * let((1 - motion.grounded) * stretched / steady.length)

    # The load's `offset` counts from the tip, and its rope's `line` from the rope's upper end.
    x = port.state(Select(initial.has_sway_radial, initial.sway_radial, top.x + rest.x))
    y = port.state(Select(initial.has_sway_tangential, initial.sway_tangential, top.y + rest.y))
    first_drop = port.mode(Root(stretched**2 - (x - top.x) ** 2 - (y - top.y) ** 2))
    line = Vector(x - top.x, y - top.y, -let(first_drop - v.height + motion.top_height))
    offset, distance = Vector(x, y, let(top.z + line.z)), let(line.length)
    velocity = Vector(*motion.start(list(_first_velocity(motion, tip, offset, line, top_velocity))))
    relative = (velocity - tip_velocity).map(let)
    offset_rate = Vector(relative.x + slewing * y, relative.y - slewing * x).map(let)
    port.flow(x, offset_rate.x)
    port.flow(y, offset_rate.y)

    length = rope.length + (above.length if above else 0)
    rope_pull = (line * (motion.tension / distance)).map(let)
    damper = _damper(motion, offset, relative, length)
    drag = wind_force(port, wind - velocity)
    sling_pull = below.side_pull - Vector(z=below.pull_down) if below else Vector()
    turning = Vector(velocity.y, -velocity.x) * slewing
    level = -gravity.x * (tip.radius + x) - gravity.y * y
    motion.accelerate(drag + sling_pull - rope_pull - damper, gravity, turning, level)

    if above:
        rest += above.rest
        above.first_side_pull = steady.horizontal * (1 - motion.grounded)
    if below:
        below.offset, below.rest, below.velocity = offset, rest, velocity
        below.length, below.tip_speed = length, tip_velocity.z
    receding = let(line.dot(velocity - top_velocity) / distance)
    motion.hang(receding, _pull_upward(motion, tip, rope_pull, damper, wind_at_rest), steady.length)

    v.sway_radial, v.sway_tangential, v.sway = x, y, norm(x, y)
    v.sway_angle_radial, v.sway_angle_tangential = Arctan(x, -offset.z), Arctan(y, -offset.z)
    if not below:  # A block does not swing at the frequency of its own depth.
        lead = offset_rate * Root(offset.length / GRAVITY)
        v.residual_sway = motion.flying * _amplitude(port, offset.horizontal - rest, lead)
    port.ledger.add(work=drag.dot(velocity))


def _damper(motion: LoadMotion, offset: Vector, relative: Vector, length: Expr) -> Vector:
    """2ζ·m·√(g/l) times the part of the `relative` velocity that is across the line from the tip to the load."""
    port = motion.port
    across = (relative - offset * port.let(offset.dot(relative) / offset.dot(offset))).map(port.let)
    constant = port.let(2 * port.p.sway_damping_ratio * motion.mass * Root(GRAVITY / maximum(length, _SHORTEST)))
    port.ledger.add(loss=constant * across.dot(across))
    force: Vector = across * constant
    return force.map(port.let)


def _first_velocity(motion: LoadMotion, tip: Tip, offset: Vector, line: Vector, top_velocity: Vector) -> Vector:
    """The load turns with the jib and sways as `[initial]` says, and its rope shortens at the hoisting speed."""
    initial = motion.port.initial
    outward = tip.outward_speed + initial.sway_radial_speed - tip.slewing * offset.y
    sideways = tip.slewing * (tip.radius + offset.x) + initial.sway_tangential_speed
    upward = top_velocity.z - line.horizontal.dot(Vector(outward, sideways) - top_velocity) / line.z
    shortening = motion.first_speed - (motion.above.first_speed if motion.above else 0)
    along_rope: Vector = line * (shortening / line.length)
    return Vector(outward, sideways, upward) - along_rope


def _pull_upward(motion: LoadMotion, tip: Tip, rope: Vector, damper: Vector, wind: Vector) -> Expr:
    """Pass the forces on to the block above, or else to the tip. Return the downward one.

    A rope pulls on its upper end, but every load's damper acts straight on the tip.
    """
    dampers = damper + motion.below.damper if motion.below else damper
    if motion.above:
        motion.above.damper = dampers
    pull = rope if motion.above else (rope + dampers).map(motion.port.let)
    pull_on_carrier(motion, tip, pull, wind, 0)
    return -pull.z


def pull_on_carrier(motion: LoadMotion, tip: Tip, pull: Vector, wind: Vector, mass: Expr) -> None:
    """Define the load's side of the tip, or on a sling the horizontal forces on the block.

    Args:
        motion: The load.
        tip: What it swings from.
        pull: Its force on the tip or the block.
        wind: The wind's force on it at rest.
        mass: The mass that moves rigidly with the tip.
    """
    steady = (Vector(tip.gravity_radial, tip.gravity_tangential) * motion.mass + wind.horizontal) * motion.flying
    if motion.below:
        steady += motion.below.steady_side_pull
    if motion.above:
        motion.above.side_pull, motion.above.steady_side_pull = pull.horizontal, steady
        return
    tip.pull_radial, tip.pull_tangential = pull.x, pull.y
    tip.pull_down = motion.rope_mass * GRAVITY + motion.rope_inertia - pull.z
    tip.steady_radial, tip.steady_tangential = steady.x, steady.y
    tip.mass, tip.shift, tip.shift_rate = mass, 0, 0


def _amplitude(port: Port, offset: Vector, lead: Vector) -> Expr:
    """The long half-axis of the ellipse offset·cos θ + lead·sin θ, on which a small swing runs."""
    a, b = port.let(offset.dot(offset)), port.let(lead.dot(lead))
    return Root((a + b) / 2 + norm((a - b) / 2, offset.dot(lead)))


def wind_force(port: Port, air: Vector) -> Vector:
    """½·ρ·A·|w|·w, for the velocity w of the air relative to the load."""
    force: Vector = air * port.let(port.site.air_density * port.p.wind_area / 2 * air.length)
    return force
