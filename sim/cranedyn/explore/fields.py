"""A table's keys as fields, each with its value as the user's file has it."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from cranedyn.elements.spec import Quantity, Spec, annotations, field_names, inner_spec, quantities
from cranedyn.errors import InputError, quoted
from cranedyn.explore.messages import Texts
from cranedyn.explore.sliders import PreferredUnits, as_text, slider_for
from cranedyn.files.documents import Document, matching, parse_value, plain_key
from cranedyn.scenario.documents import names_a_file

LONGEST_LIST = 600
LEFT_OUT = "-"
"""What is typed to take a key out of its table."""


class Field(NamedTuple):
    """One key that can be changed. No key that names a file has a field."""

    key: str
    label: str
    meaning: str
    kind: Literal["quantity", "choice", "list", "word"]
    quantity: Quantity | None = None
    choices: tuple[str, ...] = ()
    text: str = ""
    """Empty where the key has no value."""
    written: bool = False
    """Whether a file gives the value. Otherwise it is a default."""
    required: bool = False
    default: str = ""
    """What an empty field stands for."""

    def state(self) -> dict[str, object]:
        """What the page needs of it after each run."""
        slider = slider_for(self.text, self.quantity, self.key) if self.kind == "quantity" and self.quantity else None
        return {"text": self.text, "slider": slider._asdict() if slider else None}

    def described(self) -> dict[str, object]:
        """What the page needs to build it."""
        described = {name: value for name, value in self._asdict().items() if name != "quantity"}
        return described | self._replace(text=self.text or self.default).state() | {"text": self.text}


def typed_value(field: Field, text: str) -> Any:
    """What was typed, as a file would hold it. It is never a table, because a key in one could name a file.

    It is None for a key that is to be left out. Raises InputError if the text does not fit the field.
    """
    if text.strip() == LEFT_OUT:
        return None
    if field.kind == "word":
        return text.strip().strip('"')
    value = parse_value(text)
    if field.kind == "list" and not text.lstrip().startswith(("[", "{")):
        # A short list may go without brackets and quotes. A comma before a space is not a decimal mark.
        value = [parse_value(entry) for entry in text.replace(", ", ";").split(";") if entry.strip()]
    if not _plain(value, field.kind == "list"):
        raise InputError(
            f"{field.label}: {quoted(text)} is not a {'list' if field.kind == 'list' else 'single value'}."
        )
    return value


def with_texts(spec: type[Spec], keys: Document, texts: Texts) -> Document:
    """A copy of a table with typed values put in. An empty text takes its key away."""
    fields = {field.key: field for field in written_fields(spec, {})}
    for key, text in texts.items():
        field = fields[matching(key, fields, "key")]
        keys = with_value(keys, field.key.split("."), typed_value(field, text) if text.strip() else None)
    return keys


def written_fields(spec: type[Spec], keys: object) -> list[Field]:
    """Every field of a table and of its inner tables, with the texts that `keys` gives and no default filled in."""
    written, found = spelled(keys), []
    for field in empty_fields(spec):
        value = written.get(field.key)
        if not isinstance(value, Mapping) and len(text := "" if value is None else as_text(value)) <= LONGEST_LIST:
            found.append(field._replace(text=text, written=value is not None))
    for name, attribute in field_names(spec).items():
        if (inner := inner_spec(spec, name)) and isinstance(written.get(name, {}), Mapping):
            required = spec.model_fields[attribute].is_required()
            found += [
                f._replace(key=f"{name}.{f.key}", label=f"{name} {f.label}", required=required and f.required)
                for f in written_fields(inner, written.get(name))
            ]
    return found


def table_fields(
    prefix: str, spec: Spec, raw: object, units: PreferredUnits, fixed: tuple[str, ...] = ()
) -> Iterator[Field]:
    """The fields of a table that has been read, and of its inner tables, with the defaults filled in."""
    written, names = spelled(raw), field_names(type(spec))
    # What is written goes first, so that the defaults can follow its units.
    for field in sorted(empty_fields(type(spec)), key=lambda field: field.key not in written):
        if field.key not in fixed:
            shown = filled(field, getattr(spec, names[field.key]), written.get(field.key), units)
            if len(shown.text) <= LONGEST_LIST:
                yield shown._replace(key=prefix + field.key)
    for name, attribute in names.items():
        inner, keys = getattr(spec, attribute), written.get(name, {})
        # A table that stands for a shorthand or for a file has no keys of its own to change.
        if isinstance(inner, Spec) and name not in fixed and isinstance(keys, Mapping) and "csv" not in spelled(keys):
            for field in table_fields(f"{prefix}{name}.", inner, keys, units, fixed):
                yield field._replace(label=f"{name} {field.label}")


@cache
def empty_fields(spec: type[Spec]) -> list[Field]:
    """A table's own fields, without values."""
    found = []
    for name, attribute in field_names(spec).items():
        info, quantity = spec.model_fields[attribute], quantities(spec)[attribute]
        if inner_spec(spec, name) or names_a_file(name):
            continue
        kinds = list(annotations(info.annotation))
        choices = tuple(str(word) for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
        field = Field(name, name, (info.description or "").replace("`", ""), "word", required=info.is_required())
        if any(get_origin(kind) in (tuple, list) for kind in kinds):
            field = field._replace(kind="list", quantity=quantity)
        elif quantity:
            field = field._replace(kind="quantity", quantity=quantity)
        elif choices or bool in kinds:
            field = field._replace(kind="choice", choices=choices or ("false", "true"))
        elif any(get_origin(kind) is dict for kind in kinds) or not (str in kinds or Any in kinds):
            continue
        default = info.default if isinstance(info.default, str | int | float) else None
        found.append(field._replace(default=filled(field, default, None, PreferredUnits()).text))
    return found


def filled(field: Field, value: Any, raw: object, units: PreferredUnits) -> Field:
    """A field with its text. `value` is in SI, and `raw` is as it was written, or None."""
    if field.kind == "choice":
        text = "" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)
    elif raw is not None:
        text = as_text(raw)
        if field.quantity and field.kind == "quantity":
            units.note(text, field.quantity)
    elif field.kind == "quantity" and field.quantity and value is not None:
        text = units.text(value, field.quantity)
    else:
        text = value if isinstance(value, str) else ""
    return field._replace(text=text, written=raw is not None)


def spelled(raw: object) -> Document:
    """A table with its keys in canonical spelling. Anything else gives an empty table."""
    return {plain_key(name): value for name, value in raw.items()} if isinstance(raw, Mapping) else {}


def _plain(value: object, listed: bool) -> bool:
    if isinstance(value, list):
        return listed and all(_plain(entry, True) for entry in value)
    return isinstance(value, str | int | float)


def with_value(keys: Document, path: list[str], value: object) -> Document:
    """A copy of a table with one key set, which may lie in an inner table. None takes the key out."""
    name, *inner = path
    if inner:
        value = with_value(spelled(keys.get(name)), inner, value) or None
    return {key: entry for key, entry in (keys | {name: value}).items() if entry is not None}
