"""The drive chain as boxes, and formulas as fractions, for the template to lay out."""

import re
from typing import Any, NamedTuple

import sympy

from cranedyn.description.machine import Machine
from cranedyn.equations.reduction import Formula, Reduction
from cranedyn.results.display import number, quantity

_SHOWN = {
    "gear": [("u = ", "ratio", "1"), ("η = ", "efficiency", "1")],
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
    "jib": [("radius ", "radius", "m")],
}


class Box(NamedTuple):
    """One element in the diagram."""

    kind: str
    name: str
    facts: list[str]


Factor = tuple[str, str, str]
"""A letter, its subscript and its power."""


class Term(NamedTuple):
    """One summand of a formula, and its value."""

    above: list[Factor]
    below: list[Factor]
    value: str


def chain_boxes(machine: Machine, drive: str) -> list[Box]:
    """The elements from the motor to the load, each with its main numbers."""
    boxes = []
    for element in (machine.elements[index] for index in machine.drives[drive]):
        shown = [*_SHOWN.get(element.type, []), ("", "rotating_inertia", "kg*m^2")]
        facts = [label + quantity(value, unit) for label, name, unit in shown if (value := getattr(element, name))]
        boxes.append(Box(element.type, element.name, facts))
    return boxes


def formula_terms(formula: Formula, model: Reduction) -> tuple[list[Term], str]:
    """A sum's terms along the chain, and its total."""
    values = {given.symbol: given.value for given in model.givens}
    order = {given.symbol: at for at, given in enumerate(model.givens)}

    def factors(product: Any) -> list[Factor]:
        powers = sorted(
            (part.as_base_exp() for part in sympy.Mul.make_args(product)),
            key=lambda p: (not p[0].is_Number, str(p[0]).startswith("eta"), order.get(p[0], 0)),
        )
        return [(*_spelled(str(base)), "" if power == 1 else str(power)) for base, power in powers if base != 1]

    def place(term: Any) -> int:
        """That of the term's own inertia, mass, stiffness or torque."""
        return min(order[symbol] for symbol in term.free_symbols if symbol.name[0] in "JmckT")

    terms = sorted(sympy.Add.make_args(formula.expression), key=place)
    unit = formula.unit.replace("*", "·").replace("^2", "²")
    found = []
    for term in terms:
        above, below = sympy.fraction(term)
        found.append(Term(factors(above), factors(below), number(float(term.xreplace(values)))))
    return found, f"{number(formula.value, 5)} {unit}"


def _spelled(name: str) -> tuple[str, str]:
    letter, _, index = re.sub("^etab_", "η_b", name).replace("eta", "η").partition("_")
    return letter, index
