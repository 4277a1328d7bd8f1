"""Adding, changing and removing a document's triggers, such as a limiter or an overspeed switch."""

from itertools import count

from cranedyn.errors import InputError, quoted
from cranedyn.explore.fields import LEFT_OUT, Field, typed_value
from cranedyn.explore.messages import Edit
from cranedyn.explore.sliders import as_text
from cranedyn.files.documents import Document, matching, plain_key
from cranedyn.scenario.documents import names_a_file
from cranedyn.scenario.triggers import TriggerKeys

TRIGGER = "trigger"
"""The `type` in an edit of a trigger."""
MEANING = "A switch that fires once when its signal crosses a level, and then gives commands."
_COMMANDS = "the commands that it gives, like: brake = 1; motor.enable = 0"


def trigger_fields(document: Document, name: str) -> list[Field]:
    """The fields of the trigger with a name, or without a name those of a new one."""
    taken = {plain_key(trigger["name"]) for trigger in document["trigger"]}
    keys: Document = (
        _named(document, name) if name else {"name": next(n for at in count(1) if (n := f"switch_{at}") not in taken)}
    )
    texts = {key: as_text(value) for key, value in keys.items() if key != "commands"}
    commands = keys.get("commands", {})
    texts["commands"] = "; ".join(f"{key} = {value}" for key, value in commands.items() if _is_constant(value))
    meanings = {key: (info.description or "").replace("`", "") for key, info in TriggerKeys.model_fields.items()}
    return [
        Field(key, key, meaning, "word", text=texts.get(key, ""), required=key in ("signal", "commands"))
        for key, meaning in (meanings | {"name": "a name that nothing else has", "commands": _COMMANDS}).items()
        if key != "name" or not name
    ]


def edit_trigger(document: Document, edit: Edit) -> None:
    """Make an edit in a document. Commands that are more than a constant have no field, and stay as they are."""
    if edit.action == "add":
        document["trigger"].append({"name": trigger_fields(document, "")[0].text, "commands": {}})
    keys = document["trigger"][-1] if edit.action == "add" else _named(document, edit.element)
    if edit.action == "remove":
        document["trigger"].remove(keys)
        return
    for key, text in edit.keys.items():
        key = matching(key, TriggerKeys.model_fields, "key")
        if key == "commands":
            keys[key] = {name: value for name, value in keys[key].items() if not _is_constant(value)} | _commands(text)
        elif text.strip() not in ("", LEFT_OUT):
            keys[key] = typed_value(Field(key, key, "", "word" if key in ("name", "signal") else "quantity"), text)
        elif key != "name":
            keys.pop(key, None)
    TriggerKeys.parse(keys).enforce()


def _named(document: Document, name: str) -> Document:
    triggers: dict[str, Document] = {trigger["name"]: trigger for trigger in document["trigger"]}
    return triggers[matching(name, triggers, "trigger")]


def _is_constant(command: object) -> bool:
    return not isinstance(command, dict | list)


def _commands(text: str) -> Document:
    commands = {}
    for entry in filter(str.strip, text.replace(", ", ";").split(";")):
        name, equals, value = (part.strip().strip('"') for part in entry.partition("="))
        if not equals or names_a_file(name):
            raise InputError(f"commands: {quoted(entry.strip())} is not a command. Give {_COMMANDS}.")
        if value != LEFT_OUT:
            commands[name] = typed_value(Field(name, "commands", "", "quantity"), value)
    return commands
