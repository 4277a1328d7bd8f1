"""Adding, changing, moving and removing the elements of a document. In a counted branch, all copies are edited."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count
from typing import NamedTuple

from cranedyn.description.commands import as_table
from cranedyn.elements import catalogue
from cranedyn.elements.base import Element
from cranedyn.elements.catalogue import element_class, tags
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import field_names
from cranedyn.errors import InputError, quoted
from cranedyn.explore.fields import LEFT_OUT, Field, typed_value, with_texts, written_fields
from cranedyn.explore.messages import Edit
from cranedyn.explore.sliders import as_text
from cranedyn.explore.trigger_editing import MEANING, TRIGGER, edit_trigger, trigger_fields
from cranedyn.files.documents import Document, matching, plain_key
from cranedyn.scenario.overrides import raw_elements

_COMMAND = Field("command", "command", "what this scenario tells it to do: a value, or [time, value] pairs", "list")


class ElementForm(NamedTuple):
    """The fields of the dialog in which an element is added or changed."""

    type: str
    meaning: str
    fields: list[Field]
    left_out: list[str]
    """The element's present keys that its new kind does not have."""


def element_types() -> dict[str, type[Element]]:
    """Every class of element by its name in an edit, such as "brake" or "motor/vfd"."""
    return {"/".join(tags(kind).values()): kind for kind in catalogue.ELEMENTS}


def type_of(keys: Document) -> str:
    """The name of an element's class in an edit."""
    return "/".join(tags(element_class(keys)).values())


def element_form(document: Document, edit: Edit) -> ElementForm:
    """The keys of a new element, or of an existing one as an element of the edit's type."""
    if edit.type == TRIGGER:
        return ElementForm(TRIGGER, MEANING, trigger_fields(document, edit.element), [])
    old = next(_copies(document, edit.element))[1] if edit.action == "change" else {}
    name = edit.type or type_of(old)
    kind = _kind(name)
    fields = [field for field in written_fields(kind, old) if field.key not in ("type", "kind", "copy_of", "name")]
    if not old:
        meaning = "a name that no other element has"
        fields.insert(0, Field("name", "name", meaning, "word", text=_free_name(document, kind), written=True))
    command = as_table(document["commands"].get(old.get("name"), {}))
    if (value := command.get("points", command.get("value"))) is not None:
        fields.append(_COMMAND._replace(text=as_text(value), written=True))
    meaning = (kind.__doc__ or "").strip().split("\n")[0].replace("`", "")
    return ElementForm(name, meaning, fields, [key for key in old if key not in field_names(kind)])


def edited(document: Document, edits: list[Edit]) -> tuple[Document, list[str]]:
    """A copy with the edits made, and a note on all else that they removed.

    The machine need not be complete afterwards. Raises InputError if an edit has no place, or its element is wrong
    in itself.
    """
    document, notes = deepcopy(document), list[str]()
    for edit in edits:
        if edit.type == TRIGGER:
            edit_trigger(document, edit)
        elif edit.action == "add":
            _add(document, edit)
        elif edit.action == "change":
            _change(document, edit)
        elif edit.action == "move":
            _move(document, edit)
        else:
            notes += _remove(document, edit.element)
    return document, notes


def _add(document: Document, edit: Edit) -> None:
    kind = _kind(edit.type)
    keys = _checked(kind, with_texts(kind, {"name": _free_name(document, kind)}, edit.keys))
    if plain_key(keys["name"]) in _taken_names(document):
        raise InputError(f"name: {quoted(keys['name'])} is taken. Choose another.")
    if edit.place == "in a new list":
        if not edit.anchor.strip() or plain_key(edit.anchor) in map(plain_key, document["drive"]):
            raise InputError("Give the new list a name that no other list has.")
        document["drive"][edit.anchor.strip()] = [keys]
        return
    for number, (elements, anchor) in enumerate(list(_copies(document, edit.anchor)), 1):
        copy = {"name": f"{keys['name']}_{number}", "copy_of": keys["name"]} if "copy_of" in anchor else {}
        elements.insert(elements.index(anchor) + (edit.place == "after"), deepcopy(keys) | copy)


def _change(document: Document, edit: Edit) -> None:
    kind = _kind(edit.type)
    texts = {key: text for key, text in edit.keys.items() if key not in ("name", "command")}
    for elements, old in list(_copies(document, edit.element)):
        kept = {key: value for key, value in old.items() if key in field_names(kind)}
        elements[elements.index(old)] = _checked(kind, with_texts(kind, kept, texts))
        if (text := edit.keys.get("command", "").strip()) not in ("", LEFT_OUT):
            value = typed_value(_COMMAND, text)
            form = {"points": value} if text.startswith("[") else {"value": value[0]}
            previous = as_table(document["commands"].get(old["name"], {}))
            document["commands"][old["name"]] = {k: v for k, v in previous.items() if k == "shaper"} | form
        elif "command" in edit.keys:
            document["commands"].pop(old["name"], None)


def _move(document: Document, edit: Edit) -> None:
    anchors = [keys for _, keys in _copies(document, edit.anchor)]
    for elements, keys in list(_copies(document, edit.element)):
        if (anchor := next((other for other in elements if other in anchors and other != keys), None)) is None:
            raise InputError(f"{edit.element}: can only be moved past another element of its own list.")
        elements.remove(keys)
        elements.insert(elements.index(anchor) + (edit.place == "after"), keys)


def _remove(document: Document, name: str) -> Iterator[str]:
    """Remove an element and all that refers to it. A list in which only joins are left goes too."""
    for elements, keys in list(_copies(document, name)):
        elements.remove(keys)
        if all(Role.JOIN in element_class(other).roles for other in elements):
            document["drive"] = {title: other for title, other in document["drive"].items() if other is not elements}

        def refers(key: str, name: str = keys["name"]) -> bool:
            return plain_key(key.partition(".")[0]) == plain_key(name)

        for trigger in [trigger for trigger in document["trigger"] if refers(str(trigger.get("signal")))]:
            document["trigger"].remove(trigger)
            yield f'The trigger "{trigger["name"]}" was removed with {keys["name"]}, which it watched.'
        tables = {"the commands": document["commands"], "the initial state": document["initial"]}
        tables |= {f'the trigger "{trigger["name"]}"': trigger["commands"] for trigger in document["trigger"]}
        for title, table in tables.items():
            for key in [key for key in table if refers(key)]:
                del table[key]
                yield f"{key} was also removed from {title}."


def _copies(document: Document, name: str) -> Iterator[tuple[list[Document], Document]]:
    """The list and the keys of an element, or of all its copies."""
    by_name = raw_elements(document)
    named = by_name[matching(name, by_name, "element")]
    for elements in document["drive"].values():
        for keys in elements:
            if keys is named or ("copy_of" in named and keys.get("copy_of") == named["copy_of"]):
                yield elements, keys


def _kind(name: str) -> type[Element]:
    kinds = element_types()
    return kinds[matching(name, kinds, "type")]


def _checked(kind: type[Element], keys: Document) -> Document:
    """The keys with the class's own `type` and `kind`. Raises InputError unless they make a sound element."""
    keys = tags(kind) | {key: value for key, value in keys.items() if key not in tags(kind)}
    kind.parse(keys).enforce()
    return keys


def _taken_names(document: Document) -> set[str]:
    return {plain_key(keys.get(key)) for keys in raw_elements(document).values() for key in ("name", "copy_of")}


def _free_name(document: Document, kind: type[Element]) -> str:
    word, taken = tags(kind)["type"], _taken_names(document)
    return word if word not in taken else next(name for n in count(2) if (name := f"{word}_{n}") not in taken)
