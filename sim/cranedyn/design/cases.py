"""A model's load cases: those that its checklist needs, with the additions and changes in `[design]`."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from cranedyn.analysis.checks.check import identifier
from cranedyn.description.commands import KEYS as COMMAND_KEYS
from cranedyn.design.case import CYCLE, EMERGENCY, FAULT, OWN, SERVICE, TEST, LoadCase, Tag
from cranedyn.design.checklist import requirements
from cranedyn.design.departures import departures
from cranedyn.design.own_commands import with_own_commands
from cranedyn.design.planner import Planner
from cranedyn.design.preparation import has_radius, preparations, rated_load
from cranedyn.design.requirement import Requirement
from cranedyn.errors import InputError, located, quoted, suggestion
from cranedyn.files.documents import Document, dotted, plain_key
from cranedyn.scenario.documents import gather
from cranedyn.scenario.loader import from_document, load
from cranedyn.scenario.merging import machine_document, manoeuvre
from cranedyn.scenario.overrides import canonical
from cranedyn.scenario.scenario import Scenario

__all__ = ["WORKING_CYCLE", "LoadCase", "case_scenarios", "is_model", "load_cases"]

WORKING_CYCLE = "working cycle"
_OF_THE_MANOEUVRE = ("initial.", "commands.", "step.")
"""How the keys begin that change what a case does, and not its machine."""
_ORDER = (SERVICE, EMERGENCY, TEST, FAULT, CYCLE)


def is_model(scenario: Scenario) -> bool:
    """Return whether a file only describes a machine, and does nothing with it."""
    return scenario.duration is None and not scenario.steps


class CaseList(NamedTuple):
    """The load cases of a study."""

    plans: list[Planner]
    """One for each drive, at each point of the load chart."""
    cases: list[LoadCase]
    dropped: list[LoadCase]
    plan_of: dict[str, Planner]
    """By a case's name, the plan that has made it. A scenario of the user's has none."""

    @property
    def model(self) -> Scenario:
        """The model as the user's file gives it."""
        return self.plans[0].original

    @property
    def omissions(self) -> list[str]:
        """A sentence for each kind of case that is left out."""
        return [note for plan in self.leading for note in omissions(plan)]

    @property
    def leading(self) -> list[Planner]:
        """One plan for each drive: that of the point with the greatest load."""
        return [plan for plan in self.plans if plan.heaviest] or self.plans


def load_cases(model: Scenario | str | os.PathLike[str], notes: list[str] | None = None) -> list[LoadCase]:
    """Make a model's load cases, without running them.

    Args:
        model: A model or a scenario, or the path of its file.
        notes: A list that receives a sentence for each kind of case that is left out.

    Raises:
        InputError: The model has no load case, or its `[design]` table names a case that it does not have.
    """
    found = case_list(model if isinstance(model, Scenario) else load(model))
    if notes is not None:
        notes += [*found.omissions, *departures(found.model, found.dropped)]
    return found.cases


def case_scenarios(model: Scenario) -> dict[str, Scenario]:
    """Return each load case by name, ready to run, with the rated load and nearly the model's rope length."""
    return {case.name: case.scenario for case in load_cases(model)}


def case_list(model: Scenario, point: tuple[float, float] | None = None) -> CaseList:
    """Return the cases that the checklist needs, with the additions and changes that `[design]` asks for.

    `point` is a radius and a load to study in place of the model's own.
    """
    with located(model.source):
        plans, generated = planners(model, point), dict[str, tuple[Planner, LoadCase]]()
        for plan in plans:
            generated |= {case.name: (plan, case) for case in _cases_of(plan)}
        cases = [*(case for _, case in generated.values()), *_users_cases(model)]
        plan_of = {name: plan for name, (plan, _) in generated.items()}
        with located("design"):
            cases = _with_changes(model, cases, plan_of, point)
            with located("drop"):
                dropped = {case.name: case for pattern in model.design.drop for case in named(cases, pattern)}
        if not (cases := [case for case in cases if case.name not in dropped]):
            cure = "Drop fewer" if dropped else "Give a drive a motor or a brake, or name scenarios in [design]"
            raise InputError(f"has no load case to study. {cure}.")
    return CaseList(plans, cases, list(dropped.values()), plan_of)


def planners(model: Scenario, trial: tuple[float, float] | None = None) -> list[Planner]:
    """Return a planner for each drive: at each point of the load chart, at a trial point, or at the design radius."""
    document, chart, found = machine_document(model), [trial] if trial else model.design.load_chart, []
    if chart and not has_radius(model):
        raise InputError("design: load_chart: the machine has no jib or boom with a load. Remove the key.")
    points: Sequence[tuple[float, float] | None] = chart or [None]
    heaviest = max(chart, key=lambda point: point[::-1]) if chart else None
    for point in points:
        changes = preparations(model, point)
        values = {key: value for change in changes.values() for key, value in change.items()}
        placed = from_document(document, values, source=model.source, warn=False) if values else model
        greatest = point == heaviest and not (trial and trial[1] < rated_load(model).rated_mass)
        for name in model.drives:
            found.append(Planner(placed, name, model, document, values, point[0] if point else None, greatest))
    return found


def checklist_of(plan: Planner) -> list[Requirement]:
    """Return the lines on a drive's checklist."""
    return [line for line in requirements().values() if line.drives(plan) and (plan.heaviest or not line.heaviest_only)]


def omissions(plan: Planner) -> Iterator[str]:
    """Yield a sentence for each kind of case that a drive cannot have."""
    if not plan.drive.motors:
        yield f"{plan.name}: has no motor, so it is never started."
    elif not plan.can_switch_off:
        yield f"{plan.name}: has no emergency stop, since a prescribed motion cannot be switched off."
    if not plan.speed:
        yield f"{plan.name}: is never moved, since nothing gives it a speed."


def _cases_of(plan: Planner) -> list[LoadCase]:
    """Return a drive's cases, each with the lines that need it. The pick-up comes first, and the cycle last."""
    makers: dict[Callable[[Planner], Iterable[LoadCase]], set[str]] = {}
    for line in checklist_of(plan):
        for maker in line.cases:
            makers.setdefault(maker, set()).add(line.id)
    cases = [replace(case, needed_by=frozenset(lines)) for maker, lines in makers.items() for case in maker(plan)]
    return sorted(cases, key=lambda case: (case.tag != Tag.PICK_UP, _ORDER.index(case.kind)))


def _users_cases(model: Scenario) -> Iterator[LoadCase]:
    """Yield the file's own manoeuvre, if it has one, and the scenarios that `[design]` names."""
    drive, taken = next(iter(model.machine.drives)), set[str]()
    if not is_model(model):
        yield LoadCase("as written", "The file's own commands.", OWN, drive, {}, _with_engine(model.document()))
    for path in map(Path, model.design.scenarios):
        with located(f"design: scenarios: {path}"):
            tables = manoeuvre(path)
            name = f"scenario {path.stem}"
            if name in taken:
                raise InputError("has the name of another scenario. Rename one.")
            taken.add(name)
            case = LoadCase(name, str(tables["title"]), OWN, drive, machine_document(model), _with_engine(tables))
            if is_model(case.scenario):
                raise InputError("is a model, and does nothing. Name a scenario, which has a duration or steps.")
        # What the scenario itself waives is left out of that case alone.
        own = set(map(identifier, case.scenario.checks.waived)) - set(map(identifier, model.checks.waived))
        yield replace(case, unjudged=frozenset(own))


def _with_engine(tables: Document) -> Document:
    """Return a scenario's tables with the compiled engine, unless they name another."""
    return tables | {"solver": {"engine": "compiled"} | tables.get("solver", {})}


def matches(case: LoadCase, pattern: str) -> bool:
    """Return whether a name or a pattern stands for a case. Its drive and its point of a load chart may be left out."""
    names = [case.name, *([f"{case.drive}: {WORKING_CYCLE}"] if case.kind == CYCLE else [])]
    names += [name.removeprefix(f"{case.drive}: ") for name in names]
    names += [re.sub(r" at [\d.]+ m$", "", name) for name in names]
    wanted = plain_key(pattern)
    return any(name == wanted or fnmatchcase(name, wanted) for name in map(plain_key, names))


def named(cases: list[LoadCase], pattern: str) -> list[LoadCase]:
    """Return the cases that a name or a pattern stands for, and raise InputError if there are none."""
    if not (found := [case for case in cases if matches(case, pattern)]):
        raise InputError(f"no case is called {quoted(pattern)}. {suggestion(pattern, [case.name for case in cases])}")
    return found


def _with_changes(
    model: Scenario, cases: list[LoadCase], plan_of: dict[str, Planner], point: tuple[float, float] | None
) -> list[LoadCase]:
    """Apply `design.change`. A changed case is made anew from the changed model, so that it has the room it needs."""
    changes: dict[str, Document] = {}
    for pattern, entries in model.design.change.items():
        with located(f"change: {pattern}"):
            for case in named(cases, pattern):
                document = gather(case.scenario.document(), Path())[0]
                overrides = dotted(entries, [name for name in COMMAND_KEYS if name != "shaper"])
                overrides = {".".join(canonical(key, document)): value for key, value in overrides.items()}
                changes[case.name] = changes.get(case.name, {}) | overrides
    found = []
    for case in cases:
        if overrides := changes.get(case.name, {}):
            with located(f"change: {case.name}"):
                machine = {key: value for key, value in overrides.items() if not key.startswith(_OF_THE_MANOEUVRE)}
                plans = planners(model.with_values(machine, warn=False), point) if case.kind != OWN else []
                remade = ((plan, new) for plan in plans for new in _cases_of(plan) if new.name == case.name)
                if pair := next(remade, None):
                    plan_of[case.name], case = pair[0], replace(pair[1], unjudged=case.unjudged)
                case = _with_overrides(case if case.kind == OWN else with_own_commands(case, overrides), overrides)
                assert case.scenario
        found.append(case)
    return found


def _with_overrides(case: LoadCase, overrides: Document) -> LoadCase:
    """Return a case with overrides. Their keys are no longer varied, nor are the keys that follow from them."""
    owners = {element.name: element.copy_of or element.name for element in case.scenario.machine.elements}

    def is_set(key: str) -> bool:
        owner, _, rest = key.partition(".")
        return key in overrides or f"{owners.get(owner)}.{rest}" in overrides

    groups = {column.group for key, column in case.columns.items() if is_set(key) and not key.startswith("step.")}
    fixed = {key for key, column in case.columns.items() if column.group in groups or key in overrides}
    values = {key: value for key, value in dotted(case.tables.get("set", {}), COMMAND_KEYS).items() if key not in fixed}
    columns = {key: column for key, column in case.columns.items() if key not in fixed}
    purpose = f"{case.purpose} Changed: {', '.join(f'{key} = {value}' for key, value in overrides.items())}."
    return replace(case, purpose=purpose, tables=case.tables | {"set": values | overrides}, columns=columns)
