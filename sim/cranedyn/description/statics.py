"""A drive's steady torques at the start, referred to its first shaft. `way` is 1 for forward and −1 for back."""

from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.machine import Machine
from cranedyn.elements.sources.torque import Source

_LOCKED = 1e-12
"""Stands for a self-locking gear's back efficiency, where only what gets through it matters."""


class BrakeSet(NamedTuple):
    """Brakes in parallel branches, which must hold the load with no help from those in series with them."""

    brakes: list[int]
    margin: Any
    """What they hold over what the load asks of them as it back-drives the train."""


def weight(machine: Machine, index: int) -> Any:
    """What hangs on a hoisting rope, with the rope itself; zero for any other element."""
    if index not in machine.topology.hooks or not machine.topology.hoisting(index):
        return 0.0
    return machine.peers_of(index)["hanging"][0].weight


def flows(machine: Machine, drive: str, way: Any) -> dict[int, Any]:
    """For each mesh, whether power flows from its input to its output.

    What hangs behind a mesh decides that. With nothing there, it does so for `way` 1, which is then driving as
    against braking. A branch that feeds in with no motor of its own goes the other way round.
    """
    shape, found = machine.topology, {}

    def need(index: int) -> Any:
        torque = weight(machine, index) + sum(map(need, shape.following(shape.outputs[index])))
        if (mesh := machine.mesh(index)) is None:
            return torque
        found[index] = driving = np.where(torque == 0, way, way * torque * machine.ratios[index]) > 0
        return torque * np.where(driving, 1 / mesh.efficiency, np.maximum(mesh.back_efficiency, _LOCKED)) / mesh.ratio

    steps = machine.steps(drive)
    for flange in dict.fromkeys(flange for step in steps for flange in step[1:3] if shape.is_start(flange)):
        need(shape.following(flange)[0])
    driven = set()
    for index, near, far, forward in reversed(steps):
        if far in driven or isinstance(machine.elements[index], Source):
            driven.add(near)
        elif not forward and index in found and index not in shape.hooks:
            found[index] = np.logical_not(found[index])
    return found


def shares(machine: Machine, drive: str, way: Any, *, holding: bool = False) -> dict[int, Any]:
    """For each element, the torque at the first shaft that one unit on its output side asks for."""
    steps, driving = machine.steps(drive), flows(machine, drive, way)
    found: dict[int, Any] = {steps[0].near: 1.0}
    for index, near, far, forward in steps:
        factor = 1.0
        if mesh := machine.mesh(index):
            back = np.maximum(mesh.back_efficiency, _LOCKED) if holding else mesh.back_efficiency
            factor = np.where(driving[index], 1 / mesh.efficiency, np.where(back == 0, _LOCKED, back)) / mesh.ratio
        found[far] = found[near] * factor if forward else found[near] / factor
    outputs = machine.topology.outputs
    return {index: found[outputs[index]] for index in machine.drives[drive] if outputs[index] in found}


def static_torque(machine: Machine, drive: str, way: Any) -> Any:
    """The torque that the hanging loads ask for, positive against forward motion."""
    return sum(share * weight(machine, index) for index, share in shares(machine, drive, way).items())


def running_torque(machine: Machine, drive: str, way: Any, speed: Any = 0.0, *, breakaway: bool = False) -> Any:
    """The torque that keeps a drive moving at a speed's size, with its brakes open: the loads' and the friction's."""
    total = 0.0
    for index, share in shares(machine, drive, way).items():
        element = machine.elements[index]
        friction = element.static_friction(machine.peers_of(index)) * (element.breakaway_factor if breakaway else 1)
        friction = friction + element.drag_at(np.abs(speed / machine.ratios[index]))
        total = total + share * (weight(machine, index) + np.sign(machine.ratios[index]) * way * friction)
    return total


def breakaway_torque(machine: Machine, drive: str, way: Any) -> Any:
    """The torque, in the direction of `way`, that a drive needs to start from rest with its brakes open."""
    return way * running_torque(machine, drive, way, breakaway=True)


def brake_sets(machine: Machine, drive: str) -> list[BrakeSet]:
    """A hoist's redundant sets of brakes, from the motor on. Brakes in series fall into different sets."""
    if not machine.hoists(drive):
        return []
    weights = {index: weight(machine, index) for index in machine.drives[drive]}
    falling = np.where(sum(value / machine.ratios[index] for index, value in weights.items()) < 0, 1, -1)
    referred = shares(machine, drive, falling, holding=True)
    asked = np.maximum(-falling * sum(share * weights[index] for index, share in referred.items()), 0.0)
    brakes: dict[int, Any] = {at: machine.elements[at] for at in referred if machine.elements[at].type == "brake"}
    found = []
    for members in _side_by_side(machine, list(brakes)):
        held = sum(np.abs(referred[at]) * brakes[at].torque * brakes[at].static_factor for at in members)
        with np.errstate(divide="ignore", invalid="ignore"):
            margin = np.where(asked > 0, np.divide(held, asked), np.inf)
        found.append(BrakeSet(members, np.where(margin > 1e-3 / _LOCKED, np.inf, margin)[()]))
    return found


def holding_margin(machine: Machine, drive: str) -> Any:
    """The margin of a hoist's strongest set of brakes. It is infinite where the train holds alone."""
    if not machine.hoists(drive):
        return np.inf
    locked = static_torque(machine, drive, -1) * static_torque(machine, drive, 1) <= 0
    margins = [np.where(locked, np.inf, 0.0), *(found.margin for found in brake_sets(machine, drive))]
    return np.max(np.broadcast_arrays(*margins), axis=0)


def _side_by_side(machine: Machine, brakes: list[int]) -> list[list[int]]:
    """Sets in which no brake lies between another and a rope."""
    shape = machine.topology

    def nearer_the_load(brake: int) -> set[int]:
        # A brake on a stub acts where the stub leaves the way to a rope.
        flange = shape.outputs[brake]
        while not any(index in shape.hooks for index in shape.downstream(flange)) and not shape.is_start(flange):
            flange = next(shape.inputs[at] for at in shape.touching[flange] if shape.outputs[at] == flange)
        return set(shape.downstream(flange)).intersection(brakes) - {brake}

    below = {brake: nearer_the_load(brake) for brake in brakes}
    sets: list[list[int]] = []
    ordered = sorted(brakes, key=lambda brake: -len(below[brake]))
    for brake in ordered:
        if not any(brake in members for members in sets):
            members = [brake]
            for other in sorted(ordered, key=lambda at: any(at in known for known in sets)):
                if all(other != at and other not in below[at] and at not in below[other] for at in members):
                    members.append(other)
            sets.append(sorted(members))
    return sets
