"""Dotted keys, as `--set`, `[set]` and `[sweep]` write them."""

from copy import deepcopy
from typing import Any, Literal, get_args, get_origin

from cranedyn.description.branches import copies_of
from cranedyn.description.commands import CSV_KEYS, FORMS, Sine, as_table
from cranedyn.description.initial import STEADY, initial_type
from cranedyn.description.measurement import Measurement
from cranedyn.description.scenario import Scenario
from cranedyn.description.settings import Checks, Figure, Header, Site, Solver
from cranedyn.description.sweep import RANGE_KEYS, Target
from cranedyn.elements.catalogue import element_class
from cranedyn.elements.spec import Quantity, Spec, annotations, field_names, inner_spec, quantities
from cranedyn.errors import InputError, quoted
from cranedyn.files.documents import Document, dotted, matching, plain_key, table

TABLES: dict[str, type[Spec]] = {
    "solver": Solver,
    "site": Site,
    "checks": Checks,
    "figure": Figure,
    "measurement": Measurement,
}
RESERVED = (*TABLES, "initial", "commands", "sweep", "energy", "run", *Header.model_fields)


def raw_elements(document: Document) -> dict[str, Document]:
    """The elements' tables by name, in a document whose keys have been spelled canonically."""
    return {keys["name"]: keys for drive in document["drive"].values() for keys in drive}


def canonical(key: str, document: Document) -> list[str]:
    """A dotted key's parts, spelled as the document spells them. `rope.slack` is `initial.rope.slack`."""
    elements = raw_elements(document)
    elements |= {name: elements[copies[0]] for name, copies in copies_of(elements).items()}
    first, *rest = key.split(".")
    owner = matching(
        first, [*elements, *(name for name in RESERVED if name not in ("energy", "run"))], "element or table"
    )
    if owner in Header.model_fields and not rest:
        return [owner]
    if not rest or owner in Header.model_fields:
        raise InputError(f'{quoted(key)} is not a key. Write one like "load.mass", "solver.rtol" or "duration".')
    if owner == "initial" and list(map(plain_key, rest)) == [STEADY]:
        return [owner, STEADY]
    if owner in ("initial", "commands"):
        return [owner, matching(rest[0], elements, "element"), *map(plain_key, rest[1:])]
    if owner == "sweep":
        return [owner, ".".join(rest)]
    spec: type[Spec] | None = TABLES.get(owner) or element_class(elements[owner])
    if owner in elements and plain_key(rest[0]) in element_class(elements[owner]).initials:
        return ["initial", owner, *map(plain_key, rest)]
    path = [owner]
    for part in rest:
        if spec is None:
            raise InputError(f"{path[-1]} has no keys inside it. Drop {quoted(part)}.")
        path.append(matching(part, field_names(spec), "key"))
        spec = inner_spec(spec, path[-1])
    return path


def assign(document: Document, key: str, value: Any) -> str:
    """Set a dotted key in a document, dropping any key that it stands in for. Returns the canonical key."""
    owner, *path = parts = canonical(key, document)
    at = int(owner in ("initial", "commands"))
    if copies := copies_of(raw_elements(document)).get(parts[at]):
        for name in copies:
            assign(document, ".".join([*parts[:at], name, *parts[at + 1 :]]), deepcopy(value))
    elif not path:
        document[owner] = value
    elif owner == "sweep":
        entries = dotted(document.get(owner, {}), RANGE_KEYS)
        document[owner] = {k: v for k, v in entries.items() if plain_key(k) != plain_key(path[0])} | {path[0]: value}
    elif owner == "commands":
        _assign_command(document, path, value)
    elif owner == "initial":
        document[owner][".".join(path)] = value
    elif owner in TABLES:
        document[owner] = _assigned(TABLES[owner], document.get(owner, {}), path, value)
    elif path[0] in ("name", "type"):
        raise InputError("cannot be overridden. Change it in the model.")
    else:
        keys = raw_elements(document)[owner]
        changed = _assigned(element_class(keys), keys, path, value)
        keys.clear()
        keys.update(changed)
    return ".".join(parts)


def locate(scenario: Scenario, document: Document, key: str) -> Target:
    """What a swept or fitted key stands for."""
    owner, *path = parts = canonical(key, document)
    name = ".".join(parts)
    if owner in ("sweep", "figure", "checks", "measurement", "title", "note"):
        raise InputError("cannot be swept, since it does not change a run. Remove it.")
    if owner == "commands":
        return Target(name, _command_quantity(scenario, path), None, False)
    if parts == ["initial", STEADY]:
        return Target(name, None, None, False)
    holder: Any
    if owner == "initial":
        index, path = scenario.machine.named(path[0])[0], path[1:]
        holder = scenario.initial.get(index, initial_type(scenario.machine.elements[index])())
        path = [matching(".".join(path), scenario.machine.elements[index].initials, "key")]
    elif owner in TABLES:
        holder = getattr(scenario, owner)
    else:
        holder, path = (scenario.element(owner), path) if path else (scenario.header, [owner])
    spec: Any = type(holder)
    for part in path[:-1]:
        holder, spec = getattr(holder, field_names(spec)[part], None), inner_spec(spec, part)
    attribute = field_names(spec)[path[-1]]
    kinds = list(annotations(spec.model_fields[attribute].annotation))
    choices = tuple(word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
    quantity = None if any(get_origin(kind) is tuple for kind in kinds) else quantities(spec)[attribute]
    arrayed = quantity is not None and spec not in (Header, Solver) and "table" not in path
    return Target(
        name,
        quantity,
        getattr(holder, attribute, None) if quantity else None,
        arrayed,
        () if attribute == "kind" else choices,
    )


def _command_quantity(scenario: Scenario, path: list[str]) -> Quantity | None:
    dimension = scenario.element(path[0]).channels.get("command")
    if dimension and path[1:] in (["value"], ["sine", "amplitude"]):
        return Quantity(dimension)
    return quantities(Sine).get(path[-1]) if path[1:-1] == ["sine"] else None


def _assigned(spec: type[Spec], raw: Any, path: list[str], value: Any) -> Document:
    keys = table(raw)
    name, *inner = path
    rivals = {other for group in spec.alternatives if name in group for other in group}
    rivals |= set(spec.supersedes.get(name, ()))
    inner_type = inner_spec(spec, name)
    if inner and inner_type:
        value = _assigned(inner_type, keys.get(name, {}), inner, value)
    return {other: entry for other, entry in keys.items() if other not in rivals} | {name: value}


def _assign_command(document: Document, path: list[str], value: Any) -> None:
    commands = document["commands"]
    channels = element_class(raw_elements(document)[path[0]]).channels
    length = 2 if path[1:2] and path[1] in channels else 1
    name, path = ".".join(path[:length]), path[length:]
    if not path:
        commands[name] = value
        return
    keys = commands[name] = as_table(commands.get(name, {}))
    if path[0] in FORMS:
        for key in {*FORMS, *(() if path[0] == "csv" else CSV_KEYS)} - {path[0]}:
            keys.pop(key, None)
    for part in path[:-1]:
        inner = keys.get(part, {})
        keys[part] = table({"kind": inner} if isinstance(inner, str) else inner)
        keys = keys[part]
    keys[path[-1]] = value
