"""SI values in the units that engineers read, and tables of them."""

import math
from dataclasses import dataclass, field

_DEGREE = 180 / math.pi
# For each SI unit: from which size on, by what factor, and under what name it is shown.
_SCALES: dict[str, list[tuple[float, float, str]]] = {
    "1": [(0, 1, "")],
    "N": [(0, 1, "N"), (2e3, 1e-3, "kN")],
    "N*m": [(0, 1, "N·m"), (2e3, 1e-3, "kN·m")],
    "J": [(0, 1, "J"), (2e3, 1e-3, "kJ"), (2e6, 1e-6, "MJ")],
    "W": [(0, 1, "W"), (2e3, 1e-3, "kW")],
    "m": [(0, 1e3, "mm"), (1, 1, "m")],
    "kg": [(0, 1, "kg"), (2e3, 1e-3, "t")],
    "rad": [(0, _DEGREE, "°")],
    "rad/s": [(0, 30 / math.pi, "rpm"), (1e-4, _DEGREE, "°/s"), (0.04, 30 / math.pi, "rpm")],
    "Pa": [(0, 1e-5, "bar"), (1e8, 1e-6, "MPa")],
    "m^3/s": [(0, 6e4, "L/min")],
    "m^3": [(0, 1e3, "L")],
    "m^3/rad": [(0, 2e6 * math.pi, "cm³/rev")],
    "N/m": [(0, 1, "N/m"), (2e3, 1e-3, "kN/m")],
    "N*m/rad": [(0, 1, "N·m/rad"), (2e4, 1e-3, "kN·m/rad")],
    "%": [(0, 100, "%")],
    "ohm": [(0, 1, "Ω")],
    "H": [(0, 1e3, "mH"), (1, 1, "H")],
}
_ROUNDING = 1e-9
"""A value under this share of those beside it is the solver's rounding, and is shown as zero."""
_LEAST_SHARE = 1e-5


def scale(unit: str, size: float) -> tuple[float, str]:
    """Return the factor and the unit's name with which to show values of about `size`."""
    steps = _SCALES.get(unit) or [(0, 1, unit.replace("*", "·").replace("^2", "²").replace("^3", "³"))]
    size = abs(size) if math.isfinite(size) else 0.0
    return [(factor, name) for least, factor, name in steps if size >= least][-1]


def number(value: float, digits: int = 4) -> str:
    """Return a number to some digits, without an exponent unless it is far from 1."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e9 else f"{value + 0.0:.{digits}g}"


def quantity(value: float | str | None, unit: str, digits: int = 4, size: float | None = None) -> str:
    """Return a value with its unit, such as "140 kN". Text stays as it is."""
    if value is None or isinstance(value, str):
        return value or ""
    if abs(value) < (_LEAST_SHARE / 2 if unit == "%" else _ROUNDING * (size or 0.0)):
        value = 0.0
    factor, name = scale(unit, value if size is None else size)
    text = number(round(value * factor, 3) if unit == "%" and abs(value) < 1e-3 else value * factor, digits)
    return text if not math.isfinite(value) else f"{text}°" if name == "°" else f"{text} {name}".rstrip()


def finite_or_none(value: float) -> float | None:
    """Return a number as strict JSON can hold it, which has neither NaN nor infinity."""
    return float(value) if math.isfinite(value) else None


def small_share(value: float) -> str:
    """Return a share that ought to be near zero, such as "3.1e-09"."""
    return f"{abs(value):.1e}" if value else "0"


@dataclass
class Sheet:
    """A titled table of text, for the terminal, the report and the docs alike."""

    title: str
    headings: list[str]
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    formulas: bool = False
    """Whether its text holds symbols like T_min, which a report shows with subscripts."""

    def add(self, label: str, unit: str, *values: float | str | None, digits: int = 4) -> None:
        """A row of values that share a unit."""
        size = max((abs(v) for v in values if isinstance(v, int | float) and math.isfinite(v)), default=0.0)
        self.rows.append([label, *(quantity(value, unit, digits, size) for value in values)])
