"""A load in a rigid model: it follows its drums, which bear its inertia, and hangs straight under the tip."""

from cranedyn.algebra.vector import Vector
from cranedyn.elements.connections import Tip
from cranedyn.elements.rigging.load_motion import LoadMotion
from cranedyn.elements.rigging.swing import pull_on_carrier, wind_force


def follow(motion: LoadMotion) -> None:
    """State the load's height and its forces. A load on a sling moves as its block does."""
    port, above, below = motion.port, motion.above, motion.below
    p, v, hooks = port.p, port.v, port.hooks
    v.height = motion.top_height + sum(hook.share * hook.take_up for hook in hooks)
    v.speed = motion.top_speed + sum(hook.share * hook.take_up_rate for hook in hooks)
    moving = motion.starting_mass + sum(hook.moving_mass for hook in hooks)
    v.acceleration = (motion.tension - motion.starting_mass * motion.gravity) / moving
    heave = above.acceleration if above else -sum(footing.sink_acceleration for footing in port.footings)
    for hook in hooks:
        hook.heave_speed, hook.heave_acceleration = motion.heave_speed, heave
    port.system.define(motion.speed_squared, v.speed**2)
    motion.hang(0, motion.tension)
    if below:
        below.acceleration = v.acceleration
    else:
        port.end_below_zero(v.height - motion.floor, "reaches the deck" if motion.deck else "reaches the ground")
    if motion.deck:
        motion.deck.pull, v.clearance = 0, v.height - motion.floor
    if port.carrier:
        _ride(motion, port.carrier)

    port.ledger.add(potential=p.mass * motion.gravity * v.height)
    for hook in () if above else hooks:
        mass = hook.share * motion.starting_mass + hook.moving_mass
        port.ledger.add(kinetic=mass * (hook.take_up_rate + motion.heave_speed) ** 2 / 2)


def _ride(motion: LoadMotion, tip: Tip) -> None:
    """The wind and the slope act on the tip at once, and the load's mass moves with it."""
    port, below = motion.port, motion.below
    mass, v = port.p.mass, port.v
    velocity = Vector(tip.outward_speed, tip.slewing * tip.radius)
    drag = wind_force(port, Vector(tip.wind_radial, tip.wind_tangential) - velocity)
    pull = Vector(mass * tip.gravity_radial, mass * tip.gravity_tangential, -motion.starting_mass * motion.gravity)
    pull_on_carrier(motion, tip, pull + drag + (below.side_pull if below else Vector()), drag, motion.starting_mass)
    v.sway_radial = v.sway_tangential = v.sway = v.sway_angle_radial = v.sway_angle_tangential = 0
    if not below:
        v.residual_sway = 0
    port.ledger.add(work=drag.dot(velocity), potential=-mass * tip.gravity_radial * tip.radius)
