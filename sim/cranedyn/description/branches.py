"""Shorthands of a model, written out before any key is overridden: counted branches, and a support's rated load."""

from typing import Any

from cranedyn import limits
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import Document, plain_key
from cranedyn.files.units import NUMBER, parse_quantity

Lists = dict[str, list[Document]]


def written_out(lists: Lists) -> Lists:
    """A list whose join has a `count` becomes so many, in which `name` becomes `name_1`, `name_2` and so on."""
    counts = {name: _count(elements) for name, elements in lists.items()}
    check_element_count(sum(len(elements) * (counts[name] or 1) for name, elements in lists.items()))
    counted = {plain_key(keys["name"]): counts[name] for name, elements in lists.items() for keys in elements}
    found = {}
    for name, elements in lists.items():
        if counts[name] is None:
            found[name] = [_copy(keys, None, 1, counted) for keys in elements]
        for at in range(counts[name] or 0):
            if f"{name}_{at + 1}" in lists:
                raise InputError(f'drive "{name}_{at + 1}": is also the name of a copy of "{name}". Choose another.')
            found[f"{name}_{at + 1}"] = [_copy(keys, at, counts[name] or 1, counted) for keys in elements]
    for elements in found.values():
        _fix_sag_load(elements)
    return found


def check_element_count(count: int) -> None:
    """Refuse a machine that has too many elements."""
    if count > limits.ELEMENTS:
        raise InputError(f"drive: has more than the limit of {limits.ELEMENTS} elements. Lump some together.")


def copies_of(elements: dict[str, Document]) -> dict[str, list[str]]:
    """The names of the copies, by the name that they were written under."""
    found: dict[str, list[str]] = {}
    for name, keys in elements.items():
        if isinstance(keys.get("copy_of"), str):
            found.setdefault(keys["copy_of"], []).append(name)
    return found


def _is(keys: Document, kind: str) -> bool:
    return plain_key(keys["type"]) == kind


def _count(elements: list[Document]) -> int | None:
    joins = [keys for keys in elements if _is(keys, "join") and "count" in keys]
    counts: list[float] = []
    for keys in joins:
        with located(f'element "{keys["name"]}": count'):
            counts.append(count := parse_quantity(keys["count"], NUMBER))
            if count < 1 or count % 1:
                raise InputError(f"{quoted(keys['count'])} is not a whole number from 1.")
            if count != counts[0]:
                raise InputError("differs from that of the list's other join. Keep one.")
    return int(counts[0]) if counts else None


def _copy(keys: Document, at: int | None, count: int, counted: dict[str, int | None]) -> Document:
    with located(f'element "{keys["name"]}"'):
        copy: Document = _value_of_copy(keys, at, count)
    if at is None:
        return copy
    if _is(keys, "join"):
        copy.pop("count", None)
        # Two lists of one count are joined copy to copy.
        if counted.get(plain_key(copy.get("to", ""))) == count:
            copy["to"] = f"{copy['to']}_{at + 1}"
    return copy | {"name": f"{keys['name']}_{at + 1}", "copy_of": keys["name"]}


def _value_of_copy(value: Any, at: int | None, count: int) -> Any:
    """The value for one copy: `{ each = [...] }` has one for each."""
    if not isinstance(value, dict):
        return value
    if list(map(plain_key, value)) != ["each"]:
        found = {}
        for key, inner in value.items():
            with located(key):
                found[key] = _value_of_copy(inner, at, count)
        return found
    (values,) = value.values()
    if at is None:
        raise InputError("each: belongs in a list whose join has a count. Give one value.")
    if not isinstance(values, list) or len(values) != count:
        raise InputError(f"each: needs a list of {count} values, one for each branch.")
    return values[at]


def _fix_sag_load(elements: list[Document]) -> None:
    """A support sags by `sag` under the load as the model has it, whatever a scenario then hangs on it."""
    load = next((keys for keys in reversed(elements) if _is(keys, "load")), {})
    for support in elements:
        if _is(support, "support") and (rated := load.get("rated_load", load.get("mass"))):
            support.setdefault("sag_load", rated)
