"""A scenario's fields in groups: one for each step, trigger, element and table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from cranedyn.description.commands import Shaper, Sine, as_table
from cranedyn.description.initial import STEADY, initial_type
from cranedyn.description.machine import Machine
from cranedyn.description.overrides import raw_elements
from cranedyn.description.steps import MOVES
from cranedyn.description.triggers import TriggerKeys
from cranedyn.elements.spec import Quantity
from cranedyn.explore.fields import LONGEST_LIST, Field, blanks, filled, spelled, table_fields
from cranedyn.explore.sliders import Habits
from cranedyn.explore.subject import Variant
from cranedyn.files.documents import Document

_FIXED = ("type", "name", "copy_of", "kind", "roller_profile")
"""Another kind of element has other keys, and a roller's profile does not change a run."""


class Group(NamedTuple):
    """The fields of an element or a table."""

    name: str
    note: str
    fields: list[Field]
    folded: bool = False
    """For one copy of a counted branch, which comes after the group for all of them."""


def groups_of(variant: Variant) -> list[Group]:
    """The steps and triggers, the elements from the motor on, and then the other tables."""
    scenario, document = variant.scenario, variant.document
    habits = Habits()
    elements = sorted(_elements(variant, habits), key=lambda group: group.folded)
    tables = [
        Group("Commands", "", list(_commands(variant, habits))),
        Group("Initial state", "", list(_initial(variant, habits))),
        *(
            Group(
                name.capitalize(),
                "",
                list(table_fields(f"{name}.", getattr(scenario, name), document.get(name), habits)),
            )
            for name in ("checks", "site")
        ),
        Group(
            "Run",
            "",
            [
                *table_fields("", scenario.header, document, habits),
                *table_fields("solver.", scenario.solver, document.get("solver"), habits),
            ],
        ),
        Group("Measurement", "", list(_measurement(variant, habits))),
    ]
    return [group for group in (*_operation(variant, habits), *elements, *tables) if group.fields]


def fields_of(variant: Variant) -> dict[str, Field]:
    """Every field by its key."""
    return {field.key: field for group in groups_of(variant) for field in group.fields}


def _elements(variant: Variant, habits: Habits) -> Iterator[Group]:
    written, machine = raw_elements(variant.document), variant.scenario.machine

    def fields(element: Any, name: str) -> list[Field]:
        return list(table_fields(f"{name}.", element, written[element.name], habits, _FIXED))

    for element in (element for element in machine.elements if element.type != "join"):
        note = (getattr(element, "kind", "") if element.type == "motor" else element.type).replace("_", " ")
        copies = [machine.elements[at] for at in machine.named(element.copy_of)] if element.copy_of else []
        if copies and element is copies[0]:
            each = [{field.key: field.text for field in fields(copy, element.copy_of or "")} for copy in copies]
            shared = [
                field if all(texts.get(field.key) == field.text for texts in each) else field._replace(text="")
                for field in fields(element, element.copy_of or "")
            ]
            yield Group(element.copy_of or "", f"all {len(copies)} together", shared)
        yield Group(element.name, note * (note != element.name), fields(element, element.name), bool(copies))


def _operation(variant: Variant, habits: Habits) -> Iterator[Group]:
    scenario, document = variant.scenario, variant.document
    for number, (step, raw) in enumerate(zip(scenario.steps, document.get("step", ()), strict=True), 1):
        own = {step.action, "with_previous"} - {"release", "attach"} | ({"speed"} if step.action in MOVES else set())
        fields = [f for f in table_fields(f"step.{number}.", step, raw, habits) if f.label in own]
        if step.action in MOVES:
            fields.append(_shaper(f"step.{number}.", step.shaper))
        yield Group(f"Step {number}", step.action, fields)
    for trigger, raw in zip(scenario.triggers, document.get("trigger", ()), strict=True):
        fields = []
        for name in ("above" if trigger.side > 0 else "below", "delay"):
            meaning = TriggerKeys.model_fields[name].description or ""
            field = Field(f"{trigger.name}.{name}", name, meaning, "quantity", trigger.quantity(name))
            fields.append(filled(field, getattr(trigger, name), spelled(raw).get(name), habits))
        yield Group(trigger.name, f"trigger on {trigger.signal}", fields)


def _commands(variant: Variant, habits: Habits) -> Iterator[Field]:
    scenario = variant.scenario
    swings = scenario.machine.of_type("jib") or scenario.machine.of_type("trolley")
    for name, raw in _together(variant.document["commands"], scenario.machine).items():
        owner, _, channel = name.partition(".")
        index, keys, prefix = scenario.machine.named(owner)[0], as_table(raw), f"commands.{name}."
        command = scenario.commands[index, channel or "command"]
        # A command without a unit is a switch or a share.
        size = Quantity(command.dimension) if command.dimension.unit else Quantity(command.dimension, least=-1, most=1)
        if "value" in keys:
            yield filled(Field(f"{prefix}value", name, "a constant", "quantity", size), None, keys["value"], habits)
        elif "points" in keys and len(keys["points"]) < LONGEST_LIST // 10:
            field = Field(f"{prefix}points", name, "pairs of time and value, joined by straight lines", "list")
            yield filled(field, None, keys["points"], habits)
        elif command.sine:
            sine = spelled(keys["sine"])
            meaning = Sine.model_fields["amplitude"].description or ""
            amplitude = Field(f"{prefix}sine.amplitude", "amplitude", meaning, "quantity", size)
            for field in (
                filled(amplitude, None, sine["amplitude"], habits),
                *table_fields(f"{prefix}sine.", command.sine, sine, habits),
            ):
                yield field._replace(label=f"{name} {field.label}")
        if command.shaper or (swings and command.dimension.unit and not channel):
            yield _shaper(prefix, command.shaper)._replace(label=f"{name} shaper", written=True)


def _together(entries: Document, machine: Machine) -> Document:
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
    kind = next(field for field in blanks(Shaper) if field.key == "kind")
    text = shaper.kind if shaper else "none"
    return kind._replace(key=f"{prefix}shaper.kind", label="shaper", text=text, written=shaper is not None)


def _initial(variant: Variant, habits: Habits) -> Iterator[Field]:
    scenario, written = variant.scenario, variant.document["initial"]
    meaning = "whether every drive starts in steady running under its first commands"
    steady = Field(f"initial.{STEADY}", STEADY, meaning, "choice", choices=("false", "true"))
    yield filled(steady, scenario.steady, written.get(STEADY), habits)
    for index, element in enumerate(scenario.machine.elements):
        for field in blanks(initial_type(element)):
            name = f"{element.name}.{field.key}"
            # Every part has a speed, but one of them is enough to give the others theirs.
            lesser = field.key == "speed" and element.type not in ("motor", "torque", "load", "jib", "trolley")
            if field.key in element.initials and (name in written or not lesser):
                value = getattr(scenario.initial.get(index), field.key, None)
                field = field._replace(key=f"initial.{name}", label=name.replace(".", " "))
                yield filled(field, value, written.get(name), habits)


def _measurement(variant: Variant, habits: Habits) -> Iterator[Field]:
    measurement = variant.scenario.measurement
    for field in table_fields("measurement.", measurement, variant.document.get("measurement"), habits):
        if field.label in ("shift", "start"):
            yield field
