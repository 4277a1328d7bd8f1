"""The elements that a file may name. They are found in the family folders, so a new one needs only its own file."""

import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import TypeVar

from cranedyn.elements.base import Element
from cranedyn.errors import InputError, LawError, located
from cranedyn.files.documents import Document, matching

Kind = TypeVar("Kind", bound=type[Element])

_FAMILIES = ("sources", "transmission", "rigging", "structure", "supports")
_DEFAULT_KINDS = ("induction", "spur")
"""Of a motor and of a gear whose `kind` is left out."""


@cache
def tags(element: type[Element]) -> dict[str, str]:
    """The `type`, and a motor's or a gear's `kind`, that select an element's class."""
    return {tag: element.model_fields[tag].default for tag in ("type", "kind") if tag in element.model_fields}


def _family(name: str) -> Iterator[type[Element]]:
    package = import_module(f"cranedyn.elements.{name}")
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        for found in vars(import_module(module.name)).values():
            is_element = isinstance(found, type) and issubclass(found, Element) and found.__module__ == module.name
            if is_element and all(isinstance(tag, str) for tag in tags(found).values()):
                yield found


def _order(element: type[Element]) -> tuple[str, bool]:
    return tags(element)["type"], tags(element).get("kind") not in _DEFAULT_KINDS


ELEMENTS: tuple[type[Element], ...] = tuple(
    element for family in _FAMILIES for element in sorted(_family(family), key=_order)
)


def register(element: Kind) -> Kind:
    """Let files name an element or a kind of motor that is defined outside the package. Use it as a class decorator.

    Raises:
        InputError: Another element has the same `type` and `kind`.
        LawError: A motor replaces `available_torque`, but keeps the law that another torque is simulated with.
    """
    global ELEMENTS
    definers = (vars(base) for base in element.__mro__)
    if "law" not in next(own for own in definers if "law" in own or "available_torque" in own):
        raise LawError(
            f"{element.__name__}: replaces available_torque but not law, so its checks and its runs would disagree. "
            "Replace both. For an inverter, replace torque_limit_at alone."
        )
    others = [
        other for other in ELEMENTS if (other.__module__, other.__name__) != (element.__module__, element.__name__)
    ]
    if taken := next((other for other in others if tags(other) == tags(element)), None):
        raise InputError(f"{element.__name__}: has the type and kind of {taken.__name__}. Give it its own.")
    ELEMENTS = (*others, element)
    return element


def element_class(keys: Document) -> type[Element]:
    """The class for a table's `type` and `kind`. The first kind of a type is its default."""
    if "type" not in keys:
        raise InputError('type: is missing. Say what the element is, like type = "gear".')
    found = list(ELEMENTS)
    for tag in ("type", "kind"):
        if tag in keys and tag in tags(found[0]):
            with located(tag):
                name = matching(keys[tag], [tags(element)[tag] for element in found], tag)
            found = [element for element in found if tags(element)[tag] == name]
    return found[0]
