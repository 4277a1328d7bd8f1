"""The rope with its reeving."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator

from cranedyn.algebra.functions import maximum
from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import Action, Expr, MainValues, Mesh, Peers, Signals, given, hanging, prefixed
from cranedyn.elements.connections import Hook
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.reeving import ReevedRope, pull_on_drum
from cranedyn.elements.rigging.reeving import stiffness_at as stiffness_at
from cranedyn.elements.rigging.tension import light_rope, rigid_rope
from cranedyn.elements.rigging.waves import heavy_rope
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import CHOICE, Length, Quantity, Rule, key
from cranedyn.errors import InputError, quoted
from cranedyn.files import units

SHORTEST = 1e-3
"""The hanging length, in metres, at which the hook has reached the sheaves."""
_USUAL_ACCELERATION = 1.5
_NOTABLE_ERROR = 0.02
"""The `lumping_error` from which a rope needs waves."""
_USUAL_SEGMENTS = 16
_MOST_SEGMENTS = 256


def _segment_count(written: object) -> int:
    count = units.parse_quantity(written, units.NUMBER)
    if count % 1 or not 1 <= count <= _MOST_SEGMENTS:
        raise InputError(f"{quoted(written)} is not a whole number from 1 to {_MOST_SEGMENTS}. 16 or 32 is usual.")
    return int(count)


class Rope(ReevedRope):
    """An elastic rope that never pushes, of stiffness k = falls·EA/(l + lead_length/u) at the hook.

    After a drum it hoists, with u = falls/drum_lines. After a jib or a trolley it swings. After a load it is a
    sling, which carries another load. With `segments` over 1 it has its own mass along its length, and waves run in it.
    """

    type: Literal["rope"] = "rope"
    length: Annotated[float, Quantity(units.LENGTH, above=SHORTEST, usual=(0.1, 4000))] = key(
        "the hanging length at the start"
    )
    # This is no `Quantity`, because it changes the equations: a sweep must not hold it in an array.
    segments: Annotated[int, BeforeValidator(_segment_count)] = key(
        "the masses that the hanging rope is cut into; over 1, waves run along it", 1
    )
    winding: Annotated[Literal["normal", "opposite"], CHOICE] = key(
        "`opposite` pays out while its drum lifts, as a counterweight's rope does", "normal"
    )
    hangs_from: str | None = key("a jib, a trolley or a boom, which makes a hoist's rope swing as well", None)
    longest: Length | None = key("the hanging length at which the run ends, as at a limit switch", None)

    roles: ClassVar = Role.ROPE
    drive_kind = "hoist"
    initials: ClassVar[tuple[str, ...]] = ("slack",)
    signals: ClassVar[Signals] = {
        "force": ("N", "the force of all falls together, at the hook"),
        "drum_force": ("N", "after a drum, or with `segments`: the same at the upper end, with the rope's weight"),
        "length": ("m", "the hanging length, unstretched"),
        "stretch": ("m", "the stretch, negative when slack"),
    }
    plotted: ClassVar = {"force": "rope_force", "drum_force": "rope_force"}
    main_values: ClassVar[MainValues] = (("", "length", "m"), ("falls: ", "falls", "1"), ("", "purpose", ""))
    headlines: ClassVar = {
        "force.max": "Peak rope force",
        "drum_force.max": "Peak force at the drum",
        "dynamic_factor": "Dynamic factor",
    }
    headline_order = 10

    def has_headline(self, name: str) -> bool:
        return name != "drum_force.max" or self.segments > 1

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        message = 'needs the rope\'s mass. Give mass_per_length, like "7.5 kg/m", or remove segments.'
        yield Rule((self.segments > 1) & (self.mass_per_length == 0), "segments", message)
        if self.longest is not None:
            message = "{} m is less than length. Give the length at which lowering ends."
            yield Rule(self.longest < self.length, "longest", message, self.longest)

    @property
    def tied_to(self) -> str | None:
        return self.hangs_from

    @property
    def sense(self) -> int:
        """1 if it lifts while its drum turns forward, and else −1."""
        return -1 if self.winding == "opposite" else 1

    @property
    def purpose(self) -> str:
        """What a diagram calls a rope that does not lift the load."""
        return "counterweight" if self.winding == "opposite" else ""

    @property
    def hanging_mass(self) -> Value:
        """The mass of all falls at the start."""
        return self.mass_per_length * self.falls * self.length

    @property
    def hook_stiffness(self) -> Value:
        """The stiffness k at the start."""
        return stiffness_at(self, self.length)

    @property
    def length_limit(self) -> Value:
        """`longest`, or a length that is never reached."""
        return given(self.longest, 1e30)

    def pendulum_length(self, load_mass: Value) -> Value:
        """The length at the start, stretched by the load."""
        return self.length + load_mass * GRAVITY / self.hook_stiffness

    def static_pull(self, load_mass: Value) -> Value:
        """The pull in one fall, at rest."""
        return GRAVITY * (load_mass / self.falls + self.mass_per_length * self.length)

    def efficiencies(self, load_mass: Value) -> tuple[Value, Value]:
        """The reeving's efficiency lifting and lowering."""
        return self.efficiencies_at(self.static_pull(load_mass))

    def lumping_error(self, load_mass: Value) -> Value:
        """The share by which the peak at the drum is low, after a step in the drum's acceleration.

        The step doubles the inertia force of all the hanging rope, where the model has a third of it.
        """
        rope, step = self.hanging_mass, 2 * _USUAL_ACCELERATION
        return 2 / 3 * rope / (load_mass + rope) * step / (GRAVITY + step)

    def segments_needed(self, load_mass: Value) -> int:
        """`segments`, or a usual number of them where one spring would understate the force at the drum."""
        too_heavy = self.segments == 1 and np.any(self.lumping_error(load_mass) > _NOTABLE_ERROR)
        return _USUAL_SEGMENTS if too_heavy else self.segments

    def speed_ratio(self, peers: Peers) -> Value:
        return self.sense * self.reeving / peers["drum"].start_radius(peers) if "drum" in peers else 1.0

    def carried_weight(self, peers: Peers) -> Value:
        return GRAVITY * sum(rope.mass for rope in hanging(peers))

    def mesh(self, peers: Peers) -> Mesh | None:
        if "drum" not in peers:
            return None
        return Mesh(self.speed_ratio(peers), *self.efficiencies(hanging(peers)[0].mass), self.sense)

    def coupled(self, peers: Peers) -> dict[str, Value]:
        own = hanging(peers)[0]
        lifting, lowering = self.efficiencies(own.mass)
        return {"lifting": lifting, "lowering": lowering, "share": own.share}

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        mass = hanging(peers)[0].mass
        pull = self.static_pull(mass)
        message = "the load stretches the rope by {} %. Check the mass, falls and EA of one rope."
        yield Rule(pull > 0.05 * self.axial_stiffness, "axial_stiffness", message, 100 * pull / self.axial_stiffness)
        error = self.lumping_error(np.maximum(mass, hanging(peers)[0].share * peers["load"].rated_mass))
        message = (
            "the hanging rope is so heavy that one spring understates the peak force at the drum, by about {} % in "
            f"a start or stop at {_USUAL_ACCELERATION} m/s² and by more in a harder one. "
            f"Give segments = {_USUAL_SEGMENTS}, so that waves run along it."
        )
        if "drum" in peers and self.segments == 1:
            yield Rule(error > _NOTABLE_ERROR, "mass_per_length", message, np.round(100 * error, 1))
        if self.sheaves:
            warnings = self.sheaves.bearings.stress_warnings(self.sheaves.bearing_load(pull))
            yield from prefixed("sheaves.bearings.", warnings)

    def structure(self) -> tuple[object, ...]:
        return (self.winding, self.segments)

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        if (numbers := self.mesh(peers)) is None:
            return HandTerms()
        drum, (own, *_) = peers["drum"], hanging(peers)
        radius = symbols.of_peer(drum.name, "R", drum.start_radius(peers), "m", "radius")
        mesh = symbols.mesh(self.sense * symbols.own("u", self.reeving, "1", "reeving ratio") / radius, numbers)
        rope = symbols.own("m", self.hanging_mass, "kg", "hanging mass")
        stiffness = symbols.own("k", self.hook_stiffness, "N/m", "stiffness at the hook")
        mass = symbols.of_peer(own.load.name, "m", own.load.mass, "kg", "mass")
        for block, sling in own.slung:
            mass += symbols.of_peer(block.name, "m", block.mass, "kg", "mass")
            if sling.hanging_mass:
                mass += symbols.of_peer(sling.name, "m", sling.hanging_mass, "kg", "hanging mass")
        if own.share != 1:
            mass *= symbols.own("w", own.share, "1", "share of the load, by stiffness")
        weight = (rope + mass) * symbols.gravity
        return HandTerms(mesh, rope / 3 if rope else 0, 1 / stiffness, weight, load_inertia=mass)

    def law(self, port: Port) -> Action:
        p, v, (hook,) = port.p, port.v, port.hooks
        drum = port.windings[0] if port.windings else None
        hook.take_up, hook.take_up_rate = (self.sense * drum.wound / p.reeving, port.shaft.speed) if drum else (0, 0)
        port.travel = hook.take_up, hook.take_up_rate
        hook.length = v.length = p.length - hook.take_up
        hook.hanging_mass = p.mass_per_length * p.falls * v.length
        hook.stretch, hook.share = v.stretch, p.share
        hook.slack, hook.slack_length = port.initial.has_slack, port.initial.slack
        weight = port.let(hook.hanging_mass * GRAVITY)
        # The lower bound only keeps the stiffness finite in a step that passes the end of the run.
        length = port.let(maximum(v.length, SHORTEST / 2))
        waves = self.segments > 1 and port.reduction == "full"
        hook.strain = (p.share * hook.first_force + (weight if waves else 0)) / (p.falls * p.axial_stiffness)
        hook.moving_mass = 0 if waves else hook.hanging_mass / 3
        if waves:
            v.drum_force = heavy_rope(port, hook, length, self.segments)
            hook.inertia_force = v.drum_force - hook.tension - weight
            action = Action(torque=-v.drum_force)
        else:
            action = rigid_rope(port, hook, drum) if port.rigid else light_rope(port, hook, length)
            hook.inertia_force, action = 0, action._replace(torque=action.torque - weight)
            if drum or self.segments > 1:
                v.drum_force = v.force + weight
        _book_energy(port, hook, weight, waves)
        if drum is None:
            return Action()
        port.end_below_zero(v.length - SHORTEST, "the hook reaches the sheaves")
        port.end_below_zero(p.length_limit - v.length, "the rope is paid out to its longest")
        return action._replace(
            mesh=pull_on_drum(p, drum, -action.torque, self.sense),
            weight=weight + p.share * hook.first_force,
            present_weight=weight + p.share * hook.hanging_force,
        )


def _book_energy(port: Port, hook: Hook, weight: Expr, waves: bool) -> None:
    """Book the potential energy of the hanging rope, and the energy that rope takes along as it is wound up."""
    port.ledger.add(potential=weight * (hook.rise - hook.length / 2))
    if port.windings:
        square = (hook.take_up_rate + hook.heave_speed) ** 2 if port.rigid else hook.speed_squared
        per_mass = GRAVITY * hook.rise + (0 if waves else square / 6)
        port.ledger.add(carried=port.p.mass_per_length * port.p.falls * hook.take_up_rate * per_mass)
