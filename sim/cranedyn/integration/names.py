"""The user's names for the numbers that a structure's kernels give."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from cranedyn.integration.state import Outcome
from cranedyn.kernels.layout import Layout, Slot
from cranedyn.scenario.scenario import Scenario

_OF_THE_RUN = (
    ("run.end_time", "s", Outcome.TIME),
    ("run.steps", "1", Outcome.STEPS),
    ("run.events", "1", Outcome.EVENTS),
)


class Names(NamedTuple):
    """Each signal's slot, each summary value's column in a case's row, and the units of both."""

    slots: dict[str, int]
    columns: dict[str, int]
    units: dict[str, str]

    def select(self, keep: Collection[str] | bool) -> tuple[dict[str, int], list[int]]:
        """Each kept signal's column among the samples, and each column's slot."""
        wanted = self.slots if keep is True else {name: self.slots[name] for name in keep or () if name in self.slots}
        kept = {slot: column for column, slot in enumerate(dict.fromkeys(wanted.values()))}
        return {name: kept[slot] for name, slot in wanted.items()}, list(kept)


def names_of(scenario: Scenario, layout: Layout) -> Names:
    """The layout's names, with those of the scenario's elements and drives filled in."""
    figures = (*layout.figures, *(goal for _, goal in layout.milestones))
    owners = tuple(element.name for element in scenario.machine.elements)
    return _spell(tuple(layout.signals), figures, layout.signal_slots, owners, tuple(scenario.machine.drives))


@lru_cache(maxsize=32)
def _spell(
    signals: tuple[Slot, ...], figures: tuple[Slot, ...], slots: int, owners: tuple[str, ...], drives: tuple[str, ...]
) -> Names:
    def spelled(slot: Slot) -> str:
        return slot.name.format(*owners, **{f"d{at}": name for at, name in enumerate(drives)})

    places = [
        (spelled(slot) + suffix, slot.unit, block * slots + slot.at)
        for slot in signals
        for block, suffix in enumerate((".max", ".min", ".final"))
    ]
    places += [(spelled(slot), slot.unit, 3 * slots + at) for at, slot in enumerate(figures)]
    places = [(name, unit, len(Outcome) + column) for name, unit, column in places]
    places += _OF_THE_RUN
    return Names(
        {spelled(slot): slot.at for slot in signals},
        {name: column for name, _, column in places},
        {spelled(slot): slot.unit for slot in signals} | {name: unit for name, unit, _ in places},
    )
