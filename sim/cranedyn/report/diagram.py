"""A drive as a tree of boxes, and formulas as fractions, for the template to lay out."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from cranedyn.description.machine import Machine
from cranedyn.equations.reduction import Formula, Reduction
from cranedyn.results.display import number, quantity

_SHOWN = {
    "gear": [("u = ", "ratio", "1"), ("η = ", "efficiency_forward", "1")],
    "shaft": [("", "spring_rate", "N*m/rad"), ("play ", "backlash", "rad")],
    "brake": [("", "torque", "N*m")],
    "clutch": [("", "torque", "N*m")],
    "friction": [("", "torque", "N*m")],
    "motor": [("", "nominal_torque", "N*m")],
    "drum": [("⌀ ", "diameter", "m")],
    "wheel": [("⌀ ", "diameter", "m")],
    "slewing_ring": [("⌀ ", "diameter", "m")],
    "rope": [("", "length", "m"), ("falls: ", "falls", "1")],
    "load": [("", "mass", "kg")],
    "support": [("", "stiffness", "N/m"), ("sag ", "sag", "m"), ("span ", "span", "m"), ("", "moving_mass", "kg")],
    "trolley": [("", "mass", "kg"), ("wheel ⌀ ", "wheel_diameter", "m")],
    "motion": [("", "rated_speed", "rad/s")],
    "jib": [("radius ", "radius", "m")],
}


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


Factor = tuple["str | list[Term]", str, str]
"""A letter or the terms of a sum, its subscript and its power."""


class Term(NamedTuple):
    """One summand of a formula, and its value."""

    above: list[Factor]
    below: list[Factor]
    value: str
    """Its size."""
    negative: bool = False


def chain_boxes(machine: Machine, drive: str) -> list[Box]:
    """The elements from the motor to the load, each with its main numbers."""
    return [_box(machine.elements[index]) for index in machine.drives[drive]]


def drive_tree(machine: Machine, drive: str) -> Tree:
    """The lists under each other, each where it takes its power off or feeds it in."""
    elements = machine.elements
    rows = [span for span in (machine.lists or machine.drives).values() if span[0] in machine.drives[drive]]
    joins = {at: machine.index(elements[at].tied_to) for span in rows for at in span if elements[at].type == "join"}
    # A join stands on the edge where its target's output is, or a load's hook.
    beyond = {at: int(elements[target].type != "load") for at, target in joins.items()}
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
        Cell(_box(elements[at]), row[at], column[at], at == span[0], at == span[-1] and at not in tapped)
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


def _box(element: Any) -> Box:
    shown = _SHOWN.get(element.type, []) + [("", "rotating_inertia", "kg*m^2")] * (element.type != "trolley")
    facts = [label + quantity(value, unit) for label, name, unit in shown if (value := getattr(element, name, None))]
    return Box(element.type, element.name, facts + ["counterweight"] * (getattr(element, "winding", "") == "opposite"))


def formula_terms(formula: Formula, model: Reduction) -> tuple[list[Term], str]:
    """A sum's terms along the chain, and its total."""
    values = {given.symbol: given.value for given in model.givens}
    order = {given.symbol: at for at, given in enumerate(model.givens)}

    def factors(product: Any) -> list[Factor]:
        powers = sorted(
            (part.as_base_exp() for part in sympy.Mul.make_args(product)),
            key=lambda p: (not p[0].is_Number, str(p[0]).startswith("eta"), order.get(p[0], 0)),
        )
        return [factor(base, "" if power == 1 else str(power)) for base, power in powers if base != 1]

    def factor(base: Any, power: str) -> Factor:
        return (terms_of(base), "", power) if base.is_Add else (*_spelled(str(base)), power)

    def place(term: Any) -> int:
        """That of the term's own inertia, mass, stiffness or torque."""
        return min((order[symbol] for symbol in term.free_symbols if symbol.name[0] in "JmckT"), default=0)

    def terms_of(total: Any) -> list[Term]:
        found = []
        for term in sorted(sympy.Add.make_args(total), key=place):
            size = -term if (negative := term.could_extract_minus_sign()) else term
            above, below = sympy.fraction(size)
            value = complex(size.xreplace(values)).real
            text = f"({number(value)})" if value < 0 else number(value)
            found.append(Term(factors(above), factors(below), text, negative))
        return found

    unit = formula.unit.replace("*", "·").replace("^2", "²")
    return terms_of(formula.expression), f"{number(formula.value, 5)} {unit}"


def _spelled(name: str) -> tuple[str, str]:
    letter, _, index = re.sub("^etab_", "η_b", name).replace("eta", "η").partition("_")
    return letter, index
