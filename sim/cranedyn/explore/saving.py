"""A changed model or scenario as the text of one file."""

import re
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Item

from cranedyn.description.recorded import FORMS
from cranedyn.errors import InputError
from cranedyn.files.documents import Document, parse_document, plain_key
from cranedyn.scenario.loader import as_written
from cranedyn.scenario.scenario import Scenario

_CHANGED = "# Changed in cranedyn explore. The other comments are older, and may no longer be true.\n"


def self_contained(document: Document, scenario: Scenario) -> Document:
    """A document in the user's own units, with the tables that its `scenario` read from other files written in."""
    read = scenario.document()
    return {
        name: value if name == "measurement" else _written_in(value, read.get(name))
        for name, value in _content(document).items()
    }


def file_text(document: Document, original: str) -> str:
    """A document as TOML. Where it is a changed copy of the text `original`, the layout and the comments are kept.

    A changed value loses its comment, which no longer says where the value comes from.
    """
    with suppress(InputError, TOMLKitError, LookupError):
        if "model" not in map(plain_key, raw := parse_document(original)):
            text = _patched(original, as_written(raw), document)
            if _content(as_written(parse_document(text))) == _content(as_written(document)):
                if text != original and "#" in original and _CHANGED not in original:
                    return re.sub(r"\A(#:schema.*\n)?", lambda first: first[0] + _CHANGED, text, count=1)
                return text
    head = tomli_w.dumps({name: value for name, value in document.items() if name != "drive"})
    lists = ((name, keys) for name, elements in document["drive"].items() for keys in elements)
    return head + "".join(
        f"\n[[drive.{tomlkit.key(name).as_string()}]]\n{_table(keys).as_string()}" for name, keys in lists
    )


def _patched(text: str, before: Document, after: Document) -> str:
    """The text, which reads as `before`, with the differences to `after` put in."""
    file: Any = tomlkit.parse(text)
    before, after = _content(before), _content(after)
    _patch(file, before | {"drive": None}, after | {"drive": None})
    for name in before["drive"].keys() - after["drive"].keys():
        del file["drive"][name]
    for name, elements in after["drive"].items():
        if elements == before["drive"].get(name):
            continue
        old = before["drive"].get(name, [])
        tables = {keys["name"]: (file["drive"][name][at], keys) for at, keys in enumerate(old)}
        new = tomlkit.aot()
        for keys in elements:
            table, previous = tables.get(keys["name"], (_table(keys).add(tomlkit.nl()), keys))
            _patch(table, previous, keys)
            new.append(table)
        file["drive"][name] = new
    return re.sub(r"\n{3,}(?=\[\[drive)", "\n\n", tomlkit.dumps(file))


def _patch(table: MutableMapping[str, Any], before: Document, after: Document) -> None:
    spelled = {plain_key(name): name for name in table}
    for key in before.keys() - after.keys():
        table.pop(spelled.get(key, key), None)
    for key, value in after.items():
        name, previous = spelled.get(key, key), before.get(key)
        if value == previous:
            continue
        if isinstance(value, dict) and isinstance(previous, dict) and isinstance(table.get(name), Mapping):
            _patch(table[name], previous, value)
            continue
        table[name] = value if isinstance(table, tomlkit.TOMLDocument) else _inline(value)
        if isinstance(item := table[name], Item) and item.trivia.comment:
            item.comment(f"changed from {previous}")


def _table(keys: Document) -> tomlkit.items.Table:
    table = tomlkit.table()
    table.update({name: _inline(keys[name]) for name in sorted(keys, key=lambda name: name not in ("type", "name"))})
    return table


def _inline(value: object) -> object:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({name: _inline(entry) for name, entry in value.items()})
    return table


def _content(document: Document) -> Document:
    """A document without its empty tables and lists."""
    return {name: value for name, value in document.items() if value not in ({}, [])}


def _written_in(written: Any, read: Any) -> Any:
    """Each table that names a file is replaced by the same table as it was read."""
    if isinstance(written, list) and isinstance(read, list) and len(written) == len(read):
        return [_written_in(*pair) for pair in zip(written, read, strict=True)]
    if not isinstance(written, Mapping) or not isinstance(read, Mapping):
        return written
    if any(plain_key(name) in FORMS and isinstance(value, str | int) for name, value in written.items()):
        return read
    known = {plain_key(name): value for name, value in read.items()}
    return {
        name: _written_in(value, known.get(plain_key(name).removesuffix(".command"))) for name, value in written.items()
    }
