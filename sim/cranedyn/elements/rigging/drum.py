"""A rope drum on two bearings."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Power, Select, by_sign, cos, maximum, minimum
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import (
    MOTION,
    SHOWN_INERTIA,
    Action,
    Events,
    Expr,
    MainValues,
    Peers,
    Rotor,
    Signals,
    given,
    hanging,
    prefixed,
)
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Distance, Length, Mass, Quantity, Rule, key, not_negative, positive
from cranedyn.elements.supports.radial_bearings import Bearings, bearing_torque
from cranedyn.elements.supports.rolling import FRICTION_SIGNALS, bearing_friction
from cranedyn.files import units

_ON_THE_SPAN = Quantity(
    units.NUMBER, least=0, most=1, cure="The rope would be outside the span: give 0 (bearing A) to 1 (B)."
)
_NESTED = 0.866
"""The rise of a layer that lies in the grooves of the one below, in rope diameters."""
_TURN_MARGIN = 1e-9
_NEWTON_STEPS = 8


def reactions(pull: Value, share: Value, mass: Value) -> tuple[Value, Value]:
    """The loads on bearings A and B, with `share` of the rope's pull on B."""
    return pull * (1 - share) + mass * GRAVITY / 2, pull * share + mass * GRAVITY / 2


class Drum(Rotor):
    """A rope drum. Its bearings' friction follows the rope's pull and its place along the drum."""

    type: Literal["drum"] = "drum"
    diameter: Annotated[float, positive(units.LENGTH, 0.02, 10)] = key(
        "the first layer's diameter, at the rope's centre"
    )
    mass: Mass = key("the mass, half of which rests on each bearing", 0.0)
    span: Annotated[float, positive(units.LENGTH, 0.02, 20)] | None = key("the distance between the bearings", None)
    groove_pitch: Distance = key("how far the rope moves along the drum in a turn", 0.0)
    rope_position: Annotated[float, _ON_THE_SPAN] = key(
        "where the rope leaves at the start, from bearing A (0) to B (1); lifting moves it toward B", 0.5
    )
    turns_per_layer: Annotated[float, positive(units.NUMBER, 1, 1000)] | None = key(
        "the turns after which the rope climbs to the next layer and runs back", None
    )
    wound_turns: Annotated[float, not_negative(units.NUMBER, 0, 1e4)] | None = key(
        "the turns on the drum at the start; the run ends when none is left", None
    )
    layer_pitch: Length | None = key(
        "what a layer adds to the radius; by default 0.866 times the rope's diameter", None
    )
    flange_position: Annotated[float, _ON_THE_SPAN] | None = key(
        "where the first turn lies on the span; with it, `wound_turns` sets the rope's place, not `rope_position`", None
    )
    bearings: Bearings | None = key("the two bearings; without them the drum is loss-free", None)

    roles: ClassVar = Role.DRUM
    signals: ClassVar[Signals] = {
        **MOTION,
        "rope_position": ("1", "where the rope leaves the drum"),
        "pull": ("N", "the pull S of all its lines"),
        "turns": ("1", "with `wound_turns`: the turns on the drum"),
        "radius": ("m", "with `turns_per_layer`: the radius at which the rope leaves"),
        "layer": ("1", "with `turns_per_layer`: the layer that the rope leaves from, counted from 1"),
        **FRICTION_SIGNALS,
        "load_a": ("N", "the load on bearing A; this and the rest only with `bearings`"),
        "load_b": ("N", "the load on bearing B"),
        "rolling_resistance": ("N", "Tabor's W, summed over both races of both bearings"),
        "friction_coefficient": ("1", "μ = T/(S·d/2)"),
        "efficiency": ("1", "η = 1 − T/(S·R)"),
    }

    events: ClassVar[Events] = {"layer": {None: ("layer_change", "changes its layer")}}
    plotted: ClassVar = {"layer": "layer", "friction_torque": "friction_torque"}
    main_values: ClassVar[MainValues] = (("⌀ ", "diameter", "m"), SHOWN_INERTIA)
    headlines: ClassVar = {"friction_torque.max": "Peak bearing friction", "loss.final": "Bearing loss"}
    headline_order = 160

    def has_headline(self, name: str) -> bool:
        return self.bearings is not None

    def check_keys(self) -> None:
        super().check_keys()
        if self.turns_per_layer is not None or self.flange_position is not None:
            self.need("wound_turns")

    def rules(self) -> Iterator[Rule]:
        if self.span is None:
            message = 'is missing, and groove_pitch needs it. Give the distance between the bearings, like "1 m".'
            yield Rule(self.groove_pitch > 0, "span", message)
        if self.flange_position is not None:
            message = "puts the rope at {} of the span, past bearing B. Check groove_pitch, span and the turns."
            yield Rule(self.start_position > 1, "flange_position", message, self.start_position)

    def warnings(self) -> Iterator[Rule]:
        if self.turns_per_layer is None:
            yield from self.without_effect("layer_pitch", reason="on a drum with one layer. Give turns_per_layer.")

    def working_rules(self, peers: Peers) -> Iterator[Rule]:
        if self.turns_per_layer is not None and self.layer_pitch is None:
            lacking = _rope_diameter(peers) is None
            yield Rule(lacking, "layer_pitch", 'is missing. Give it, like "14 mm", or give the rope its diameter.')

    @property
    def travel_per_angle(self) -> Value:
        """The change of `rope_position` in a radian."""
        return 0.0 if self.span is None else self.groove_pitch / (math.tau * self.span)

    @property
    def start_layer(self) -> Value:
        """The full layers under the rope at the start."""
        return 0.0 if self.turns_per_layer is None else np.floor(given(self.wound_turns, 0.0) / self.turns_per_layer)

    @property
    def start_position(self) -> Value:
        """Where the rope leaves at the start."""
        if self.flange_position is None:
            return self.rope_position
        turns = given(self.wound_turns, 0.0)
        if (full := self.turns_per_layer) is not None:
            turns = full - np.abs(turns % (2 * full) - full)
        return self.flange_position + self.travel_per_angle * math.tau * turns

    def pitch(self, peers: Peers) -> Value:
        """`layer_pitch`, or its default."""
        return given(self.layer_pitch, _NESTED * given(_rope_diameter(peers), 0.0))

    def start_radius(self, peers: Peers) -> Value:
        """The radius at which the rope leaves at the start."""
        return self.radius_at(given(self.wound_turns, 0.0), peers)

    def radius_at(self, turns: Value, peers: Peers) -> Value:
        """The radius at which the rope leaves when so many turns are on the drum."""
        if self.turns_per_layer is None:
            return self.diameter / 2
        return self.diameter / 2 + self.pitch(peers) * np.floor(np.maximum(turns, 0.0) / self.turns_per_layer)

    def stored_length(self, turns: Value, peers: Peers) -> Value:
        """The length of one line that so many turns hold."""
        if self.turns_per_layer is None:
            return math.pi * self.diameter * turns
        full, radius = np.floor(np.maximum(turns, 0.0) / self.turns_per_layer), self.radius_at(turns, peers)
        return math.tau * (radius * turns - self.pitch(peers) * self.turns_per_layer * full * (full + 1) / 2)

    def turns_after(self, wound: Value, peers: Peers) -> Value:
        """The turns on the drum after it has wound on a length of one line. They are negative if it runs empty."""
        turns = given(self.wound_turns, 0.0)
        wanted = self.stored_length(turns, peers) + wound
        # The stored length is convex and straight in each layer, so Newton's method ends exactly.
        for _ in range(_NEWTON_STEPS):
            turns = turns + (wanted - self.stored_length(turns, peers)) / (math.tau * self.radius_at(turns, peers))
        return turns

    @property
    def breakaway_factor(self) -> Value:
        return self.bearings.static_factor if self.bearings else 1.0

    def static_loads(self, peers: Peers, pull: Value | None = None) -> tuple[Value, Value, Value]:
        """The ropes' pull, unless it is given, and the two bearings' loads, at rest at the start."""
        ropes = hanging(peers)
        pull = given(pull, sum((one.weight / one.rope.reeving for one in ropes), 0.0))
        lines = ropes[0].rope.drum_lines if ropes else 1
        return pull, *reactions(pull, np.where(lines > 1, 0.5, self.start_position), self.mass)

    def static_friction(self, peers: Peers) -> Value:
        if self.bearings is None:
            return 0.0
        _, a, b = self.static_loads(peers)
        return (bearing_torque(self.bearings, a) + bearing_torque(self.bearings, b)) * self.bearings.quoted(a, b)

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        if self.bearings:
            yield from prefixed("bearings.", self.bearings.stress_warnings(np.maximum(*self.static_loads(peers)[1:])))

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return {} if self.turns_per_layer is None else {"rise": self.pitch(peers)}

    def structure(self) -> tuple[object, ...]:
        return (self.bearings is None, self.wound_turns is None, self.turns_per_layer is None)

    def law(self, port: Port) -> Action:
        p, v, shaft = port.p, port.v, port.shaft
        radius = p.diameter / 2
        wound, traverse = radius * shaft.angle, shaft.angle
        if self.wound_turns is not None:
            v.turns = p.wound_turns + shaft.angle / math.tau
            port.end_below_zero(v.turns, "the drum is empty")
        if self.turns_per_layer is not None:
            radius, wound, traverse = _layers(port)
        for winding in port.windings:
            winding.radius, winding.wound = radius, wound

        def pull(direction: Expr) -> Expr:
            pulls = (by_sign(direction, w.pull_forward, w.pull_backward, w.pull_still) for w in port.windings)
            return port.let(sum(pulls))

        v.rope_position = p.start_position + p.travel_per_angle * traverse
        v.pull = pull(shaft.direction)
        port.end_below_zero(minimum(v.rope_position, 1 - v.rope_position), "the rope runs off the drum's span")
        if self.bearings is None:
            v.friction_torque = 0
            return Action(inertia=p.rotating_inertia)
        return _bearings(port, pull, radius)._replace(inertia=p.rotating_inertia)


def _rope_diameter(peers: Peers) -> Value | None:
    return peers["rope"].diameter if "rope" in peers else None


def _layers(port: Port) -> tuple[Expr, Expr, Expr]:
    """The radius, the length wound on since the start, and the angle by which the rope has moved toward B."""
    p, v, angle = port.p, port.v, port.shaft.angle
    below, direction = port.mode(p.start_layer), port.mode(cos(math.pi * p.start_layer))
    # The angle, the wound length and the traverse at which the present layer was entered.
    entered, length, place = port.mode(), port.mode(), port.mode()
    radius = port.let(p.diameter / 2 + p.rise * below)
    wound, traverse = port.let(length + radius * (angle - entered)), port.let(place + direction * (angle - entered))
    change = {direction: -direction, entered: angle, length: wound, place: traverse}
    port.guard((below + 1) * p.turns_per_layer - v.turns, change | {below: below + 1}, margin=_TURN_MARGIN)
    port.guard(v.turns - below * p.turns_per_layer, change | {below: below - 1}, when=below, margin=_TURN_MARGIN)
    v.layer, v.radius = below + 1, radius
    return radius, wound, traverse


def _bearings(port: Port, pull: Callable[[Expr], Expr], radius: Expr) -> Action:
    """The friction of both bearings, under the ropes' `pull` for a direction of turning."""
    p, v, bearings = port.p, port.v, port.numbers("bearings.")
    share = port.let(Select(port.windings[0].lines - 1, 0.5, v.rope_position) if port.windings else 0.5)

    def both(law: Callable[[Expr], Expr], direction: Expr) -> Expr:
        """The sum of a law of the load over both bearings."""
        a, b = map(port.let, reactions(pull(direction), share, p.mass))
        convention = Select(bearings.published * (a + b), (a + b) / maximum(a, b), 1)
        return port.let((law(a) + law(b)) * convention)

    def friction(direction: Expr) -> Expr:
        return both(partial(bearing_torque, bearings), direction)

    action = bearing_friction(port, friction, bearings.static_factor)
    v.load_a, v.load_b = reactions(v.pull, share, p.mass)
    powers = both(lambda load: Power(load, bearings.exponent), port.shaft.direction)
    v.rolling_resistance = bearings.resistance_constant * powers
    # With a slack rope these two have no meaning.
    arm = port.let(Select(v.pull - v.friction_torque / radius, v.friction_torque / v.pull, 0))
    v.friction_coefficient = arm / (bearings.journal_diameter / 2)
    v.efficiency = 1 - arm / radius
    return action
