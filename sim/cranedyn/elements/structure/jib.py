"""The slewing structure."""

import math
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Peers, Rotor, given
from cranedyn.elements.spec import Area, Mass, Offset, Quantity, key, not_negative
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


def ring_loads(jib: Any, pull: Any, gravity: Any, wind: Any, norm: Any) -> tuple[Any, Any, Any]:
    """The axial force, radial force and moment under a `Jib` or its symbols.

    The rope's `pull` and `gravity` are (outward, tangential, down), and `wind` is the force across the jib.
    """
    outward, tangential, down = (jib.mass * component for component in gravity)
    pitching = down * jib.centre_of_mass + pull[2] * jib.radius + pull[0] * jib.height + outward * jib.mass_level
    rolling = pull[1] * jib.height + tangential * jib.mass_level + wind * jib.wind_level
    return down + pull[2], norm(pull[0] + outward, pull[1] + tangential + wind), norm(pitching, rolling)


class Jib(Rotor):
    """The whole slewing structure, as one rigid body. The rope pulls on its tip."""

    type: Literal["jib"] = "jib"
    mass: Mass = key("the mass of all that slews, without the load", 0.0)
    centre_of_mass: Offset = key("its place along the jib, negative behind the axis", 0.0)
    radius: Annotated[float, not_negative(units.LENGTH, 0, 200)] = key("the tip's distance from the axis")
    height: Annotated[float, Quantity(units.LENGTH, usual=(-50, 300))] = key("the tip's height over the ring", 0.0)
    centre_height: Offset | None = key(
        "the height of the centre of mass over the ring, which counts on a tilted base; by default `height`", None
    )
    wind_area: Area = key("the side area times its drag coefficient", 0.0)
    wind_radius: Offset | None = key("where the wind acts along the jib; by default half the radius", None)
    wind_height: Offset | None = key("the height at which the wind acts; by default `height`", None)

    signals: ClassVar = Rotor.signals | {"outside_torque": ("N*m", "the torque of the rope, wind and tilt")}

    @property
    def mass_level(self) -> Any:
        """`centre_height`, or its default."""
        return given(self.centre_height, self.height)

    @property
    def wind_level(self) -> Any:
        """`wind_height`, or its default."""
        return given(self.wind_height, self.height)

    @property
    def wind_arm(self) -> Any:
        """`wind_radius`, or its default."""
        return given(self.wind_radius, self.radius / 2)

    def static_loads(self, peers: Peers) -> tuple[Any, Any, Any]:
        """The axial force, radial force and moment at rest, on a level base in still air."""
        rope = peers.get("rope")
        weight = rope.falls * rope.static_pull(peers["load"].mass) if rope else 0.0
        return ring_loads(self, (0.0, 0.0, weight), (0.0, 0.0, GRAVITY), 0.0, np.hypot)

    def law(self, port: "Port") -> Action:
        """The frame is the base's, so a tilt leans gravity. Wind acts with its part across the jib."""
        from cranedyn.algebra.functions import Wave, absolute, cos, norm, sin

        p, v, site, load = port.p, port.v, port.site, port.peer("load")

        def turned(size: Any, direction: Any) -> tuple[Any, Any]:
            return Wave(size, direction - v.angle + math.pi / 2), Wave(size, direction - v.angle)

        v.gravity_radial, v.gravity_tangential = turned(GRAVITY * sin(site.tilt), site.tilt_direction)
        v.gravity_down = GRAVITY * cos(site.tilt)
        v.wind_radial, v.wind_tangential = turned(site.wind_speed, site.wind_direction)
        across = port.let(v.wind_tangential - v.speed * p.wind_arm)
        wind = port.let(site.air_density * p.wind_area / 2 * across * absolute(across))

        pull = (load.v.pull_radial, load.v.pull_tangential, load.v.pull_down) if load else (0, 0, 0)
        gravity = (v.gravity_radial, v.gravity_tangential, v.gravity_down)
        v.axial_force, v.radial_force, v.moment = ring_loads(p, pull, gravity, wind, norm)
        first_moment = p.mass * p.centre_of_mass
        v.outside_torque = pull[1] * p.radius + first_moment * v.gravity_tangential + wind * p.wind_arm
        port.ledger.work.append(wind * p.wind_arm * v.speed)
        port.ledger.potential.append(-first_moment * v.gravity_radial)
        inertia = p.rotating_inertia + (load.v.jib_inertia if load else 0)
        return Action(inertia=inertia, torque=v.outside_torque, weight=-v.outside_torque)
