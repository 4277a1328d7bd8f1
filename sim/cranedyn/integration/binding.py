"""A scenario's numbers in the order of its kernels' parameter vector, for all cases at once."""

import weakref
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import cast

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Element, given
from cranedyn.integration.profiles import Floats
from cranedyn.kernels.layout import Layout
from cranedyn.scenario.scenario import Scenario

_OWN: dict[int, dict[str, Value]] = {}


def _own_numbers(element: Element) -> dict[str, Value]:
    """The store of an element's own parameters. It saves time, since a changed machine shares its other elements."""
    if id(element) not in _OWN:
        weakref.finalize(element, _OWN.pop, id(element), None)
    return _OWN.setdefault(id(element), {})


def parameters(scenario: Scenario, layout: Layout, cases: int, speeds: Sequence[Value]) -> tuple[Floats, list[float]]:
    """Return `parameter_rows` for the kernels that have this layout."""
    return parameter_rows(scenario, layout.parameters, layout.size, cases, speeds)


def parameter_rows(
    scenario: Scenario, keys: Iterable[tuple[int, str]], table_start: int, cases: int, speeds: Sequence[Value]
) -> tuple[Floats, list[float]]:
    """Return one row of parameters for each case, and the elements' tables, which all cases share.

    `keys` has the element's index and the key of each parameter. `table_start` is the place of the tables in the
    parameter vector, and `speeds` are the elements' speeds at the start.
    """
    machine = scenario.machine
    known = [_own_numbers(element) for element in machine.elements]
    tables: list[float] = []
    derived: list[dict[str, Value]] = []
    for index, element in enumerate(machine.elements):
        own = {"table_start": table_start + len(tables), "initial.speed": speeds[index], "infinity": np.inf}
        derived.append(element.coupled(machine.peers_of(index)) | own)
        tables += element.table

    def value(owner: int, key: str) -> Value:
        if key in derived[owner]:
            return derived[owner][key]
        table, _, name = key.partition(".")
        if table == "trigger":
            number, _, name = name.partition(".")
            return cast(Value, getattr(scenario.triggers[int(number)], name))
        if table == "initial":
            start = getattr(scenario.initial.get(owner), name.removeprefix("has_"), None)
            return start is not None if name.startswith("has_") else given(start, 0.0)
        if table in ("site", "solver"):
            return cast(Value, attrgetter(key)(scenario))
        if key not in known[owner]:
            known[owner][key] = attrgetter(key)(machine.elements[owner])
        return known[owner][key]

    values = [value(owner, key) for owner, key in keys]
    rows = np.empty((cases, len(values)))
    for column, entry in enumerate(values):
        rows[:, column] = entry
    return rows, tables
