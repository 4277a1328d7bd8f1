"""The load: a point mass that hangs, swings or stands on the ground."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Element, Expr, Signals
from cranedyn.elements.spec import Area, key, positive
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

Vector = tuple[Expr, Expr, Expr]
"""Outward, toward positive slew and upward, in the frame that turns with the jib."""


class Load(Element):
    """A point mass on the rope, with which a third of the hanging rope moves. Under a jib it is free in 3D."""

    type: Literal["load"] = "load"
    mass: Annotated[float, positive(units.MASS, 1, 2e7)] = key("the mass, with the hook block")
    wind_area: Area = key("the area facing the wind times its drag coefficient; acts under a jib", 0.0)

    initials: ClassVar[tuple[str, ...]] = ("speed", "clearance", "sway_radial", "sway_tangential")
    signals: ClassVar[Signals] = {
        "height": ("m", "the height, 0 at the start"),
        "speed": ("m/s", "the upward speed"),
        "sway_radial": ("m", "under a jib: the offset from the tip, outward"),
        "sway_tangential": ("m", "under a jib: the offset from the tip, toward positive slew"),
        "sway": ("m", "under a jib: the distance from the vertical through the tip"),
    }
    figures: ClassVar[Signals] = {
        "residual_sway": ("m", "under a jib: the amplitude of the swing that is left at the end")
    }

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import Select, norm

        p, v, rope, jib = port.p, port.v, port.partner("rope"), port.peer("jib")
        v.gravity = jib.v.gravity_down if jib else GRAVITY
        v.moving_mass = p.mass + rope.v.hanging_mass / 3
        v.static_force = p.mass * v.gravity
        hanging = norm(*_steady_force(port, jib)) if jib and not port.rigid else v.static_force
        v.first_force = Select(rope.initial.has_slack, 0, hanging)
        v.floor = Select(rope.initial.has_slack, 0, Select(port.initial.has_clearance, -port.initial.clearance, -1e30))
        port.ledger.potential.append(v.static_force * v.height)
        if port.rigid:
            return _follow(port, rope, jib)
        if jib:
            _swing(port, rope, jib)
        else:
            _fly(port, rope, [port.initial.speed], [rope.v.tension - v.static_force], [0])
            v.receding = -v.speed
        return Action()


def _fly(port: "Port", rope: "Port", first: list[Expr], forces: list[Expr], turning: list[Expr]) -> list[Expr]:
    """Newton's law for the velocities, of which the last is upward, and the ground that stops them."""
    from cranedyn.algebra.system import TORQUE_MARGIN

    v = port.v
    flying = port.mode(1 - rope.initial.has_slack)
    velocities = [port.state(flying * value) for value in first]
    for velocity, force, frame in zip(velocities, forces, turning, strict=True):
        port.flow(velocity, flying * (force / v.moving_mass + frame))
    v.height = height = port.state()
    port.flow(height, velocities[-1])
    v.speed = velocities[-1]
    square = port.let(sum(velocity**2 for velocity in velocities))
    _move(port, rope, square)
    port.ledger.kinetic.append(v.moving_mass * square / 2)

    impact = port.mode()
    port.ledger.impact.append(impact)
    landing = {flying: 0, impact: impact + v.moving_mass * square / 2} | dict.fromkeys(velocities, 0)
    port.guard(height - v.floor, landing | {height: v.floor}, when=flying, margin=1e-10)
    port.guard(-forces[-1], {flying: 1}, when=1 - flying, margin=TORQUE_MARGIN)
    # A load that is being pulled up as it lands leaves the ground in the same instant, so the impact is watched.
    port.watch(impact, {None: "sets down"})
    port.watch(flying, {1: "lifts off"})
    return velocities


def _move(port: "Port", rope: "Port", speed_squared: Expr) -> None:
    """Rope that is wound up takes its kinetic energy along."""
    shed = rope.p.mass_per_length * rope.p.falls * rope.v.take_up_rate / 3
    rope.ledger.carried.append(shed * speed_squared / 2)


def _drag(port: "Port", air: Vector) -> Vector:
    from cranedyn.algebra.functions import norm

    factor = port.let(port.site.air_density * port.p.wind_area / 2 * norm(*air))
    return factor * air[0], factor * air[1], factor * air[2]


def _steady_force(port: "Port", jib: "Port") -> Vector:
    """Gravity and wind on the load at rest."""
    wind = _drag(port, (jib.v.wind_radial, jib.v.wind_tangential, 0))
    mass = port.p.mass
    return (mass * jib.v.gravity_radial + wind[0], mass * jib.v.gravity_tangential + wind[1], -port.v.static_force)


def _swing(port: "Port", rope: "Port", jib: "Port") -> None:
    """The offset from the tip and the absolute velocity, both along the turning frame's axes."""
    from cranedyn.algebra.functions import Root, Select, norm

    p, v, initial, slewing = port.p, port.v, port.initial, jib.v.speed
    reach = rope.v.length + rope.v.stretch
    steady = [port.let(force) for force in _steady_force(port, jib)]
    leaning = (1 - rope.initial.has_slack) * reach / norm(*steady)
    x = port.state(Select(initial.has_sway_radial, initial.sway_radial, leaning * steady[0]))
    y = port.state(Select(initial.has_sway_tangential, initial.sway_tangential, leaning * steady[1]))
    depth = port.let(port.mode(Root(reach**2 - x**2 - y**2)) - v.height)
    distance = port.let(norm(x, y, depth))
    radius = jib.p.radius

    tension = port.let(rope.v.tension / distance)
    v.pull_radial, v.pull_tangential = tension * x, tension * y
    v.pull_down = tension * depth + rope.v.hanging_mass * GRAVITY
    drag = _drag(port, (jib.v.wind_radial - v.outward, jib.v.wind_tangential - v.onward, -v.speed))
    forces = [
        p.mass * jib.v.gravity_radial + drag[0] - v.pull_radial,
        p.mass * jib.v.gravity_tangential + drag[1] - v.pull_tangential,
        tension * depth + drag[2] - v.static_force,
    ]
    closing = initial.speed / distance
    first = [-slewing * y - closing * x, slewing * (radius + x) - closing * y, closing * depth]
    v.outward, v.onward, _ = _fly(port, rope, first, forces, [slewing * v.onward, -slewing * v.outward, 0])
    x_rate, y_rate = port.let(v.outward + slewing * y), port.let(v.onward - slewing * (radius + x))
    port.flow(x, x_rate)
    port.flow(y, y_rate)
    v.receding = (x * x_rate + y * y_rate - depth * v.speed) / distance
    v.sway_radial, v.sway_tangential, v.sway = x, y, norm(x, y)
    # The amplitude of a small swing about the steady offset, from where the load is and how fast it moves.
    offsets = (x - leaning * steady[0]) ** 2 + (y - leaning * steady[1]) ** 2
    v.residual_sway = Root(offsets + (x_rate**2 + y_rate**2) * distance / GRAVITY)
    port.ledger.work.append(drag[0] * v.outward + drag[1] * v.onward + drag[2] * v.speed)
    port.ledger.potential.append(-p.mass * (jib.v.gravity_radial * (radius + x) + jib.v.gravity_tangential * y))
    v.jib_inertia = 0


def _follow(port: "Port", rope: "Port", jib: "Port | None") -> Action:
    """In a rigid model the load follows the drum, straight under the tip."""
    p, v = port.p, port.v
    v.height, v.speed = rope.v.take_up, rope.v.take_up_rate
    if jib:
        path_speed = jib.v.speed * jib.p.radius
        drag = _drag(port, (jib.v.wind_radial, jib.v.wind_tangential - path_speed, 0))
        v.pull_radial = p.mass * jib.v.gravity_radial + drag[0]
        v.pull_tangential = p.mass * jib.v.gravity_tangential + drag[1]
        v.pull_down = v.static_force + rope.v.hanging_mass * GRAVITY
        v.jib_inertia = p.mass * jib.p.radius**2
        v.sway_radial = v.sway_tangential = v.sway = v.residual_sway = 0
        port.ledger.work.append(drag[1] * path_speed)
        port.ledger.potential.append(-p.mass * jib.v.gravity_radial * jib.p.radius)
    if port.peer("drum") is None:
        v.rigid_force = v.static_force
        return Action()
    v.rigid_force = v.static_force + v.moving_mass * v.acceleration
    _move(port, rope, v.speed**2)
    port.end_below_zero(v.height - v.floor, "reaches the ground")
    return Action(inertia=v.moving_mass, torque=-v.static_force)
