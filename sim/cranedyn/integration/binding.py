"""A scenario's numbers in the order of its kernels' parameter vector, for all cases at once."""

from operator import attrgetter
from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.elements.base import given
from cranedyn.integration.profiles import Floats
from cranedyn.kernels.layout import Layout


def parameters(scenario: Scenario, layout: Layout, cases: int, speeds: list[Any]) -> tuple[Floats, list[float]]:
    """One row of parameters a case, and the elements' tables, which all cases share."""
    machine = scenario.machine
    tables: list[float] = []
    derived: list[dict[str, Any]] = []
    for index, element in enumerate(machine.elements):
        own = {"table_start": layout.size + len(tables), "initial.speed": speeds[index], "infinity": np.inf}
        derived.append(element.coupled(machine.peers_of(index)) | own)
        tables += element.table

    def value(owner: int, key: str) -> Any:
        if key in derived[owner]:
            return derived[owner][key]
        table, _, name = key.partition(".")
        if table == "trigger":
            number, _, name = name.partition(".")
            return getattr(scenario.triggers[int(number)], name)
        if table == "initial":
            known = getattr(scenario.initial.get(owner), name.removeprefix("has_"), None)
            return known is not None if name.startswith("has_") else given(known, 0.0)
        return attrgetter(key)(scenario if table in ("site", "solver") else machine.elements[owner])

    values = [value(owner, key) for owner, key in layout.parameters]
    rows = np.empty((cases, len(values)))
    for column, entry in enumerate(values):
        rows[:, column] = entry
    return rows, tables
