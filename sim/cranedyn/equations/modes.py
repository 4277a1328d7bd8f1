"""Natural frequencies and mode shapes of a drive: loss-free, brakes open, clutches locked, play taken up."""

from typing import NamedTuple

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.description.machine import Machine
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.transmission.shaft import Shaft


class Mode(NamedTuple):
    """A natural vibration."""

    frequency: float
    shape: dict[str, float]
    """By the name of each mass's heaviest element: its motion at the first shaft, the largest being 1."""


def natural_modes(machine: Machine, drive: str) -> list[Mode]:
    """The modes by rising frequency, without the rigid one. Under a jib, the load's swing is one of them."""
    masses, springs = _chain(machine, drive)
    inertias = np.array([sum(parts.values()) for parts in masses])
    if len(masses) < 2:
        return []
    # In the springs' deflections the rigid mode is absent, so the low ones keep their accuracy.
    scaled = np.sqrt(springs)[:, None] * np.diff(np.eye(len(masses)), axis=0) / np.sqrt(inertias)
    _, speeds, shapes = np.linalg.svd(scaled, full_matrices=False)
    names = [max(parts, key=parts.__getitem__) for parts in masses]
    modes = []
    for speed, shape in zip(speeds[::-1], shapes[::-1] / np.sqrt(inertias), strict=True):
        amplitudes = shape / shape[np.argmax(np.abs(shape))]
        modes.append(Mode(float(speed / (2 * np.pi)), dict(zip(names, amplitudes.tolist(), strict=True))))
    return modes


def _chain(machine: Machine, drive: str) -> tuple[list[dict[str, float]], list[float]]:
    """Each mass's inertias by element, and the springs between the masses, all at the first shaft."""
    masses: list[dict[str, float]] = [{}]
    springs: list[float] = []

    def spring(stiffness: float) -> None:
        if sum(masses[-1].values()) > 0:
            masses.append({})
            springs.append(stiffness)
        elif springs:
            springs[-1] = 1 / (1 / springs[-1] + 1 / stiffness)

    peers, span = machine.peers(drive), machine.drives[drive]
    for index in span:
        element, scale = machine.elements[index], machine.ratios[index] ** -2
        masses[-1][element.name] = element.rotating_inertia * scale
        if isinstance(element, Shaft):
            spring(element.spring_rate * scale)
        elif isinstance(element, Rope) and machine.of_type("drum", drive):
            spring(element.hook_stiffness * scale)
            moving = peers["load"].mass + element.mass_per_length * element.falls * element.length / 3
            masses[-1][peers["load"].name] = moving * scale
            break
    if machine.of_type("jib", drive) and "load" in peers and peers["jib"].radius:
        load = peers["load"]
        inertia = load.mass * (peers["jib"].radius / machine.ratios[machine.index(peers["jib"].name)]) ** 2
        spring(inertia * GRAVITY / peers["rope"].pendulum_length(load.mass))
        masses[-1][load.name] = inertia
    return (masses, springs) if sum(masses[-1].values()) > 0 else (masses[:-1], springs[:-1])
