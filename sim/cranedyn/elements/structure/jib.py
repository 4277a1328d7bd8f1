"""The slewing structure."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, Wave, absolute, cos, norm, sin
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import SHOWN_INERTIA, Action, MainValues, Peers, Rotor, given, hanging
from cranedyn.elements.connections import Tip
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Area, Mass, Offset, Quantity, Rule, key, not_negative
from cranedyn.files import units


def ring_loads(
    jib: "Jib | Parameters",
    pull: Sequence[Expr],
    gravity: Sequence[Expr],
    wind: Expr,
    norm: Callable[..., Expr] = norm,
    radius: Expr = None,
    moments: tuple[Expr, Expr] = (0, 0),
) -> tuple[Value, Value, Value]:
    """The axial force, radial force and moment under a `Jib` or its symbols.

    The `pull` at `radius` and `gravity` are (outward, tangential, down), and `wind` is the force across the jib.
    `moments` are further ones, pitching and rolling.
    """
    outward, tangential, down = (jib.mass * component for component in gravity)
    pitching = down * jib.centre_of_mass + pull[2] * given(radius, jib.radius)
    pitching = pitching + pull[0] * jib.height + outward * jib.mass_level
    rolling = pull[1] * jib.height + tangential * jib.mass_level + wind * jib.wind_level
    return (
        down + pull[2],
        norm(pull[0] + outward, pull[1] + tangential + wind),
        norm(pitching + moments[0], rolling + moments[1]),
    )


def weather(port: Port, tip: Tip, angle: Expr) -> None:
    """Define gravity and wind along a tip's axes, which have turned by `angle` on the crane's base."""
    site = port.site

    def turned(size: Expr, direction: Expr) -> tuple[Expr, Expr]:
        return Wave(size, direction - angle + math.pi / 2), Wave(size, direction - angle)

    tip.gravity_radial, tip.gravity_tangential = turned(GRAVITY * sin(site.tilt), site.tilt_direction)
    tip.gravity_down = GRAVITY * cos(site.tilt)
    tip.wind_radial, tip.wind_tangential = turned(site.wind_speed, site.wind_direction)


def ride_or_stand(port: Port, tip: Tip) -> None:
    """Define the slewing speed, gravity and wind at a trolley's or a boom's tip: its jib's, or else the site's."""
    if port.carrier:
        tip.turn_with(port.carrier)
    else:
        tip.slewing = 0
        weather(port, tip, 0)


def wind_force(port: Port, air_speed: Expr) -> Expr:
    """½·ρ·A·v·|v| on an element's `wind_area`, for the air's speed at right angles to it."""
    speed = port.let(air_speed)
    return port.let(port.site.air_density * port.p.wind_area / 2 * speed * absolute(speed))


class Jib(Rotor):
    """The whole slewing structure, as one rigid body. The rope pulls on its tip."""

    type: Literal["jib"] = "jib"
    mass: Mass = key("the mass of all that slews, without the load and a trolley", 0.0)
    centre_of_mass: Offset = key("its place along the jib, negative behind the axis", 0.0)
    radius: Annotated[float, not_negative(units.LENGTH, 0, 200)] = key(
        "the tip's distance from the axis, or a trolley's at the start; required unless a boom is on it", 0.0
    )
    height: Annotated[float, Quantity(units.LENGTH, usual=(-50, 300))] = key(
        "the height of the tip, or of a boom's pin, over the ring", 0.0
    )
    centre_height: Offset | None = key(
        "the height of the centre of mass over the ring, which counts on a tilted base; by default `height`", None
    )
    wind_area: Area = key("the side area times its drag coefficient", 0.0)
    wind_radius: Offset | None = key("where the wind acts along the jib; by default half the radius", None)
    wind_height: Offset | None = key("the height at which the wind acts; by default `height`", None)

    roles: ClassVar = Role.CARRIER | Role.SLEWING
    drive_kind = "slew"
    signals: ClassVar = Rotor.signals | {"outside_torque": ("N*m", "the torque of the rope, wind and tilt")}
    plotted: ClassVar = {"speed": "slewing_speed"}
    main_values: ClassVar[MainValues] = (("radius ", "radius", "m"), SHOWN_INERTIA)

    @property
    def mass_level(self) -> Value:
        """`centre_height`, or its default."""
        return given(self.centre_height, self.height)

    @property
    def wind_level(self) -> Value:
        """`wind_height`, or its default."""
        return given(self.wind_height, self.height)

    @property
    def wind_arm(self) -> Value:
        """`wind_radius`, or its default."""
        return given(self.wind_radius, self.radius / 2)

    def warnings(self) -> Iterator[Rule]:
        message = "is less than the {} kg*m^2 that mass and centre_of_mass alone give. Check it and its unit."
        least = self.mass * self.centre_of_mass**2
        yield Rule(self.rotating_inertia < least, "inertia", message, least)

    def working_rules(self, peers: Peers) -> Iterator[Rule]:
        missing = "radius" not in self.model_fields_set and "boom" not in peers
        yield Rule(missing, "radius", 'is missing. Give the distance of the tip from the axis, like "20 m".')

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        if "boom" in peers:
            yield Rule(self.radius != 0, "radius", "is not the load's radius, which the boom gives. Remove it.")
            message = "acts on the slewing axis, and so does not turn the jib. Give wind_radius, even if it is 0."
            yield Rule((self.wind_area > 0) & (self.wind_radius is None) & (self.radius == 0), "wind_area", message)

    def static_loads(self, peers: Peers) -> tuple[Value, Value, Value]:
        """The axial force, radial force and moment at rest, on a level base in still air."""
        weight = sum(rope.weight for rope in hanging(peers))
        weight = weight + (peers["trolley"].mass * GRAVITY if "trolley" in peers else 0.0)
        if boom := peers.get("boom"):
            own = boom.mass * GRAVITY
            moment = weight * boom.radius + own * (boom.pivot_radius + boom.centre * np.cos(boom.angle))
            return ring_loads(self, (0.0, 0.0, weight + own), (0.0, 0.0, GRAVITY), 0.0, np.hypot, 0.0, (moment, 0.0))
        return ring_loads(self, (0.0, 0.0, weight), (0.0, 0.0, GRAVITY), 0.0, np.hypot)

    def law(self, port: Port) -> Action:
        """d/dt[(J + m·r²)·ω] = T + r·F_t, with m what moves with the tip. Wind acts with its part across the jib."""
        p, shaft, tip = port.p, port.shaft, port.tip
        assert tip is not None
        tip.radius, tip.outward_speed, tip.slewing = p.radius, 0, shaft.speed
        weather(port, tip, shaft.angle)
        wind = wind_force(port, tip.wind_tangential - shaft.speed * p.wind_arm)

        gravity = (tip.gravity_radial, tip.gravity_tangential, tip.gravity_down)
        first_moment = p.mass * p.centre_of_mass
        own = port.let(first_moment * tip.gravity_tangential + wind * p.wind_arm)
        if foot := port.boom_foot:
            inertia, inertia_rate, torque, steady = foot.inertia, foot.inertia_rate, foot.torque, foot.steady_torque
            pull, radius, moments = (foot.outward, foot.tangential, foot.down), 0, (foot.pitching, foot.rolling)
        else:
            pull, radius, moments = tip.pull, port.let(p.radius + tip.shift), (0, 0)
            inertia, inertia_rate = tip.mass * radius**2, 2 * tip.mass * radius * tip.shift_rate
            torque, steady = tip.pull_tangential * radius, tip.steady_tangential * radius
        for seat in port.seats:
            seat.axial_force, seat.radial_force, seat.moment = ring_loads(p, pull, gravity, wind, norm, radius, moments)
        port.v.outside_torque = outside = port.let(torque + own)

        port.ledger.add(work=wind * p.wind_arm * shaft.speed, potential=-first_moment * tip.gravity_radial)
        return Action(
            inertia=p.rotating_inertia + inertia,
            torque=outside - inertia_rate * shaft.speed,
            weight=-outside,
            present_weight=-own - steady,
        )
