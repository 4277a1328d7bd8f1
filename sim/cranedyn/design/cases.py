"""A model's load cases: those that its machine calls for, less and plus what `[design]` says."""

import os
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from cranedyn.description.commands import KEYS as COMMAND_KEYS
from cranedyn.description.loader import load
from cranedyn.description.overrides import canonical
from cranedyn.description.scenario import Scenario
from cranedyn.description.sources import gather
from cranedyn.description.transplant import machine_document, manoeuvre
from cranedyn.design.case import CYCLE, OWN, LoadCase
from cranedyn.design.hoisting import hoist_cases
from cranedyn.design.manoeuvres import Planner, level_cases
from cranedyn.design.reach import at_full_radius
from cranedyn.errors import InputError, located, quoted, suggestion
from cranedyn.files.documents import Document, dotted, plain_key

__all__ = ["LoadCase", "case_scenarios", "is_model", "load_cases"]

WORKING_CYCLE = "working cycle"


def is_model(scenario: Scenario) -> bool:
    """Whether a file only describes a machine, and does nothing with it."""
    return scenario.duration is None and not scenario.steps


def load_cases(model: Scenario | str | os.PathLike[str], notes: list[str] | None = None) -> list[LoadCase]:
    """Nothing is run. What is left out, and why, goes into `notes`."""
    model, notes = model if isinstance(model, Scenario) else load(model), [] if notes is None else notes
    with located(model.source):
        cases = [*_generated(model, notes), *_own(model)]
        with located("design"):
            cases = _changed(model, cases)
            with located("drop"):
                dropped = {case.name: None for pattern in model.design.drop for case in _named(cases, pattern)}
        notes += [f"Dropped by design.drop: {'; '.join(dropped)}."] * bool(dropped)
        if not (cases := [case for case in cases if case.name not in dropped]):
            cure = "Drop fewer" if dropped else "Give a drive a motor or a brake, or name scenarios in [design]"
            raise InputError(f"has no load case to study. {cure}.")
    return cases


def case_scenarios(model: Scenario) -> dict[str, Scenario]:
    """Each load case by name, ready to run, with the rated load and as near the model's rope length as it can be."""
    return {case.name: case.scenario for case in load_cases(model)}


def _generated(model: Scenario, notes: list[str]) -> Iterator[LoadCase]:
    document = machine_document(model)
    model, placed = at_full_radius(model)
    for drive in model.machine.drives:
        plan = Planner(model, document, drive, notes, placed)
        pace = plan.rated
        if not pace.sources:
            notes.append(f"{drive}: has no motor, so it is never started.")
        elif plan.ideal:
            notes.append(f"{drive}: an ideal torque is commanded for one load at a time, so loads are not searched.")
        if pace.sources and not plan.holds_speed:
            notes.append(f"{drive}: no working cycle and no search, since no one torque suits all layers of a drum.")
        if not plan.can_cut:
            notes.append(f"{drive}: no emergency stop, since a prescribed motion cannot be switched off.")
        if pace.kind == "hoist":
            yield from hoist_cases(plan)
        elif not pace.speed:
            notes.append(f"{drive}: has no cases, since nothing gives it a speed.")
        elif pace.sources or pace.parts("brake"):
            yield from level_cases(plan)


def _own(model: Scenario) -> Iterator[LoadCase]:
    """The file's own manoeuvre, if it has one, and the scenarios that `[design]` names."""
    drive, taken = next(iter(model.machine.drives)), set[str]()
    if not is_model(model):
        yield LoadCase("as written", "The file's own commands.", OWN, drive, {}, _compiled(model.document()))
    for path in map(Path, model.design.scenarios):
        with located(f"design: scenarios: {path}"):
            tables = manoeuvre(path)
            name = f"scenario {path.stem}"
            if name in taken:
                raise InputError("has the name of another scenario. Rename one.")
            taken.add(name)
            case = LoadCase(name, str(tables["title"]), OWN, drive, machine_document(model), _compiled(tables))
            if is_model(case.scenario):
                raise InputError("is a model, and does nothing. Name a scenario, which has a duration or steps.")
        yield case


def _compiled(tables: Document) -> Document:
    return tables | {"solver": {"engine": "compiled"} | tables.get("solver", {})}


def _named(cases: list[LoadCase], pattern: str) -> list[LoadCase]:
    """The cases that a name or a pattern stands for. The drive's name may be left out."""

    def names(case: LoadCase) -> list[str]:
        own = [case.name, case.name.removeprefix(f"{case.drive}: ")]
        return own + [WORKING_CYCLE, f"{case.drive}: {WORKING_CYCLE}"] * (case.kind == CYCLE)

    wanted = plain_key(pattern)
    found = [c for c in cases if any(n == wanted or fnmatchcase(n, wanted) for n in map(plain_key, names(c)))]
    if not found:
        raise InputError(f"no case is called {quoted(pattern)}. {suggestion(pattern, [case.name for case in cases])}")
    return found


def _changed(model: Scenario, cases: list[LoadCase]) -> list[LoadCase]:
    """A changed case is made anew from the changed model, so that its timing suits it."""
    changes: dict[str, Document] = {}
    for pattern, entries in model.design.change.items():
        with located(f"change: {pattern}"):
            document = gather(model.document(), Path())[0]
            overrides = dotted(entries, [name for name in COMMAND_KEYS if name != "shaper"])
            overrides = {".".join(canonical(key, document)): value for key, value in overrides.items()}
            for case in _named(cases, pattern):
                changes[case.name] = changes.get(case.name, {}) | overrides
    found = []
    for case in cases:
        if overrides := changes.get(case.name, {}):
            with located(f"change: {case.name}"):
                machine = {key: v for key, v in overrides.items() if not key.startswith(("initial.", "commands."))}
                remade = _generated(model.with_values(machine, warn=False), []) if case.kind != OWN else ()
                case = _pinned(next((new for new in remade if new.name == case.name), case), overrides)
                assert case.scenario
        found.append(case)
    return found


def _pinned(case: LoadCase, overrides: Document) -> LoadCase:
    """With overrides that the search leaves alone, as it does the keys that follow from them."""
    owners = {element.name: element.copy_of or element.name for element in case.scenario.machine.elements}

    def is_set(key: str) -> bool:
        owner, _, rest = key.partition(".")
        return key in overrides or f"{owners[owner]}.{rest}" in overrides

    groups = {column.group for key, column in case.columns.items() if is_set(key)}
    loose = {key for key, column in case.columns.items() if column.group in groups}
    values = {key: value for key, value in dotted(case.tables.get("set", {}), COMMAND_KEYS).items() if key not in loose}
    columns = {key: column for key, column in case.columns.items() if key not in loose}
    purpose = f"{case.purpose} Changed: {', '.join(f'{key} = {value}' for key, value in overrides.items())}."
    return replace(case, purpose=purpose, tables=case.tables | {"set": values | overrides}, columns=columns)
