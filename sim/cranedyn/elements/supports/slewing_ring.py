"""A slewing ring of balls or crossed rollers."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from types import SimpleNamespace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from cranedyn import limits
from cranedyn.algebra.functions import RingLoadSum
from cranedyn.algebra.numeric import Value
from cranedyn.bearings import rings
from cranedyn.bearings.hertz import resistance_exponent
from cranedyn.bearings.radial import STATIC_STRESS_LIMIT
from cranedyn.elements.base import MOTION, Action, Element, Expr, MainValues, Peers, Signals, given
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import (
    CHOICE,
    AcuteAngle,
    Count,
    Factor,
    Force,
    FrictionCoefficient,
    Length,
    Quantity,
    Rule,
    Spec,
    Stress,
    Torque,
    key,
    not_negative,
    positive,
)
from cranedyn.elements.supports.friction_table import FrictionTable, look_up
from cranedyn.elements.supports.roller_profile import RollerProfile
from cranedyn.elements.supports.rolling import FRICTION_SIGNALS, Rolling, bearing_friction
from cranedyn.errors import InputError
from cranedyn.files import units

SUPPORT_SIGNALS: Signals = {
    **MOTION,
    **FRICTION_SIGNALS,
    "axial_force": ("N", "the force down the axis"),
    "radial_force": ("N", "the force across the axis"),
    "moment": ("N*m", "the tilting moment"),
}
Curve = tuple[tuple[Annotated[float, not_negative(units.FORCE)], Torque], ...]
GrooveRatio = Annotated[float, Quantity(units.NUMBER, above=1, cure="A groove is wider than its ball.")]


def carry_jib(port: Port) -> None:
    """Take the jib's present forces and moment as this support's own."""
    (seat,) = port.seats
    port.v.axial_force, port.v.radial_force, port.v.moment = seat.axial_force, seat.radial_force, seat.moment


class Bolts(Spec):
    """The bolts of a ring, for the design check."""

    count: Annotated[float, Quantity(units.NUMBER, least=3, most=2000, whole=True)] = key("their number")
    circle_diameter: Length = key("the diameter of the bolt circle")
    edge_diameter: Length = key("the diameter of the edge that the ring would tip about")
    allowed_stress: Stress = key("the permitted tensile stress")
    root_diameter: Length | None = key("the diameter at the thread's root", None)
    tightening_factor: Factor = key("β, for the torsion from tightening", 1.3)


class SlewingRing(Rolling, Element):
    """A single-row slewing ring. The jib's forces and moment set its friction at every instant."""

    type: Literal["slewing_ring"] = "slewing_ring"
    friction_law: Annotated[Literal["tabor", "catalogue", "measured"], CHOICE] = Field(
        "tabor", alias="law", description="the friction law"
    )
    rolling_elements: Annotated[Literal["ball", "roller"], CHOICE] = key("balls, or crossed rollers", "ball")
    diameter: Annotated[float, positive(units.LENGTH, 0.1, 20)] = key("the diameter of the bodies' circle")
    coefficient: FrictionCoefficient | None = key(
        "μ of the catalogue law; by default 0.008 for balls and 0.004 for rollers", None
    )
    count: Count | None = key("the number of balls or rollers", None)
    body_diameter: Length | None = key("the diameter of a ball or roller", None)
    roller_length: Length | None = key("the length of a roller; by default its diameter", None)
    contact_angle: AcuteAngle = key("the angle between a body's reaction and the axis", math.pi / 4)
    groove_ratio: GrooveRatio = key("the groove's radius over the ball's", 1.2)
    sliding_friction: FrictionCoefficient = key("f, for the rollers' geometric slip and `ellipse_sliding`", 0.1)
    ellipse_sliding: bool = key("true to add the sliding in the balls' contact ellipses", False)
    roller_ends: Annotated[Literal["spherical", "flat"], CHOICE] = key("the rollers' end faces", "spherical")
    flat_end_factor: Factor = key(
        "the torque with flat ends over spherical; the default is paper C's bench result", rings.FLAT_END_FACTOR
    )
    measured: FrictionTable | None = Field(None, alias="table", description="the friction of the measured law")
    limit_curve: Curve | None = key("the maker's static limit, as [axial force, moment] points", None)
    service_life_curve: Curve | None = key("the maker's curve for 30 000 turns, as the same kind of points", None)
    dynamic_rating: Force | None = key("the dynamic axial load rating C", None)
    bolts: Bolts | None = key("the fastening", None)
    roller_profile: RollerProfile | None = key("the rollers' profile and tilt, for `cranedyn bearing`", None)

    roles: ClassVar = Role.SEAT
    signals: ClassVar[Signals] = SUPPORT_SIGNALS | {
        "rolling_torque": ("N*m", "under `tabor`: the part of the friction from rolling"),
        "sliding_torque": ("N*m", "under `tabor`: the part from geometric slip or the contact ellipses"),
        "end_face_torque": ("N*m", "under `tabor`: the part from flat roller ends"),
    }
    plotted: ClassVar = {"friction_torque": "slewing_friction"}
    main_values: ClassVar[MainValues] = (("⌀ ", "diameter", "m"),)
    headlines: ClassVar = {"moment.max": "Peak ring moment", "friction_torque.max": "Peak ring friction"}
    headline_order = 170

    def check_keys(self) -> None:
        for name in {"tabor": ("count", "body_diameter"), "measured": ("measured",)}.get(self.friction_law, ()):
            self.need(name, reason=f'The law "{self.friction_law}" needs it.')
        for name in ("limit_curve", "service_life_curve"):
            curve = getattr(self, name)
            if curve is not None and (
                not curve
                or min(map(min, curve)) < 0
                or min(np.max(curve, axis=0)) <= 0
                or any(a[0] > b[0] or a[0] * b[1] > b[0] * a[1] for a, b in pairwise(curve))
            ):
                raise InputError(f"{name}: list its points by rising axial force, with none negative.")

    def rules(self) -> Iterator[Rule]:
        if self.count is not None:
            message = f"{{}} bodies is outside 4 to {limits.ROLLING_BODIES}. Check it."
            yield Rule((self.count < 4) | (self.count > limits.ROLLING_BODIES), "count", message, self.count)
            if not self.ball:
                yield Rule(self.count % 2 != 0, "count", "{} is odd, but crossed rollers come in pairs.", self.count)
        if self.count is not None and self.body_diameter is not None:
            message = "{} bodies of body_diameter do not fit round the ring. Check all three sizes."
            yield Rule(self.count * self.body_diameter > 1.01 * math.pi * self.diameter, "count", message, self.count)

    def warnings(self) -> Iterator[Rule]:
        idle = self.roller_profile is not None and self.ball
        yield Rule(idle, "roller_profile", "has no effect on balls. Remove it.")

    def torque_by(self, law: str, axial: Value, radial: Value, moment: Value) -> Value:
        """The running friction by any law that the keys allow; `measured` at the starting angle."""
        if law == "catalogue":
            return rings.catalogue_torque(self.ball, self.diameter, self.catalogue_coefficient, axial, radial, moment)
        if law == "measured" and self.measured:
            return np.vectorize(self.measured.torque_at)(0.0, axial, moment)[()]
        constants = SimpleNamespace(**self._tabor_constants(), count=self.count)
        return sum(self._tabor_torques(constants, axial, radial, moment)) * (1 + self.end_face_share)

    def static_friction(self, peers: Peers) -> Value:
        return self.torque_by(self.friction_law, *peers["jib"].static_loads(peers))

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        if self.has_geometry:
            load = rings.largest_body_load(self.geometry, *peers["jib"].static_loads(peers))
            stress = rings.contacts(self.geometry, load)[0].stress
            yield from self.overstress(stress, STATIC_STRESS_LIMIT[self.rolling_elements])

    @property
    def ball(self) -> bool:
        """Whether the bodies are balls."""
        return self.rolling_elements == "ball"

    @property
    def has_geometry(self) -> bool:
        """Whether the bodies are described."""
        return self.count is not None and self.body_diameter is not None

    @property
    def geometry(self) -> rings.Ring:
        """The ring, for the bearing library."""
        sizes = (self.diameter, self.count, self.body_diameter, self.contact_angle, self.groove_ratio)
        return rings.Ring(self.ball, *sizes, self.roller_length, self.material)

    @property
    def catalogue_coefficient(self) -> Value:
        """μ of the makers' law."""
        return given(self.coefficient, rings.CATALOGUE_COEFFICIENT[self.rolling_elements])

    @property
    def acting_sliding_friction(self) -> Value:
        """f, or zero for balls whose sliding is left out."""
        return self.sliding_friction * (self.ellipse_sliding or not self.ball)

    @property
    def end_face_share(self) -> Value:
        """What flat roller ends add, as a share of the rest."""
        return (self.flat_end_factor - 1) * (not self.ball and self.roller_ends == "flat")

    @property
    def table(self) -> list[float]:
        return self.measured.flat() if self.measured and self.friction_law == "measured" else []

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return self._tabor_constants() if self.friction_law == "tabor" else {}

    def _tabor_constants(self) -> dict[str, Value]:
        names = ("per_axial", "per_moment", "per_radial", "rolling_constant", "sliding_constant")
        constants = rings.torque_constants(self.geometry, self.acting_sliding_friction)
        return dict(zip(names, (*rings.load_shares(self.geometry), *constants), strict=True))

    def structure(self) -> tuple[object, ...]:
        return (self.friction_law, self.ball)

    def law(self, port: Port) -> Action:
        p, v = port.p, port.v
        carry_jib(port)
        loads = (v.axial_force, v.radial_force, v.moment)
        if self.friction_law == "catalogue":
            torque = rings.catalogue_torque(self.ball, p.diameter, p.catalogue_coefficient, *loads)
        elif self.friction_law == "measured":
            torque = look_up(port)
        else:
            v.rolling_torque, v.sliding_torque = self._tabor_torques(p, *loads, port.let)
            v.end_face_torque = p.end_face_share * (v.rolling_torque + v.sliding_torque)
            torque = v.rolling_torque + v.sliding_torque + v.end_face_torque
        torque = port.let(torque)
        return bearing_friction(port, lambda _: torque, p.static_factor)

    def _tabor_torques(
        self,
        p: SimpleNamespace | Parameters,
        axial: Expr,
        radial: Expr,
        moment: Expr,
        let: Callable[[Expr], Expr] = lambda value: value,
    ) -> tuple[Value, Value]:
        """The torques of rolling and of sliding. `p` has `count` and Tabor's constants, as numbers or symbols."""
        shares = (axial * p.per_axial, moment * p.per_moment, radial * p.per_radial)
        ring = (p.count, int(not self.ball), *map(let, shares))
        powers = let(RingLoadSum(*ring, resistance_exponent(self.ball)))
        return p.rolling_constant * powers, p.sliding_constant * (powers if self.ball else RingLoadSum(*ring, 1))
