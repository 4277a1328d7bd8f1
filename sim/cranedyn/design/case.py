"""One load case: a manoeuvre, the checks that judge it, and the points over which it is searched."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cranedyn.description.loader import from_document
from cranedyn.description.scenario import Scenario
from cranedyn.description.transplant import merged
from cranedyn.design.moves import written
from cranedyn.design.reach import Column
from cranedyn.files.documents import Document
from cranedyn.results.display import quantity

SERVICE, EMERGENCY, TEST, FAULT, CYCLE, OWN = "service", "emergency", "test", "fault", "cycle", "own"

_OF_A_CYCLE = ("RMS torque", "life", "dynamic load")
_OF_SERVICE = ("dynamic factor", "holding margin", "holding alone", "stopping distance", "stopping angle")
_EXCEPTIONAL = (*_OF_A_CYCLE, *_OF_SERVICE, "rollback", "deflection", "residual sway")
_EXCEPTIONAL_RING = ("static load, INA", "static load, Rothe Erde")
WAIVED = {
    SERVICE: _OF_A_CYCLE,
    CYCLE: _OF_A_CYCLE,
    EMERGENCY: (*_OF_A_CYCLE, "residual sway"),
    TEST: (*_EXCEPTIONAL, *_EXCEPTIONAL_RING),
    FAULT: (*_EXCEPTIONAL, *_EXCEPTIONAL_RING, "peak torque"),
}
"""By kind of case, the checks that do not judge it."""


@dataclass(frozen=True, eq=False)
class LoadCase:
    """What a case adds to its model's document is in `tables`. That is its first point; `columns` holds them all."""

    name: str
    purpose: str
    kind: str
    drive: str
    model: Document = field(repr=False)
    tables: Document = field(repr=False)
    columns: dict[str, Column] = field(default_factory=dict, repr=False)
    tag: str = ""
    """Marks the cases that a factor or a check of the study is read from."""

    @property
    def points(self) -> int:
        """How many are searched."""
        return max((len(column.values) for column in self.columns.values()), default=1)

    @cached_property
    def scenario(self) -> Scenario:
        """At the first point. Its numbers are not yet held against their rules."""
        return from_document(merged(self.model, self.tables), source=f'case "{self.name}"', checked=False)

    def at(self, point: Any) -> Scenario:
        """At one point, or at several as arrays."""
        values = {key: column.values[point] for key, column in self.columns.items()}
        return self.scenario.with_arrays({key: v if v.ndim else float(v) for key, v in values.items()})

    def tables_at(self, point: int) -> Document:
        """`tables`, at another point."""
        values = {key: written(column.values[point], column.unit) for key, column in self.columns.items()}
        return self.tables | ({"set": self.tables.get("set", {}) | values} if values else {})

    def label(self, point: int) -> str:
        """A point in words."""
        leading: dict[str, Column] = {}
        for column in self.columns.values():
            leading.setdefault(column.group, column)
        return ", ".join(f"{group} {quantity(c.values[point], c.unit or '1', 3)}" for group, c in leading.items())
