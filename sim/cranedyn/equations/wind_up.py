"""The steady torques with which hanging loads twist a drive's shafts, and the share of them that each motor bears.

A torque passes a mesh with the efficiency for its direction of turning, and without loss at rest. A closed brake on
a shaft at rest takes the torque off all that lies before it, and so does a self-locking gear. Branches that feed in
side by side share the torque by what their brakes hold, or else by the size of their motors.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from cranedyn.algebra.functions import Expr, Select, by_sign, clip
from cranedyn.algebra.system import System
from cranedyn.description.topology import Crossing, Topology
from cranedyn.elements.base import Action
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role

Kind = Literal["holding", "load_torque", "present_load_torque"]
"""The variables of `Shaft` that are worked out here."""

_LAST_RESORT = 1e-30
"""The motor size that the first shaft counts as, so that it takes the load where no branch has a motor or a brake."""
_LOCKED = 1e9
"""What a self-locking gear counts as holding."""


class _Holder(NamedTuple):
    """A branch that can hold a load, with its torques at the flange that it leaves from."""

    motor_size: Expr
    brake_torque: Expr
    own_load: Expr


def _side_by_side(holders: Collection[_Holder]) -> _Holder:
    return _Holder._make(sum(holder[at] for holder in holders) for at in range(len(_Holder._fields)))


def wind_up(system: System, shape: Topology, first: int, ports: Sequence[Port], actions: Mapping[int, Action]) -> None:
    """Define the steady torques of the train with a `first` flange."""
    steps = shape.walk(shape.end_of(first))
    driven = any(actions[step.element].rating != 0 for step in steps)
    kinds: tuple[Kind, ...] = get_args(Kind) if driven else ("holding",)
    for kind in kinds:
        _Loading(system, shape, first, steps, ports, actions, kind).define()


class _Loading:
    """A walk outward from the load's end. A load is a torque against forward motion."""

    def __init__(
        self,
        system: System,
        shape: Topology,
        first: int,
        steps: list[Crossing],
        ports: Sequence[Port],
        actions: Mapping[int, Action],
        kind: Kind,
    ) -> None:
        self.let, self.shape, self.steps = system.let, shape, steps
        self.ports, self.actions, self.kind = ports, actions, kind
        self.beyond: dict[int, list[Crossing]] = defaultdict(list)
        self.holders: dict[Crossing, _Holder] = {}
        self.loads: dict[Crossing, Expr] = {}
        """For a branch that can hold nothing: the load that it puts on the flange that it leaves from."""
        # The flanges beyond which a list starts, and those beyond which there is a source or a brake.
        fed, able = set[int](), set[int]()
        for step in reversed(steps):
            action = actions[step.element]
            self.beyond[step.near].insert(0, step)
            feeds = step.far in fed or (not step.forward and shape.is_start(step.far))
            acts = step.far in able or action.rating != 0 or action.holds != 0
            if feeds:
                fed.add(step.near)
            if acts:
                able.add(step.near)
            if (feeds and acts) or step.far == first or self._holders_at(step.far):
                self.holders[step] = self._holder(step, step.far == first)
            else:
                self.loads[step] = self._cross(step, self._carried(step.far), toward_input=step.forward)

    def define(self) -> None:
        """Hand each flange's load on to the branches that hold it."""
        arriving: dict[Crossing, Expr] = {}
        for flange, step in [(self.steps[0].near, None), *((step.far, step) for step in self.steps)]:
            if step is not None and step not in self.holders:
                continue
            load = 0 if step is None else self._cross(step, arriving[step], toward_input=not step.forward)
            holders = self._holders_at(flange)
            load = self.let(load + self._carried(flange))
            if len(holders) == 1:
                arriving |= dict.fromkeys(holders, load)
                continue
            size, held, own = map(self.let, _side_by_side(holders.values()))
            for other, holder in holders.items():
                share = Select(held, holder.brake_torque / held, holder.motor_size / size)
                arriving[other] = self.let((load + own) * share - holder.own_load)

    def _holders_at(self, flange: int) -> dict[Crossing, _Holder]:
        return {step: self.holders[step] for step in self.beyond[flange] if step in self.holders}

    def _carried(self, flange: int) -> Expr:
        """The load on a flange from the branches that can hold nothing."""
        return self.let(sum(self.loads.get(step, 0) for step in self.beyond[flange]))

    def _holder(self, step: Crossing, first: bool) -> _Holder:
        """The branch that begins with a step. `first` is true if the step ends at the train's first flange."""
        action, mesh = self.actions[step.element], self.actions[step.element].mesh
        size, held, load = _side_by_side(self._holders_at(step.far).values())
        size += action.rating + _LAST_RESORT * first
        load += self._carried(step.far)
        if self.kind == "holding" and action.holds != 0:
            held += (1 - self._direction(step) ** 2) * action.holds
        if mesh is None:
            return _Holder(self.let(size), self.let(held), self.let(load + self._own(step)))
        if self.kind == "holding":
            held += (1 - self._direction(step) ** 2) * Select(mesh.back_efficiency, 0, _LOCKED)
        ratio = 1 / mesh.ratio if step.forward else mesh.ratio
        load = (load + self._own(step)) * ratio if step.forward else load * ratio + self._own(step)
        return _Holder(self.let(size * ratio * mesh.sense), self.let(held * ratio * mesh.sense), self.let(load))

    def _direction(self, step: Crossing) -> Expr:
        return 0 if self.kind == "present_load_torque" else self.ports[step.element].shaft.direction

    def _own(self, step: Crossing) -> Expr:
        """An element's own load: a weight, and in steady running its friction."""
        action, port = self.actions[step.element], self.ports[step.element]
        if self.kind == "present_load_torque":
            return action.present_weight
        if not port.steady or self.shape.has(step.element, Role.FRICTION_LINK):
            return action.weight
        s = self._direction(step)
        return action.weight + action.drag + (s * action.dry(s) if action.dry else 0)

    def _cross(self, step: Crossing, load: Expr, toward_input: bool) -> Expr:
        """Pass a load through an element, and note the torque on its output side."""
        action, shaft, let = self.actions[step.element], self.ports[step.element].shaft, self.let
        mesh, kind = action.mesh, self.kind
        s = self._direction(step) if mesh or action.holds != 0 else 0

        def penalty(torque: Expr) -> Expr:
            assert mesh is not None
            return by_sign(s * torque, mesh.penalty(1), mesh.penalty(0), Select(mesh.back_efficiency, 1, _LAST_RESORT))

        if mesh and not toward_input:
            load = let(load * mesh.ratio / penalty(-load))
        if kind == "holding":
            shaft.holding = load if toward_input else -load
            if self.shape.has(step.element, Role.FRICTION_LINK) and action.dry:
                sense = 1 if toward_input else -1
                backward, forward = (action.static_factor * action.dry(side) for side in (-1, 1))
                load = let(sense * clip(sense * load, -backward, forward))
            if action.holds != 0:
                load = let(load - (1 - s**2) * clip(load, -action.holds, action.holds))
        elif action.rating != 0:
            own = load * action.rating / self.holders[step].motor_size if step in self.holders else 0
            setattr(shaft, kind, own)
            load = load - getattr(shaft, kind)
        load = let(load + self._own(step))
        return let(load * penalty(load) / mesh.ratio) if mesh and toward_input else load
