"""One load case: a manoeuvre, the checks that judge it, and the points at which it is run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.files.documents import Document
from cranedyn.results.display import quantity
from cranedyn.scenario.loader import from_document
from cranedyn.scenario.merging import merged
from cranedyn.scenario.scenario import Scenario

SERVICE, EMERGENCY, TEST, FAULT, CYCLE, OWN = "service", "emergency", "test", "fault", "cycle", "own"

_JUDGED_ELSEWHERE = ("rms_torque", "life", "dynamic_load", "holding_margin", "holding_alone", "starting_torque")
"""The working cycle as a whole judges the first three, and the hand calculation judges the others."""
_OF_SERVICE = (
    *("dynamic_factor", "stopping_distance", "stopping_angle", "rollback", "deflection", "residual_sway"),
    *("static_load_ina", "static_load_rothe_erde"),
)
"""These limits hold in service, but not under a test load or a fault."""
WAIVED = {
    SERVICE: _JUDGED_ELSEWHERE,
    CYCLE: _JUDGED_ELSEWHERE,
    EMERGENCY: (*_JUDGED_ELSEWHERE, "residual_sway", "load_sharing"),
    TEST: (*_JUDGED_ELSEWHERE, *_OF_SERVICE),
    FAULT: (*_JUDGED_ELSEWHERE, *_OF_SERVICE, "peak_torque", "load_sharing"),
}
"""For each kind of case, the identifiers of the checks that do not judge it."""

_TRADE_UNITS = {"m/s": (60.0, "m/min"), "rad": (180 / math.pi, "deg"), "rad/s": (30 / math.pi, "rpm")}


class Tag(StrEnum):
    """Marks the cases from which a dynamic factor is read."""

    PICK_UP = "pick-up"
    PICK_UP_AT_SEA = "pick-up at sea"
    RELEASE = "release"
    SNAG = "snag"
    LOADED_MOVE = "loaded move"


def written(value: float, unit: str = "") -> str | float:
    """Return a value in SI as a file would give it, like "10 m/min"."""
    factor, name = _TRADE_UNITS.get(unit, (1.0, unit))
    return f"{value * factor:.9g} {name}" if unit else float(f"{value:.9g}")


class Manoeuvre(NamedTuple):
    """What a drive does in a load case."""

    steps: Sequence[Document]
    direction: int = 1
    travel: float = 0.0
    """The room that it needs in that direction."""
    time: float = 10.0
    """About how long it takes, in seconds. This only sets the spacing of the stored signals."""
    initial: Mapping[str, object] = {}
    commands: Mapping[str, object] = {}
    winding_speed: float | None = None
    """The speed by which its first step picks a slow winding, on the model's own layer of the drum."""


class Column(NamedTuple):
    """One key's value at each point of a case, in SI."""

    values: NDArray[np.float64]
    unit: str
    group: str
    """What is varied, like "load" or "rope length". The first key of a group leads, and the others follow from it."""


@dataclass(frozen=True, eq=False)
class LoadCase:
    """A manoeuvre on a model. `tables` is what it adds to the model at its first point. `columns` has all points."""

    name: str
    purpose: str
    kind: str
    drive: str
    model: Document = field(repr=False)
    tables: Document = field(repr=False)
    columns: dict[str, Column] = field(default_factory=dict, repr=False)
    tag: str = ""
    """A `Tag`, or an empty string."""
    subject: str = ""
    """The trigger or the part that the case tests, if it tests one."""
    direction: int = 1
    """The direction in which the drive moves: 1 or −1."""
    unjudged: frozenset[str] = frozenset()
    """The identifiers of the checks that do not judge it."""
    keys: frozenset[str] = field(default=frozenset(), repr=False)
    """The keys of `[checks]`, `[design]` and `[site]` that shape it."""
    needed_by: frozenset[str] = field(default=frozenset(), repr=False)
    """The identifiers of the lines for which it exists."""
    idle_drives: tuple[str, ...] = field(default=(), repr=False)
    """The other drives that steps could move. Naming them in empty steps lets all cases share their machine code."""

    @property
    def points(self) -> int:
        """The number of points at which it is run."""
        return max((len(column.values) for column in self.columns.values()), default=1)

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario at the first point. Its numbers are not yet checked against their rules."""
        document = merged(self.model, self.tables)
        if self.idle_drives:
            document["step"] = [*document["step"], *({"wait": 0, "drive": name} for name in self.idle_drives)]
        return from_document(document, source=f'case "{self.name}"', checked=False)

    def at(self, point: int | NDArray[np.int_]) -> Scenario:
        """Return the scenario at one point, or at several points as arrays."""
        values = {key: column.values[point] for key, column in self.columns.items()}
        return self.scenario.with_arrays({key: v if v.ndim else float(v) for key, v in values.items()})

    def tables_at(self, point: int) -> Document:
        """Return `tables` at another point."""
        steps, values = [dict(step) for step in self.tables.get("step", ())], dict(self.tables.get("set", {}))
        for key, column in self.columns.items():
            owner, *path = key.split(".")
            table, name = (steps[int(path[0]) - 1], path[1]) if owner == "step" else (values, key)
            table[name] = written(column.values[point], column.unit)
        return self.tables | {name: table for name, table in (("step", steps), ("set", values)) if table}

    def label(self, point: int) -> str:
        """Return a point in words, like "load 3.2 t, rope length 8 m"."""
        leading: dict[str, Column] = {}
        for column in self.columns.values():
            leading.setdefault(column.group, column)
        return ", ".join(f"{group} {quantity(c.values[point], c.unit or '1', 3)}" for group, c in leading.items())
