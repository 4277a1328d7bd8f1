"""What every rope on a drum has: its falls, its sheaves, its stiffness and its pull on the drum."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Element, Events, Expr, Mesh, given
from cranedyn.elements.connections import Winding
from cranedyn.elements.port import Parameters
from cranedyn.elements.rigging.sheaves import Sheaves
from cranedyn.elements.spec import (
    BackEfficiency,
    Count,
    DampingRatio,
    Distance,
    Efficiency,
    Force,
    Quantity,
    Rule,
    key,
    not_negative,
    positive,
)
from cranedyn.files import units

_AXIAL = replace(units.FORCE, example="9 MN")
_STRONGEST = 1.2e9
"""A breaking force over the diameter squared, in N/m², that no rope reaches. Solid wire of 1530 MPa would have it."""


class ReevedRope(Element):
    """A rope in one or several falls, with the reeving ratio u = falls/drum_lines."""

    axial_stiffness: Annotated[float, positive(_AXIAL, 1e4, 1e11)] = key("EA of one rope")
    falls: Count = key("the ropes that carry the load", 1.0)
    drum_lines: Count = key("the ropes that run onto the drum", 1.0)
    lead_length: Distance = key("the rope between the drum and the first sheave", 0.0)
    damping_ratio: DampingRatio = key("ζ of the load's bounce", 0.0)
    efficiency: Efficiency | None = key("the efficiency of the whole reeving; by default 1", None)
    back_efficiency: BackEfficiency | None = key("the same while lowering; by default `efficiency`", None)
    sheave_efficiency: Efficiency | None = key("the efficiency of one sheave, in place of `efficiency`", None)
    sheaves: Sheaves | None = key("the sheaves and their bearings, in place of `efficiency`", None)
    guide_sheaves: Annotated[float, Quantity(units.NUMBER, least=0, most=100, whole=True)] = key(
        "the fixed sheaves between drum and reeving; each has a sheave's efficiency, both ways", 0.0
    )
    diameter: Annotated[float, positive(units.LENGTH, 5e-4, 0.3)] | None = key(
        "the diameter of one rope, for the drum's layers and the design check", None
    )
    mass_per_length: Annotated[float, not_negative(units.LINE_DENSITY, 0, 100)] = key(
        "the mass per length of one rope", 0.0
    )
    breaking_force: Force | None = key("the minimum breaking force of one rope, for the design check", None)

    alternatives: ClassVar = (
        ("efficiency", "sheave_efficiency", "sheaves"),
        ("back_efficiency", "sheave_efficiency", "sheaves"),
    )
    events: ClassVar[Events] = {"taut": {1: ("rope_taut", "comes taut"), 0: ("slack", "goes slack")}}

    def rules(self) -> Iterator[Rule]:
        if self.back_efficiency is not None:
            message = "{} would make the reeving self-locking, which only a gear can be. Give a value above 0."
            yield Rule(self.back_efficiency <= 0, "back_efficiency", message, self.back_efficiency)
        message = "{} is more than falls. Give the ropes that carry the load as falls."
        yield Rule(self.drum_lines > self.falls, "drum_lines", message, self.drum_lines)

    def warnings(self) -> Iterator[Rule]:
        message = "{} falls do not divide among the drum lines. Check both."
        yield Rule(self.falls % self.drum_lines != 0, "falls", message, self.falls)
        if self.breaking_force is not None and self.diameter is not None:
            message = "{} kN is more than a steel rope of this diameter holds. Check it and diameter, for one rope."
            strongest = _STRONGEST * self.diameter**2
            yield Rule(self.breaking_force > strongest, "breaking_force", message, self.breaking_force / 1e3)

    @property
    def reeving(self) -> Value:
        """The reeving ratio u."""
        return self.falls / self.drum_lines

    def efficiencies_at(self, line_pull: Value) -> tuple[Value, Value]:
        """The reeving's efficiency while lifting and while lowering, with this pull in one fall."""
        sheave = self.sheaves.efficiency(line_pull) if self.sheaves else self.sheave_efficiency
        if sheave is None:
            lifting = given(self.efficiency, 1.0)
            return lifting, given(self.back_efficiency, lifting)
        u, guides = self.reeving, np.power(sheave, self.guide_sheaves)
        with np.errstate(invalid="ignore"):
            block = np.where(sheave < 1, np.divide(1 - np.power(sheave, u), u * (1 - sheave)), 1.0)
            return guides * block, guides * np.power(sheave, u - 1) / block


def stiffness_at(rope: ReevedRope | Parameters, length: Value) -> Value:
    """k = falls·EA/(length + lead_length/u), of all falls together, for a rope or for its symbols."""
    return rope.falls * rope.axial_stiffness / (length + rope.lead_length / rope.reeving)


def pull_on_drum(rope: Parameters, drum: Winding, force: Expr, sense: int = 1) -> Mesh:
    """Define the pull of the rope's lines on a drum, and return the mesh from the drum to the rope's far end.

    `force` is that of all falls. The rope's coupled parameters `lifting` and `lowering` are its efficiencies.
    `sense` is −1 for a rope that pays out while the drum turns forward.
    """
    drum.lines, drum.pull_still = rope.drum_lines, force / rope.reeving
    pulls = (drum.pull_still / rope.lifting, drum.pull_still * rope.lowering)
    drum.pull_forward, drum.pull_backward = pulls[::sense]
    return Mesh(sense * rope.reeving / drum.radius, rope.lifting, rope.lowering, sense)
