"""What is reduced across a whole drive: its inertia, and the compliance that a two-mass model lumps."""

from collections.abc import Callable, Mapping, Sequence

from cranedyn.algebra.functions import Expr, absolute, maximum
from cranedyn.algebra.system import System
from cranedyn.description.topology import Crossing, Topology
from cranedyn.elements.base import Action
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.equations.bodies import Body
from cranedyn.equations.springs import compliance_between, held_flanges

_LEAST_PENALTY = 1e-3
"""Keeps a compliance positive and finite across a self-locking gear."""


def products(steps: Sequence[Crossing], factors: Mapping[int, Expr], let: Callable[[Expr], Expr]) -> dict[int, Expr]:
    """For each flange of a walk, the product of the `factors` of the elements that lie between it and the first.

    The factor of an element that is crossed from its output to its input divides. Each product goes through `let`.
    """
    found = {steps[0].near: let(1)}
    for index, near, far, forward in steps:
        found[far] = let(found[near] * factors[index] ** (1 if forward else -1)) if index in factors else found[near]
    return found


def refer(
    system: System,
    shape: Topology,
    drive: int,
    bodies: list[Body],
    ports: Sequence[Port],
    actions: Mapping[int, Action],
) -> None:
    """Define each shaft's `reach`, a source's `drive_inertia`, and a kept spring's `lumped_compliance`."""
    steps, let = shape.steps[drive], system.let
    driving = {member.port.index: member.driving for body in bodies for member in body.members}
    meshes = {step.element: mesh for step in steps if (mesh := actions[step.element].mesh)}
    penalties = {at: maximum(absolute(mesh.penalty(driving[at])), _LEAST_PENALTY) for at, mesh in meshes.items()}
    reaches = products(steps, {at: mesh.ratio for at, mesh in meshes.items()}, let)
    # A compliance counts this many times at the first shaft.
    scales = products(steps, {at: mesh.ratio**2 / penalties[at] for at, mesh in meshes.items()}, let)

    turning = {index: shape.outputs[index] for index in shape.drives[drive] if shape.outputs[index] in reaches}
    inertia = let(sum(actions[index].inertia / reaches[flange] ** 2 for index, flange in turning.items()))
    sizes = {at: actions[at].rating / absolute(reaches[turning[at]]) for at in turning if actions[at].rating != 0}
    for index, flange in turning.items():
        share = sizes[index] / sum(sizes.values()) if index in sizes else 1
        ports[index].shaft.reach = reaches[flange]
        ports[index].shaft.drive_inertia = share * inertia * reaches[flange] ** 2

    stiff = {
        at: scales[flange] / ports[at].p.spring_rate
        for at, flange in turning.items()
        if ports[at].rigid and shape.has(at, Role.ELASTIC_LINK)
    }
    for index, flange in turning.items():
        if ports[index].lumped and index in shape.hooks:
            held = held_flanges(shape, drive, sizes)
            ports[index].shaft.lumped_compliance = _behind_rope(system, shape, drive, index, stiff, held, ports, scales)
        elif ports[index].lumped:
            branch = next(shafts for shafts in shape.segments[drive] if index in shafts)
            ports[index].shaft.lumped_compliance = sum(stiff.get(at, 0) for at in branch) / scales[flange]


def _behind_rope(
    system: System,
    shape: Topology,
    drive: int,
    rope: int,
    stiff: Mapping[int, Expr],
    held: list[int],
    ports: Sequence[Port],
    scales: Mapping[int, Expr],
) -> Expr:
    """The compliance of the `stiff` shafts and of the support, at a rope's hook.

    A spring that several ropes of a load share yields under the pull of them all.
    """
    load, share = shape.hooks[rope], ports[rope].p.share
    own = compliance_between(shape, drive, stiff, held, [shape.inputs[rope]], system.let)
    if len(ropes := shape.ropes_of(load)) > 1:
        paths = [{at for at in stiff if other in shape.downstream(shape.outputs[at])} for other in ropes]
        common = {at: stiff[at] for at in sorted(set.intersection(*paths))}
        own += compliance_between(shape, drive, common, held, [shape.inputs[rope]], system.let) * (1 / share - 1)
    support = 1 / (ports[shape.supports[load]].p.rate * share) if load in shape.supports else 0
    return own / scales[shape.outputs[rope]] + support
