"""The equations of a luffing boom: its triangle, its moments, and its forces on the jib."""

from typing import NamedTuple

from cranedyn.algebra.functions import Arctan, Expr, Root, cos, norm, sin
from cranedyn.elements.base import Action
from cranedyn.elements.connections import BoomFoot, Tip
from cranedyn.elements.port import Port
from cranedyn.elements.structure.jib import ride_or_stand, wind_force

DEAD_CENTRE = 0.02
"""With a lever arm under this share of `attachment`, the rope or the cylinder can no longer turn the boom."""


class Pose(NamedTuple):
    """The boom's angle θ, and the triangle of its pin, the anchor and the attachment."""

    cosine: Expr
    sine: Expr
    span: Expr
    """d, from the anchor to the attachment."""
    lever: Expr
    """h = |dd/dθ|, the lever arm of the rope or the cylinder about the pin."""


def luff(port: Port) -> Action:
    """The boom's law. Behind an elastic rope it has states of its own; otherwise its shaft gives its angle."""
    p, v, shaft, tip, span = port.p, port.v, port.shaft, port.tip, port.span
    assert tip is not None
    ride_or_stand(port, tip)
    if port.carrier:
        port.carrier.carry_nothing()  # The jib's own tip is bare, since the boom acts through its foot.

    # Where the drum or the cylinder would put the boom if nothing stretched.
    geared = _pose_by_span(port, port.let(p.first_span + p.side * shaft.angle))
    geared_angle, geared_speed = port.let(Arctan(geared.sine, geared.cosine)), port.let(shaft.speed / geared.lever)
    port.travel, port.travel_ratio = (geared_angle - p.angle, geared_speed), shaft.reach * geared.lever
    elastic = span is not None and port.reduction != "rigid"
    if elastic:
        v.angle = angle = port.state(p.angle, scale=1e-1)
        v.speed = speed = port.state(port.initial.speed * p.travel_per_radian)
        pose = Pose(*map(port.let, pose_by_angle(p, port.let(cos(v.angle)), port.let(sin(v.angle)))))
    else:
        v.angle, v.speed, pose = geared_angle, geared_speed, geared
    _move_tip(port, tip, pose)

    wind = wind_force(port, tip.wind_radial * pose.sine + v.speed * p.length / 2)
    slope = _inertia_slope(port, tip, pose)
    moment, steady_moment = _moments(port, tip, pose, wind, slope)
    v.moment, inertia = moment, port.let(p.pin_inertia + tip.mass * p.length**2)
    needed = port.let(moment / pose.lever)
    action = Action(weight=needed, present_weight=steady_moment / pose.lever)
    if span:
        span.first_force, span.receding = needed, -pose.lever * v.speed
    if span and elastic:
        acceleration = port.let((span.tension * pose.lever - moment) / inertia)
        port.flow(angle, speed)
        port.flow(speed, acceleration)
        port.ledger.add(kinetic=inertia * v.speed**2 / 2)
        action = action._replace(torque=-span.tension)
    else:
        # The lever arm changes as the boom turns, so a steady stroke accelerates it.
        along = p.anchor_radius * pose.cosine + p.anchor_height * pose.sine
        slowing = port.let(v.speed**2 * p.side * (p.arm * along - pose.lever**2) / (pose.span * pose.lever))
        acceleration = port.let(shaft.acceleration / pose.lever - slowing)
        force = port.let(needed - inertia * slowing / pose.lever)
        action = action._replace(inertia=inertia / pose.lever**2, torque=-force)
    if port.boom_foot:
        _load_jib(port, port.boom_foot, tip, pose, acceleration, wind, slope)
    port.end_below_zero(v.angle - p.lower_stop, "reaches its lower stop")
    port.end_below_zero(p.upper_stop - v.angle, "reaches its upper stop")
    port.end_below_zero(geared.lever - DEAD_CENTRE / 2 * p.arm, "has no lever arm left")
    return action


def pose_by_angle(boom: Expr, cosine: Expr, sine: Expr) -> Pose:
    """The triangle at an angle, for a `Boom` with numbers or for its symbols."""
    span = norm(boom.arm * cosine - boom.anchor_radius, boom.arm * sine - boom.anchor_height)
    lever = boom.side * boom.arm * (boom.anchor_radius * sine - boom.anchor_height * cosine) / span
    return Pose(cosine, sine, span, lever)


def _pose_by_span(port: Port, span: Expr) -> Pose:
    """The triangle at a span, by the law of cosines. `along` and `across` give the anchor in the boom's axes."""
    p = port.p
    anchor_squared = port.let(p.anchor_radius**2 + p.anchor_height**2)
    along = port.let((p.arm**2 + anchor_squared - span**2) / (2 * p.arm))
    across = port.let(p.side * Root(anchor_squared - along**2))
    cosine = (along * p.anchor_radius - across * p.anchor_height) / anchor_squared
    sine = (along * p.anchor_height + across * p.anchor_radius) / anchor_squared
    return Pose(port.let(cosine), port.let(sine), span, port.let(p.side * p.arm * across / span))


def slewing_inertia(boom: Expr, cosine: Expr) -> Expr:
    """I, about the slewing axis, for a `Boom` with numbers or for its symbols."""
    offset = boom.pivot_radius * (boom.pivot_radius + 2 * boom.centre * cosine)
    return boom.mass * offset + boom.pin_inertia * cosine**2


def _move_tip(port: Port, tip: Tip, pose: Pose) -> None:
    p, v = port.p, port.v
    tip.radius = v.radius = p.pivot_radius + p.length * pose.cosine
    v.height = p.length * pose.sine
    tip.outward_speed, tip.rise_rate = -v.height * v.speed, p.length * pose.cosine * v.speed
    tip.rise = v.height - p.length * sin(p.angle)


def _inertia_slope(port: Port, tip: Tip, pose: Pose) -> Expr:
    """dI/dθ, the slope of the inertia about the slewing axis. It includes the mass that moves with the tip."""
    p = port.p
    own = p.mass * p.pivot_radius * p.centre + p.pin_inertia * pose.cosine
    return port.let(-2 * pose.sine * (own + tip.mass * tip.radius * p.length))


def _moments(port: Port, tip: Tip, pose: Pose, wind: Expr, slope: Expr) -> tuple[Expr, Expr]:
    """The downward moment about the pin: as it is, and as it would be if the load did not swing."""
    p, v = port.p, port.v
    weight = p.mass * p.centre * (tip.gravity_down * pose.cosine + tip.gravity_radial * pose.sine)
    centrifugal = -(tip.slewing**2) * slope / 2
    own = port.let(weight + wind * p.length / 2 + centrifugal + tip.pull_down * p.length * pose.cosine)

    centre_radius = p.pivot_radius + p.centre * pose.cosine
    potential = p.mass * (tip.gravity_down * p.centre * pose.sine - tip.gravity_radial * centre_radius)
    port.ledger.add(work=-wind * p.length / 2 * v.speed, potential=potential)
    return port.let(own + tip.pull_radial * v.height), own + tip.steady_radial * v.height


def _load_jib(port: Port, foot: BoomFoot, tip: Tip, pose: Pose, acceleration: Expr, wind: Expr, slope: Expr) -> None:
    """Define the boom's and the load's forces on the jib, with the boom's own inertia as it luffs."""
    p, v = port.p, port.v
    foot.inertia = slewing_inertia(p, pose.cosine) + tip.mass * tip.radius**2
    foot.inertia_rate = slope * v.speed

    middle, centre = (port.let(p.pivot_radius + along * pose.cosine) for along in (p.length / 2, p.centre))
    side_wind = wind_force(port, tip.wind_tangential - tip.slewing * middle)
    own_torque = port.let(p.mass * tip.gravity_tangential * centre + side_wind * middle)
    foot.torque = own_torque + tip.pull_tangential * tip.radius
    foot.steady_torque = own_torque + tip.steady_tangential * tip.radius

    inward = port.let(p.mass * p.centre * (pose.sine * acceleration + pose.cosine * v.speed**2))
    upward = port.let(p.mass * p.centre * (pose.cosine * acceleration - pose.sine * v.speed**2))
    foot.outward = tip.pull_radial + p.mass * tip.gravity_radial + inward + wind * pose.sine
    foot.tangential = tip.pull_tangential + p.mass * tip.gravity_tangential + side_wind
    foot.down = tip.pull_down + p.mass * tip.gravity_down + upward + wind * pose.cosine
    about_pin = v.moment + tip.slewing**2 * slope / 2 + p.pin_inertia * acceleration
    foot.pitching = about_pin + foot.down * p.pivot_radius
    sideways = p.mass * tip.gravity_tangential * p.centre + side_wind * p.length / 2 + tip.pull_tangential * p.length
    foot.rolling = sideways * pose.sine

    port.ledger.add(work=side_wind * middle * tip.slewing)
