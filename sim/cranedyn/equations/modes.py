"""Natural frequencies and mode shapes of a drive: loss-free, brakes open, clutches locked, play taken up."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from cranedyn.description.machine import Machine
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import drives_of
from cranedyn.elements.peers import ElasticLinkData
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.luffing_rope import LuffingRope
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.rigging.waves import segment_stiffnesses
from cranedyn.elements.roles import Role
from cranedyn.elements.structure.support import Support

_RIGID = 1e-11
"""A frequency under this share of the highest is a rigid motion's."""
_MOST_WAVES = 3
"""The modes of a rope's own mass that are listed. The higher ones depend on the number of segments."""

End = Sequence[tuple[Hashable, float]]
"""The motion of a spring's end: masses, each with the factor on its motion."""


class Mode(NamedTuple):
    """A natural vibration."""

    frequency: float
    """In Hz."""
    shape: dict[str, float]
    """By the name of each mass's heaviest element: its motion at the first shaft, the largest being 1."""


def natural_modes(machine: Machine, drive: str, *, held: bool = False) -> list[Mode]:
    """The modes by rising frequency, without the rigid one.

    They include a load's swing, a support's bounce, each sling, and the first three waves in a rope with `segments`.

    Args:
        machine: The machine, in the position in which it starts.
        drive: The drive's name.
        held: Whether the motors stand still or keep their speed, as under a closed brake or a stiff speed control.
    """
    network = _Network(drives_of(machine)[drive])
    inertias = np.array([sum(parts.values()) for parts in network.masses])
    moving = ~np.isin(np.arange(len(inertias)), network.motors() if held else [])
    heavy, light = moving & (inertias > 0), moving & (inertias == 0)
    if not network.springs or not heavy.any():
        return []
    # In the springs' deflections the low modes keep their accuracy.
    strains = np.zeros((len(network.springs), len(inertias)))
    for row, (stiffness, ends) in zip(strains, network.springs, strict=True):
        for mass, weight in ends:
            row[mass] += weight * np.sqrt(stiffness)
    scaled = strains[:, heavy]
    if light.any():  # A flange without inertia goes where its springs balance.
        scaled = scaled - strains[:, light] @ np.linalg.lstsq(strains[:, light], scaled, rcond=None)[0]
    roots = np.sqrt(inertias[heavy])
    _, speeds, shapes = np.linalg.svd(scaled / roots, full_matrices=False)

    names = [max(network.masses[at], key=network.masses[at].__getitem__) for at in np.flatnonzero(heavy)]
    in_a_rope = np.isin(np.flatnonzero(heavy), network.segments)
    modes, waves = [], 0
    for speed, shape in zip(speeds[::-1], shapes[::-1], strict=True):
        if speed <= _RIGID * np.abs(strains[:, heavy] / roots).max():
            continue
        is_wave = np.sum(shape[in_a_rope] ** 2) > 0.5
        waves += is_wave
        if not is_wave or waves <= _MOST_WAVES:
            modes.append(Mode(float(speed / (2 * np.pi)), _largest_by_name(names, shape / roots)))
    return modes


def _largest_by_name(names: list[str], motion: NDArray[np.float64]) -> dict[str, float]:
    """A rope's segments share one name, under which the greatest motion among them stands."""
    found = dict.fromkeys(names, 0.0)
    for name, amplitude in zip(names, (motion / motion[np.argmax(np.abs(motion))]).tolist(), strict=True):
        found[name] = max(found[name], amplitude, key=abs)
    return found


class _Network:
    """A drive's masses and springs. Each mass's motion is counted as an angle of the first shaft."""

    def __init__(self, drive: Drive) -> None:
        self.drive, self.machine = drive, drive.machine
        self.masses: list[dict[str, float]] = []
        """For each mass, the inertia that each element adds to it, by name."""
        self.springs: list[tuple[float, list[tuple[int, float]]]] = []
        """Each stiffness, and what the masses' motions add to that spring's deflection."""
        self.segments: list[int] = []
        self._homes: dict[Hashable, int] = {}
        """The index in `masses` of each flange, load and rope segment."""
        self._add_shafts()
        self._add_ropes()
        self._add_swing()

    def motors(self) -> list[int]:
        """The masses that have a motor; in a drive with none, that of the first shaft."""
        return [self._homes[self.machine.topology.outputs[index]] for index in self.drive.motors] or [0]

    def _home(self, owner: Hashable) -> int:
        if owner not in self._homes:
            self._homes[owner] = len(self.masses)
            self.masses.append({})
        return self._homes[owner]

    def _mass(self, owner: Hashable, name: str, inertia: float) -> int:
        parts = self.masses[self._home(owner)]
        parts[name] = parts.get(name, 0.0) + inertia
        return self._homes[owner]

    def _spring(self, stiffness: float, upper: End, lower: End) -> None:
        ends = [(self._home(owner), side * factor) for side, end in ((1, upper), (-1, lower)) for owner, factor in end]
        self.springs.append((stiffness, ends))

    def _add_shafts(self) -> None:
        machine, shape, end = self.machine, self.machine.topology, self.drive.end
        for index, near, far, _ in machine.steps(self.drive.name):
            element, ratio = machine.elements[index], machine.ratios[index]
            if shape.has(index, Role.ELASTIC_LINK):
                self._spring(cast(ElasticLinkData, element).spring_rate, [(near, 1 / ratio)], [(far, 1 / ratio)])
            elif shape.has(index, Role.WOUND_ROPE):
                k = machine.element_as(index, LuffingRope).boom_stiffness(machine.peers_of(index))
                self._spring(k, [(near, 1 / ratio)], [(far, 1 / ratio)])
            elif not shape.has(index, Role.LOAD):
                self._homes[far] = self._mass(near, element.name, element.rotating_inertia / ratio**2)
        self._mass(shape.outputs[end], machine.elements[end].name, self.drive.riding_inertia / machine.ratios[end] ** 2)

    def _add_ropes(self) -> None:
        """The ropes whose upper end the drive moves up and down: those on its drums, or those under its boom."""
        machine, shape, end = self.machine, self.machine.topology, self.drive.end
        ratios = machine.ratios
        tops: dict[int, End]
        if shape.has(end, Role.LUFFING):
            boom = machine.peers_of(end)["boom"]
            rise = (boom.radius - boom.pivot_radius) * machine.elements[end].travel_per_radian / ratios[end]
            tops = {rope: [(shape.outputs[end], rise)] for rope in shape.hanging[end]}
            scales = dict.fromkeys(tops, machine.elements[end].travel_per_radian * self.drive.tip_travel / ratios[end])
        else:
            hoisted = [rope for rope in shape.hooks if rope in self.drive.indices and shape.hoisting(rope)]
            tops = {rope: [(shape.outputs[rope], 1 / ratios[rope])] for rope in hoisted}
            scales = {rope: 1 / ratios[shape.hooks[rope]] for rope in hoisted}
        for rope, top in tops.items():
            if (support := shape.supports.get(shape.hooks[rope])) is not None:
                top = [*top, self._support(support, rope)]
            self._rope(rope, top, scales[rope])
            if rope == shape.ropes_of(shape.hooks[rope])[0]:
                for sling in shape.slings_of(shape.hooks[rope]):
                    self._rope(sling, [(("bounce", sling - 1), scales[rope])], scales[rope])

    def _support(self, index: int, rope: int) -> tuple[Hashable, float]:
        support, scale = self.machine.element_as(index, Support), 1 / self.machine.ratios[self.drive.end]
        if "support" not in self._homes:
            self._mass("support", support.name, support.moving_mass * scale**2)
            self._spring(support.spring_rate(self.machine.peers_of(rope)), [("support", scale)], [])
        return "support", scale

    def _rope(self, index: int, top: End, scale: float) -> None:
        """A rope as its law has it, and its share of the load. `scale` is the load's metres in a radian."""
        machine, rope = self.machine, self.machine.element_as(index, Rope)
        load = machine.element_as(hook := machine.topology.lower_end(index), Load)
        moving = machine.rope_share(index) * load.mass + (rope.hanging_mass / 3 if rope.segments == 1 else 0.0)
        ends, stiffnesses = [top], [rope.hook_stiffness]
        if (count := rope.segments) > 1:
            inertia = rope.hanging_mass / count * scale**2
            self.segments += [self._mass((index, at), rope.name, inertia) for at in range(count)]
            ends += [[((index, at), scale)] for at in range(count)]
            stiffnesses = segment_stiffnesses(rope, rope.length, count)
        self._mass(("bounce", hook), load.name, moving * scale**2)
        ends.append([(("bounce", hook), scale)])
        for stiffness, (upper, lower) in zip(stiffnesses, pairwise(ends), strict=True):
            self._spring(stiffness, upper, lower)

    def _add_swing(self) -> None:
        """Each block and the load is a mass on a sideways spring."""
        machine, end = self.machine, self.drive.end
        if (swing := self.drive.swing) is None:
            return
        hanging, scale = machine.peers_of(end)["hanging"][0], swing.arm / machine.ratios[end]
        names = [*(block.name for block, _ in hanging.slung), hanging.load.name]
        upper: End = [(machine.topology.outputs[end], scale)]
        for name, pendulum, stiffness in zip(names, hanging.pendulums, hanging.sideways_springs, strict=True):
            bounces = any(name in parts for parts in self.masses)
            self._mass(("swing", name), f"{name} (swing)" if bounces else name, pendulum.mass * scale**2)
            lower: End = [(("swing", name), scale)]
            self._spring(stiffness, upper, lower)
            upper = lower
