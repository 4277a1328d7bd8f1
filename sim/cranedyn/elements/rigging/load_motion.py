"""What a load does whether it swings or not: Newton's law, the ground or a deck, a snag and a release."""

from collections.abc import Iterable, Sequence

from cranedyn.algebra.functions import TORQUE_MARGIN, Expr, Select, absolute, clip, flag, maximum
from cranedyn.constants import GRAVITY
from cranedyn.elements.base import SWITCHED
from cranedyn.elements.port import Port

_NO_GROUND = -1e30
_GROUND_MARGIN = 1e-10
_RELEASED = 1e-9
_SPEED_NAMES = ("speed_radial", "speed_tangential", "speed")
_SAME_SPEED = 1e-7
_LEAST_HOP = 1e-3
"""A load follows a deck whose speed steps down by less than this, in m/s, since it would leave by only 50 nm."""


class LoadMotion:
    """A load's masses, the sum of its ropes, and what is above and below it. Heights and speeds are upward."""

    def __init__(self, port: Port) -> None:
        self.port, p, hooks = port, port.p, port.hooks
        self.above, self.below, self.deck = port.above, port.below, port.platform
        self.gravity = port.carrier.gravity_down if port.carrier else GRAVITY
        self.mass = p.mass
        if "released" in port.faults:
            self.mass = port.v.mass = port.let(clip(p.mass * (1 - port.command("released")), p.least_mass, p.mass))
        self.starting_mass = p.mass + (self.below.mass if self.below else 0)
        """Its mass at the start, with all that hangs below it."""
        self.rope_mass = port.let(sum(hook.hanging_mass for hook in hooks))
        self.moving_mass = port.let(self.mass + sum(hook.moving_mass for hook in hooks))
        self.tension = port.let(sum(hook.tension for hook in hooks))
        self.rope_inertia = sum(hook.inertia_force for hook in hooks)

        tip = port.carrier
        self.heave = -sum(footing.sink for footing in port.footings)
        self.heave_speed = -sum(footing.sink_rate for footing in port.footings)
        self.lift = self.above.height if self.above else tip.rise if tip else 0
        """How far a block or a tip has raised its ropes' upper end, and so their weight."""
        self.top_height = self.lift + self.heave
        self.top_speed = self.above.speed if self.above else self.heave_speed + (tip.rise_rate if tip else 0)

        self.flying: Expr = 1
        """1 while it is off the ground."""
        self.speed_squared = port.system.symbol()
        self._set_initial_conditions()

    def _set_initial_conditions(self) -> None:
        """A block always hangs, so the slack of every rope above the lowest load goes into that load's own rope."""
        port, above, below = self.port, self.above, self.below
        slack_ropes = sum(hook.slack for hook in port.hooks) + (above.slack if above else 0)
        slack_above = above.slack_length if above else 0
        own_slack = sum(hook.share * hook.slack_length for hook in port.hooks)
        for hook in port.hooks:
            hook.first_slack = hook.slack_length + (-own_slack if below else slack_above)
        self.grounded = 0 if below else port.let(flag(slack_ropes))
        """Whether it starts on the ground."""
        clearance = Select(port.initial.has_clearance, port.initial.clearance, -_NO_GROUND)
        self.floor = port.let(Select(self.grounded, 0, -clearance)) - (self.deck.sink if self.deck else 0)
        strain = above.strain if above else port.hooks[0].strain
        self.first_speed = port.initial.speed * (1 + strain if port.steady else 1)
        """Its speed relative to a tip or a vessel. In steady running the rope is wound on stretched, so it is more."""
        if below:
            below.slack, below.slack_length, below.strain = slack_ropes, slack_above + own_slack, strain
            below.height, below.speed, below.first_speed = port.v.height, port.v.speed, self.first_speed

    def hang(self, receding: Expr, pull: Expr, first_force: Expr = None) -> None:
        """Define the load's side of the connections to its ropes, and to the block or the support above them.

        Args:
            receding: The load's speed away from the ropes' upper end.
            pull: The ropes' downward force at the hook.
            first_force: The ropes' force at rest at the start, if that is not just the weight.
        """
        port, above, below = self.port, self.above, self.below
        weight = (1 - self.grounded) * (port.p.mass * self.gravity + (below.first_pull if below else 0))
        hanging = self.mass * self.gravity + (below.hanging_force if below else 0)
        hanging = hanging if port.rigid else Select(self.flying, hanging, self.tension)
        for hook in port.hooks:
            hook.receding, hook.speed_squared = receding, self.speed_squared
            hook.rise, hook.top_speed = self.lift, self.top_speed
            hook.starting_mass, hook.gravity, hook.hanging_force = self.starting_mass, self.gravity, hanging
            hook.first_force = weight if first_force is None else (1 - self.grounded) * first_force
        for footing in port.footings:
            footing.pull, footing.first_pull = pull + self.rope_inertia, weight
        if above:
            rope_weight = self.rope_mass * GRAVITY
            above.mass, above.pull_down = self.starting_mass + self.rope_mass, pull + self.rope_inertia + rope_weight
            above.first_pull, above.hanging_force = weight + rope_weight, hanging + rope_weight

    def start(self, first: Sequence[Expr]) -> list[Expr]:
        """Make the states of its velocity and return them, given their values at the start. The last is upward."""
        port = self.port
        if not self.below:
            self.flying = port.v.flying = port.mode(1 - self.grounded)
        self._ground_velocity = [*[0] * (len(first) - 1), -self.deck.sink_rate if self.deck else 0]
        starts = zip(first, self._ground_velocity, _SPEED_NAMES[-len(first) :], strict=True)
        self._velocities = [port.state(Select(self.flying, own, ground), name=name) for own, ground, name in starts]
        port.system.define(self.speed_squared, sum(velocity**2 for velocity in self._velocities))
        return self._velocities

    def accelerate(
        self, forces: Iterable[Expr], gravity: Iterable[Expr], turning: Iterable[Expr], level: Expr = 0
    ) -> None:
        """State Newton's law for the velocities that `start` has made.

        Args:
            forces: All forces but the weight.
            gravity: The weight of a unit of mass.
            turning: What the frame's rotation adds to the velocities' rates.
            level: What a tilt adds to the potential of a unit of mass.
        """
        port, v, velocities = self.port, self.port.v, self._velocities
        snagged = port.mode() if "snagged" in port.faults else 0
        free = port.let(self.flying * (1 - snagged))
        ground_acceleration = -self.deck.sink_acceleration if self.deck else 0

        net = [port.let(force + self.mass * part) for force, part in zip(forces, gravity, strict=True)]
        accelerations = [port.let(free * force / self.moving_mass) for force in net]
        accelerations[-1] += (1 - free) * ground_acceleration
        for velocity, acceleration, frame in zip(velocities, accelerations, turning, strict=True):
            port.flow(velocity, acceleration + free * frame)
        v.height = height = port.state()
        port.flow(height, velocities[-1])
        v.speed, v.acceleration = velocities[-1], accelerations[-1]

        stop = dict(zip(velocities, self._ground_velocity, strict=True)) | self._book_energy(
            accelerations, gravity, level
        )
        if not self.below:
            self._touch_ground(height, velocities[-1], self.moving_mass * ground_acceleration - net[-1], stop, snagged)
        if "snagged" in port.faults:
            v.snagged = snagged
            port.guard((2 * snagged - 1) * (port.command("snagged") - SWITCHED), stop | {snagged: 1 - snagged})
        if "released" in port.faults:
            v.released = released = port.mode()
            command = maximum(port.command("released"), 0)
            port.guard((2 * released - 1) * (command - _RELEASED), {released: 1 - released})

    def _touch_ground(self, height: Expr, speed: Expr, contact: Expr, stop: dict[Expr, Expr], snagged: Expr) -> None:
        """The load takes the ground's speed as it lands, and leaves when the `contact` force ends."""
        port, v, flying = self.port, self.port.v, self.flying
        standing, closing = (1 - flying) * (1 - snagged), stop[speed] - speed
        v.landings = landings = port.mode()
        landing = stop | {flying: 0, height: self.floor, landings: landings + 1}
        leaving = {flying: 1}
        if self.deck:
            held = 1 - flying * (1 - snagged)
            self.deck.pull, v.clearance, v.deck_hits = held * contact, height - self.floor, landings
            v.impact_speed = fastest = port.mode()
            landing[fastest] = maximum(fastest, closing)
            leaving |= {height: self.floor, speed: stop[speed]}
            # These two act only at a step in the deck's speed.
            port.guard(closing, {flying: 1}, when=standing, margin=_LEAST_HOP, instant=True)
            port.guard(-absolute(closing), stop, when=held, margin=_SAME_SPEED, instant=True)
        port.guard(height - self.floor, landing, when=flying, margin=_GROUND_MARGIN)
        port.guard(contact, leaving, when=standing, margin=TORQUE_MARGIN)

    def _book_energy(self, rates: Sequence[Expr], gravity: Iterable[Expr], level: Expr) -> dict[Expr, Expr]:
        """Book the load's energies. Return the resets for an impact that gives it the ground's speed."""
        port, square, velocities = self.port, self.speed_squared, self._velocities
        speed, ground = velocities[-1], self._ground_velocity[-1]
        potential = port.let(self.gravity * port.v.height + level)
        port.ledger.add(kinetic=self.moving_mass * square / 2, potential=self.mass * potential)
        resets = port.sudden_loss(self.moving_mass * (square - 2 * ground * speed + ground**2) / 2)
        if self.deck:
            resets |= port.sudden_work(self.moving_mass * (ground - speed) * ground)
        if "released" in port.faults:
            # The mass that goes takes ∫e·dm along, with e the energy of a unit of mass. That is integrated by parts,
            # so that a step in the command needs no reset.
            gone = port.let(port.p.mass - self.mass)
            share, stopped = port.let(gone * (square / 2 + potential)), port.mode()
            energy_rate = sum(u * (a - g) for u, a, g in zip(velocities, rates, gravity, strict=True))
            port.ledger.add(gone=share - port.mode(share) + stopped, carried=-gone * energy_rate)
            resets[stopped] = stopped + gone * (square - ground**2) / 2
        return resets
