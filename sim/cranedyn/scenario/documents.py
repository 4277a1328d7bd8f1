"""From a scenario's files to one document: the model read in, paths resolved, and keys spelled one way."""

import re
import unicodedata
from copy import deepcopy
from itertools import pairwise
from pathlib import Path
from typing import Any

from cranedyn import limits
from cranedyn.description.branches import check_element_count, copies_of, written_out
from cranedyn.description.commands import KEYS as COMMAND_KEYS
from cranedyn.description.initial import STEADY
from cranedyn.description.settings import Header
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import Document, dotted, matching, plain_key, read_document, table
from cranedyn.scenario.overrides import RESERVED, TABLES, raw_elements

MODEL_KEYS = ("format_version", "title", "note", "drive", "trigger", "checks", "site", "design")
SCENARIO_KEYS = (
    "format_version",
    "model",
    *Header.model_fields,
    "drive",
    "set",
    "initial",
    "commands",
    "step",
    "trigger",
    "sweep",
    *TABLES,
)
FORMAT_VERSION = 1
_PATHS = ("csv", "file", "scenarios", "duty_file")
_COMMAND_MARKS = (*COMMAND_KEYS, "file")
_LISTS = {"step": limits.STEPS, "trigger": limits.TRIGGERS}


def gather(raw: Document, folder: Path) -> tuple[Document, dict[str, Path]]:
    """One document with the model's drives in it, and the model's path by the elements that came from it."""
    if isinstance(table(raw).get("run"), list):
        raise InputError("is a duty, a mix of runs under [[run]]. Give it to `cranedyn duty`.")
    if "enquiry" in table(raw):
        raise InputError("is an enquiry, and has no parts yet. Give it to `cranedyn select`.")
    document = _file_tables(raw, SCENARIO_KEYS, folder)
    origins = {}
    if "model" in document:
        path = relative_path(document.pop("model"), folder, "model")
        with located(f"model {path}"):
            model = _file_tables(read_document(path), MODEL_KEYS, path.parent)
        if twice := set(map(plain_key, model["drive"])) & set(map(plain_key, document["drive"])):
            raise InputError(f'drive "{twice.pop()}" is both here and in the model. Change its keys under [set].')
        origins = dict.fromkeys(
            [*raw_elements(model), *(keys["name"] for keys in model["trigger"] if "name" in keys)], path
        )
        document["trigger"] = model["trigger"] + document["trigger"]
        document["drive"] = model["drive"] | document["drive"]
        for name in ("checks", "site", "design"):
            with located(name):
                document[name] = _overlaid(model.get(name, {}), document.get(name, {}))
    _check_names(document["drive"])
    for name, leaves in (("initial", ()), ("commands", _COMMAND_MARKS)):
        with located(name):
            document[name] = _by_element(dotted(document.get(name, {}), leaves), document)
    _name_triggers(document)
    return document, origins


def _overlaid(under: object, over: object) -> Document:
    """A model's table with a scenario's keys over it, in its inner tables too."""
    found, own = table(under), table(over)
    inner = {name for name, value in own.items() if isinstance(value, dict) and isinstance(found.get(name), dict)}
    return found | own | {name: _overlaid(found[name], own[name]) for name in inner}


def relative_path(value: object, folder: Path, key: str) -> Path:
    """A path as a file gives it, on any system."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{key}: {quoted(value)} is not a path. Put the file's path in quotes.")
    path = folder / value.strip().replace("\\", "/")
    # Some systems store accents apart from their letters.
    spellings = (Path(unicodedata.normalize(form, str(path))) for form in ("NFC", "NFD"))
    try:
        return next((spelling for spelling in (path, *spellings) if spelling.exists()), path)
    except OSError:
        return path


def with_paths(value: Any, folder: Path, key: str = "") -> Any:
    """A copy in which every key that names a file holds a path that no longer depends on `folder`."""
    if isinstance(value, dict):
        return {name: with_paths(entry, folder, str(name)) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [with_paths(entry, folder, key) for entry in value]
    if isinstance(value, str) and plain_key(key).split(".")[-1] in _PATHS:
        return str(relative_path(value, folder, key).absolute())
    return value


def names_a_file(key: str) -> bool:
    """Whether the value of a key, plain or dotted, is a path."""
    return plain_key(key).split(".")[-1] in (*_PATHS, "model")


def _file_tables(raw: Document, known: tuple[str, ...], folder: Path) -> Document:
    document: Document = with_paths(table(raw, known), folder)
    if (version := document.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"format_version: {quoted(version)} is not known to this release. Upgrade cranedyn.")
    for name in _LISTS.keys() & known:
        document[name] = _listed(document.get(name, []), name)
    drives = document.get("drive", {})
    if not isinstance(drives, dict) or not all(isinstance(drive, list) and drive for drive in drives.values()):
        raise InputError("drive: write each element under a heading with double brackets, like [[drive.hoist]].")
    check_element_count(sum(map(len, drives.values())))
    document["drive"] = {}
    # A machine may have many joins, and nothing refers to one, so only a lone one is named by its type.
    joins = [keys for elements in drives.values() for keys in elements if _is_join(keys)]
    lone = len(joins) == 1 and "model" not in document
    for name, elements in drives.items():
        with located(f"drive {quoted(name)}"):
            # [[drive.Hoist]] and [[drive.hoist]] would be two drives to TOML, with their order lost.
            if plain_key(name) in map(plain_key, document["drive"]):
                raise InputError("is also spelled another way. Spell it alike in every heading.")
            document["drive"][_name(name)] = [
                _named(keys, at, "" if lone else name) for at, keys in enumerate(elements)
            ]
            for keys, following in pairwise(document["drive"][_name(name)]):
                if (plain_key(keys["type"]), plain_key(following["type"])) == ("rope", "boom"):
                    keys["type"] = "luffing_rope"
    document["drive"] = written_out(document["drive"])
    return document


def _listed(entries: object, name: str) -> list[Document]:
    if not isinstance(entries, list):
        raise InputError(f"{name}: write each under a heading with double brackets, like [[{name}]].")
    if len(entries) > _LISTS[name]:
        raise InputError(f"{name}: has more than the limit of {_LISTS[name]} {name}s. Split the study up.")
    found = []
    for number, keys in enumerate(entries, 1):
        with located(f"{name} {number}"):
            found.append(table(keys))
    return found


def _name_triggers(document: Document) -> None:
    """Give each a name of its own, and put its commands under their elements' names."""
    elements = raw_elements(document)
    taken = {*map(plain_key, (*elements, *copies_of(elements), *document["drive"])), *RESERVED, *TABLES, "step"}
    for number, keys in enumerate(_listed(document["trigger"], "trigger")):
        with located(f"trigger {number + 1}: name"):
            name = _name(keys.get("name", f"trigger_{number + 1}"))
        with located(f'trigger "{name}"'):
            if plain_key(name) in taken:
                raise InputError("name: is that of an element, a drive, a table or another trigger. Choose another.")
            taken.add(plain_key(name))
            with located("commands"):
                commands = _by_element(dotted(keys.get("commands", {}), _COMMAND_MARKS), document)
        document["trigger"][number] = keys | {"name": name, "commands": commands}


def _is_join(raw: object) -> bool:
    return isinstance(raw, dict) and ("type", "join") in ((plain_key(key), plain_key(raw[key])) for key in raw)


def _named(raw: object, at: int, drive: str) -> Document:
    with located(f"element {at + 1}"):
        keys = table(raw)
        if "type" not in keys:
            near = next((name for name in keys if sorted(name) == sorted("type") or name == "typ"), None)
            raise InputError(f'type: is missing. {f"Rename {quoted(near)}" if near else "Add it"}, like type = "gear".')
        with located("name"):
            kind = plain_key(keys["type"])
            default = f"{drive[:60]} {'end' if at else 'start'} join" if kind == "join" and drive else kind
            return keys | {"name": _name(keys.get("name", default))}


def _name(name: object) -> str:
    if not isinstance(name, str) or not 0 < len(name.strip()) <= limits.NAME_LENGTH:
        raise InputError(f"{quoted(name)} is not a name. Give text of 1 to {limits.NAME_LENGTH} characters.")
    if re.search(r"[./\x00-\x1f\x7f]", name):
        raise InputError(f"{quoted(name)} holds a dot, a slash or a control character. Leave those out.")
    return name.strip()


def _check_names(drives: dict[str, list[Document]]) -> None:
    if not drives:
        raise InputError('has no drive. Add model = "machine.toml", or [[drive.hoist]] tables.')
    check_element_count(sum(map(len, drives.values())))
    seen = set()
    names = [keys["name"] for drive in drives.values() for keys in drive]
    for name in (*names, *copies_of(raw_elements({"drive": drives}))):
        if plain_key(name) in RESERVED:
            raise InputError(f'element "{name}": name: is reserved for a table of the scenario. Choose another.')
        if plain_key(name) in seen:
            raise InputError(f'element "{name}": name: is a duplicate. Give each element its own name.')
        seen.add(plain_key(name))


def _by_element(entries: Document, document: Document) -> Document:
    """The entries under their elements' own names. One for a single copy goes before one for a counted branch."""
    elements = raw_elements(document)
    copies = copies_of(elements)
    shared: Document = {}
    found: Document = {}
    for key, value in entries.items():
        name, *rest = key.split(".")
        if plain_key(key) == STEADY and STEADY not in map(plain_key, elements):
            found[STEADY] = value
        elif (name := matching(name, [*elements, *copies], "element")) in copies:
            shared |= {".".join([copy, *map(plain_key, rest)]): deepcopy(value) for copy in copies[name]}
        else:
            found[".".join([name, *map(plain_key, rest)])] = value
    return shared | found
