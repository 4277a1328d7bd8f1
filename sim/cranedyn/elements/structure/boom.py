"""A luffing boom."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Select
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, MainValues, Rotor, Signals, given
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.peers import Peers, hanging
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Area, Length, Offset, Quantity, Rule, key, positive
from cranedyn.elements.structure.boom_motion import DEAD_CENTRE, Pose, luff, pose_by_angle, slewing_inertia
from cranedyn.files import units

Elevation = Annotated[
    float, Quantity(units.ANGLE, least=-math.pi / 2, most=math.pi / 2, cure="Give -90 to 90 deg from the horizontal.")
]


class Boom(Rotor):
    """A slender rigid bar on a pin, which a luffing rope pulls up or a cylinder pushes up.

    J·θ″ = F·h − (m·c·g + F_z·L)·cos θ − F_ρ·L·sin θ + ½·ω²·dI/dθ, with I = m·e·(e + 2c·cos θ) + J·cos²θ about the
    slewing axis. `inertia` is J about the pin; by default it is 4/3·m·c², as for a uniform bar.
    """

    type: Literal["boom"] = "boom"
    length: Annotated[float, positive(units.LENGTH, 1, 200)] = key("the length L from the pin to the tip")
    angle: Elevation = key("the angle θ over the horizontal, at the start")
    mass: Annotated[float, positive(units.MASS, 10, 2e6)] = key("the mass m, without the load")
    centre_of_mass: Offset | None = key("its distance c from the pin; by default half the length", None)
    on: str | None = key("the name of the jib that carries its pin", None)
    pivot_radius: Offset = key("the pin's distance e from the slewing axis", 0.0)
    anchor_radius: Offset = key("the fixed end of the luffing rope or the cylinder, outward from the pin")
    anchor_height: Offset = key("that end's height over the pin")
    attachment: Length | None = key("where the rope or the cylinder acts, from the pin; by default the tip", None)
    least_angle: Elevation | None = key("the lowest angle in service; a run ends `overtravel` below it", None)
    greatest_angle: Elevation | None = key("the highest angle in service; a run ends `overtravel` above it", None)
    overtravel: Annotated[float, Quantity(units.ANGLE, least=0, most=math.pi / 4)] = key(
        "the angle from either end of the range in service to the boom's stop", math.radians(2)
    )
    wind_area: Area = key("the area times the drag coefficient, for wind at right angles to the boom", 0.0)

    roles: ClassVar = Role.CARRIER | Role.LUFFING
    drive_kind = "luff"
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "angle": ("rad", "θ, over the horizontal"),
        "speed": ("rad/s", "the rate of θ"),
        "radius": ("m", "the tip's distance from the slewing axis"),
        "height": ("m", "the tip's height over the pin"),
        "moment": ("N*m", "the moment of weights, rope pull, wind and slewing about the pin, positive downward"),
    }
    plotted: ClassVar = {"angle": "boom_angle", "radius": "radius"}
    main_values: ClassVar[MainValues] = (("", "length", "m"), ("at ", "angle", "rad"), ("", "mass", "kg"))
    headlines: ClassVar = {"angle.final": "Boom's angle", "radius.final": "Boom's radius"}
    headline_order = 30

    def check_keys(self) -> None:
        """The inertia may be left out."""

    def rules(self) -> Iterator[Rule]:
        message = "{} kg*m^2 is less than mass times centre_of_mass squared. Give the inertia about the pin."
        yield Rule(self.pin_inertia < self.mass * self.centre**2 * (1 - 1e-9), "inertia", message, self.pin_inertia)
        yield Rule(self.pin_inertia <= 0, "inertia", "is zero. Give the inertia about the pin.")
        for name in ("attachment", "centre_of_mass"):
            place = given(getattr(self, name), 0.0)
            yield Rule(place > self.length, name, "{} m is past the boom's tip. Check it and length.", place)
        low, high = given(self.least_angle, self.angle), given(self.greatest_angle, self.angle)
        message = "{} deg is outside least_angle to greatest_angle. Check all three."
        yield Rule((self.angle < low - 1e-9) | (self.angle > high + 1e-9), "angle", message, np.degrees(self.angle))
        message = "at {} deg the rope or the cylinder has no lever arm about the pin. Move its anchor or attachment."
        for name, angle in (("angle", self.angle), ("least_angle", low), ("greatest_angle", high)):
            yield Rule(~(self.pose_at(angle).lever > DEAD_CENTRE * self.arm), name, message, np.degrees(angle))

    def warnings(self) -> Iterator[Rule]:
        if self.least_angle is None and self.greatest_angle is None:
            yield from self.without_effect("overtravel", reason="without least_angle or greatest_angle. Give them.")

    @property
    def tied_to(self) -> str | None:
        return self.on

    @property
    def centre(self) -> Value:
        """`centre_of_mass`, or its default."""
        return given(self.centre_of_mass, self.length / 2)

    @property
    def arm(self) -> Value:
        """`attachment`, or its default."""
        return given(self.attachment, self.length)

    @property
    def pin_inertia(self) -> Value:
        """The moment of inertia J about the pin."""
        stated = self.inertia is not None or self.gd2 is not None
        return super().rotating_inertia if stated else 4 / 3 * self.mass * self.centre**2

    @property
    def side(self) -> Value:
        """1 if the span grows as the boom rises, as a cylinder's does, and −1 if it shrinks, as a rope's does."""
        return Select(self.anchor_radius * np.sin(self.angle) - self.anchor_height * np.cos(self.angle), 1.0, -1.0)

    def pose_at(self, angle: Value) -> Pose:
        """The triangle of the pin, the anchor and the attachment, at an angle."""
        return pose_by_angle(self, np.cos(angle), np.sin(angle))

    @property
    def first_span(self) -> Value:
        """d₀, the span at the start."""
        return self.pose_at(self.angle).span

    def radius_at(self, angle: Value) -> Value:
        """The tip's distance from the slewing axis at an angle."""
        return self.pivot_radius + self.length * np.cos(angle)

    def angle_at(self, radius: Value) -> Value:
        """The angle over the horizontal that puts the tip at a radius; NaN if the boom cannot reach it."""
        with np.errstate(invalid="ignore"):
            return np.arccos((radius - self.pivot_radius) / self.length)

    @property
    def radius(self) -> Value:
        """The tip's distance from the slewing axis at the start."""
        return self.radius_at(self.angle)

    @property
    def stops(self) -> tuple[Value, Value]:
        """The angles at which a run ends."""
        low, high = given(self.least_angle, -math.pi) - self.overtravel, given(self.greatest_angle, math.pi)
        return np.maximum(low, -math.pi / 2), np.minimum(high + self.overtravel, math.pi / 2)

    @property
    def travel_per_radian(self) -> Value:
        """Its shaft is the rope's take-up or the cylinder's extension, in metres."""
        return 1 / self.pose_at(self.angle).lever

    @property
    def rotating_inertia(self) -> Value:
        return self.pin_inertia * self.travel_per_radian**2

    @property
    def slewing_inertia(self) -> Value:
        """The moment of inertia I about the slewing axis, at the start."""
        return slewing_inertia(self, np.cos(self.angle))

    def static_force(self, peers: Peers) -> Value:
        """The force in the rope or the cylinder that holds the boom and its load at the start."""
        moment = GRAVITY * self.mass * self.centre + self.length * sum(rope.weight for rope in hanging(peers))
        return moment * np.cos(self.angle) * self.travel_per_radian

    def bouncing_mass(self, peers: Peers) -> Value:
        """The mass that the luffing rope moves: the boom's inertia, and the load's as it goes up and down."""
        load = sum(rope.mass for rope in hanging(peers)) * (self.length * np.cos(self.angle)) ** 2
        return (self.pin_inertia + load) * self.travel_per_radian**2

    def coupled(self, peers: Peers) -> dict[str, Value]:
        lower, upper = self.stops
        return {"lower_stop": lower, "upper_stop": upper}

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        lever = symbols.shared("h", 1 / self.travel_per_radian, "m", f"{self.name}: lever arm of the rope or cylinder")
        inertia = symbols.own("J", self.pin_inertia, "kg*m^2", "inertia about the pin")
        mass = symbols.own("m", self.mass, "kg", "mass")
        reach = symbols.own("x", self.centre * np.cos(self.angle), "m", "centre of mass, outward from the pin")
        return HandTerms(weight=mass * symbols.gravity * reach / lever, load_inertia=inertia / lever**2)

    def law(self, port: Port) -> Action:
        return luff(port)
