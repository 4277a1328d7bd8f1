"""A rope drum on two bearings."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.elements.base import MOTION, Action, Expr, Peers, Rotor, Signals, given, prefixed
from cranedyn.elements.spec import Distance, Mass, Quantity, Rule, key, positive
from cranedyn.elements.supports.radial_bearings import Bearings, bearing_torque
from cranedyn.elements.supports.rolling import FRICTION_SIGNALS, bearing_friction
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

_ON_THE_SPAN = Quantity(
    units.NUMBER, least=0, most=1, cure="The rope would be outside the span: give 0 (bearing A) to 1 (B)."
)


def reactions(pull: Any, share: Any, mass: Any) -> tuple[Any, Any]:
    """The loads on bearings A and B, with `share` of the rope's pull on B."""
    return pull * (1 - share) + mass * GRAVITY / 2, pull * share + mass * GRAVITY / 2


class Drum(Rotor):
    """A rope drum. Its bearings' friction follows the rope's pull and its place along the drum."""

    type: Literal["drum"] = "drum"
    diameter: Annotated[float, positive(units.LENGTH, 0.02, 10)] = key("the diameter at the rope's centre")
    mass: Mass = key("the mass, half of which rests on each bearing", 0.0)
    span: Annotated[float, positive(units.LENGTH, 0.02, 20)] | None = key("the distance between the bearings", None)
    groove_pitch: Distance = key("how far the rope moves along the drum in a turn", 0.0)
    rope_position: Annotated[float, _ON_THE_SPAN] = key(
        "where the rope leaves at the start, from bearing A (0) to B (1); lifting moves it toward B", 0.5
    )
    bearings: Bearings | None = key("the two bearings; without them the drum is loss-free", None)

    signals: ClassVar[Signals] = (
        MOTION
        | {"rope_position": ("1", "where the rope leaves the drum"), "pull": ("N", "the pull S of all its lines")}
        | FRICTION_SIGNALS
        | {
            "load_a": ("N", "the load on bearing A; this and the rest only with `bearings`"),
            "load_b": ("N", "the load on bearing B"),
            "rolling_resistance": ("N", "Tabor's W, summed over both races of both bearings"),
            "friction_coefficient": ("1", "μ = T/(S·d/2)"),
            "efficiency": ("1", "η = 1 − T/(S·R)"),
        }
    )

    def rules(self) -> Iterator[Rule]:
        if self.span is None:
            message = 'is missing, and groove_pitch needs it. Give the distance between the bearings, like "1 m".'
            yield Rule(self.groove_pitch > 0, "span", message)

    @property
    def travel_per_angle(self) -> Any:
        """The change of `rope_position` in a radian."""
        return 0.0 if self.span is None else self.groove_pitch / (math.tau * self.span)

    def static_loads(self, peers: Peers, pull: Any = None) -> tuple[Any, Any, Any]:
        """The rope's pull, unless it is given, and the two bearings' loads, at rest at the start."""
        rope = peers.get("rope")
        lines = rope.drum_lines if rope else 1
        pull = given(pull, rope.static_pull(peers["load"].mass) * lines if rope else 0.0)
        return pull, *reactions(pull, np.where(lines > 1, 0.5, self.rope_position), self.mass)

    def static_friction(self, peers: Peers) -> Any:
        if self.bearings is None:
            return 0.0
        _, a, b = self.static_loads(peers)
        return (bearing_torque(self.bearings, a) + bearing_torque(self.bearings, b)) * self.bearings.quoted(a, b)

    def working_doubts(self, peers: Peers) -> Iterator[Rule]:
        if self.bearings:
            yield from prefixed("bearings.", self.bearings.stress_doubts(np.maximum(*self.static_loads(peers)[1:])))

    def structure(self) -> tuple[object, ...]:
        return (self.bearings is None,)

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import by_sign, minimum

        p, v, rope = port.p, port.v, port.peer("rope")

        def pull(direction: Expr) -> Expr:
            if rope is None:
                return 0
            return port.let(rope.v.line_pull * by_sign(direction, 1 / rope.p.lifting, rope.p.lowering, 1))

        v.rope_position = p.rope_position + p.travel_per_angle * v.angle
        v.pull = pull(v.direction)
        port.end_below_zero(minimum(v.rope_position, 1 - v.rope_position), "the rope runs off the drum's span")
        if self.bearings is None:
            v.friction_torque = 0
            return Action(inertia=p.rotating_inertia)
        return self._bearings(port, pull)._replace(inertia=p.rotating_inertia)

    def _bearings(self, port: "Port", pull: Any) -> Action:
        from cranedyn.algebra.functions import Power, Select, maximum

        p, v, bearings, rope = port.p, port.v, port.numbers("bearings."), port.peer("rope")
        share = port.let(Select(rope.p.drum_lines - 1, 0.5, v.rope_position) if rope else 0.5)

        def both(law: Any, direction: Expr) -> Expr:
            a, b = map(port.let, reactions(pull(direction), share, p.mass))
            convention = Select(bearings.published * (a + b), (a + b) / maximum(a, b), 1)
            return port.let((law(a) + law(b)) * convention)

        action = bearing_friction(
            port,
            lambda direction: both(lambda load: bearing_torque(bearings, load, Power), direction),
            bearings.static_factor,
        )
        v.load_a, v.load_b = reactions(v.pull, share, p.mass)
        powers = both(lambda load: Power(load, bearings.exponent), v.direction)
        v.rolling_resistance = bearings.resistance_constant * powers
        # With a slack rope these two have no meaning.
        arm = port.let(Select(v.pull - v.friction_torque * 2 / p.diameter, v.friction_torque / v.pull, 0))
        v.friction_coefficient = arm / (bearings.journal_diameter / 2)
        v.efficiency = 1 - arm / (p.diameter / 2)
        return action
