"""A drive's diagram as boxes on a grid, for the template to lay out."""

from itertools import pairwise
from typing import NamedTuple

from cranedyn.description.machine import Machine
from cranedyn.elements.base import Element
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import quantities
from cranedyn.results.display import quantity


class Box(NamedTuple):
    """One element in the diagram."""

    kind: str
    name: str
    facts: list[str]


class Cell(NamedTuple):
    """A box in its place. No shaft comes into the `first` of a row, and none leaves the `last`."""

    box: Box
    row: int
    column: int
    first: bool
    last: bool


class Wire(NamedTuple):
    """A shaft that runs along a row or across rows, between the left edges of columns."""

    top: int
    left: int
    bottom: int
    right: int


class Tree(NamedTuple):
    """A drive's diagram, with one row for each of its lists."""

    cells: list[Cell]
    wires: list[Wire]
    columns: int


def chain_boxes(machine: Machine, drive: str) -> list[Box]:
    """The elements from the motor to the load, each with its main numbers."""
    return [_box(machine.elements[index]) for index in machine.drives[drive]]


def drive_tree(machine: Machine, drive: str) -> Tree:
    """The lists under each other, each where it takes its power off or feeds it in."""
    elements, shape = machine.elements, machine.topology
    rows = [span for span in (machine.lists or machine.drives).values() if span[0] in machine.drives[drive]]
    joins = {at: machine.index(elements[at].tied_to) for at in shape.having(Role.JOIN, machine.drives[drive])}
    # A join stands on the edge where its target's output is, or a load's hook.
    beyond = {at: int(not shape.has(target, Role.LOAD)) for at, target in joins.items()}
    column = dict.fromkeys(machine.drives[drive], 0)
    for _ in range(2 * len(rows)):
        for span in rows:
            for before, at in pairwise(span):
                column[at] = max(column[at], column[before] + (before not in joins))
            for at in joins.keys() & set(span):
                column[joins[at]] = max(column[joins[at]], column[at] - beyond[at])
                column[at] = column[joins[at]] + beyond[at]
            if span[-1] in joins and span[0] not in joins:
                column |= {at: column[span[-1]] - (span[-1] - at) for at in span}

    row = {at: number for number, span in enumerate(rows) for at in span}
    tapped = set(joins.values())
    cells = [
        Cell(_box(elements[at]), row[at], column[at], at == span[0], at not in tapped and at == _last(machine, span))
        for span in rows
        for at in span
        if at not in joins
    ]
    wires = [
        Wire(row[at], start, row[at], column[at])
        for span in rows
        for before, at in pairwise(span)
        if (start := column[before] + (before not in joins)) < column[at]
    ]
    for at, target in joins.items():
        top, bottom = sorted((row[at], row[target]))
        wires.append(Wire(top, column[at], bottom, column[at]))
    return Tree(cells, wires, max(column.values()) + 1)


def _last(machine: Machine, span: range) -> int:
    """The element at which a list's line ends. A deck only lies under the load before it."""
    return span[-1] - 1 if machine.topology.has(span[-1], Role.DECK) else span[-1]


def _box(element: Element) -> Box:
    """An element with its `main_values`, or else its first two given keys. A value of zero or None is left out."""
    keys = [(name, kind) for name, kind in quantities(type(element)).items() if name in element.model_fields_set]
    first_keys = [(f"{name.replace('_', ' ')} ", name, kind.dimension.unit or "1") for name, kind in keys if kind][:2]
    facts = []
    for label, path, unit in element.main_values or first_keys:
        value: object = element
        for attribute in path.split("."):
            value = value and getattr(value, attribute)
        if value and isinstance(value, int | float | str):
            facts.append(label + quantity(value, unit))
    return Box(element.type, element.name, facts)
