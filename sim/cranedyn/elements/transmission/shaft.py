"""An elastic shaft or coupling, with backlash."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from cranedyn.elements.base import Action, Element, Signals, given
from cranedyn.elements.spec import Distance, Length, Rule, key, not_negative, positive
from cranedyn.elements.transmission.spring import contact_force, own_rate
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


class Shaft(Element):
    """A torsion spring and damper between two rigid groups. With play, each flank is a one-sided contact."""

    type: Literal["shaft"] = "shaft"
    stiffness: Annotated[float, positive(units.STIFFNESS, 1e-2, 1e12)] | None = key("the torsional stiffness", None)
    length: Length | None = key("the length, to work the stiffness out as G·π·(D⁴ − d⁴)/(32·L)", None)
    diameter: Length | None = key("the outer diameter, with `length`", None)
    inner_diameter: Distance = key("the bore of a hollow shaft", 0.0)
    shear_modulus: Annotated[float, positive(units.PRESSURE, 1e8, 3e11)] = key("G; steel's", 210e9 / 2.6)
    damping: Annotated[float, not_negative(units.DAMPING)] = key("the damping beside the spring", 0.0)
    backlash: Annotated[float, not_negative(units.ANGLE, 0, math.tau)] = key("the total play", 0.0)

    alternatives: ClassVar = (("stiffness", "length"), ("stiffness", "diameter"))
    initials: ClassVar[tuple[str, ...]] = ("twist",)
    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque that it carries toward the load"),
        "twist": ("rad", "the input's angle less the output's"),
    }

    def check_keys(self) -> None:
        self.need("stiffness", "length")
        if self.length is not None:
            self.need("diameter")

    def rules(self) -> Iterator[Rule]:
        if self.diameter is not None:
            message = "{} m is not under the diameter. Give a smaller bore."
            yield Rule(self.inner_diameter >= self.diameter, "inner_diameter", message, self.inner_diameter)

    @property
    def spring_rate(self) -> Any:
        """The stiffness, as given or from the sizes."""
        if self.length is None:
            return self.stiffness
        polar = math.pi * (given(self.diameter, 0.0) ** 4 - self.inner_diameter**4) / 32
        return self.shear_modulus * polar / self.length

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import Select, sign
        from cranedyn.algebra.system import POSITION_MARGIN

        p, v = port.p, port.v
        if port.rigid:
            v.torque, v.twist = v.passed, 0
            return Action()
        play = p.backlash / 2
        wound = v.holding / p.spring_rate + sign(v.holding) * play
        twist = port.state(Select(port.initial.has_twist, port.initial.twist, wound), scale=1e-1)

        flank = port.mode(Select(p.backlash, Select(twist - play, 1, Select(-twist - play, -1, 0)), 0))
        for side in (1, -1):
            free = p.backlash * (1 - flank**2)
            port.guard(play - side * twist, {flank: side}, when=free, margin=POSITION_MARGIN)
        port.guard(flank * twist - play, {flank: 0}, when=flank**2, margin=POSITION_MARGIN)
        port.watch(flank, {1: "takes up its play forward", -1: "takes up its play backward", 0: "goes slack"})

        stiffness = port.let(p.spring_rate * Select(p.backlash, flank**2, 1))
        rate = own_rate(port, v.slip, stiffness, v.torque)
        spring, damper = port.let(stiffness * (twist - flank * play)), port.let(p.damping * rate)
        contact = contact_force(port, flank * spring, p.damping, flank * damper, flank**2)
        v.torque = Select(p.backlash, flank * contact, spring + damper)
        v.twist = twist + (v.lumped_compliance * spring if port.lumped else 0)
        port.flow(twist, rate)
        port.ledger.elastic.append(spring**2 / (2 * p.spring_rate))
        port.ledger.loss.append((v.torque - spring) * rate)
        return Action()
