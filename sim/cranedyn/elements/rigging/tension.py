"""The force in a light rope: as one spring that never pushes, or in a rigid model from the load's motion."""

from cranedyn.algebra.functions import POSITION_MARGIN, Expr, Root, absolute, maximum
from cranedyn.elements.base import Action
from cranedyn.elements.connections import Hook, Winding
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.reeving import stiffness_at
from cranedyn.elements.transmission.spring import contact_force, own_rate


def taut_force(port: Port, stretch: Expr, stiffness: Expr) -> Expr:
    """The elastic force of the spring at the hook. Whether it is taut is a mode, so that slack is an event."""
    port.v.taut = port.switch(stretch, POSITION_MARGIN)
    return port.let(port.v.taut * stiffness * stretch)


def end_force(port: Port, spring: Expr, damper: Expr) -> Expr:
    """The force at the rope's far end, from its elastic and its damping part."""
    tension = port.let(contact_force(port, spring, port.p.damping_ratio, damper, port.v.taut))
    port.v.force = maximum(tension, 0)  # They differ only within a guard's margin.
    return tension


def spring_force(
    port: Port, length: Expr, mass: Expr, take_up_rate: Expr, receding: Expr, first_force: Expr, slack: Expr = 0
) -> Expr:
    """F = k·δ + 2ζ·√(k·m)·δ′ for a `ReevedRope` as one spring. Defines its `force`, `stretch` δ and `taut`.

    Args:
        port: The rope's port.
        length: Its present length, unstretched.
        mass: The mass m that bounces on it.
        take_up_rate: The rate at which the drum shortens it.
        receding: The rate at which its ends move apart.
        first_force: Its force at the start.
        slack: Its slack at the start.
    """
    p, v = port.p, port.v
    k = port.let(stiffness_at(p, length))
    v.stretch = stretch = port.state(first_force / k - slack, scale=1e-1)
    spring = taut_force(port, stretch, k)
    stiffening = port.let(spring * take_up_rate * k / (p.falls * p.axial_stiffness))
    tension = port.system.symbol()
    rate = port.let(own_rate(port, take_up_rate + receding, v.taut * k, tension, stiffening))
    port.system.define(tension, end_force(port, spring, 2 * p.damping_ratio * Root(k * mass) * rate))
    port.flow(stretch, rate)

    port.ledger.add(elastic=spring * stretch / 2, loss=(tension - spring) * rate, carried=-stiffening * stretch / 2)
    return tension


def light_rope(port: Port, hook: Hook, length: Expr) -> Action:
    """One spring, whose damper is set by all the mass below the rope."""
    first = port.p.share * hook.first_force
    hook.tension = spring_force(
        port, length, hook.starting_mass, hook.take_up_rate, hook.receding, first, hook.first_slack
    )
    return Action(torque=-hook.tension)


def rigid_rope(port: Port, hook: Hook, drum: Winding | None) -> Action:
    """The rope's share of the load moves with the drum, and with whatever carries the drum."""
    mass = port.p.share * hook.starting_mass
    moving = port.let(mass + hook.moving_mass)
    at_rest = mass * hook.gravity + moving * hook.heave_acceleration
    port.v.force = hook.tension = at_rest + (moving * port.shaft.acceleration if drum else 0)
    port.v.stretch = 0
    if drum:
        _book_layer_change(port, hook, drum, moving)
    return Action(inertia=moving, torque=-at_rest, borrowed=True)


def _book_layer_change(port: Port, hook: Hook, drum: Winding, moving: Expr) -> None:
    """A change of layer changes the load's speed at once, which the energy balance books as work."""
    radius = port.mode(drum.radius)
    before = hook.take_up_rate * radius / drum.radius
    gained = moving * ((hook.take_up_rate + hook.heave_speed) ** 2 - (before + hook.heave_speed) ** 2) / 2
    resets = {radius: drum.radius} | port.sudden_work(gained)
    port.guard(-absolute(radius - drum.radius), resets, margin=1e-9, instant=True)
