"""The JSON Schema of models and scenarios, made from the types. It knows the canonical spellings only."""

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cranedyn.description.commands import Shaper, Sine
from cranedyn.description.overrides import TABLES
from cranedyn.description.settings import Header
from cranedyn.description.sources import FORMAT_VERSION
from cranedyn.description.sweep import Sampling
from cranedyn.elements.catalogue import ELEMENTS, tags
from cranedyn.elements.spec import Spec
from cranedyn.files.documents import Document


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and a default in SI would mislead where a unit is needed."""

    def nullable_schema(self, schema: Document) -> Document:  # type: ignore[override]
        return self.generate_inner(schema["schema"])

    default_schema = nullable_schema  # type: ignore[assignment]

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def json_schema() -> Document:
    """One schema for both kinds of file, since a model is a scenario's subset."""
    specs: tuple[type[Spec], ...] = (*ELEMENTS, *TABLES.values(), Header, Sampling, Sine, Shaper)
    types = models_json_schema([(spec, "validation") for spec in specs], schema_generator=_ForToml)[1]["$defs"]
    for element in ELEMENTS:
        defaults = next(other for other in ELEMENTS if tags(other)["type"] == tags(element)["type"])
        types[element.__name__]["required"] = [*types[element.__name__].get("required", []), "type"] + ["kind"] * (
            element is not defaults
        )
    # What the shorthands of `prepare` allow besides.
    types["Bearings"]["properties"]["designation"]["type"] = ["string", "integer"]
    types["FrictionTable"].pop("required")
    types["FrictionTable"]["properties"]["torques"]["items"] = {"type": ["string", "array", "integer"]}
    types["Figure"]["properties"]["y"]["type"] = ["string", "array"]

    def named(name: str) -> Document:
        return {"$ref": f"#/$defs/{name}"}

    value = {"type": ["string", "number"]}
    points = {"type": "array", "items": {"type": "array", "items": value, "minItems": 2, "maxItems": 2}}
    forms = {
        "value": value,
        "points": points,
        "sine": named("Sine"),
        "shaper": {"anyOf": [{"enum": ["none", "zv", "zvd"]}, named("Shaper")]},
    }
    forms |= {name: {"type": "string"} for name in ("csv", "column", "time", "unit", "time_unit")}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A cranedyn model or scenario",
        "type": "object",
        "additionalProperties": False,
        "properties": types.pop("Header")["properties"]
        | {
            "format_version": {"const": FORMAT_VERSION},
            "model": {"type": "string", "description": "the model's path, from this file"},
            "drive": {
                "type": "object",
                "additionalProperties": {"type": "array", "items": {"anyOf": [named(e.__name__) for e in ELEMENTS]}},
            },
            "set": {"type": "object", "description": "overrides by dotted key"},
            "initial": {"type": "object", "description": "initial values by <element>.<key>"},
            "commands": {
                "type": "object",
                "additionalProperties": {"anyOf": [value, points, {"type": "object", "properties": forms}]},
            },
            "sweep": {"type": "object", "properties": types.pop("Sampling")["properties"]},
        }
        | {name: named(spec.__name__) for name, spec in TABLES.items()},
        "$defs": types,
    }
