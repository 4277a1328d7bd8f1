"""The frequencies at which a drive's load swings, which an input shaper must cancel. Sweeps' arrays work too."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Drive
from cranedyn.elements.peers import ElasticLinkData
from cranedyn.elements.roles import Role
from cranedyn.equations.springs import compliance_between

SOFT = 1.0
"""The frequency, in Hz, under which the working end's own mode on its shafts or its mast takes part in the swing."""


class Structure(NamedTuple):
    """What lies between a drive's motors and the rope's upper end, for one unit of the working end's travel."""

    stiffness: Value
    """Of the shafts and the mast; 0 where they are too stiff to matter."""
    inertia: Value
    """Of the working end's rigid group, without a trolley or a boom that rides on it."""


def structure_of(drive: Drive) -> Structure:
    """The spring from the held motors to the working end, and the inertia behind it."""
    machine, shape, ratio = drive.machine, drive.machine.topology, drive.travel_ratio
    links = {at: cast(ElasticLinkData, machine.elements[at]) for at in shape.having(Role.ELASTIC_LINK, drive.indices)}
    compliances = {at: (drive.ratio(at) / ratio) ** 2 / link.spring_rate for at, link in links.items()}
    held = [shape.outputs[index] for index in drive.motors] or shape.trains(drive.number)[:1]
    compliance = compliance_between(shape, drive.number, compliances, held, [shape.inputs[drive.end]])
    body = next(group for group in machine.groups(drive.name, frozenset()) if drive.end in group.members)
    inertia = _inertia(drive, body.members)
    soft = (inertia + drive.riding_inertia) * compliance * (math.tau * SOFT) ** 2 > 1
    return Structure(np.where(soft, 1 / np.maximum(compliance, 1e-300), 0.0)[()], inertia)


def swing_frequencies(drive: Drive, *, held: bool = True) -> list[Value]:
    """The frequencies of the swing in Hz, rising: one for the load, one for each hook block, and one for a soft mast.

    For another rope length or mass, pass `drive.with_values(...)`. In a sweep, a case whose mast is too stiff to
    matter has 0 as its last frequency.

    Args:
        drive: Any drive with a load. If it does not move the rope's upper end sideways, that end stands still.
        held: Whether the motors keep their speed. Under a given torque the drive recoils, so the swing is faster.
    """
    hanging = drive.machine.peers_of(drive.end)["hanging"][0]
    masses, springs = [pendulum.mass for pendulum in hanging.pendulums], hanging.sideways_springs
    if (swing := drive.swing) is None:
        return _chain(masses, springs)
    square = (swing.arm * drive.travel_ratio / drive.ratio(drive.end)) ** 2
    whole = (_inertia(drive, drive.indices) + drive.riding_inertia) / square
    rigid = _chain(masses, springs, np.inf if held else whole)
    stiffness, inertia = structure_of(drive)
    if not np.any(stiffness):
        return rigid
    end = (inertia + drive.riding_inertia) / square
    motors = np.inf if held else np.maximum(whole - end, 1e-9 * end)
    soft = _chain([end, *masses], [stiffness / square, *springs], motors)
    return [np.where(stiffness > 0, own, other)[()] for own, other in zip(soft, [*rigid, 0.0], strict=True)]


def _inertia(drive: Drive, members: Sequence[int]) -> Value:
    """The loss-free inertia of some elements, for one unit of the working end's travel."""
    elements = drive.machine.elements
    return sum(elements[at].rotating_inertia * (drive.travel_ratio / drive.ratio(at)) ** 2 for at in members)


def _chain(masses: Sequence[Value], springs: Sequence[Value], top: Value = np.inf) -> list[Value]:
    """The frequencies of masses in a row, each on a spring to the one before it, and the first to a mass `top`."""
    count, cases = len(masses), np.broadcast_shapes(*map(np.shape, (*masses, *springs, top)))
    # In the springs' deflections the matrix is tridiagonal, and it has no rigid motion.
    matrix = np.zeros((*cases, count, count))
    for at, (above, mass, spring) in enumerate(zip((top, *masses), masses, springs, strict=False)):
        matrix[..., at, at] = spring * (1 / above + 1 / mass)
        if at:
            matrix[..., at, at - 1] = -np.sqrt(spring * springs[at - 1]) / above
    frequencies = np.sqrt(np.maximum(np.linalg.eigvalsh(matrix), 0.0)) / math.tau
    return [frequencies[..., at][()] for at in range(count)]
