"""The rope that holds a boom."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, MainValues, Mesh, Signals
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.peers import Peers
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.reeving import ReevedRope, pull_on_drum, stiffness_at
from cranedyn.elements.rigging.tension import spring_force
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Length, Rule, key


class LuffingRope(ReevedRope):
    """The rope from a drum to a boom. A `rope` that a `boom` follows is read as this.

    It runs from the boom's anchor to its attachment, and starts with the stretch that holds the boom still. With the
    span d₀ at the start and the take-up s, its stiffness is k = falls·EA/(d₀ − s + lead_length/u).
    """

    type: Literal["luffing_rope"] = "luffing_rope"
    length: Length | None = key("the span d₀, as a check only: the boom's geometry gives it", None)

    roles: ClassVar = Role.WOUND_ROPE
    drive_kind = "luff"
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "force": ("N", "the force of all falls together, at the boom"),
        "length": ("m", "the unstretched length between the anchor and the attachment"),
        "stretch": ("m", "the stretch, negative when slack"),
    }
    plotted: ClassVar = {"force": "luffing_rope_force"}
    main_values: ClassVar[MainValues] = (("", "length", "m"), ("falls: ", "falls", "1"))
    headlines: ClassVar = {"force.max": "Peak luffing rope force"}
    headline_order = 20

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        span = peers["boom"].first_span
        if self.length is not None:
            message = "is not used, since the boom's anchor and attachment are {} m apart. Remove it."
            yield Rule(np.abs(self.length / span - 1) > 0.01, "length", message, span)
        message = "has no effect on a luffing rope. Add half of the falls' mass to the boom, at its attachment."
        yield Rule(self.mass_per_length > 0, "mass_per_length", message)

    def static_pull(self, peers: Peers) -> Value:
        """The pull in one fall, at rest at the start."""
        return peers["boom"].static_force(peers) / self.falls

    def boom_stiffness(self, peers: Peers) -> Value:
        """The stiffness k at the start."""
        return stiffness_at(self, peers["boom"].first_span)

    def speed_ratio(self, peers: Peers) -> Value:
        return self.reeving / peers["drum"].start_radius({"rope": self})  # type: ignore[typeddict-item]

    def mesh(self, peers: Peers) -> Mesh:
        return Mesh(self.speed_ratio(peers), *self.efficiencies_at(self.static_pull(peers)))

    def coupled(self, peers: Peers) -> dict[str, Value]:
        boom, (lifting, lowering) = peers["boom"], self.efficiencies_at(self.static_pull(peers))
        return {"lifting": lifting, "lowering": lowering, "span": boom.first_span, "mass": boom.bouncing_mass(peers)}

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        ratio = symbols.own("u", self.reeving, "1", "reeving ratio")
        radius = symbols.of_peer(peers["drum"].name, "R", self.reeving / self.speed_ratio(peers), "m", "radius")
        stiffness = symbols.own("k", self.boom_stiffness(peers), "N/m", "stiffness at the boom")
        return HandTerms(symbols.mesh(ratio / radius, self.mesh(peers)), compliance=1 / stiffness)

    def law(self, port: Port) -> Action:
        p, v, (drum,), span = port.p, port.v, port.windings, port.span
        assert span is not None
        v.length = p.span - drum.wound / p.reeving
        if port.rigid:
            v.force, v.stretch = port.shaft.passed, 0
            return Action(mesh=pull_on_drum(p, drum, span.first_force))
        span.tension = spring_force(port, v.length, p.mass, port.shaft.speed, span.receding, span.first_force)
        return Action(mesh=pull_on_drum(p, drum, span.tension))
