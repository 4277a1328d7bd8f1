"""A scenario's keys as fields, each with its value as the user's file has it."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from cranedyn.description.commands import Shaper, Sine, as_table
from cranedyn.description.initial import STEADY, initial_type
from cranedyn.description.overrides import raw_elements
from cranedyn.description.steps import MOVES
from cranedyn.description.triggers import TriggerKeys
from cranedyn.elements.spec import Quantity, Spec, annotations, field_names, inner_spec, quantities
from cranedyn.errors import InputError, quoted
from cranedyn.explore.sliders import Habits, as_text
from cranedyn.explore.subject import Variant
from cranedyn.files.documents import parse_value, plain_key

_FIXED = ("type", "name", "copy_of", "kind", "roller_profile")
"""Another kind of element has other keys, and a roller's profile does not change a run."""
_WORDS = ("designation",)
"""The only keys whose free text is taken. Any other might name a file."""
_LONGEST_LIST = 600


class Field(NamedTuple):
    """One key that can be changed."""

    key: str
    label: str
    meaning: str
    kind: Literal["quantity", "choice", "list", "word"]
    quantity: Quantity | None = None
    choices: tuple[str, ...] = ()
    text: str = ""
    """Empty where the key has no value."""
    written: bool = False
    """Whether a file gives the value, which is else a default."""


class Group(NamedTuple):
    """The fields of an element or a table."""

    name: str
    note: str
    fields: list[Field]
    folded: bool = False


def groups_of(variant: Variant) -> list[Group]:
    """The steps and triggers, the elements from the motor on, and then the other tables."""
    scenario, document = variant.scenario, variant.document
    habits = Habits()
    elements = list(_elements(variant, habits))
    tables = [
        Group("Commands", "", list(_commands(variant, habits))),
        Group("Initial state", "", list(_initial(variant, habits))),
        *(
            Group(name.capitalize(), "", list(_table(f"{name}.", getattr(scenario, name), document.get(name), habits)))
            for name in ("checks", "site")
        ),
        Group(
            "Run",
            "",
            [
                *_table("", scenario.header, document, habits),
                *_table("solver.", scenario.solver, document.get("solver"), habits),
            ],
        ),
        Group("Measurement", "", list(_measurement(variant, habits))),
    ]
    return [group for group in (*_operation(variant, habits), *elements, *tables) if group.fields]


def fields_of(variant: Variant) -> dict[str, Field]:
    """Every field by its key."""
    return {field.key: field for group in groups_of(variant) for field in group.fields}


def typed_value(field: Field, text: str) -> Any:
    """What was typed, as a file would hold it. It is never a table, in which a key could name a file."""
    if field.kind == "word":
        return text.strip().strip('"')
    value = parse_value(text)
    if field.kind == "list" and not text.lstrip().startswith(("[", "{")):
        # A short list may go without brackets and quotes. A comma before a space is no decimal mark.
        value = [parse_value(entry) for entry in text.replace(", ", ";").split(";") if entry.strip()]
    if not _plain(value, field.kind == "list"):
        raise InputError(
            f"{field.label}: {quoted(text)} is not a {'list' if field.kind == 'list' else 'single value'}."
        )
    return value


def _plain(value: Any, listed: bool) -> bool:
    if isinstance(value, list):
        return listed and all(_plain(entry, True) for entry in value)
    return isinstance(value, str | int | float)


def _elements(variant: Variant, habits: Habits) -> Iterator[Group]:
    written, machine = raw_elements(variant.document), variant.scenario.machine

    def fields(element: Any, name: str) -> list[Field]:
        return list(_table(f"{name}.", element, written[element.name], habits, _FIXED))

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
        fields = [f for f in _table(f"step.{number}.", step, raw, habits) if f.label in own]
        if step.action in MOVES:
            fields.append(_shaper(f"step.{number}.", step.shaper))
        yield Group(f"Step {number}", step.action, fields)
    for trigger, raw in zip(scenario.triggers, document.get("trigger", ()), strict=True):
        fields = []
        for name in ("above" if trigger.side > 0 else "below", "delay"):
            meaning = TriggerKeys.model_fields[name].description or ""
            field = Field(f"{trigger.name}.{name}", name, meaning, "quantity", trigger.quantity(name))
            fields.append(_filled(field, getattr(trigger, name), _spelled(raw).get(name), habits))
        yield Group(trigger.name, f"trigger on {trigger.signal}", fields)


def _commands(variant: Variant, habits: Habits) -> Iterator[Field]:
    scenario = variant.scenario
    swings = scenario.machine.of_type("jib") or scenario.machine.of_type("trolley")
    for name, raw in variant.document["commands"].items():
        owner, _, channel = name.partition(".")
        index, keys, prefix = scenario.machine.index(owner), as_table(raw), f"commands.{name}."
        command = scenario.commands[index, channel or "command"]
        # A command without a unit is a switch or a share.
        size = Quantity(command.dimension) if command.dimension.unit else Quantity(command.dimension, least=-1, most=1)
        if "value" in keys:
            yield _filled(Field(f"{prefix}value", name, "a constant", "quantity", size), None, keys["value"], habits)
        elif "points" in keys and len(keys["points"]) < _LONGEST_LIST // 10:
            field = Field(f"{prefix}points", name, "pairs of time and value, joined by straight lines", "list")
            yield _filled(field, None, keys["points"], habits)
        elif command.sine:
            sine = _spelled(keys["sine"])
            meaning = Sine.model_fields["amplitude"].description or ""
            amplitude = Field(f"{prefix}sine.amplitude", "amplitude", meaning, "quantity", size)
            for field in (
                _filled(amplitude, None, sine["amplitude"], habits),
                *_table(f"{prefix}sine.", command.sine, sine, habits),
            ):
                yield field._replace(label=f"{name} {field.label}")
        if command.shaper or (swings and command.dimension.unit and not channel):
            yield _shaper(prefix, command.shaper)._replace(label=f"{name} shaper")


def _shaper(prefix: str, shaper: Shaper | None) -> Field:
    kind = next(field for field in _blanks(Shaper) if field.key == "kind")
    return kind._replace(
        key=f"{prefix}shaper.kind", label="shaper", text=shaper.kind if shaper else "none", written=True
    )


def _initial(variant: Variant, habits: Habits) -> Iterator[Field]:
    scenario, written = variant.scenario, variant.document["initial"]
    meaning = "whether every drive starts in steady running under its first commands"
    steady = Field(f"initial.{STEADY}", STEADY, meaning, "choice", choices=("false", "true"))
    yield _filled(steady, scenario.steady, written.get(STEADY), habits)
    for index, element in enumerate(scenario.machine.elements):
        for field in _blanks(initial_type(element)):
            name = f"{element.name}.{field.key}"
            # Every part has a speed, but one of them is enough to give the others theirs.
            lesser = field.key == "speed" and element.type not in ("motor", "torque", "load", "jib", "trolley")
            if field.key in element.initials and (name in written or not lesser):
                value = getattr(scenario.initial.get(index), field.key, None)
                field = field._replace(key=f"initial.{name}", label=name.replace(".", " "))
                yield _filled(field, value, written.get(name), habits)


def _measurement(variant: Variant, habits: Habits) -> Iterator[Field]:
    measurement = variant.scenario.measurement
    for field in _table("measurement.", measurement, variant.document.get("measurement"), habits):
        if field.label in ("shift", "start"):
            yield field


def _table(prefix: str, spec: Spec, raw: Any, habits: Habits, fixed: tuple[str, ...] = ()) -> Iterator[Field]:
    """The fields of a table and of those inside it."""
    written, names = _spelled(raw), field_names(type(spec))
    # What is written goes first, so that the defaults can follow its units.
    for field in sorted(_blanks(type(spec)), key=lambda field: field.key not in written):
        if field.key not in fixed:
            filled = _filled(field, getattr(spec, names[field.key]), written.get(field.key), habits)
            if len(filled.text) <= _LONGEST_LIST:
                yield filled._replace(key=prefix + field.key)
    for name, attribute in names.items():
        inner, keys = getattr(spec, attribute), written.get(name, {})
        # What a shorthand or a file stands for has no keys of its own to change.
        if isinstance(inner, Spec) and name not in fixed and isinstance(keys, Mapping) and "csv" not in _spelled(keys):
            for field in _table(f"{prefix}{name}.", inner, keys, habits, fixed):
                yield field._replace(label=f"{name} {field.label}")


@cache
def _blanks(spec: type[Spec]) -> list[Field]:
    """A table's fields, without values."""
    found = []
    for name, attribute in field_names(spec).items():
        info, quantity = spec.model_fields[attribute], quantities(spec)[attribute]
        kinds, meaning = list(annotations(info.annotation)), (info.description or "").replace("`", "")
        choices = tuple(word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
        if inner_spec(spec, name):
            continue
        if any(get_origin(kind) is tuple for kind in kinds):
            found += [Field(name, name, meaning, "list", quantity)] * (str not in kinds)
        elif quantity:
            found.append(Field(name, name, meaning, "quantity", quantity))
        elif choices or bool in kinds:
            found.append(Field(name, name, meaning, "choice", choices=choices or ("false", "true")))
        elif name in _WORDS:
            found.append(Field(name, name, meaning, "word"))
    return found


def _filled(field: Field, value: Any, raw: Any, habits: Habits) -> Field:
    """`value` is in SI, and `raw` is as written."""
    if field.kind == "choice":
        text = "" if value is None else json.dumps(value) if isinstance(value, bool) else value
    elif raw is not None:
        text = as_text(raw)
        if field.quantity and field.kind == "quantity":
            habits.note(text, field.quantity)
    elif field.kind == "quantity" and field.quantity and value is not None:
        text = habits.text(value, field.quantity)
    else:
        text = value if isinstance(value, str) else ""
    return field._replace(text=text, written=raw is not None)


def _spelled(raw: Any) -> dict[str, Any]:
    return {plain_key(name): value for name, value in raw.items()} if isinstance(raw, Mapping) else {}
