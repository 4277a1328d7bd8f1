"""A scenario's fields in groups: one for each step, trigger, element and table."""

from collections.abc import Iterator
from typing import NamedTuple

from cranedyn.description.commands import Shaper, Sine, as_table
from cranedyn.description.initial import STEADY, initial_type
from cranedyn.description.machine import Machine
from cranedyn.design.case import LoadCase
from cranedyn.drives.kinds import design_tables
from cranedyn.elements.base import Element
from cranedyn.elements.catalogue import tags
from cranedyn.elements.spec import Quantity
from cranedyn.explore.fields import LONGEST_LIST, Field, empty_fields, filled, spelled, table_fields
from cranedyn.explore.sliders import PreferredUnits
from cranedyn.explore.subject import Variant
from cranedyn.files.documents import Document, plain_key
from cranedyn.scenario.overrides import raw_elements
from cranedyn.scenario.triggers import TriggerKeys

_FIXED = ("type", "name", "copy_of", "kind", "roller_profile")
"""These are changed by an edit of the structure, except a roller's profile, which does not change a run."""


class Group(NamedTuple):
    """The fields of an element or a table."""

    name: str
    note: str
    fields: list[Field]
    folded: bool = False
    """Whether it is closed at first, like one copy of a counted branch."""

    def described(self) -> dict[str, object]:
        """What the page needs to build it."""
        return self._asdict() | {"fields": [field.described() for field in self.fields]}


def file_groups(variant: Variant, of_model: bool) -> list[Group]:
    """The fields of a model or a scenario: its steps and triggers, its elements from the motor on, and its tables."""
    scenario, document, units = variant.scenario, variant.document, PreferredUnits()
    groups = [*_operation(variant, units), *sorted(_elements(variant, units), key=lambda group: group.folded)]
    if of_model:
        absent = tuple(design_tables() - {drive.design_table for drive in scenario.drives.values()})
        fields = table_fields("design.", scenario.design, document.get("design"), units, absent)
        title = [field for field in table_fields("", scenario.header, document, units) if field.key == "title"]
        groups += [Group("Design", "what the study assumes", [*title, *fields]), *_limits_and_site(variant, units)]
    else:
        groups += [*_start(variant, units), *_limits_and_site(variant, units), _run(variant, units)]
    groups.append(Group("Measurement", "", list(_measurement(variant, units))))
    return [group for group in groups if group.fields]


def case_groups(variant: Variant, case: LoadCase, point: int) -> list[Group]:
    """The fields of what a load case adds to its model, with the case's name and a slash before each key."""
    units, tables = PreferredUnits(), case.tables_at(point)
    own = [*tables.get("set", {}), *(f"{name}.{key}" for name in ("checks", "site") for key in tables.get(name, {}))]
    overridden = [
        field._replace(label=field.key.replace(".", " "))
        for group in (*_elements(variant, units), *_limits_and_site(variant, units))
        for field in group.fields
        if plain_key(field.key) in map(plain_key, own)
    ]
    of_model = {trigger.get("name") for trigger in case.model.get("trigger", ())}
    operation = [group for group in _operation(variant, units) if group.name not in of_model]
    groups = [Group("Set by the case", "", overridden), *operation, *_start(variant, units), _run(variant, units)]
    return [
        group._replace(fields=[field._replace(key=f"{case.name}/{field.key}") for field in group.fields], folded=True)
        for group in groups
        if group.fields
    ]


def by_key(groups: list[Group]) -> dict[str, Field]:
    """Every field of some groups."""
    return {field.key: field for group in groups for field in group.fields}


def _start(variant: Variant, units: PreferredUnits) -> Iterator[Group]:
    yield Group("Commands", "", list(_commands(variant, units)))
    yield Group("Initial state", "", list(_initial(variant, units)))


def _limits_and_site(variant: Variant, units: PreferredUnits) -> Iterator[Group]:
    for name in ("checks", "site"):
        fields = table_fields(f"{name}.", getattr(variant.scenario, name), variant.document.get(name), units)
        yield Group(name.capitalize(), "", list(fields))


def _run(variant: Variant, units: PreferredUnits) -> Group:
    scenario, document = variant.scenario, variant.document
    header = table_fields("", scenario.header, document, units, ("title", "note"))
    return Group("Run", "", [*header, *table_fields("solver.", scenario.solver, document.get("solver"), units)])


def _elements(variant: Variant, units: PreferredUnits) -> Iterator[Group]:
    written, machine = raw_elements(variant.document), variant.scenario.machine

    def fields(element: Element, name: str) -> list[Field]:
        return list(table_fields(f"{name}.", element, written[element.name], units, _FIXED))

    for element in machine.elements:
        words = (word for word in reversed(tags(type(element)).values()) if word != (element.copy_of or element.name))
        note = " ".join(words).replace("_", " ")
        copies = [machine.elements[at] for at in machine.named(element.copy_of)] if element.copy_of else []
        if copies and element is copies[0]:
            each = [{field.key: field.text for field in fields(copy, element.copy_of or "")} for copy in copies]
            shared = [
                field if all(texts.get(field.key) == field.text for texts in each) else field._replace(text="")
                for field in fields(element, element.copy_of or "")
            ]
            yield Group(element.copy_of or "", f"all {len(copies)} together", shared)
        yield Group(element.name, note, fields(element, element.name), bool(copies))


def _operation(variant: Variant, units: PreferredUnits) -> Iterator[Group]:
    scenario, document = variant.scenario, variant.document
    for number, (step, raw) in enumerate(zip(scenario.steps, document.get("step", ()), strict=True), 1):
        offered = ("speed", "with_previous") if step.moves else ("with_previous",)
        every = table_fields(f"step.{number}.", step, raw, units, ("release", "attach", "shaper"))
        fields = [field for field in every if field.written or field.label in offered]
        if step.moves:
            fields.append(_shaper(f"step.{number}.", step.shaper))
        yield Group(f"Step {number}", step.action, fields)
    for trigger, raw in zip(scenario.triggers, document.get("trigger", ()), strict=True):
        fields = []
        for name in ("above" if trigger.side > 0 else "below", "delay"):
            meaning = TriggerKeys.model_fields[name].description or ""
            field = Field(f"{trigger.name}.{name}", name, meaning, "quantity", trigger.quantity(name))
            fields.append(filled(field, getattr(trigger, name), spelled(raw).get(name), units))
        yield Group(trigger.name, f"trigger on {trigger.signal}", fields)


def _commands(variant: Variant, units: PreferredUnits) -> Iterator[Field]:
    scenario = variant.scenario
    swings = any(drive.swings_load for drive in scenario.drives.values())
    for name, raw in _merged_copies(variant.document["commands"], scenario.machine).items():
        owner, _, channel = name.partition(".")
        index, keys, prefix = scenario.machine.named(owner)[0], as_table(raw), f"commands.{name}."
        command = scenario.commands[index, channel or "command"]
        # A command without a unit is a switch or a share.
        size = Quantity(command.dimension) if command.dimension.unit else Quantity(command.dimension, least=-1, most=1)
        if "value" in keys:
            yield filled(Field(f"{prefix}value", name, "a constant", "quantity", size), None, keys["value"], units)
        elif "points" in keys and len(keys["points"]) < LONGEST_LIST // 10:
            field = Field(f"{prefix}points", name, "pairs of time and value, joined by straight lines", "list")
            yield filled(field, None, keys["points"], units)
        elif command.sine:
            sine = spelled(keys["sine"])
            meaning = Sine.model_fields["amplitude"].description or ""
            amplitude = Field(f"{prefix}sine.amplitude", "amplitude", meaning, "quantity", size)
            for field in (
                filled(amplitude, None, sine["amplitude"], units),
                *table_fields(f"{prefix}sine.", command.sine, sine, units),
            ):
                yield field._replace(label=f"{name} {field.label}")
        if command.shaper or (swings and command.dimension.unit and not channel):
            yield _shaper(prefix, command.shaper)._replace(label=f"{name} shaper", written=True)


def _merged_copies(entries: Document, machine: Machine) -> Document:
    """Entries by element, with one for all copies of a counted branch where theirs are alike."""
    found = {}
    for name, raw in entries.items():
        owner, dot, rest = name.partition(".")
        shared = machine.elements[machine.index(owner)].copy_of
        copies = [machine.elements[at].name for at in machine.named(shared)] if shared else []
        alike = shared and all(entries.get(copy + dot + rest) == raw for copy in copies)
        found[f"{shared}{dot}{rest}" if alike else name] = raw
    return found


def _shaper(prefix: str, shaper: Shaper | None) -> Field:
    kind = next(field for field in empty_fields(Shaper) if field.key == "kind")
    text = shaper.kind if shaper else "none"
    return kind._replace(key=f"{prefix}shaper.kind", label="shaper", text=text, written=shaper is not None)


def _initial(variant: Variant, units: PreferredUnits) -> Iterator[Field]:
    scenario, written = variant.scenario, variant.document["initial"]
    meaning = "whether every drive starts in steady running under its first commands"
    steady = Field(f"initial.{STEADY}", STEADY, meaning, "choice", choices=("false", "true"))
    yield filled(steady, scenario.steady, written.get(STEADY), units)
    drives = scenario.drives.values()
    main = {scenario.machine.elements[at].name for drive in drives for at in drive.sources}
    main |= {drive.signals[1].partition(".")[0] for drive in drives}
    for index, element in enumerate(scenario.machine.elements):
        for field in empty_fields(initial_type(element)):
            name = f"{element.name}.{field.key}"
            # Every part has a speed, but one of them is enough to give the others theirs.
            lesser = field.key == "speed" and element.name not in main
            if field.key in element.initials and (name in written or not lesser):
                value = getattr(scenario.initial.get(index), field.key, None)
                field = field._replace(key=f"initial.{name}", label=name.replace(".", " "))
                yield filled(field, value, written.get(name), units)


def _measurement(variant: Variant, units: PreferredUnits) -> Iterator[Field]:
    measurement = variant.scenario.measurement
    for field in table_fields("measurement.", measurement, variant.document.get("measurement"), units):
        if field.label in ("shift", "start"):
            yield field
