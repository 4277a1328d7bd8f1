"""Dotted keys, as `--set`, `[set]` and `[sweep]` write them."""

from copy import deepcopy
from typing import Any, Literal, get_args, get_origin

from cranedyn.description import measurement, recorded
from cranedyn.description.branches import copies_of
from cranedyn.description.commands import CSV_KEYS, FORMS, Sine, as_table
from cranedyn.description.initial import STEADY, initial_type
from cranedyn.description.settings import Header, Solver
from cranedyn.description.steps import Step, step_type
from cranedyn.description.sweep import RANGE_KEYS, Target
from cranedyn.elements.catalogue import element_class
from cranedyn.elements.spec import Quantity, Spec, annotations, field_names, inner_spec, quantities
from cranedyn.errors import InputError, quoted
from cranedyn.files.documents import Document, dotted, matching, plain_key, table
from cranedyn.scenario.scenario import TABLES as TABLES
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import TriggerKeys

_UNRESERVED = ("measurement", "design")
"""The tables whose names an element may also have. Such an element's own keys go first."""
RESERVED = (
    *(name for name in TABLES if name not in _UNRESERVED),
    *("initial", "commands", "sweep", "energy", "run"),
    *Header.model_fields,
)


def raw_elements(document: Document) -> dict[str, Document]:
    """The elements' tables by name, in a document whose keys have been spelled canonically."""
    return {keys["name"]: keys for drive in document["drive"].values() for keys in drive}


def canonical(key: str, document: Document) -> list[str]:
    """A dotted key's parts, spelled as the document spells them. `rope.slack` is `initial.rope.slack`."""
    return _resolve(key, document)[1]


def _resolve(key: str, document: Document) -> tuple[str, list[str]]:
    """Whose key it is: "element", "step", "trigger" or "table". And its canonical parts."""
    elements = raw_elements(document)
    elements |= {name: elements[copies[0]] for name, copies in copies_of(elements).items()}
    triggers = [keys["name"] for keys in document.get("trigger", [])]
    first, *rest = key.split(".")
    if plain_key(first) == "step" and rest and (rest[0].strip().isdecimal() or "step" not in map(plain_key, elements)):
        count, number = len(document.get("step", [])), rest[0].strip()
        if not (number.isdecimal() and len(number) < 9 and 0 < int(number) <= count and rest[1:]):
            raise InputError(f'names no key of a step. There are {count}, counted from 1: write it like "step.1.lift".')
        return "step", ["step", str(int(number)), *_within(Step, "step", rest[1:])]
    tables = [name for name in (*RESERVED, *TABLES) if name not in ("energy", "run")]
    owner = matching(first, [*tables, *triggers, *elements], "element or table")
    if owner in Header.model_fields and not rest:
        return "table", [owner]
    if not rest or owner in Header.model_fields:
        raise InputError(f'{quoted(key)} is not a key. Write one like "load.mass", "solver.rtol" or "duration".')
    if owner in elements:
        kind = element_class(elements[owner])
        if plain_key(rest[0]) in kind.initials:
            return "table", ["initial", owner, *map(plain_key, rest)]
        if plain_key(owner) not in TABLES or plain_key(rest[0]) in field_names(kind):
            return "element", [owner, *_within(kind, owner, rest)]
        owner = plain_key(owner)
    if owner in triggers:
        if plain_key(rest[0]) == "commands" and rest[1:]:
            return "trigger", [owner, "commands", matching(rest[1], elements, "element"), *map(plain_key, rest[2:])]
        return "trigger", [owner, *_within(TriggerKeys, owner, rest)]
    if owner == "initial" and list(map(plain_key, rest)) == [STEADY]:
        return "table", [owner, STEADY]
    if owner in ("initial", "commands"):
        return "table", [owner, matching(rest[0], elements, "element"), *map(plain_key, rest[1:])]
    if owner == "sweep":
        return "table", [owner, ".".join(rest)]
    return "table", [owner, *(rest if owner == "measurement" else _within(TABLES[owner], owner, rest))]


def _within(spec: type[Spec] | None, owner: str, parts: list[str]) -> list[str]:
    path = [owner]
    for part in parts:
        if spec is None:
            raise InputError(f"{path[-1]} has no keys inside it. Drop {quoted(part)}.")
        path.append(matching(part, field_names(spec), "key"))
        spec = inner_spec(spec, path[-1])
    return path[1:]


def assign(document: Document, key: str, value: object) -> str:
    """Set a dotted key in a document, dropping any key that it stands in for. Returns the canonical key."""
    whose, parts = _resolve(key, document)
    owner, *path = parts
    at = {"element": 0, "trigger": 2, "table": 1 if owner in ("initial", "commands") else None}.get(whose)
    if at is not None and parts[at:] and (copies := copies_of(raw_elements(document)).get(parts[at])):
        for name in copies:
            assign(document, ".".join([*parts[:at], name, *parts[at + 1 :]]), deepcopy(value))
    elif whose == "table":
        _assign_table(document, owner, path, value)
    elif path[0] in ("name", "type"):
        raise InputError("cannot be overridden. Change it in the model.")
    elif whose == "step":
        steps, number = document["step"], int(path[0]) - 1
        steps[number] = _assigned(step_type(steps[number]), Step.prepare(steps[number]), path[1:], value)
    elif whose == "element":
        keys = raw_elements(document)[owner]
        _replace(keys, _assigned(element_class(keys), keys, path, value))
    else:
        keys = next(keys for keys in document["trigger"] if keys["name"] == owner)
        if path[0] != "commands":
            _replace(keys, _assigned(TriggerKeys, keys, path, value))
        elif path[1:]:
            _assign_command(document, keys["commands"], path[1:], value)
        else:
            keys["commands"] = {}
            for name, command in dotted(value, FORMS).items():
                assign(document, f"{owner}.commands.{name}", command)
    return ".".join(parts)


def _replace(keys: Document, changed: Document) -> None:
    keys.clear()
    keys.update(changed)


def _assign_table(document: Document, owner: str, path: list[str], value: object) -> None:
    if not path:
        document[owner] = value
    elif owner == "sweep":
        entries = dotted(document.get(owner, {}), RANGE_KEYS)
        document[owner] = {k: v for k, v in entries.items() if plain_key(k) != plain_key(path[0])} | {path[0]: value}
    elif owner == "commands":
        _assign_command(document, document[owner], path, value)
    elif owner == "initial":
        document[owner][".".join(path)] = value
    elif owner == "measurement":
        document[owner] = measurement.assigned(document.get(owner, {}), path, value)
    else:
        document[owner] = _assigned(TABLES[owner], document.get(owner, {}), path, value)


def locate(scenario: Scenario, document: Document, key: str) -> Target:
    """What a swept or fitted key stands for."""
    whose, parts = _resolve(key, document)
    (owner, *path), name = parts, ".".join(parts)
    if whose == "trigger":
        trigger = next(trigger for trigger in scenario.triggers if trigger.name == owner)
        if path[0] in ("above", "below", "delay"):
            return Target(name, trigger.quantity(path[0]), getattr(trigger, path[0]), True)
        return Target(name, _command_quantity(scenario, path[1:]) if path[1:] else None, None, False)
    if whose == "table" and owner in ("sweep", "figure", "checks", *_UNRESERVED, "title", "note"):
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
    elif whose == "step":
        holder, path = scenario.steps[int(path[0]) - 1], path[1:]
    elif whose == "table" and owner in TABLES:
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
    channels = scenario.element(path[0]).channels
    dimension = channels.get("command")
    if path[1:] and path[1] in channels:
        dimension, path = channels[path[1]], [path[0], *path[2:]]
    if dimension and path[1:] in (["value"], ["sine", "amplitude"]):
        return Quantity(dimension)
    return quantities(Sine).get(path[-1]) if path[1:-1] == ["sine"] else None


def _assigned(spec: type[Spec], raw: object, path: list[str], value: object) -> Document:
    keys = table(raw)
    name, *inner = path
    rivals = {other for group in spec.alternatives if name in group for other in group}
    rivals |= set(spec.supersedes.get(name, ()))
    inner_type = inner_spec(spec, name)
    if inner and inner_type:
        value = _assigned(inner_type, keys.get(name, {}), inner, value)
    return {other: entry for other, entry in keys.items() if other not in rivals} | {name: value}


def _assign_command(document: Document, commands: Document, path: list[str], value: object) -> None:
    channels = element_class(raw_elements(document)[path[0]]).channels
    length = 2 if path[1:2] and path[1] in channels else 1
    name, path = ".".join(path[:length]), path[length:]
    if not path:
        commands[name] = value
        return
    keys = commands[name] = as_table(commands.get(name, {}))
    if path[0] in FORMS:
        for key in {*FORMS, *(() if path[0] in recorded.FORMS else CSV_KEYS)} - {path[0]}:
            keys.pop(key, None)
    for part in path[:-1]:
        inner = keys.get(part, {})
        keys[part] = table({"kind": inner} if isinstance(inner, str) else inner)
        keys = keys[part]
    keys[path[-1]] = value
