"""The rope with its reeving."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Expr, Mesh, Peers, Signals, given, prefixed
from cranedyn.elements.spec import (
    Count,
    Distance,
    Efficiency,
    Force,
    Length,
    Quantity,
    Rule,
    Spec,
    key,
    not_negative,
    positive,
)
from cranedyn.elements.supports.radial_bearings import Bearings, bearing_torque
from cranedyn.elements.transmission.gear import Lossy
from cranedyn.elements.transmission.spring import contact_force, own_rate
from cranedyn.files import units
from cranedyn.files.documents import Document, table

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

SHORTEST = 1e-3
"""The hanging length, in metres, at which the hook has reached the sheaves."""


class Sheaves(Spec):
    """Sheaves whose efficiency comes from their bearings, at the static line pull and a wrap of 180°."""

    diameter: Length = key("the sheave's diameter at the rope's centre")
    bearings: Bearings = key("one bearing of a sheave; its outer race turns unless `rotating` says otherwise")
    bearings_per_sheave: Count = key("the bearings that share a sheave's load", 1.0)

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if isinstance(keys.get("bearings"), dict):
            return keys | {"bearings": {"rotating": "outer"} | table(keys["bearings"])}
        return keys

    def bearing_load(self, line_pull: Any) -> Any:
        """The load on one bearing."""
        return 2 * line_pull / self.bearings_per_sheave

    def efficiency(self, line_pull: Any) -> Any:
        """η = 1 − T/(S·R)."""
        torque = self.bearings_per_sheave * bearing_torque(self.bearings, self.bearing_load(line_pull))
        return 1 - torque / (line_pull * self.diameter / 2)


class Rope(Lossy):
    """An elastic rope that never pushes, of stiffness k = falls·EA/(l + lead_length/u) at the hook.

    After a drum it hoists, with u = falls/drum_lines, and after a jib it swings.
    """

    type: Literal["rope"] = "rope"
    length: Annotated[float, Quantity(units.LENGTH, above=SHORTEST, usual=(0.1, 4000))] = key(
        "the hanging length at the start"
    )
    axial_stiffness: Annotated[float, positive(units.FORCE, 1e4, 1e11)] = key("EA of one rope")
    falls: Count = key("the ropes that carry the load", 1.0)
    drum_lines: Count = key("the ropes that run onto the drum", 1.0)
    lead_length: Distance = key("the rope between the drum and the first sheave", 0.0)
    damping_ratio: Annotated[float, not_negative(units.NUMBER, 0, 1)] = key("ζ of the load's bounce", 0.0)
    efficiency: Efficiency | None = key("the efficiency of the whole reeving; by default 1", None)
    sheave_efficiency: Efficiency | None = key("the efficiency of one sheave, in place of `efficiency`", None)
    sheaves: Sheaves | None = key("the sheaves and their bearings, in place of `efficiency`", None)
    mass_per_length: Annotated[float, not_negative(units.LINE_DENSITY, 0, 100)] = key("of one rope", 0.0)
    hangs_from: str | None = key("the name of a jib, which makes a hoist's rope swing as well", None)
    longest: Length | None = key("the hanging length at which the run ends, as at a limit switch", None)
    breaking_force: Force | None = key("the minimum breaking force of one rope, for the design check", None)

    alternatives: ClassVar = (
        ("efficiency", "sheave_efficiency", "sheaves"),
        ("back_efficiency", "sheave_efficiency", "sheaves"),
    )
    initials: ClassVar[tuple[str, ...]] = ("slack",)
    signals: ClassVar[Signals] = {
        "force": ("N", "the force of all falls together, at the hook"),
        "length": ("m", "the hanging length, unstretched"),
        "stretch": ("m", "the stretch, negative when slack"),
    }

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        message = "{} is more than falls. Give the ropes that carry the load as falls."
        yield Rule(self.drum_lines > self.falls, "drum_lines", message, self.drum_lines)
        if self.longest is not None:
            message = "{} m is less than length. Give the length at which lowering ends."
            yield Rule(self.longest < self.length, "longest", message, self.longest)

    def doubts(self) -> Iterator[Rule]:
        message = "{} falls do not divide among the drum lines. Check both."
        yield Rule(self.falls % self.drum_lines != 0, "falls", message, self.falls)

    @property
    def reeving(self) -> Any:
        """The ratio u."""
        return self.falls / self.drum_lines

    @property
    def hook_stiffness(self) -> Any:
        """k at the start."""
        return stiffness_at(self, self.length)

    @property
    def length_limit(self) -> Any:
        """`longest`, or a length that is never reached."""
        return given(self.longest, 1e30)

    def pendulum_length(self, load_mass: Any) -> Any:
        """The length at the start, stretched by the load."""
        return self.length + load_mass * GRAVITY / self.hook_stiffness

    def static_pull(self, load_mass: Any) -> Any:
        """The pull in one fall, at rest."""
        return GRAVITY * (load_mass / self.falls + self.mass_per_length * self.length)

    def efficiencies(self, load_mass: Any) -> tuple[Any, Any]:
        """The reeving's efficiency lifting and lowering."""
        sheave = self.sheaves.efficiency(self.static_pull(load_mass)) if self.sheaves else self.sheave_efficiency
        if sheave is None:
            lifting = given(self.efficiency, 1.0)
            return lifting, given(self.back_efficiency, lifting)
        u = self.reeving
        with np.errstate(invalid="ignore"):
            lifting = np.where(sheave < 1, np.divide(1 - np.power(sheave, u), u * (1 - sheave)), 1.0)
            return lifting, np.power(sheave, u - 1) / lifting

    def coupled(self, peers: Peers) -> dict[str, Any]:
        return dict(zip(("lifting", "lowering"), self.efficiencies(peers["load"].mass), strict=True))

    def working_doubts(self, peers: Peers) -> Iterator[Rule]:
        pull = self.static_pull(peers["load"].mass)
        message = "the load stretches the rope by {} %. Check the mass, falls and EA of one rope."
        yield Rule(pull > 0.05 * self.axial_stiffness, "axial_stiffness", message, 100 * pull / self.axial_stiffness)
        if self.sheaves:
            doubts = self.sheaves.bearings.stress_doubts(self.sheaves.bearing_load(pull))
            yield from prefixed("sheaves.bearings.", doubts)

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import maximum

        p, v, load = port.p, port.v, port.partner("load")
        drum = port.peer("drum")
        v.take_up, v.take_up_rate = (v.angle, v.speed) if drum else (0, 0)
        v.length = p.length - v.take_up
        v.hanging_mass = p.mass_per_length * p.falls * v.length
        weight = port.let(v.hanging_mass * GRAVITY)
        port.ledger.potential.append(-weight * v.length / 2)
        if port.rigid:
            v.force, v.stretch = load.v.rigid_force, 0
        else:
            # The floor only keeps a step finite that passes the end of the run.
            self._elastic(port, port.let(maximum(v.length, SHORTEST / 2)))
        if drum is None:
            return Action()
        port.end_below_zero(v.length - SHORTEST, "the hook reaches the sheaves")
        port.end_below_zero(p.length_limit - v.length, "the rope is paid out to its longest")
        v.line_pull = ((load.v.static_force if port.rigid else v.tension) + weight) / p.reeving
        return Action(
            mesh=Mesh(p.reeving / (drum.p.diameter / 2), p.lifting, p.lowering),
            torque=-weight - (0 if port.rigid else v.tension),
            weight=weight + load.v.first_force,
        )

    def _elastic(self, port: "Port", length: Expr) -> None:
        from cranedyn.algebra.functions import Root, Select, maximum
        from cranedyn.algebra.system import POSITION_MARGIN

        p, v, load = port.p, port.v, port.partner("load")
        k = port.let(stiffness_at(p, length))
        v.stretch = stretch = port.state(load.v.first_force / k - port.initial.slack, scale=1e-1)
        taut = port.mode(Select(stretch, 1, 0))
        port.guard((2 * taut - 1) * stretch, {taut: 1 - taut}, margin=POSITION_MARGIN)
        port.watch(taut, {1: "comes taut", 0: "goes slack"})

        spring = port.let(taut * k * stretch)
        stiffening = port.let(spring * v.take_up_rate * k / (p.falls * p.axial_stiffness))
        rate = port.let(own_rate(port, v.take_up_rate + load.v.receding, taut * k, v.tension, stiffening))
        damper = 2 * p.damping_ratio * Root(k * load.p.mass) * rate
        v.tension = contact_force(port, spring, p.damping_ratio, damper, taut)
        v.force = maximum(v.tension, 0)  # They differ only within a guard's margin.
        port.flow(stretch, rate)
        port.ledger.elastic.append(spring * stretch / 2)
        port.ledger.loss.append((v.tension - spring) * rate)
        port.ledger.carried.append(-stiffening * stretch / 2)


def stiffness_at(rope: Any, length: Any) -> Any:
    """The stiffness at the hook, for a `Rope` or for its symbols."""
    return rope.falls * rope.axial_stiffness / (length + rope.lead_length / rope.reeving)
