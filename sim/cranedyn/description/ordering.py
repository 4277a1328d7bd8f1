"""The order of the elements in a list, and what follows from it: ropes and their loads, slings and decks.

A list may start with a vessel and a support. It may end with a rope and its load, any number of slings with their
loads, and a deck.
"""

from collections.abc import Mapping
from typing import NamedTuple

from cranedyn.elements.base import Element
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.roles import Role
from cranedyn.errors import InputError, located
from cranedyn.files.documents import matching


class WiredElement(NamedTuple):
    """What wiring needs to know of an element."""

    type: str
    name: str
    tied_to: str | None
    """A join's `to`, a rope's `hangs_from` or a trolley's `on`."""
    opposite: bool
    """Whether it is a rope that pays out while its drum lifts."""
    roles: Role

    @classmethod
    def of(cls, element: Element) -> "WiredElement":
        """Leave out the element's numbers, so that machines of one shape share their topology."""
        opposite = isinstance(element, Rope) and element.sense < 0
        return cls(element.type, element.name, element.tied_to, opposite, element.roles)


class OrderedLists:
    """A machine's lists, once their order is checked. Elements are given by their index."""

    def __init__(self, parts: tuple[WiredElement, ...], lists: tuple[range, ...], drives: Mapping[str, range]) -> None:
        self.parts, self.lists, self.drives = parts, lists, drives
        self.hooks: dict[int, int] = {}
        self.slings: dict[int, int] = {}
        self.decks: dict[int, int] = {}
        """`Topology` explains `hooks`, `slings` and `decks`."""
        for span in lists:
            self._check_list(span)
        for rope, load in self.hooks.items():
            if load - 1 in self.slings:
                message = f'to: "{parts[load].name}" hangs on a sling. Name the uppermost load of its list.'
                raise self.refuse(rope + 1, message)
        self.hooks = {rope: self._lowest(load) for rope, load in sorted(self.hooks.items())}
        self.slings = {sling: self._lowest(load) for sling, load in self.slings.items()}

    def has(self, index: int, role: Role) -> bool:
        """Whether an element has a role, or one of several."""
        return bool(self.parts[index].roles & role)

    def refuse(self, index: int, message: str) -> InputError:
        """The error for a fault of an element."""
        drive = next(name for name, span in self.drives.items() if index in span)
        return InputError(f'drive "{drive}": element "{self.parts[index].name}": {message}')

    def target(self, index: int, key: str) -> int:
        """The element that another one names in a key."""
        names = [part.name for part in self.parts]
        with located(f'element "{names[index]}": {key}'):
            return names.index(matching(self.parts[index].tied_to, names, "element"))

    def _lowest(self, load: int) -> int:
        return self._lowest(load + 2) if load + 1 in self.slings else load

    def _check_list(self, span: range) -> None:
        for index in span:
            roles, last = self.parts[index].roles, index == span[-1]
            before = self.parts[index - 1].roles if index > span[0] else None
            on_rope, on_load = (before is not None and role in before for role in (Role.ROPE, Role.LOAD))
            if Role.VESSEL in roles and (before is not None or last):
                raise self.refuse(index, "must be the first element of a hoist's list.")
            if Role.SUPPORT in roles and (last or (before is not None and Role.VESSEL not in before)):
                raise self.refuse(index, "must be the first element of a hoist's list, or follow its vessel.")
            if Role.DECK in roles:
                if not on_load or not last:
                    raise self.refuse(index, "must follow the load that stands on it, and end the list.")
                self.decks[index - 1] = index
            elif Role.JOIN in roles and not on_load:
                self._check_join(index, span, on_rope)
            elif Role.LOAD in roles and not on_rope and (before is not None or not self._hung_by_join(index)):
                raise self.refuse(index, "must follow a rope. Put a drum or a jib, then a rope, before it.")
            elif Role.ROPE in roles:
                self._check_rope(index, span, on_load)
            elif on_load and not self.has(span[0] if index - 1 == span[0] else index - 2, Role.ROPE):
                raise self.refuse(index - 1, "must follow a rope. Put a drum or a jib, then a rope, before it.")
            elif on_load:
                message = "must be followed by one load, or a join to one. Only a sling or a deck may follow the load."
                raise self.refuse(index - 2, message)
        if all(self.has(index, Role.JOIN | Role.SUPPORT | Role.VESSEL) for index in span):
            raise self.refuse(span[0], "has nothing in its list to join. Add the branch's elements.")

    def _check_rope(self, index: int, span: range, is_sling: bool) -> None:
        joined = index + 1 == span[-1] and self.has(index + 1, Role.JOIN)
        if index == span[-1] or not (joined or self.has(index + 1, Role.LOAD)):
            raise self.refuse(index, "must be followed by one load, or a join to one, which ends the list.")
        if not is_sling:
            self.hooks[index] = self.target(index + 1, "to") if joined else index + 1
        elif joined:
            raise self.refuse(index, "is a sling, and must be followed by its load. Give its legs as falls.")
        elif self.parts[index].tied_to is not None or self.parts[index].opposite:
            raise self.refuse(index, "is a sling, which hangs from the load before it. Remove hangs_from and winding.")
        else:
            self.slings[index] = index + 1

    def _hung_by_join(self, load: int) -> bool:
        return any(self.has(at, Role.JOIN) and self.target(at, "to") == load for at in range(len(self.parts)))

    def _check_join(self, index: int, own: range, on_rope: bool) -> None:
        if own[0] < index < own[-1]:
            raise self.refuse(index, "must be the first or the last element of its list.")
        target = self.target(index, "to")
        name, kind = self.parts[target].name, self.parts[target].type
        if target in own:
            raise self.refuse(index, f'to: "{name}" is in its own list, which makes a loop. Join another list.')
        if on_rope and not self.has(target, Role.LOAD):
            raise self.refuse(index, f'to: "{name}" is a {kind}, but a rope can only be joined to a load.')
        if not on_rope and self.has(target, Role.OFF_SHAFT | Role.ROPE):
            raise self.refuse(index, f'to: "{name}" is a {kind}, which has no shaft. Name an element that turns.')
