"""The base of every table of keys: typed, in SI, and checked for one case or a whole sweep at once.

In a sweep a numeric key holds an array with one value for each case, so rules are written with operators that
take both.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import core_schema

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.aliases import with_old_methods
from cranedyn.errors import InputError, quoted, suggestion
from cranedyn.files import units
from cranedyn.files.documents import Document, plain_key, table
from cranedyn.files.units import Dimension, parse_quantity, write_quantity


class Rule(NamedTuple):
    """Where `broken` is true, `key` is at fault. A `{}` in the message stands for `value`."""

    broken: Condition
    key: str
    message: str
    value: Value | None = None

    def text(self, case: int = 0) -> str:
        """The message, for one case of a sweep."""
        if self.value is None:
            return f"{self.key}: {self.message}"
        value = np.ravel(self.value)[case if np.ndim(self.value) else 0]
        return f"{self.key}: {self.message.replace('{}', f'{value:.6g}', 1)}"


@dataclass(frozen=True)
@with_old_methods
class Quantity:
    """Marks a key as a number with a dimension, its hard bounds, and the range that is usual."""

    dimension: Dimension
    above: float | None = None
    least: float | None = None
    most: float | None = None
    whole: bool = False
    usual: tuple[float, float] | None = None
    cure: str = "Check the value."

    def rules(self, key: str, value: Value) -> Iterator[Rule]:
        """The bounds that `value` must keep."""
        unit = f" {self.dimension.unit}".rstrip()
        if self.above is not None:
            yield Rule(value <= self.above, key, f"{{}}{unit} is not above {self.above:g}. {self.cure}", value)
        if self.least is not None:
            yield Rule(value < self.least, key, f"{{}}{unit} is below {self.least:g}. {self.cure}", value)
        if self.most is not None:
            yield Rule(value > self.most, key, f"{{}}{unit} is over {self.most:g}{unit}. {self.cure}", value)
        if self.whole:
            yield Rule(value % 1 != 0, key, "{} is not a whole number. Round it.", value)

    def warnings(self, key: str, value: Value) -> Iterator[Rule]:
        """Whether `value` is plausible."""
        if self.usual:
            low, high = self.usual
            unit = f" {self.dimension.unit}".rstrip()
            message = f"{{}}{unit} is outside the usual {low:g} to {high:g}{unit}. Check the number and its unit."
            yield Rule((value != 0) & ((value < low) | (value > high)), key, message, value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda value: parse_quantity(value, self.dimension),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda value: write_quantity(value, self.dimension)
            ),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Document:
        if self.dimension.unit:
            return {"anyOf": [{"type": "string"}, {"const": 0}], "examples": [self.dimension.example]}
        return {"type": ["number", "string"]}


def positive(dimension: Dimension, *usual: float) -> Quantity:
    """A quantity above zero, and optionally the two ends of its usual range."""
    quantity = Quantity(dimension, above=0, cure="Give a positive value.")
    return replace(quantity, usual=(usual[0], usual[1])) if usual else quantity


def not_negative(dimension: Dimension, *usual: float) -> Quantity:
    """A quantity that may also be zero."""
    return replace(positive(dimension, *usual), above=None, least=0, cure="Give zero or more.")


Length = Annotated[float, positive(units.LENGTH)]
Distance = Annotated[float, not_negative(units.LENGTH)]
Offset = Annotated[float, Quantity(units.LENGTH)]
Area = Annotated[float, not_negative(units.AREA, 0, 2000)]
Mass = Annotated[float, not_negative(units.MASS, 0, 2e7)]
Duration = Annotated[float, not_negative(units.TIME)]
Force = Annotated[float, positive(units.FORCE)]
Torque = Annotated[float, not_negative(units.TORQUE)]
Stress = Annotated[float, positive(units.PRESSURE, 1e7, 6e9)]
Angle = Annotated[float, Quantity(units.ANGLE)]
AcuteAngle = Annotated[float, Quantity(units.ANGLE, above=0, most=math.radians(89), cure="Give under 90 deg.")]
Factor = Annotated[float, positive(units.NUMBER)]
DampingRatio = Annotated[float, not_negative(units.NUMBER, 0, 1)]
FrictionCoefficient = Annotated[float, not_negative(units.NUMBER, 0, 1)]
Count = Annotated[float, Quantity(units.NUMBER, least=1, whole=True, cure="Give 1 or more.")]
Share = Annotated[float, Quantity(units.NUMBER, least=0, most=1, cure="Give a value from 0 to 1.")]
StaticFactor = Annotated[
    float, Quantity(units.NUMBER, least=1, usual=(1, 5), cure="Static friction is at least the running one.")
]
_EFFICIENCY = Quantity(units.NUMBER, above=0, most=1, usual=(0.2, 1), cure='Write an efficiency like 0.97 or "97 %".')
Efficiency = Annotated[float, _EFFICIENCY]
BackEfficiency = Annotated[float, replace(_EFFICIENCY, above=None)]
CHOICE = BeforeValidator(lambda value: plain_key(value) if isinstance(value, str) else value)


def rising(values: Iterable[float]) -> bool:
    """Whether each value is greater than the one before."""
    return all(later > earlier for earlier, later in pairwise(values))


def key(meaning: str, default: Any = ...) -> Any:
    """Declare a key. Its meaning goes into messages, the reference and the JSON Schema."""
    return Field(default, description=meaning)


@with_old_methods
class Spec(BaseModel):
    """A table of keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which at most one may be given."""
    supersedes: ClassVar[dict[str, tuple[str, ...]]] = {}
    """For a key, the others that an override of it drops besides its alternatives."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        with_old_methods(cls)

    @classmethod
    def parse(cls, raw: object) -> Self:
        """The table in SI. Its numbers are not yet checked against their `rules`."""
        try:
            return cls.model_validate(raw)
        except ValidationError as error:
            raise InputError(_explain(cls, error)) from None

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        """Expand shorthands, before the keys are read."""
        return keys

    def check_keys(self) -> None:
        """Refuse a set of keys that is incomplete or contradicts itself."""

    def need(self, *names: str, reason: str = "") -> None:
        """Refuse unless one of the keys is given."""
        if all(getattr(self, name) is None for name in names):
            others = f" (or {', '.join(names[1:])})" if names[1:] else ""
            spelled = type(self).model_fields[names[0]].alias or names[0]
            raise InputError(f"{spelled}{others}: {_missing(type(self), names[0])} {reason}".rstrip())

    def need_together(self, first: str, second: str) -> None:
        """Refuse one of two keys without the other."""
        for name, other in ((first, second), (second, first)):
            if getattr(self, name) is not None:
                self.need(other, reason=f"{name} needs it.")

    def rules(self) -> Iterator[Rule]:
        """The conditions between this table's numbers. A broken one is an error."""
        return iter(())

    def warnings(self) -> Iterator[Rule]:
        """Warnings about numbers that are possible but unlikely."""
        return iter(())

    def without_effect(self, *names: str, reason: str) -> Iterator[Rule]:
        """The warning "has no effect <reason>", for each of some keys that differs from its default."""
        for name in names:
            yield Rule(getattr(self, name) != type(self).model_fields[name].default, name, f"has no effect {reason}")

    def examine(self, kind: str) -> Iterator[Rule]:
        """All "rules" or all "warnings": of each key, of inner tables, and between keys."""
        for name, quantity in quantities(type(self)).items():
            value = getattr(self, name)
            if isinstance(value, Spec):
                yield from (rule._replace(key=f"{name}.{rule.key}") for rule in value.examine(kind))
            elif quantity and value is not None:
                for entry in value if isinstance(value, tuple) else (value,):
                    yield from getattr(quantity, kind)(name, entry)
        yield from getattr(self, kind)()

    def enforce(self) -> Self:
        """Refuse a table of single values that breaks a rule."""
        for rule in self.examine("rules"):
            if rule.broken:
                raise InputError(rule.text())
        return self

    def document(self) -> Document:
        """The table as TOML would hold it, with every default spelled out."""
        return self.model_dump(mode="json", exclude_none=True, by_alias=True)

    def with_value(self, path: list[str], value: Any) -> Self:
        """A copy with one key, perhaps of an inner table, replaced unchecked."""
        name, *inner = path
        return self.model_copy(update={name: getattr(self, name).with_value(inner, value) if inner else value})

    @model_validator(mode="before")
    @classmethod
    def _spelling(cls, raw: Any) -> Any:
        if isinstance(raw, cls):
            return raw
        keys = table(raw, field_names(cls))
        for group in cls.alternatives:
            if len(given := [name for name in group if name in keys]) > 1:
                raise InputError(f"{given[1]}: cannot be given together with {given[0]}. Keep one.")
        return cls.prepare(keys)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.check_keys()
        return self


@cache
def field_names(spec: type[Spec]) -> dict[str, str]:
    """The attribute for each key. They differ where a key is also the name of a method."""
    return {info.alias or name: name for name, info in spec.model_fields.items()}


@cache
def quantities(spec: type[Spec]) -> dict[str, Quantity | None]:
    """For each key of a table, its Quantity if it holds numbers of one kind."""
    found = {}
    for name, info in spec.model_fields.items():
        marks = {mark for mark in [*info.metadata, *annotations(info.annotation)] if isinstance(mark, Quantity)}
        found[name] = marks.pop() if len(marks) == 1 else None
    return found


def annotations(annotation: Any) -> Iterator[Any]:
    """A type, and all types and marks inside it."""
    yield annotation
    for inner in (*getattr(annotation, "__args__", ()), *getattr(annotation, "__metadata__", ())):
        yield from annotations(inner)


def inner_spec(spec: type[Spec], name: str) -> type[Spec] | None:
    """The type of the inner table under a key, if there is one."""
    names = field_names(spec)
    inner = annotations(spec.model_fields[names[name]].annotation) if name in names else ()
    return next((kind for kind in inner if isinstance(kind, type) and issubclass(kind, Spec)), None)


def _missing(spec: type[Spec], name: str) -> str:
    quantity = quantities(spec).get(name)
    like = f', like "{quantity.dimension.example}"' if quantity and quantity.dimension.unit else ""
    meaning = spec.model_fields[name].description if name in spec.model_fields else "a value"
    return f"is missing. Give {meaning}{like}."


def _explain(spec: type[Spec], error: ValidationError) -> str:
    first = error.errors()[0]
    path = [str(part) for part in first["loc"] if isinstance(part, str) and part.isidentifier()]
    for name in path[:-1]:
        spec = inner_spec(spec, name) or spec
    context = first.get("ctx", {})
    if first["type"] == "value_error":
        problem = str(context["error"])
    elif first["type"] == "missing" and isinstance(first["loc"][-1], str):
        problem = _missing(spec, path[-1])
    elif first["type"] == "literal_error":
        choices = context["expected"].split("'")[1::2]
        problem = f"{quoted(first['input'])} is not a choice. {suggestion(str(first['input']), choices)}"
    else:
        meaning = spec.model_fields[path[-1]].description if path and path[-1] in spec.model_fields else None
        problem = f"{quoted(first['input'])} does not fit: {first['msg'].lower()}. Give {meaning or 'a table'}."
    return f"{'.'.join(path)}: {problem}" if path else problem
