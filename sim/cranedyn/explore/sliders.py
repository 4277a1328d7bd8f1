"""The unit in which a field is shown, and the range of its slider."""

import json
import math
import re
from typing import NamedTuple

from cranedyn.elements.spec import Quantity
from cranedyn.files.numbers import split_number
from cranedyn.files.units import LENGTH, TIME, VELOCITY, Dimension, parse_quantity, unit_factor
from cranedyn.results.display import scale

_REACH = 2.5
"""The end of a slider, as a multiple of the value that it starts from."""
_SMALL_LENGTHS = ("diameter", "pitch", "width", "sag", "stroke", "stopping_distance", "rollback", "drop", "sway")


class Slider(NamedTuple):
    """All numbers are in `unit`."""

    low: float
    high: float
    step: float
    value: float
    unit: str


class PreferredUnits:
    """The units that the user's files have, so that a default is shown in one of them too."""

    def __init__(self) -> None:
        self._units: dict[Dimension, str] = {}

    def note(self, text: str, quantity: Quantity) -> None:
        """Remember the unit of a written value."""
        if quantity.dimension.unit and (unit := split_number(text)[1]):
            self._units[quantity.dimension] = unit

    def text(self, value: float, quantity: Quantity) -> str:
        """An SI value in the unit last seen for its kind, unless that makes it very large or small."""
        dimension, size = quantity.dimension, abs(value) or _typical(quantity)
        unit = self._units.get(dimension, "")
        if not unit or not 0.1 <= size / unit_factor(unit, dimension) <= 2000:
            unit = _usual_unit(quantity, size)
        return f"{value / factor_of(unit, quantity):.6g} {unit}".rstrip()


def as_text(raw: object) -> str:
    """A written value as it stands in a field. A number with very many digits is shown with seven."""
    if isinstance(raw, list) and raw and not any(isinstance(entry, list) for entry in raw):
        return "; ".join(map(as_text, raw))
    text = json.dumps(raw, ensure_ascii=False) if isinstance(raw, list | bool) else str(raw)
    return re.sub(r"\d+\.\d{9,}(e[-+]\d+)?", lambda number: f"{float(number[0]):.7g}", text)


def factor_of(unit: str, quantity: Quantity) -> float:
    """The size of a field's unit in SI."""
    return unit_factor(unit, quantity.dimension) if unit else 1.0


def slider_for(text: str, quantity: Quantity, key: str = "") -> Slider:
    """A round range around a field's value, in its unit and inside the key's bounds."""
    value, unit = split_number(text) if text else (0.0, "")
    unit = unit or _first_unit(quantity, key)
    factor = factor_of(unit, quantity)
    floor = quantity.least if quantity.above is None else quantity.above
    least = -math.inf if floor is None else floor / factor
    most = math.inf if quantity.most is None else quantity.most / factor
    reach = max(_REACH * abs(value) or _typical(quantity) / factor, _REACH * least, 4.0 if quantity.whole else 0.0)
    reach = min(max(reach, 1e-30), 1e30)
    half = 10.0 ** math.floor(math.log10(reach)) / 2
    reach = math.ceil(reach / half) * half
    low, high = max(least, -reach), most if most <= 2 * reach else reach
    step = max(10.0 ** math.floor(math.log10((high - low) / 60)), 1.0 if quantity.whole else 0.0)
    first = math.floor(low / step + 1e-9) + 1 if quantity.above is not None else math.ceil(low / step - 1e-9)
    low, high, step = (float(f"{steps * step:.12g}") for steps in (first, math.floor(high / step + 1e-9), 1))
    return Slider(low, high, step, value, unit)


def _typical(quantity: Quantity) -> float:
    """A size in SI for a key that is zero or has no value."""
    low, high = quantity.usual or (None, math.inf)
    if low == 0 and (high <= 1 or quantity.dimension == VELOCITY):
        return high
    return parse_quantity(quantity.dimension.example, quantity.dimension) * _REACH


def _first_unit(quantity: Quantity, key: str) -> str:
    """The unit of a field that has no value yet. A bare number that is typed into it takes this unit."""
    if quantity.dimension == LENGTH:
        return "mm" if key.endswith(_SMALL_LENGTHS) else "m"
    if quantity.dimension == VELOCITY and key.endswith("wind_speed"):
        return "m/s"
    if quantity.dimension == TIME and key.endswith("hours"):
        return "h"
    return split_number(quantity.dimension.example)[1]


def _usual_unit(quantity: Quantity, size: float) -> str:
    if quantity.dimension == TIME and size < 1:
        return "ms"
    return scale(quantity.dimension.unit, size)[1] if quantity.dimension.unit else ""
