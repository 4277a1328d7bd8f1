"""From a file to a checked `Scenario`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from cranedyn.description.commands import KEYS as COMMAND_KEYS
from cranedyn.description.commands import Command, parse_command
from cranedyn.description.machine import Machine
from cranedyn.description.overrides import TABLES, assign, locate, raw_elements
from cranedyn.description.plausibility import doubts
from cranedyn.description.scenario import Scenario
from cranedyn.description.settings import Header, Initial, LoadInitial
from cranedyn.description.sources import gather, with_paths
from cranedyn.description.sweep import Target, parse_sweep
from cranedyn.elements.base import Element
from cranedyn.elements.catalogue import element_class, tags
from cranedyn.errors import InputError, InputWarning, located
from cranedyn.files.documents import Document, dotted, matching, read_document, table


def load(path: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario or a model. `values` override its keys as `--set` does: {"load.mass": "8 t"}."""
    file = Path(path)
    with located(file):
        document = read_document(file)
    return from_document(document, values, folder=file.parent, source=str(file))


def from_document(
    raw: Document,
    values: Mapping[str, Any] | None = None,
    *,
    folder: Path = Path(),
    source: str = "scenario",
    checked: bool = True,
    warn: bool = True,
) -> Scenario:
    """A scenario from the tables of a TOML file. Unless `checked`, its numbers' rules are left to the caller."""
    with located(source):
        document, origins = gather(raw, folder)
        document.setdefault("title", Path(source).stem)
        changed, pinned = set(), set()
        with located("set"):
            overrides = dotted(document.pop("set", {}), [name for name in COMMAND_KEYS if name != "shaper"])
            for key, value in overrides.items():
                with located(key):
                    changed.add(assign(document, key, value))
        for key, value in with_paths(dict(values or {}), Path()).items():
            with located(f"override {key}"):
                pinned.add(assign(document, key, value))
        # A fault in an element that has been overridden may not be the model's.
        for key in changed | pinned:
            origins.pop(key.partition(".")[0], None)
        scenario = _build(document, origins, source)
        with located("sweep"):
            sweep = parse_sweep(document.get("sweep", {}), lambda key: locate(scenario, document, key), pinned)
        if checked:
            _check(scenario, origins, warn)
    return replace(scenario, sweep=sweep)


def find_key(scenario: Scenario, key: str) -> Target:
    """What a dotted key stands for in a scenario."""
    with located(key):
        return locate(scenario, gather(scenario.document(), Path())[0], key)


def _check(scenario: Scenario, origins: dict[str, Path], warn: bool) -> None:
    homes = {f'element "{name}"': f"model {path}: " for name, path in origins.items()}
    with np.errstate(all="ignore"):
        for rule in scenario.rules():
            if rule.broken:
                raise InputError(homes.get(rule.key.rpartition(": ")[0], "") + rule.text())
        for rule in doubts(scenario) if warn else ():
            if rule.broken:
                warnings.warn(f"{scenario.source}: {rule.text()}", InputWarning, stacklevel=4)


def _build(document: Document, origins: dict[str, Path], source: str) -> Scenario:
    header = Header.parse({name: document[name] for name in Header.model_fields if name in document})
    tables: Any = {}
    for name, spec in TABLES.items():
        with located(name):
            tables[name] = spec.parse(document.get(name, {}))
    elements = []
    for name, keys in raw_elements(document).items():
        with located((f"model {origins[name]}: " if name in origins else "") + f'element "{name}"'):
            elements.append(_element(keys))
    ends = list(accumulate(map(len, document["drive"].values()), initial=0))
    machine = Machine(tuple(elements), dict(zip(document["drive"], map(range, ends, ends[1:]), strict=False)))
    machine.check_order()
    with located("initial"):
        initial = _initial(document["initial"], machine, tables["solver"].reduction)
    with located("commands"):
        commands = dict(_command(key, raw, machine) for key, raw in document["commands"].items())
    return Scenario(header, machine, **tables, initial=initial, commands=commands, source=source)


def _element(keys: Document) -> Element:
    kind = element_class(keys)
    return kind.parse(keys | tags(kind))


def _initial(entries: Document, machine: Machine, reduction: str) -> dict[int, Initial]:
    tables: dict[int, Document] = {}
    for key, value in entries.items():
        name, _, quantity = key.partition(".")
        index = machine.index(name)
        with located(name):
            quantity = matching(quantity, machine.elements[index].initials, "initial value")
            if quantity.startswith("sway") and "jib" not in machine.peers(machine.drive_of(index)):
                raise InputError(f"{quantity}: only a load under a jib can sway. Remove it.")
            if quantity == "slack" and reduction == "rigid":
                raise InputError('slack: a rigid rope cannot be slack. Use the reduction "two_mass" or "full".')
        tables.setdefault(index, {})[quantity] = value
    found = {}
    for index, keys in tables.items():
        element = machine.elements[index]
        with located(element.name):
            if element.type == "load" and "slack" in tables.get(index - 1, {}) and {"speed", "clearance"} & set(keys):
                raise InputError("a load under a slack rope stands on the ground. Drop its speed or clearance.")
            found[index] = (LoadInitial if element.type == "load" else Initial).parse(table(keys))
    return found


def _command(key: str, raw: Any, machine: Machine) -> tuple[tuple[int, str], Command]:
    name, _, channel = key.partition(".")
    index = machine.index(name)
    element = machine.elements[index]
    with located(key):
        if not element.channels:
            raise InputError(f"a {element.type} takes no command. Command a motor, torque, brake or clutch.")
        channel = matching(channel or "command", element.channels, "command")
        command = parse_command(raw, element.channels[channel])
        shaper = command.shaper
        if shaper and not (shaper.length or shaper.frequency or "rope" in machine.peers(machine.drive_of(index))):
            raise InputError("shaper: this drive has no rope to tune it from. Give its length or frequency.")
        return (index, channel), command
