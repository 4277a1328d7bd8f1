"""The loads, rope lengths and rope positions over which a load case is searched."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.elements.base import given

_HEADROOM = 0.25
"""The rope, in metres, that is left over when a case has lifted as far as it can."""
_EDGE = 0.01
"""How near a bearing the rope may come, as a share of the span."""


class Column(NamedTuple):
    """One key's value at each point of a search, in SI."""

    values: Any
    unit: str
    group: str
    """ "load", "rope length" or "rope position". A group's first key leads, and the others follow from it."""


def at_full_radius(model: Scenario) -> tuple[Scenario, dict[str, str]]:
    """The model with each trolley on a jib at the outer end of its track, and the overrides that put it there."""
    values = {}
    for trolley in (trolley for trolley in model.machine.of_type("trolley") if trolley.on):
        jib = model.machine.peers_of(model.machine.index(trolley.name))["jib"]
        radius = given(model.design.radius, jib.radius + given(trolley.greatest_position, 0.0))
        if shift := radius - jib.radius:
            values[f"{jib.name}.radius"] = f"{radius:.9g} m"
            for key, clip in (("least_position", min), ("greatest_position", max)):
                if (end := getattr(trolley, key)) is not None:
                    values[f"{trolley.name}.{key}"] = f"{clip(round(end - shift, 9), 0.0):.9g} m"
    return model.with_values(values, warn=False) if values else model, values


@dataclass(frozen=True)
class Reach:
    """What hangs from a drive's working end, and how far its rope can go."""

    model: Scenario
    drive: str

    @cached_property
    def rope(self) -> Any:
        """The main rope, if there is one."""
        return self.model.machine.peers(self.drive).get("rope")

    @cached_property
    def load(self) -> Any:
        """Its load."""
        return self.model.machine.peers(self.drive).get("load")

    @cached_property
    def ropes(self) -> dict[int, float]:
        """By index, each rope that moves with the main one, and what it pays out as that pays out a metre."""
        machine = self.model.machine
        main = machine.index(self.rope.name)
        if not machine.topology.hoisting(main):
            return dict.fromkeys(machine.ropes_of(machine.index(self.load.name)), 1.0)
        hoisted = [at for at in machine.drives[machine.drive_of(main)] if at in machine.topology.hooks]
        return {at: float(machine.ratios[main] / machine.ratios[at]) for at in dict.fromkeys([main, *hoisted])}

    @property
    def counterweighted(self) -> bool:
        """Whether a rope pays out as the main one lifts."""
        return self.rope is not None and min(self.ropes.values()) < 0

    def mass(self, share: float) -> float:
        """With a share of the rated load."""
        load = self.load
        if not share and not load.block_mass:
            share = self.model.design.empty_hook
        return float(load.block_mass + share * load.rated_mass)

    @cached_property
    def lengths(self) -> tuple[float, float]:
        """The shortest and the longest hanging length in service."""
        design, rope = self.model.design, self.rope
        longest = given(design.longest_rope, given(rope.longest, max(rope.length, given(design.shortest_rope, 0.0))))
        return float(min(given(design.shortest_rope, min(longest / 3, rope.length)), longest)), float(longest)

    @cached_property
    def stops(self) -> tuple[float, float]:
        """The lengths past which a run would end: at the sheaves, at a limit switch, or on an empty drum."""
        least, most = 0.0, math.inf
        for index, rate in self.ropes.items():
            rope, drum = self._rigging(index)
            ends = [_HEADROOM - rope.length, given(rope.longest, math.inf) - rope.length]
            if drum is not None and drum.wound_turns is not None:
                turns, wound = self._windings(index)
                ends[1] = min(ends[1], float(np.interp(drum.wound_turns, turns, wound)) - _HEADROOM)
            low, high = sorted(self.rope.length + end / rate for end in ends)
            least, most = max(least, low), min(most, high)
        return least, most

    @property
    def longest_move(self) -> float:
        """The hook's travel for which the rope and the drums' spans have room."""
        rates = [rate for index in self.ropes if (rate := self._traverse(index))]
        return min([self.stops[1] - self.stops[0], *((1 - 2 * _EDGE) / rate for rate in rates)])

    def points(self, shares: list[float], rise: float, fall: float, *, searched: bool = True) -> dict[str, Column]:
        """By key, for a case that lifts and lowers by so much at most. The first point is the nearest the model's."""
        if self.rope is None:
            return {}
        design = self.model.design
        high = min(self.lengths[1], self.stops[1] - fall)
        low = min(max(self.lengths[0] + rise, self.stops[0] + rise), max(high, self.stops[0] + rise))
        high = max(high, low)
        own = min(max(self.rope.length, low), high)
        lengths = [own, *np.geomspace(high, low, int(design.rope_lengths)).tolist()] if searched else [own]
        lengths = list(dict.fromkeys(round(length, 4) for length in lengths))
        masses = list(dict.fromkeys(map(self.mass, shares)))
        rows = list(product(masses, lengths, [math.nan]))
        drum = self._rigging(next(iter(self.ropes)))[1]
        if searched and self.model.machine.hoists(self.drive) and drum.bearings and drum.flange_position is None:
            # The bearings' friction hardly depends on the length, so the places are tried at its two ends only.
            rows += product(masses[:1], dict.fromkeys([max(lengths), min(lengths)]), design.rope_positions)
        mass, length, position = np.array(rows).T
        return {f"{self.load.name}.mass": Column(mass, "kg", "load")} | self._placed(length, position, rise, fall)

    def _placed(self, length: Any, position: Any, rise: float, fall: float) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for index, rate in self.ropes.items():
            (rope, drum), paid_out = self._rigging(index), (length - self.rope.length) * rate
            found[f"{rope.name}.length"] = Column(rope.length + paid_out, "m", "rope length")
            if drum is None or rate < 0:
                continue
            if drum.wound_turns is not None:
                turns, wound = self._windings(index)
                left = np.interp(np.interp(drum.wound_turns, turns, wound) - paid_out, wound, turns)
                found[f"{drum.name}.wound_turns"] = Column(left, "", "rope length")
            if drum.flange_position is None and (drum.bearings or drum.groove_pitch):
                # On every second layer the rope runs the other way.
                back, ahead = (fall, rise) if drum.turns_per_layer is None else (max(fall, rise),) * 2
                low, high = sorted([_EDGE + back * self._traverse(index), 1 - _EDGE - ahead * self._traverse(index)])
                places = np.clip(np.where(np.isnan(position), drum.rope_position, position), low, high)
                found[f"{drum.name}.rope_position"] = Column(places.round(4).clip(0, 1), "", "rope position")
        return found

    def _rigging(self, index: int) -> tuple[Any, Any]:
        machine = self.model.machine
        return machine.elements[index], machine.peers_of(index).get("drum") if machine.topology.hoisting(
            index
        ) else None

    def _traverse(self, index: int) -> float:
        """The share of its drum's span that a rope crosses while the hook travels a metre."""
        rope, drum = self._rigging(index)
        if drum is None or drum.flange_position is not None:
            return 0.0
        return float(abs(self.ropes[index]) * rope.reeving / (drum.diameter / 2) * drum.travel_per_angle)

    def _windings(self, index: int) -> tuple[Any, Any]:
        """Turns on a rope's drum, and the hook's travel that they hold, layer by layer."""
        rope, drum = self._rigging(index)
        most = drum.wound_turns + rope.length * rope.reeving / (math.pi * drum.diameter)
        per_layer = given(drum.turns_per_layer, most)
        layers = np.arange(math.ceil(most / per_layer))
        radii = drum.diameter / 2 + layers * drum.pitch(self.model.machine.peers_of(index))
        return per_layer * np.arange(len(layers) + 1), np.cumsum([0, *(math.tau * radii * per_layer / rope.reeving)])
