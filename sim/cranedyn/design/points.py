"""The loads, rope lengths and rope positions at which a load case is run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.design.case import Column
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.scenario import envelope
from cranedyn.scenario.scenario import Scenario

LOAD, LENGTH, POSITION = "load", "rope length", "rope position"
_TRIED_LENGTHS, _MOST_LAYERS = 400, 20
_EDGE = 0.01
"""How near to a bearing the rope may come, as a share of the drum's span."""


def repeated(columns: Mapping[str, Column], times: int) -> dict[str, Column]:
    """Return columns in which each point stands several times in a row, so that a further key can be varied."""
    return {key: column._replace(values=np.repeat(column.values, times)) for key, column in columns.items()}


class Lengths(NamedTuple):
    """A range of the main rope's hanging length, in metres."""

    shortest: float
    longest: float


@dataclass(frozen=True)
class Rigging:
    """The ropes that hang from a drive's working end, and how far they can go. Lengths are the main rope's, in m."""

    model: Scenario
    drive: str
    rope: Rope
    load: Load

    @cached_property
    def rates(self) -> dict[int, float]:
        """By index, what each rope pays out while the main rope pays out a metre."""
        return envelope.payout_rates(self.model, self.drive)

    @property
    def moving_ropes(self) -> dict[int, Rope]:
        """By index, the main rope and all that pay out or wind up with it."""
        return {index: self.model.machine.element_as(index, Rope) for index in self.rates}

    @property
    def hoist_ropes(self) -> list[Rope]:
        """The main rope, and any others that carry the same hook."""
        machine = self.model.machine
        hook = machine.topology.hooks[machine.index(self.rope.name)]
        return [machine.element_as(index, Rope) for index in machine.ropes_of(hook)]

    @property
    def load_ropes(self) -> list[Rope]:
        """The ropes on which the load itself hangs. Under a hook block they are slings."""
        machine = self.model.machine
        return [machine.element_as(index, Rope) for index in machine.ropes_of(machine.index(self.load.name))]

    @property
    def has_counterweight(self) -> bool:
        """Whether a rope pays out while the main rope lifts."""
        return min(self.rates.values()) < 0

    @property
    def is_layered(self) -> bool:
        """Whether a rope climbs from layer to layer on its drum."""
        return any(drum and drum.turns_per_layer for drum in (self.model.machine.drum_of(at) for at in self.rates))

    @cached_property
    def lengths(self) -> Lengths:
        """The lengths in service."""
        return Lengths(*envelope.rope_range(self.model, self.drive))

    @cached_property
    def ends(self) -> Lengths:
        """The lengths at which a hook nears its sheaves or a drum runs empty. Limit switches do not count."""
        limits = {}
        for index, rope in self.moving_ropes.items():
            longest = rope.length + self.model.machine.stored_travel(index) - envelope.HEADROOM / 10
            limits[index] = Lengths(envelope.HEADROOM, longest)
        return self.within(limits)

    def within(self, limits: Mapping[int, Lengths]) -> Lengths:
        """Return the range of the main rope in which each of the `moving_ropes` stays within its own limits."""
        least, most = 0.0, math.inf
        for index, rope in self.moving_ropes.items():
            low, high = sorted(self.rope.length + (end - rope.length) / self.rates[index] for end in limits[index])
            least, most = max(least, low), min(most, high)
        return Lengths(least, most)

    @property
    def longest(self) -> float:
        """The longest length in service, as far as the drums hold enough rope for it."""
        return min(self.lengths.longest, self.ends.longest)

    @property
    def span_travel(self) -> float:
        """The hook's travel for which the drums' grooves have room."""
        return min(((1 - 2 * _EDGE) / rate for at in self.rates if (rate := self._traverse(at))), default=math.inf)

    def start_lengths(self, rise: float, fall: float, count: int, shortest: float | None = None) -> list[float]:
        """Return the lengths at which a move may begin that lifts and lowers by at most so much.

        The first is the nearest to the model's own length, and `count` further ones cover the range in service.
        """
        low = max(self.lengths.shortest if shortest is None else shortest, self.ends.shortest) + rise
        high = self.longest - fall
        if low > high:
            low = high = max(min(low, self.lengths.longest, self.ends.longest - fall), self.ends.shortest)
        lengths = [min(max(self.rope.length, low), high), *np.geomspace(high, low, count).tolist()]
        return list(dict.fromkeys(round(length, 4) for length in lengths))

    def layer_lengths(self, rise: float, fall: float) -> list[float]:
        """Return a length on each layer of the main drum up to the top one, as long as a move on that layer allows."""
        low = max(envelope.top_length(self.model, self.drive), self.ends.shortest) + rise
        high = self.longest - fall
        drum = self.model.machine.drum_of(next(iter(self.rates)))
        if drum is None or drum.turns_per_layer is None or low >= high:
            return []
        lengths = np.linspace(high, low, _TRIED_LENGTHS)
        turns = envelope.at_length(self.model, self.drive, lengths + fall)[f"{drum.name}.wound_turns"]
        firsts = np.unique(turns // drum.turns_per_layer, return_index=True)[1]
        return [round(float(length), 4) for length in lengths[firsts[-_MOST_LAYERS:]]]

    def columns(
        self, shares: Sequence[float], lengths: Sequence[float], rise: float, fall: float, places: Sequence[float] = ()
    ) -> dict[str, Column]:
        """Return each share of the rated load at each length, and the first share at further places on the drum."""
        masses = list(dict.fromkeys(envelope.hook_mass(self.model, self.drive, share) for share in shares))
        rows = list(product(masses, lengths, [math.nan]))
        # The bearings' friction hardly depends on the length, so the places are tried only at its two ends.
        rows += product(masses[:1], dict.fromkeys([max(lengths), min(lengths)]), places)
        mass, length, position = np.array(rows).T
        load = self.load
        found = {f"{load.name}.mass": Column(mass, "kg", LOAD)}
        if load.wind_area and 0 in shares:
            # The empty hook is taken to be a smaller body of the same shape.
            full, empty = (envelope.hook_mass(self.model, self.drive, share) for share in (1.0, 0.0))
            areas = load.wind_area * np.where(mass == empty, (empty / full) ** (2 / 3), 1.0)
            found[f"{load.name}.wind_area"] = Column(areas.round(3), "m^2", LOAD)
        for key, values in envelope.at_length(self.model, self.drive, length).items():
            found[key] = Column(values, "m" if key.endswith(".length") else "", LENGTH)
        return found | self._positions(position, rise, fall)

    def _positions(self, position: NDArray[np.float64], rise: float, fall: float) -> dict[str, Column]:
        """Return the ropes' places on their drums, moved inward as far as the move needs."""
        found = {}
        for index, rate in self.rates.items():
            drum = self.model.machine.drum_of(index)
            if drum and rate > 0 and drum.flange_position is None and (drum.bearings or drum.groove_pitch):
                # On every second layer the rope runs the other way.
                back, ahead = (fall, rise) if drum.turns_per_layer is None else (max(fall, rise),) * 2
                low, high = sorted([_EDGE + back * self._traverse(index), 1 - _EDGE - ahead * self._traverse(index)])
                places = np.clip(np.where(np.isnan(position), drum.rope_position, position), low, high)
                found[f"{drum.name}.rope_position"] = Column(places.round(4).clip(0, 1), "", POSITION)
        return found

    def _traverse(self, index: int) -> float:
        """Return the share of its drum's span that a rope crosses while the hook travels a metre."""
        rope, drum = self.model.machine.element_as(index, Rope), self.model.machine.drum_of(index)
        if drum is None or drum.flange_position is not None or drum.turns_per_layer is not None:
            return 0.0
        return float(abs(self.rates[index]) * rope.reeving / (drum.diameter / 2) * drum.travel_per_angle)
