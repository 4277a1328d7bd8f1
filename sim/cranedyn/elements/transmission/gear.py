"""A gear mesh with losses."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from cranedyn.elements.base import Action, Element, Mesh, Signals, given
from cranedyn.elements.spec import BackEfficiency, Efficiency, Force, Length, Rule, key, positive
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


class Lossy(Element):
    """An element that passes power with one efficiency toward the load and another back."""

    back_efficiency: BackEfficiency | None = key(
        "the efficiency while power flows back from the load; by default `efficiency`", None
    )

    initials: ClassVar[tuple[str, ...]] = ()

    def rules(self) -> Iterator[Rule]:
        if self.back_efficiency is not None:
            message = "{} makes it self-locking, which is not modelled. Give a value above 0, and add a brake."
            yield Rule(self.back_efficiency <= 0, "back_efficiency", message, self.back_efficiency)


class Gear(Lossy):
    """A gear stage: T_out = u·η·T_in while power flows toward the load, and T_in = T_out·η_back/u back."""

    type: Literal["gear"] = "gear"
    ratio: Annotated[float, positive(units.NUMBER, 1e-3, 1e5)] = key("the input speed over the output speed")
    efficiency: Efficiency = key("the efficiency while power flows toward the load", 1.0)
    pinion_diameter: Length | None = key("the pitch diameter of the input wheel, for the tooth force", None)
    tooth_force_limit: Force | None = key("the permitted tooth force, for the design check", None)

    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque at the output"),
        "tooth_force": ("N", "the tangential force on the input wheel, if `pinion_diameter` is given"),
    }

    @property
    def efficiency_back(self) -> Any:
        """`back_efficiency`, or its default."""
        return given(self.back_efficiency, self.efficiency)

    def structure(self) -> tuple[object, ...]:
        return (self.pinion_diameter is None,)

    def law(self, port: "Port") -> Action:
        p, v = port.p, port.v
        v.torque = v.passed
        if self.pinion_diameter is not None:
            v.tooth_force = 2 * v.taken / p.pinion_diameter
        return Action(mesh=Mesh(p.ratio, p.efficiency, p.efficiency_back))
