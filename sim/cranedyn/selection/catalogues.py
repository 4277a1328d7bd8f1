"""The sizes from which each part is chosen: a bundled series, the user's catalogue, or one fixed size."""

import math
import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cranedyn.design.rounding import round_to
from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.listings import read_listing
from cranedyn.selection import formulas as f
from cranedyn.selection.formulas import Datum, Origin, Unit, datum

FROM_ENQUIRY = Origin("from the enquiry")
_SAME = 1e-3
"""A fixed size is a catalogue's size if they differ by less than this share."""


class Column(NamedTuple):
    """A column of a catalogue. Its values are above zero, and at most `most`."""

    dimension: units.Dimension
    unit: Unit
    symbol: str = ""
    """What the hand calculation's formulas call it."""
    required: bool = False
    most: float = math.inf

    def entry(self, value: float, origin: Origin) -> Datum:
        """Return a value in SI as an entry of this column."""
        return datum(self.symbol, value, self.unit, origin)


_DIAMETER = Column(units.LENGTH, f.MM, "D", required=True)
COLUMNS: dict[str, dict[str, Column]] = {
    "motors": {
        "rated_power": Column(units.POWER, f.KW, "P_n", required=True),
        "rated_speed": Column(units.SPEED, f.RPM, "ω_n", required=True),
        "inertia": Column(units.INERTIA, f.KG_M2, "J_M"),
        "starting_ratio": Column(units.NUMBER, f.ONE),
        "breakdown_ratio": Column(units.NUMBER, f.ONE, "k_max"),
        "max_speed": Column(units.SPEED, f.RPM, "ω_max"),
        "slow_speed": Column(units.SPEED, f.RPM),
    },
    "ropes": {
        "diameter": Column(units.LENGTH, f.MM, "d", required=True),
        "breaking_force": Column(units.FORCE, f.KN, required=True),
        "mass_per_length": Column(units.LINE_DENSITY, f.KG_M, "q"),
        "axial_stiffness": Column(units.FORCE, f.MN),
    },
    "drums": {"diameter": _DIAMETER},
    "sheaves": {"diameter": _DIAMETER},
    "ratios": {
        "ratio": Column(units.NUMBER, f.ONE, "i", required=True),
        "efficiency": Column(units.NUMBER, f.ONE, "η_G", most=1),
    },
    "brakes": {
        "torque": Column(units.TORQUE, f.NM, "T_B", required=True),
        "inertia": Column(units.INERTIA, f.KG_M2),
        "delay": Column(units.TIME, f.MS),
        "rise_time": Column(units.TIME, f.MS),
        "heat_limit": Column(units.ENERGY, f.KJ),
    },
    "resistors": {"power": Column(units.POWER, f.KW, required=True), "peak_power": Column(units.POWER, f.KW)},
    "rings": {
        "diameter": _DIAMETER,
        "axial_limit": Column(units.FORCE, f.KN, "F_0", required=True),
        "moment_limit": Column(units.TORQUE, f.KNM, "M_0", required=True),
        "module": Column(units.LENGTH, f.MM, "m_n"),
        "teeth": Column(units.NUMBER, f.ONE, "z_2"),
        "tooth_force_limit": Column(units.FORCE, f.KN, "F_lim"),
    },
    "wheels": {
        "diameter": _DIAMETER,
        "width": Column(units.LENGTH, f.MM, "b"),
        "stress_limit": Column(units.PRESSURE, f.MPA),
    },
    "reevings": {
        "falls": Column(units.NUMBER, f.ONE, "n", required=True),
        "drum_lines": Column(units.NUMBER, f.ONE, "n_D", required=True),
        "usual_load": Column(units.MASS, f.T),
    },
}
"""The columns of each kind of catalogue. The first one gives the size."""
_FILES = {"drums": "diameters", "sheaves": "diameters"}


@dataclass(frozen=True)
class Size:
    """One row of a catalogue. `name` is the maker's designation, if there is one."""

    data: Mapping[str, Datum]
    name: str = ""
    what: str = ""
    """What it is a size of, such as "rope"."""
    remark: str = ""
    """What its description says besides its main values."""

    def __getitem__(self, column: str) -> float:
        """Return a column's value in SI."""
        return self.data[column].value

    def term(self, column: str = "value") -> Datum:
        """Return a column's value for a formula, with the meaning of its symbol."""
        entry, meaning = self.data[column], self.what if column == "value" else f"{self.what}: {column}"
        return entry.called(entry.symbols, meaning.replace("_", " "))

    @property
    def main(self) -> Datum:
        """The value by which the sizes are ordered."""
        return next(iter(self.data.values()))


@dataclass(frozen=True)
class Series:
    """The sizes of one part, from the smallest. `fixed_by` is the enquiry's key that leaves only one."""

    sizes: Sequence[Size] = field(repr=False)
    source: str = "the bundled series"
    fixed_by: str = ""


@cache
def bundled(kind: str) -> Series:
    """Return a bundled series. The comments at the top of its file say where each column comes from."""
    path = Path(__file__).with_name("series") / f"{_FILES.get(kind, kind)}.csv"
    notes = re.findall(r"^# (\w+): ([^;\n]*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return Series(_read(path, kind, {name: Origin(text, text.startswith("typical")) for name, text in notes}))


def users(path: Path, kind: str) -> Series:
    """Return the user's catalogue. A value that it leaves out is taken from the bundled series, as a typical one."""
    sizes = _read(path, kind, dict.fromkeys(COLUMNS[kind], Origin(f"from {path.name}")))
    return Series([_completed(size, kind) for size in sizes], f"the catalogue {path.name}")


def fixed(series: Series, kind: str, values: Mapping[str, float], key: str) -> Series:
    """Return a series with the enquiry's values put in.

    If they include the size itself, only that size is left, and `key` is the enquiry's key for it. A size between
    those of the series gets typical values, unless a column that a catalogue must have is then unknown.
    """
    main = next(iter(COLUMNS[kind]))
    given = {name: COLUMNS[kind][name].entry(value, FROM_ENQUIRY) for name, value in values.items()}
    if main not in given:
        return replace(series, sizes=[replace(size, data={**size.data, **given}) for size in series.sizes])
    same = [size for size in series.sizes if abs(size[main] / values[main] - 1) < _SAME]
    if not same and series is not bundled(kind):
        nearest = min(series.sizes, key=lambda size: abs(size[main] - values[main])).main.text
        raise InputError(f"{key}: {given[main].text} is not in {series.source}. The nearest size is {nearest}.")
    rows = same or [_completed(Size({main: given[main]}, what=series.sizes[0].what), kind)]
    return Series([replace(size, data={**size.data, **given}) for size in rows], series.source, key)


def _read(path: Path, kind: str, origins: Mapping[str, Origin]) -> list[Size]:
    columns = COLUMNS[kind]
    required = [name for name, column in columns.items() if column.required]
    sizes: dict[tuple[float, ...], Size] = {}
    for line, name, values in read_listing(path, {n: c.dimension for n, c in columns.items()}, required, kind):
        data = {n: column.entry(values[n], origins[n]) for n, column in columns.items() if n in values}
        for heading, entry in data.items():
            if not 0 < entry.value <= columns[heading].most:
                cure = "Give a positive value." if entry.value <= 0 else 'Write a share like 0.97 or "97 %".'
                raise InputError(f'{path}: column "{heading}": line {line}: {entry.text} is impossible. {cure}')
        sizes.setdefault(
            tuple(entry.value for entry in data.values()),
            Size(data, name, "gearbox" if kind == "ratios" else kind.removesuffix("s")),
        )
    return [sizes[values] for values in sorted(sizes)]


def _completed(size: Size, kind: str) -> Size:
    """Return a size with its missing values filled in, along a power law through the two nearest bundled sizes."""
    generic = bundled(kind).sizes
    at = min(max(bisect([other.main.value for other in generic], size.main.value), 1), len(generic) - 1)
    below, above = generic[at - 1], generic[at]
    share = math.log(size.main.value / below.main.value) / math.log(above.main.value / below.main.value)
    data = dict(size.data)
    for name, entry in below.data.items():
        value = entry.value * (above[name] / entry.value) ** share / entry.unit.size
        rounded = round_to(value, 3) * entry.unit.size
        data.setdefault(name, COLUMNS[kind][name].entry(rounded, Origin("typical for this size", typical=True)))
    return replace(size, data=data)
