"""A double-acting hydraulic cylinder."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, MainValues, Signals
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.peers import Peers
from cranedyn.elements.port import Port
from cranedyn.elements.sources.counterbalance import hunting_figures
from cranedyn.elements.sources.hydraulic import OIL_SIGNALS, HydraulicSource, oil_torque
from cranedyn.elements.spec import Distance, Force, Mass, Rule, key, not_negative, positive
from cranedyn.elements.transmission.spring import LinearDamping
from cranedyn.files import units

Diameter = Annotated[float, positive(units.LENGTH, 0.008, 1.5)]


class Cylinder(HydraulicSource):
    """A cylinder whose command is the oil flow: into the piston side (line a), or if negative into the rod side (b).

    Its force is A_a·pressure_a − A_b·pressure_b, and the oil on each side follows the stroke. Without a
    `counterbalance` valve the oil that leaves is metered, so it holds either way, as a hydraulic motor does.
    To the elements after it, its travel in metres is a shaft's angle and its force is a torque. The run ends at
    either end of the stroke.
    """

    type: Literal["cylinder"] = "cylinder"
    bore: Diameter = key("the piston's diameter")
    rod_diameter: Diameter = key("the rod's diameter")
    stroke: Annotated[float, positive(units.LENGTH, 0.01, 25)] = key("the piston's whole travel")
    extension: Distance = key("how far the piston is extended at the start, from 0 to `stroke`")
    mass: Mass = key("the mass that moves with the piston; its weight is left out", 0.0)
    friction: Annotated[float, not_negative(units.FORCE)] = key("the dry friction of its seals", 0.0)
    damping: LinearDamping = key("the viscous friction of its seals: the force per speed", 0.0)
    rated_torque: Force | None = Field(
        None, alias="rated_force", description="the continuous force, for the design check"
    )
    peak_torque: Force | None = Field(
        None, alias="peak_force", description="the permitted peak force, as against buckling, for the design check"
    )
    max_speed: Annotated[float, positive(units.VELOCITY)] | None = key("the piston's permitted speed", None)

    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "position": ("m", "the piston's travel, outward and 0 at the start"),
        "speed": ("m/s", "the piston's speed"),
        "force": ("N", "the force of the oil on the piston, outward; the seals take their friction from it"),
        "power": ("W", "force times speed"),
        **OIL_SIGNALS,
        "reference": ("m/s", "the speed that the commanded flow would give without leakage"),
    }
    figures: ClassVar[Signals] = {
        "rms_force": ("N", "the root mean square of the force over the run"),
        **{name: HydraulicSource.figures[name] for name in ("drawn", "returned")},
        **hunting_figures("m/s"),
    }
    effort_signal, effort_unit, speed_unit = "force", "N", "m/s"
    size_key = "bore"
    main_values: ClassVar[MainValues] = (
        ("bore ", "bore", "m"),
        ("stroke ", "stroke", "m"),
        ("valve ", "counterbalance.setting", "Pa"),
    )
    headlines: ClassVar = {"force.peak": "Peak cylinder force", "pressure_a.max": "Peak cylinder pressure"}
    headline_order = 140

    def rules(self) -> Iterator[Rule]:
        message = "{} m is not under the bore. Check both."
        yield Rule(self.rod_diameter >= self.bore, "rod_diameter", message, self.rod_diameter)
        yield Rule(self.extension > self.stroke, "extension", "{} m is over the stroke. Check both.", self.extension)

    @property
    def area_a(self) -> Value:
        return math.pi / 4 * self.bore**2

    @property
    def area_b(self) -> Value:
        return math.pi / 4 * (self.bore**2 - self.rod_diameter**2)

    @property
    def volume_a(self) -> Value:
        return self.volume + self.area_a * self.extension

    @property
    def rotating_inertia(self) -> Value:
        return self.mass

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        return HandTerms(
            inertia=symbols.own("m", self.mass, "kg", "mass"), friction=symbols.own("F", friction, "N", "seal friction")
        )

    def law(self, port: Port) -> Action:
        p, v, speed = port.p, port.v, port.shaft.speed
        v.position = port.shaft.angle
        extension = port.let(p.extension + v.position)
        port.end_below_zero(extension, "reaches the inner end of its stroke")
        port.end_below_zero(p.stroke - extension, "reaches the outer end of its stroke")
        volumes = port.let(p.volume + p.area_a * extension), port.let(p.volume + p.area_b * (p.stroke - extension))
        seals = p.friction * port.shaft.direction + p.damping * speed if port.steady else 0
        a, b = self._pressures(port, volumes, port.shaft.holding + seals)
        v.force = oil_torque(p, a, b)
        v.power = v.force * speed

        # Oil that fills a growing volume brings its energy of compression with it.
        port.ledger.add(work=(p.area_a * a**2 - p.area_b * b**2) * speed / (2 * p.bulk_modulus))
        rating = p.area_a * p.relief_pressure
        return Action(inertia=p.mass, torque=v.force, drag=p.damping * speed, dry=lambda _: p.friction, rating=rating)
