"""The inputs that a result stores, which are in SI with every default, as a person would have written them."""

import math
import re

from cranedyn.elements.catalogue import element_class, tags
from cranedyn.errors import InputError
from cranedyn.files.documents import Document
from cranedyn.files.units import dimension_of, unit_factor

_STORED = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?) (\S+)")
_UNITS = {
    "m": ("m", "mm"),
    "kg": ("kg", "t"),
    "s": ("s", "ms", "h"),
    "rad": ("deg", "rad"),
    "rad/s": ("rpm",),
    "m/s": ("m/min", "m/s"),
    "N": ("N", "kN", "MN"),
    "N*m": ("N*m", "kN*m"),
    "N/m": ("N/m", "kN/m", "MN/m"),
    "N*m/rad": ("N*m/rad", "kN*m/rad", "MN*m/rad"),
    "kg*m^2": ("kg*m^2", "t*m^2"),
    "W": ("kW", "W"),
    "J": ("J", "kJ", "MJ"),
    "Pa": ("bar", "MPa", "GPa"),
    "m^3": ("L",),
    "m^3/s": ("L/min",),
    "m^3/rad": ("cm^3/rev",),
    "m^3/s/Pa": ("L/min/bar",),
    "H": ("mH", "H"),
}
"""By SI unit, the units of the trade. The one that gives the shortest number is taken."""


def readable(document: Document) -> Document:
    """A copy in the trade's units, without the elements' defaults. No value changes in its first 14 digits."""
    drives = {name: list(map(_without_defaults, elements)) for name, elements in document.get("drive", {}).items()}
    return {name: _in_usual_units(entry) for name, entry in (document | {"drive": drives}).items()}


def _without_defaults(keys: Document) -> Document:
    kind = element_class(keys)
    try:
        given = kind.parse(keys).model_dump(exclude_defaults=True, by_alias=True)
    except InputError:
        return keys
    return {name: value for name, value in keys.items() if name in given or name in tags(kind)}


def _in_usual_units(value: object) -> object:
    if isinstance(value, dict):
        return {name: _in_usual_units(entry) for name, entry in value.items()}
    if isinstance(value, list):
        return list(map(_in_usual_units, value))
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e9:
        return int(value)
    if not isinstance(value, str) or not (match := _STORED.fullmatch(value)) or not re.search(r"[.e]", match[1]):
        return value
    number, unit = float(match[1]), match[2]
    if unit not in _UNITS:
        return f"{match[1].removesuffix('.0')} {unit}"
    numbers = {usual: number / unit_factor(usual, dimension_of(unit)) for usual in _UNITS[unit]}

    def difficulty_to_read(usual: str) -> tuple[bool, float]:
        """Whether the number has many digits, and by how many decades it lies outside 1 to 1000."""
        decades = math.log10(abs(numbers[usual]))
        return float(f"{numbers[usual]:.7g}") != float(f"{numbers[usual]:.14g}"), max(-decades, decades - 2.999, 0.0)

    usual = min(numbers, key=difficulty_to_read) if number else _UNITS[unit][0]
    return f"{numbers[usual]:.14g} {usual}"
