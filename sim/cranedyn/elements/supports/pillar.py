"""The supports of a pillar crane."""

import math
from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, FixedRollerSum, Power
from cranedyn.algebra.numeric import Value
from cranedyn.bearings import wheels
from cranedyn.bearings.hertz import Contact, resistance_exponent
from cranedyn.bearings.radial import STATIC_STRESS_LIMIT, journal_torque
from cranedyn.bearings.thrust import ThrustFriction, thrust_friction
from cranedyn.elements.base import Action, Element, Peers, Signals, given
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import CHOICE, AcuteAngle, Count, FrictionCoefficient, Length, Rule, Spec, key
from cranedyn.elements.supports.rolling import Rolling, bearing_friction
from cranedyn.elements.supports.slewing_ring import SUPPORT_SIGNALS, GrooveRatio, carry_jib

ROLLER_STRESS_LIMIT = 750e6
"""The permitted contact stress that paper A gives for steel 75."""

LINES = {
    "roller_torque": "the support rollers' rolling",
    "roller_journal_torque": "the rollers' journals",
    "top_journal_torque": "the top journal",
    "thrust_rolling_torque": "the thrust bearing's rolling",
    "thrust_sliding_torque": "the thrust bearing's sliding",
}


class SupportRollers(Spec):
    """Cylindrical rollers on plain journals, which take the lower horizontal reaction."""

    mounting: Annotated[Literal["moving", "fixed"], CHOICE] = key(
        "`moving` with the crane, about the load's line, or `fixed` to the frame and evenly spaced", "moving"
    )
    count: Count = key("2 or 3 if moving; an even number from 4 if fixed")
    spread: AcuteAngle = key("the angle of a moving side roller from the load's line", math.pi / 4)
    diameter: Length = key("a roller's diameter")
    width: Length | None = key("a roller's width; by default a quarter of its diameter", None)
    journal_diameter: Length | None = key("its journal; by default a quarter of its diameter", None)
    track_diameter: Length = key("the diameter of the track")
    track: Annotated[Literal["inside", "outside"], CHOICE] = key("they run inside a ring or outside a column", "inside")

    def rules(self) -> Iterator[Rule]:
        if self.mounting == "moving":
            yield Rule((self.count < 2) | (self.count > 3), "count", "{} moving rollers: give 2 or 3.", self.count)
        else:
            message = "{} fixed rollers cannot balance every direction. Give an even number from 4 to 100."
            yield Rule((self.count < 4) | (self.count > 100) | (self.count % 2 != 0), "count", message, self.count)
        if self.track == "inside":
            message = "{} m does not fit inside the track. Check track_diameter."
            yield Rule(self.diameter >= self.track_diameter, "diameter", message, self.diameter)
        message = "{} m is not under the roller's diameter. Check both."
        yield Rule(self.journal >= self.diameter, "journal_diameter", message, self.journal)

    @property
    def journal(self) -> Value:
        """`journal_diameter`, or its default."""
        return given(self.journal_diameter, self.diameter / 4)

    def share_sum(self, exponent: float) -> Value:
        """Σ (P/H)^exponent over moving rollers."""
        middle, side = wheels.moving_roller_shares(self.count, self.spread)
        return middle**exponent + 2 * side**exponent

    @property
    def largest_share(self) -> Value:
        """The greatest load P on one roller, over the horizontal reaction H."""
        if self.mounting == "fixed":
            return 4 / self.count
        return np.maximum(*wheels.moving_roller_shares(self.count, self.spread))


class ThrustBearing(Spec):
    """The thrust ball bearing that carries the weight."""

    pitch_diameter: Length = key("the diameter of the balls' circle")
    ball_diameter: Length = key("the diameter of a ball")
    count: Count = key("the number of balls")
    groove_ratio: GrooveRatio = key("the groove's radius over the ball's", 1.08)
    sliding_friction: FrictionCoefficient = key("f in the contact ellipses", 0.1)

    def rules(self) -> Iterator[Rule]:
        crowded = self.count * self.ball_diameter > 1.01 * math.pi * self.pitch_diameter
        yield Rule(crowded, "count", "{} balls do not fit round the bearing. Check all three sizes.", self.count)


class Pillar(Rolling, Element):
    """A pillar's supports, in place of a slewing ring. The jib's heights are taken over the rollers.

    The top journal carries M/h, the rollers M/h + F_r, and the thrust bearing F_a.
    """

    type: Literal["pillar"] = "pillar"
    support_distance: Length = key("the height h of the top journal over the rollers")
    rollers: SupportRollers = key("the support rollers")
    top_journal_diameter: Length = key("the diameter of the top journal")
    journal_friction: FrictionCoefficient = key("μ of all the plain journals", 0.1)
    thrust_bearing: ThrustBearing = key("the thrust bearing")

    roles: ClassVar = Role.SEAT
    signals: ClassVar[Signals] = SUPPORT_SIGNALS | {
        name: ("N*m", f"the part of the friction from {part}") for name, part in LINES.items()
    }
    plotted: ClassVar = {"friction_torque": "slewing_friction"}
    headlines: ClassVar = {"moment.max": "Peak pillar moment", "friction_torque.max": "Peak pillar friction"}
    headline_order = 180

    def roller_contact(self, load: Value) -> Contact:
        """The contact of one roller with its track."""
        r = self.rollers
        width = given(r.width, r.diameter / 4)
        return wheels.support_roller_contact(
            load, r.diameter / 2, width, r.track_diameter / 2, r.track == "inside", self.material
        )

    def thrust(self, load: Value) -> ThrustFriction:
        """The thrust bearing under an axial load."""
        b = self.thrust_bearing
        sizes = (b.pitch_diameter, b.ball_diameter, b.count, b.groove_ratio)
        return thrust_friction(load, *sizes, b.sliding_friction, self.material)

    def lines(self, loads: tuple[float, float, float]) -> dict[str, float]:
        """Each support's torque under an axial force, a radial force and a moment, at the starting angle."""
        return self._friction_torques(SimpleNamespace(**self.coupled({}), **dict(self)), self.rollers.count, 0.0, loads)

    def static_friction(self, peers: Peers) -> float:
        return sum(self.lines(peers["jib"].static_loads(peers)).values())

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        axial, radial, moment = peers["jib"].static_loads(peers)
        load = (moment / self.support_distance + radial) * self.rollers.largest_share
        yield from self.overstress(self.roller_contact(load).stress, ROLLER_STRESS_LIMIT)
        stress = self.thrust(axial).contact.stress
        message = "the contact stress of {} MPa is past the material's limit. Choose a larger size."
        yield Rule(stress > STATIC_STRESS_LIMIT["ball"], "thrust_bearing", message, stress / 1e6)

    def coupled(self, peers: Peers) -> dict[str, Value]:
        r, thrust = self.rollers, self.thrust(1.0)
        return {
            "roller_constant": self.roller_contact(1.0).resistance * r.track_diameter / 2,
            "journal_constant": journal_torque(1.0, r.journal, self.journal_friction) * r.track_diameter / r.diameter,
            "top_constant": journal_torque(1.0, self.top_journal_diameter, self.journal_friction),
            "thrust_rolling": thrust.rolling_torque,
            "thrust_sliding": thrust.sliding_torque,
            "rolling_shares": r.share_sum(resistance_exponent(point=False)),
            "journal_shares": r.share_sum(1.0),
        }

    def structure(self) -> tuple[object, ...]:
        return (self.rollers.mounting,)

    def law(self, port: Port) -> Action:
        p, v = port.p, port.v
        carry_jib(port)
        count, loads = port.numbers("rollers.").count, (v.axial_force, v.radial_force, v.moment)
        for name, torque in self._friction_torques(p, count, port.shaft.angle, loads).items():
            setattr(v, name, torque)
        total = port.let(sum(getattr(v, name) for name in LINES))
        return bearing_friction(port, lambda _: total, p.static_factor)

    def _friction_torques(
        self, p: SimpleNamespace | Parameters, count: Expr, angle: Expr, loads: Sequence[Expr]
    ) -> dict[str, Value]:
        """Each support's torque about the axis. `p` has the keys and the `coupled` constants, as numbers or symbols."""
        axial, radial, moment = loads
        rolling_shares, journal_shares = p.rolling_shares, p.journal_shares
        if self.rollers.mounting == "fixed":
            rolling_shares, journal_shares = FixedRollerSum(count, angle, 1.5), FixedRollerSum(count, angle, 1)
        upper = moment / p.support_distance
        lower, thrust = upper + radial, Power(axial, resistance_exponent(point=True))
        return {
            "roller_torque": p.roller_constant * rolling_shares * Power(lower, resistance_exponent(point=False)),
            "roller_journal_torque": p.journal_constant * journal_shares * lower,
            "top_journal_torque": p.top_constant * upper,
            "thrust_rolling_torque": p.thrust_rolling * thrust,
            "thrust_sliding_torque": p.thrust_sliding * thrust,
        }
