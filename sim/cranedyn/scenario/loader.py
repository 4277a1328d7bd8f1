"""From a file to a checked `Scenario`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from cranedyn.description.assembly import assemble
from cranedyn.description.branches import copies_of
from cranedyn.description.commands import KEYS as COMMAND_KEYS
from cranedyn.description.commands import Command, parse_command
from cranedyn.description.initial import parse_initial
from cranedyn.description.machine import Machine
from cranedyn.description.measurement import Measurement
from cranedyn.description.settings import Header
from cranedyn.description.steps import step_type
from cranedyn.description.sweep import Target, parse_sweep
from cranedyn.drives.kinds import drives_of
from cranedyn.errors import InputError, InputWarning, located
from cranedyn.files.documents import Document, dotted, read_document
from cranedyn.files.python_values import plain_values
from cranedyn.scenario.documents import gather, with_paths
from cranedyn.scenario.overrides import TABLES, assign, locate, raw_elements
from cranedyn.scenario.plausibility import input_warnings
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.step_drives import assign_work
from cranedyn.scenario.tolerances import with_sweep_tolerances
from cranedyn.scenario.triggers import check_range, find_channel, parse_trigger

_COMMAND_MARKS = [name for name in COMMAND_KEYS if name not in ("shaper", "time", "unit", "time_unit")]
"""The keys by which a table under `[set]` is known for a whole command."""


def load(path: str | os.PathLike[str], values: Mapping[str, object] | None = None) -> Scenario:
    """Read and check a scenario or a model. An unlikely value issues an InputWarning.

    Args:
        path: Its TOML file.
        values: Overrides by dotted key, with their units, as for `--set`: {"load.mass": "8 t"}.

    Returns:
        The scenario, with all values in SI.

    Raises:
        InputError: The file cannot be read, or a key is missing, unknown or wrong. The message names the key.
    """
    file = Path(path)
    with located(file):
        document = read_document(file)
    return from_document(document, values, folder=file.parent, source=str(file))


def from_document(
    raw: Document,
    values: Mapping[str, object] | None = None,
    *,
    folder: Path = Path(),
    source: str = "scenario",
    checked: bool = True,
    warn: bool = True,
) -> Scenario:
    """A scenario from the tables of a TOML file. Unless `checked`, its numbers' rules are left to the caller."""
    with located(source):
        document, origins, pinned = _written(raw, values, folder)
        document.setdefault("title", Path(source).stem)
        scenario = _build(document, origins, source)
        with located("sweep"):
            sweep = parse_sweep(document.get("sweep", {}), lambda key: locate(scenario, document, key), pinned)
        if checked:
            _check(scenario, origins, warn)
    return with_sweep_tolerances(replace(scenario, sweep=sweep))


def as_written(raw: Document, values: Mapping[str, object] | None = None, *, folder: Path = Path()) -> Document:
    """One document with the model read in and all overrides made, its values still in the user's own units."""
    return _written(raw, values, folder)[0]


def _written(
    raw: Document, values: Mapping[str, object] | None, folder: Path
) -> tuple[Document, dict[str, Path], set[str]]:
    """The document, the model's path by what came from it unchanged, and the keys that `values` fix."""
    raw, values = plain_values(raw), plain_values(values)
    document, origins = gather(raw, folder)
    changed, pinned = set(), set()
    with located("set"):
        overrides = dotted(document.pop("set", {}), _COMMAND_MARKS)
        for key, value in overrides.items():
            with located(key):
                changed.add(assign(document, key, value))
    for key, value in with_paths(dict(values or {}), Path()).items():
        with located(f"override {key}"):
            pinned.add(assign(document, key, value))
    # A fault in an element that has been overridden may not be the model's.
    for key in changed | pinned:
        for name in copies_of(raw_elements(document)).get(owner := key.partition(".")[0], [owner]):
            origins.pop(name, None)
    return document, origins, pinned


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
        for rule in input_warnings(scenario) if warn else ():
            if rule.broken:
                warnings.warn(f"{scenario.source}: {rule.text()}", InputWarning, stacklevel=4)


def _build(document: Document, origins: dict[str, Path], source: str) -> Scenario:
    header = Header.parse({name: document[name] for name in Header.model_fields if name in document})
    tables: Document = {}
    for name, spec in TABLES.items():
        with located(name):
            tables[name] = spec.parse(document.get(name, {}))
    machine = assemble(document["drive"], origins)
    drives_of(machine)  # An unknown kind of drive is refused here, and not under the first table that needs it.
    with located("initial"):
        initial, steady = parse_initial(document["initial"], machine, tables["solver"].reduction)
    with located("commands"):
        entries = document["commands"].items()
        commands = dict(_command(key, raw, machine, tables["measurement"], header.duration) for key, raw in entries)
    triggers, steps = [], []
    for keys in document["trigger"]:
        name = keys["name"]
        with located((f"model {origins[name]}: " if name in origins else "") + f'trigger "{name}"'):
            triggers.append(parse_trigger(keys, machine))
    for number, keys in enumerate(document["step"], 1):
        with located(f"step {number}"):
            steps.append(step_type(keys).parse(keys))
    return Scenario(
        header,
        machine,
        **tables,
        initial=initial,
        commands=commands,
        source=source,
        steady=steady,
        reader=from_document,
        triggers=tuple(triggers),
        steps=tuple(steps),
        work=assign_work(machine, steps, commands, triggers),
    )


def _command(
    key: str, raw: object, machine: Machine, measurement: Measurement, duration: float | None
) -> tuple[tuple[int, str], Command]:
    with located(key):
        index, channel = find_channel(key, machine)
        command = parse_command(raw, machine.elements[index].channels[channel], measurement, duration)
        check_range(channel, command)
        shaper = command.shaper
        if shaper and not (shaper.length or shaper.frequency or drives_of(machine)[machine.drive_of(index)].rope):
            raise InputError("shaper: this drive has no rope to tune it from. Give its length or frequency.")
        return (index, channel), command
