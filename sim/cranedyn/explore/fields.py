"""A table's keys as fields, each with its value as the user's file has it."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from cranedyn.elements.spec import Quantity, Spec, annotations, field_names, inner_spec, quantities
from cranedyn.errors import InputError, quoted
from cranedyn.explore.sliders import Habits, as_text
from cranedyn.files.documents import parse_value, plain_key

_WORDS = ("designation",)
"""The only keys whose free text is taken. Any other might name a file."""
LONGEST_LIST = 600


class Field(NamedTuple):
    """One key that can be changed."""

    key: str
    label: str
    meaning: str
    kind: Literal["quantity", "choice", "list", "word"]
    quantity: Quantity | None = None
    choices: tuple[str, ...] = ()
    text: str = ""
    """Empty where the key has no value."""
    written: bool = False
    """Whether a file gives the value, which is else a default."""


def typed_value(field: Field, text: str) -> Any:
    """What was typed, as a file would hold it. It is never a table, in which a key could name a file."""
    if field.kind == "word":
        return text.strip().strip('"')
    value = parse_value(text)
    if field.kind == "list" and not text.lstrip().startswith(("[", "{")):
        # A short list may go without brackets and quotes. A comma before a space is no decimal mark.
        value = [parse_value(entry) for entry in text.replace(", ", ";").split(";") if entry.strip()]
    if not _plain(value, field.kind == "list"):
        raise InputError(
            f"{field.label}: {quoted(text)} is not a {'list' if field.kind == 'list' else 'single value'}."
        )
    return value


def _plain(value: Any, listed: bool) -> bool:
    if isinstance(value, list):
        return listed and all(_plain(entry, True) for entry in value)
    return isinstance(value, str | int | float)


def table_fields(prefix: str, spec: Spec, raw: Any, habits: Habits, fixed: tuple[str, ...] = ()) -> Iterator[Field]:
    """The fields of a table and of those inside it."""
    written, names = spelled(raw), field_names(type(spec))
    # What is written goes first, so that the defaults can follow its units.
    for field in sorted(blanks(type(spec)), key=lambda field: field.key not in written):
        if field.key not in fixed:
            shown = filled(field, getattr(spec, names[field.key]), written.get(field.key), habits)
            if len(shown.text) <= LONGEST_LIST:
                yield shown._replace(key=prefix + field.key)
    for name, attribute in names.items():
        inner, keys = getattr(spec, attribute), written.get(name, {})
        # What a shorthand or a file stands for has no keys of its own to change.
        if isinstance(inner, Spec) and name not in fixed and isinstance(keys, Mapping) and "csv" not in spelled(keys):
            for field in table_fields(f"{prefix}{name}.", inner, keys, habits, fixed):
                yield field._replace(label=f"{name} {field.label}")


@cache
def blanks(spec: type[Spec]) -> list[Field]:
    """A table's fields, without values."""
    found = []
    for name, attribute in field_names(spec).items():
        info, quantity = spec.model_fields[attribute], quantities(spec)[attribute]
        kinds, meaning = list(annotations(info.annotation)), (info.description or "").replace("`", "")
        choices = tuple(word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
        if inner_spec(spec, name):
            continue
        if any(get_origin(kind) is tuple for kind in kinds):
            found += [Field(name, name, meaning, "list", quantity)] * (str not in kinds)
        elif quantity:
            found.append(Field(name, name, meaning, "quantity", quantity))
        elif choices or bool in kinds:
            found.append(Field(name, name, meaning, "choice", choices=choices or ("false", "true")))
        elif name in _WORDS:
            found.append(Field(name, name, meaning, "word"))
    return found


def filled(field: Field, value: Any, raw: Any, habits: Habits) -> Field:
    """`value` is in SI, and `raw` is as written."""
    if field.kind == "choice":
        text = "" if value is None else json.dumps(value) if isinstance(value, bool) else value
    elif raw is not None:
        text = as_text(raw)
        if field.quantity and field.kind == "quantity":
            habits.note(text, field.quantity)
    elif field.kind == "quantity" and field.quantity and value is not None:
        text = habits.text(value, field.quantity)
    else:
        text = value if isinstance(value, str) else ""
    return field._replace(text=text, written=raw is not None)


def spelled(raw: Any) -> dict[str, Any]:
    return {plain_key(name): value for name, value in raw.items()} if isinstance(raw, Mapping) else {}
