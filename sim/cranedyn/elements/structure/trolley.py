"""A trolley on a straight rail or on a slewing jib, or a whole bridge on its rails."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.functions import Expr, Power, Select, absolute, maximum
from cranedyn.algebra.numeric import Value
from cranedyn.bearings import wheels
from cranedyn.bearings.hertz import Contact, resistance_exponent
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Element, Events, MainValues, Peers, Signals, given, hanging
from cranedyn.elements.connections import Shaft, Tip
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import CHOICE, Area, Count, FrictionCoefficient, Length, Mass, Quantity, Rule, key, positive
from cranedyn.elements.structure.bridge import Bridge, load_shift
from cranedyn.elements.structure.buffer import BUFFER_EVENTS, BUFFER_SIGNALS, Buffer, buffer_law
from cranedyn.elements.structure.jib import ride_or_stand, wind_force
from cranedyn.elements.supports.rolling import FRICTION_SIGNALS, Rolling, bearing_friction
from cranedyn.elements.supports.wheel import STRESS_LIMIT
from cranedyn.files import units

_NEVER = 1e30
_LEAST_GRIP = 1e-9


class Trolley(Rolling, Element):
    """Turns its shaft's rotation into travel. On a jib, m·(r″ − r·ω²) = F_drive + F_ρ.

    Its resistance is `coefficient` times the present vertical load, plus the wheels' rolling if `rail` is given.
    With `adhesion`, the driven wheels pass at most that times their share of the vertical load, and then slip.
    """

    type: Literal["trolley"] = "trolley"
    wheel_diameter: Annotated[float, positive(units.LENGTH, 0.01, 3)] = key(
        "the diameter of the driven wheel, or of the drum of its rope"
    )
    mass: Mass = key("the mass that travels, without the load")
    on: str | None = key("the name of a jib, at whose `radius` it starts and along which it runs outward", None)
    coefficient: FrictionCoefficient = key("the resistance over the vertical load", 0.0)
    wind_area: Area = key("its own area facing a wind along the track, times its drag coefficient", 0.0)
    rail: Annotated[Literal["flat", "crowned"], CHOICE] | None = key("the rail's head, for Tabor's wheel law", None)
    wheels: Count = key("the wheels that share the vertical load", 4.0)
    driven_wheels: Count | None = key("how many of the wheels are driven and braked, with `adhesion`", None)
    adhesion: Annotated[float, positive(units.NUMBER, 0.05, 0.8)] | None = key(
        "the friction coefficient between a driven wheel and the rail; without it the wheels never slip", None
    )
    slip_limit: Length = key("for the design check: how far the driven wheels may slip in one run", 0.05)
    width: Length | None = key("the width of a wheel's contact with a flat rail", None)
    crown_radius: Length | None = key("the radius of a crowned rail's head", None)
    least_position: Annotated[float, Quantity(units.LENGTH, most=0, cure="It starts at 0.")] | None = key(
        "the end of the track, where it meets `buffer` or else the run ends; on a jib, by default the axis", None
    )
    greatest_position: Annotated[float, Quantity(units.LENGTH, least=0, cure="It starts at 0.")] | None = key(
        "the same, outward", None
    )
    buffer: Buffer | None = key("the buffers at both ends of the track", None)
    bridge: Bridge | None = key("for long travel: the span and the crane's own trolley, for the wheel loads", None)

    roles: ClassVar = Role.CARRIER | Role.TRAVELLING
    drive_kind = "travel"
    signals: ClassVar[Signals] = {
        "position": ("m", "the travel, 0 at the start"),
        "speed": ("m/s", "the speed, outward on a jib"),
        "radius": ("m", "on a jib: the distance from the axis"),
        "vertical_load": ("N", "the load on all its wheels"),
        **FRICTION_SIGNALS,
        "least_wheel_load": ("N", "with `bridge`: the load on one wheel, with the bridge's trolley at the far end"),
        "greatest_wheel_load": ("N", "the same, with it at the near end"),
        "traction": ("N", "with `adhesion`: the force that the driven wheels pass to the rail, positive outward"),
        "adhesion_use": ("1", "the size of that force over the most that they can pass"),
        "wheel_slip": ("m/s", "the speed of the driven wheels' rims less the trolley's"),
        **BUFFER_SIGNALS,
    }
    figures: ClassVar[Signals] = {
        "slip_distance": ("m", "with `adhesion`: how far the driven wheels slipped, except at a buffer")
    }
    events: ClassVar[Events] = BUFFER_EVENTS
    plotted: ClassVar = {
        "position": "travel_position",
        "speed": "travel_speed",
        "wheel_slip": "travel_speed",
        "traction": "rail_force",
        "buffer_force": "rail_force",
    }
    main_values: ClassVar[MainValues] = (("", "mass", "kg"), ("wheel ⌀ ", "wheel_diameter", "m"))
    headlines: ClassVar = {"position.final": "Trolley's position", "buffer_compression.peak": "Buffer's compression"}
    headline_order = 90

    def check_keys(self) -> None:
        if self.rail:
            self.need("width" if self.rail == "flat" else "crown_radius", reason=f"A {self.rail} rail needs it.")
        self.need_together("driven_wheels", "adhesion")
        if self.buffer:
            self.need("greatest_position", reason="The outer buffer stands there.")
            if not self.on:
                self.need("least_position", reason="The inner buffer stands there.")

    def rules(self) -> Iterator[Rule]:
        if self.driven_wheels is not None:
            message = "{} is more than wheels, which is 4 by default. Check both."
            yield Rule(self.driven_wheels > self.wheels, "driven_wheels", message, self.driven_wheels)
        if self.bridge:
            message = "{} kg is not under mass, of which it is a part. Give the whole crane's mass."
            yield Rule(self.bridge.trolley_mass >= self.mass, "bridge.trolley_mass", message, self.bridge.trolley_mass)
            yield Rule(self.wheels % 2 != 0, "wheels", "{} is odd, but a bridge has as many on each rail.", self.wheels)
        if self.adhesion is not None or self.buffer:
            yield Rule(self.mass <= 0, "mass", "is zero, but wheels that slip and buffers need a mass. Give it.")

    def warnings(self) -> Iterator[Rule]:
        if self.rail is None:
            contact = ("width", "crown_radius", "elastic_modulus", "poisson_ratio", "stress_limit")
            yield from self.without_effect(*contact, reason='without rail. Give rail = "flat" or "crowned".')
        if self.adhesion is None:
            yield from self.without_effect("slip_limit", reason="on wheels that never slip. Give adhesion.")

    @property
    def tied_to(self) -> str | None:
        return self.on

    @property
    def travel_per_radian(self) -> Value:
        return self.wheel_diameter / 2

    @property
    def rotating_inertia(self) -> Value:
        return self.mass * self.wheel_diameter**2 / 4

    def contact(self, load: Value) -> Contact:
        """The contact of one wheel with the rail, when all wheels together carry `load`."""
        if self.rail == "flat":
            return wheels.flat_rail_contact(load / self.wheels, self.wheel_diameter / 2, self.width, self.material)
        return wheels.crowned_rail_contact(
            load / self.wheels, self.wheel_diameter / 2, self.crown_radius, self.material
        )

    @property
    def rolling_constant(self) -> Value:
        """The wheels' rolling resistance under a vertical load of 1 N."""
        return self.wheels * self.contact(1.0).resistance if self.rail else 0.0

    def static_load(self, peers: Peers) -> Value:
        """The vertical load at rest."""
        return self.mass * GRAVITY + sum(rope.weight for rope in hanging(peers))

    def wheel_loads(self, peers: Peers) -> tuple[Value, Value]:
        """The loads on the lightest and the heaviest wheel at rest. A bridge has its trolley at one end."""
        load = self.static_load(peers)
        shift = load_shift(self.bridge, GRAVITY, load - self.mass * GRAVITY) if self.bridge else 0.0
        return (load - shift) / self.wheels, (load + shift) / self.wheels

    def wheel_stress(self, peers: Peers) -> Value:
        """The contact stress under the heaviest wheel at rest. It needs `rail`."""
        return self.contact(self.wheels * self.wheel_loads(peers)[1]).stress

    def static_friction(self, peers: Peers) -> Value:
        resistance = self._resistance(self.static_load(peers), self.coefficient, self.rolling_constant)
        return resistance * self.wheel_diameter / 2

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        if self.rail:
            yield from self.overstress(self.wheel_stress(peers), STRESS_LIMIT[self.rail])

    def coupled(self, peers: Peers) -> dict[str, Value]:
        axis = -peers["jib"].radius if self.on else -_NEVER
        return {"inner_end": given(self.least_position, axis), "outer_end": given(self.greatest_position, _NEVER)}

    def structure(self) -> tuple[object, ...]:
        buffer = self.buffer and ("spring" if self.buffer.force is None else "force")
        return self.rail, self.adhesion is not None, buffer, self.bridge is not None

    def law(self, port: Port) -> Action:
        p, v, tip = port.p, port.v, port.tip
        assert tip is not None
        wheel = p.wheel_diameter / 2
        v.position, v.speed = wheel * port.shaft.angle, wheel * port.shaft.speed
        port.travel = v.position, v.speed
        tip.outward_speed = v.speed
        v.vertical_load = p.mass * tip.gravity_down + tip.pull_down
        ride_or_stand(port, tip)
        if port.carrier:
            _load_jib(port, tip, port.carrier)
        else:
            tip.radius = v.position

        mass = port.let(p.mass + tip.mass)
        wind = wind_force(port, tip.wind_radial - v.speed)
        own = port.let(p.mass * tip.gravity_radial + wind + mass * tip.radius * tip.slewing**2)
        load = port.let(maximum(v.vertical_load, 0))
        resistance = port.let(wheel * self._resistance(load, p.coefficient, p.rolling_constant))
        action = bearing_friction(port, lambda _: resistance, p.static_factor)._replace(
            inertia=mass * wheel**2,
            torque=(own + tip.pull_radial) * wheel,
            weight=-(own + tip.pull_radial) * wheel,
            present_weight=-(own + tip.steady_radial) * wheel,
            traction=None if self.adhesion is None else _traction(port, v.buffer**2 if self.buffer else 0),
        )
        if self.bridge:
            shift = port.let(load_shift(port.numbers("bridge."), tip.gravity_down, tip.pull_down))
            v.least_wheel_load = (v.vertical_load - shift) / p.wheels
            v.greatest_wheel_load = (v.vertical_load + shift) / p.wheels
        if self.buffer:
            action = _with_buffers(port, self.buffer, action)
        else:
            port.end_below_zero(v.position - p.inner_end, "runs into the inner end of its track")
            port.end_below_zero(p.outer_end - v.position, "runs into the outer end of its track")

        port.ledger.add(work=wind * v.speed, potential=-p.mass * tip.gravity_radial * tip.radius)
        return action

    def _resistance(self, load: Expr, coefficient: Expr, rolling_constant: Expr) -> Expr:
        """The travel resistance under a vertical load, for numbers or for their symbols."""
        rolling = Power(load, resistance_exponent(self.rail == "crowned")) if self.rail else 0
        return coefficient * load + rolling_constant * rolling


def _traction(port: Port, at_buffer: Expr) -> tuple[Shaft, Expr]:
    """Return the driven wheels' own shaft, and the most torque that they pass to the rail."""
    p, v, wheels = port.p, port.v, Shaft(port.system, port.name)
    radius = p.wheel_diameter / 2
    grip = port.let(p.adhesion * p.driven_wheels / p.wheels * maximum(v.vertical_load, _LEAST_GRIP))
    v.traction = port.shaft.taken / radius
    v.adhesion_use = absolute(v.traction) / grip
    v.wheel_slip = radius * wheels.speed - v.speed
    v.slip_distance = distance = port.state()
    port.flow(distance, (1 - at_buffer) * absolute(v.wheel_slip))
    return wheels, grip * radius


def _with_buffers(port: Port, buffer: Buffer, action: Action) -> Action:
    """Add the buffers' forces to what the trolley does to its shaft."""
    forces, radius = buffer_law(port, buffer), port.p.wheel_diameter / 2
    if buffer.force is None:
        return action._replace(torque=action.torque + forces.push * radius)

    def dry(direction: Expr) -> Expr:
        rolling = action.dry(direction) if action.dry else 0
        return rolling + Select(direction * forces.side, forces.friction * radius, 0)

    return action._replace(dry=dry, one_way=True)


def _load_jib(port: Port, tip: Tip, jib: Tip) -> None:
    """Define the trolley's radius, and pass its position, its mass and its forces on to the jib."""
    mass, v = port.p.mass, port.v
    tip.radius = v.radius = jib.radius + v.position
    jib.shift, jib.shift_rate, jib.mass = v.position, v.speed, mass + tip.mass
    jib.pull_radial = tip.pull_radial + mass * jib.gravity_radial
    jib.pull_tangential = tip.pull_tangential + mass * jib.gravity_tangential
    jib.steady_tangential = tip.steady_tangential + mass * jib.gravity_tangential
    jib.pull_down = v.vertical_load
