"""The elastic structure that a hoist stands on."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.functions import Root
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Element, MainValues, Peers, Signals, given, hanging
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import DampingRatio, Length, Mass, Rule, key, positive
from cranedyn.files import units

_GIRDER_SHARE = 17 / 35
"""The part of a simply supported girder's mass that moves with its middle, by Rayleigh's method."""


class Support(Element):
    """The bridge or jib that a hoist stands on, as one vertical mode: m·x″ + 2ζ·√(k·m)·x′ + k·x = F.

    It is first in its list. F is the ropes' tension; their own weight is part of the dead load, wound up or not.
    On a vessel that rises by z, the first term is m·(x″ − z″).
    """

    type: Literal["support"] = "support"
    mass: Mass | None = key("the mass that moves with the hoist; beside `girder_mass`, the trolley's", None)
    stiffness: Annotated[float, positive(units.LINEAR_STIFFNESS, 1e3, 1e13)] | None = key(
        "the stiffness k under the hoist", None
    )
    sag: Annotated[float, positive(units.LENGTH, 1e-5, 3)] | None = key(
        "the deflection under the rated load, in place of `stiffness`", None
    )
    sag_load: Annotated[float, positive(units.MASS)] | None = key(
        "the load that `sag` is for; by default the load's `rated_load`, or its `mass` as the model has it", None
    )
    span: Length | None = key("a girder's span L, for k = 48·EI/L³ with the hoist in its middle", None)
    bending_stiffness: Annotated[float, positive(units.BENDING_STIFFNESS)] | None = key("EI of all girders", None)
    girder_mass: Mass | None = key("the girders' mass, of which 17/35 moves", None)
    damping_ratio: DampingRatio = key("ζ of the structure alone", 0.0)

    alternatives: ClassVar = (("stiffness", "sag", "span"), ("stiffness", "sag", "bending_stiffness"))
    roles: ClassVar = Role.SUPPORT | Role.OFF_SHAFT
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "deflection": ("m", "x: downward, and 0 with no load on the hook"),
        "force": ("N", "k·x: the force that the structure bears"),
    }
    plotted: ClassVar = {"deflection": "deflection"}
    main_values: ClassVar[MainValues] = (
        ("", "stiffness", "N/m"),
        ("sag ", "sag", "m"),
        ("span ", "span", "m"),
        ("", "moving_mass", "kg"),
    )
    headlines: ClassVar = {"deflection.max": "Peak deflection", "dynamic_factor": "Structure's dynamic factor"}
    headline_order = 40

    def check_keys(self) -> None:
        self.need("stiffness", "sag", "span")
        self.need("mass", "girder_mass")
        if self.span is not None:
            self.need("bending_stiffness")

    def rules(self) -> Iterator[Rule]:
        yield Rule(self.moving_mass <= 0, "mass", "is zero. Give the mass that moves with the hoist.")

    @property
    def moving_mass(self) -> Value:
        """The mass m of the mode."""
        return given(self.mass, 0.0) + _GIRDER_SHARE * given(self.girder_mass, 0.0)

    def spring_rate(self, peers: Peers) -> Value:
        """The stiffness k, as given or from the sag or the girder."""
        if self.sag is not None:
            return given(self.sag_load, given(peers["load"].rated_load, peers["load"].mass)) * GRAVITY / self.sag
        return self.stiffness if self.span is None else 48 * given(self.bending_stiffness, 0.0) / self.span**3

    def carried_weight(self, peers: Peers) -> Value:
        return GRAVITY * sum(rope.mass for rope in hanging(peers))

    def coupled(self, peers: Peers) -> dict[str, Value]:
        return {"rate": self.spring_rate(peers)}

    def law(self, port: Port) -> Action:
        p, v = port.p, port.v
        pull = port.let(sum(footing.pull for footing in port.footings))
        vessel = port.platform
        base, base_speed = (vessel.sink, vessel.sink_rate) if vessel else (0, 0)
        sink, speed, damper = base, base_speed, 0
        if port.rigid:
            v.force, v.deflection = pull, pull / p.rate if port.lumped else 0
        else:
            sink, speed = port.state(scale=1e-1, name="sink"), port.state(base_speed, name="speed")
            v.deflection = port.mode(sum(footing.first_pull for footing in port.footings) / p.rate) + sink - base
            v.force = p.rate * v.deflection
            damper = port.let(2 * p.damping_ratio * Root(p.rate * p.moving_mass) * (speed - base_speed))
            port.flow(sink, speed)
            port.flow(speed, (pull - v.force - damper) / p.moving_mass)
            port.ledger.add(
                kinetic=p.moving_mass * speed**2 / 2,
                elastic=v.force * v.deflection / 2,
                loss=damper * (speed - base_speed),
            )
        for footing in port.footings:
            footing.sink, footing.sink_rate = sink, speed
            if port.rigid:
                footing.sink_acceleration = vessel.sink_acceleration if vessel else 0
        if vessel:
            vessel.pull = v.force + damper
        return Action()
