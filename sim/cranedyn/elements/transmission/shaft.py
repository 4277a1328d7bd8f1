"""An elastic shaft or coupling, with backlash."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.functions import POSITION_MARGIN, Select, sign
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import SWITCHED, Action, Element, Events, MainValues, Signals, given
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.peers import Peers
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Distance, Length, Rule, key, not_negative, positive
from cranedyn.elements.transmission.spring import contact_force, own_rate
from cranedyn.files import units


class Shaft(Element):
    """A torsion spring and damper between two rigid groups. With play, each flank is a one-sided contact.

    From the moment that the command `<name>.broken` is 1 it carries nothing for the rest of the run.
    """

    type: Literal["shaft"] = "shaft"
    stiffness: Annotated[float, positive(units.STIFFNESS, 1e-2, 1e12)] | None = key("the torsional stiffness", None)
    length: Length | None = key("the length, to work the stiffness out as G·π·(D⁴ − d⁴)/(32·L)", None)
    diameter: Length | None = key("the outer diameter, with `length`", None)
    inner_diameter: Distance = key("the bore of a hollow shaft", 0.0)
    shear_modulus: Annotated[float, positive(units.PRESSURE, 1e8, 3e11)] = key(
        "the shear modulus G; by default that of steel", 210e9 / 2.6
    )
    damping: Annotated[float, not_negative(units.DAMPING)] = key("the damping beside the spring", 0.0)
    backlash: Annotated[float, not_negative(units.ANGLE, 0, math.tau)] = key("the total play", 0.0)

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("stiffness", "length"), ("stiffness", "diameter"))
    roles: ClassVar = Role.ELASTIC_LINK
    initials: ClassVar[tuple[str, ...]] = ("twist",)
    channels: ClassVar = {"broken": units.NUMBER}
    faults: ClassVar[tuple[str, ...]] = ("broken",)
    events: ClassVar[Events] = {
        "flank": {
            1: ("play_forward", "takes up its play forward"),
            -1: ("play_backward", "takes up its play backward"),
            0: ("slack", "goes slack"),
        },
        "broken": {1: ("shaft_breaks", "breaks")},
    }
    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque that it carries toward the load"),
        "twist": ("rad", "the input's angle less the output's"),
    }
    plotted: ClassVar = {"torque": "shaft_torque"}
    main_values: ClassVar[MainValues] = (("", "spring_rate", "N*m/rad"), ("play ", "backlash", "rad"))
    headlines: ClassVar = {"torque.peak": "Peak shaft torque"}
    headline_order = 60

    def check_keys(self) -> None:
        self.need("stiffness", "length")
        if self.length is not None:
            self.need("diameter")

    def rules(self) -> Iterator[Rule]:
        if self.diameter is not None:
            message = "{} m is not under the diameter. Give a smaller bore."
            yield Rule(self.inner_diameter >= self.diameter, "inner_diameter", message, self.inner_diameter)

    def warnings(self) -> Iterator[Rule]:
        if self.length is None:
            reason = "unless the stiffness is worked out from length and diameter. Remove it."
            yield from self.without_effect("inner_diameter", "shear_modulus", reason=reason)

    @property
    def spring_rate(self) -> Value:
        """The stiffness, as given or from the sizes."""
        if self.length is None:
            return self.stiffness
        polar = math.pi * (given(self.diameter, 0.0) ** 4 - self.inner_diameter**4) / 32
        return self.shear_modulus * polar / self.length

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        return HandTerms(compliance=1 / symbols.own("c", self.spring_rate, "N*m/rad", "stiffness"))

    def law(self, port: Port) -> Action:
        """The action's torque is the one that it carries from its input to its output."""
        p, v, shaft = port.p, port.v, port.shaft
        if port.rigid:
            v.torque, v.twist = shaft.passed, 0
            return Action()
        play = p.backlash / 2
        wound = shaft.holding / p.spring_rate + sign(shaft.holding) * play
        twist = port.state(Select(port.initial.has_twist, port.initial.twist, wound), scale=1e-1)
        broken = port.mode() if "broken" in port.faults else 0
        whole = 1 - broken

        first = Select(p.backlash, Select(twist - play, 1, Select(-twist - play, -1, 0)), 0)
        v.flank = flank = port.side_of(
            twist, -play, play, margin=POSITION_MARGIN, when=whole * p.backlash, initial=first
        )

        stiffness = port.let(whole * p.spring_rate * Select(p.backlash, flank**2, 1))
        rate = own_rate(port, shaft.slip, stiffness, v.torque)
        spring, damper = port.let(stiffness * (twist - flank * play)), port.let(whole * p.damping * rate)
        contact = contact_force(port, flank * spring, p.damping, flank * damper, flank**2)
        v.torque = Select(p.backlash, flank * contact, spring + damper)
        v.twist = twist + (shaft.lumped_compliance * spring if port.lumped else 0)
        port.flow(twist, rate)

        stored = spring**2 / (2 * p.spring_rate)
        port.ledger.add(elastic=stored, loss=(v.torque - spring) * rate)
        if "broken" in port.faults:
            v.broken = broken
            port.guard(SWITCHED - port.command("broken"), {broken: 1} | port.sudden_loss(stored), when=whole)
        return Action(torque=v.torque)
