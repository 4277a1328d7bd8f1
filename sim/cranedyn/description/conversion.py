"""From a column's numbers to a quantity in SI: its unit or scale, zero, filter and derivative."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator

from cranedyn.constants import GRAVITY
from cranedyn.elements.spec import Length, Quantity, Spec, key, positive
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.channels import Channel, Floats
from cranedyn.files.documents import plain_key
from cranedyn.files.headings import RAW_UNITS, fits, trailing_unit
from cranedyn.files.notices import warn_user
from cranedyn.files.numbers import split_number
from cranedyn.files.timing import Advice
from cranedyn.files.units import Dimension, is_unit, parse_quantity, unit_factor

Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
_INTEGRALS = {"rad/s": units.ANGLE, "m/s": units.LENGTH, "m/s^2": units.VELOCITY}
# What a wheel or drum makes of a shaft's quantity, and the power of the radius that leads back.
_AT_THE_RIM = {"rad/s": (units.VELOCITY, -1), "rad": (units.LENGTH, -1), "N*m": (units.FORCE, 1)}


class Reading(Spec):
    """How a column becomes a quantity: sign·gain·scale·(number − zero) + offset."""

    column: Name | None = key("the column, by name or by its number in a spreadsheet, where A is 1", None)
    time: Name | None = key("this column's own time column", None)
    unit: str | None = key("the numbers' unit, where the file states none", None)
    scale: Any = key('what a number of 1 stands for, like "5 kN" or "5 kN/V"', None)
    zero: Any = key("the number that stands for zero; or `start` or `mean`, for its value there", None)
    offset: Any = key("what is added at the end, in the quantity's unit", None)
    sign: Annotated[float, Quantity(units.NUMBER)] = key("−1 where the sensor counts the other way", 1.0)
    gain: Annotated[float, positive(units.NUMBER)] = key("a correction of the scale", 1.0)
    derivative: bool = key("true to take the rate of change, such as a speed from a position", False)
    lowpass: Annotated[float, positive(units.FREQUENCY)] | None = key("the cut-off of a filter with no lag", None)
    radius: Length | None = key("the travel a radian of the shaft, to read a length, speed or force for it", None)

    def check_keys(self) -> None:
        if abs(self.sign) != 1:
            raise InputError(f"sign: {self.sign:g} is neither 1 nor -1. Put a factor in scale.")

    def offset_in(self, dimension: Dimension) -> float:
        """Return the offset in SI. With a `radius`, it may be given at the rim or at the shaft."""
        with located("offset"):
            number, unit = split_number(str(self.offset or 0))
            rim, power = _AT_THE_RIM.get(dimension.unit, (dimension, 0))
            if self.radius and fits(unit, rim):
                return number * unit_factor(unit, rim) * self.radius**power
            return number * _size(unit, dimension) if unit else parse_quantity(number, dimension)


def converted(
    channel: Channel, rows: NDArray[np.intp], times: Floats, reading: Reading, dimension: Dimension, advice: Advice
) -> tuple[Floats, Floats]:
    """Return the times and the values in SI of some `rows` of a channel. A derivative has times of its own."""
    read, factor = dimension, reading.sign * reading.gain
    if reading.radius:
        if dimension.unit not in _AT_THE_RIM:
            raise InputError(f"radius: does not lead to {dimension.name}. Remove it.")
        read, power = _AT_THE_RIM[dimension.unit]
        factor *= reading.radius**power
    if reading.derivative:
        if read.unit not in _INTEGRALS:
            raise InputError(f"derivative: gives a speed or an acceleration, but {read.name} is needed. Remove it.")
        read = _INTEGRALS[read.unit]
    sizes = np.broadcast_to(_scale(channel, reading, read, advice), len(channel))[rows]
    values = channel.content[0][rows] * sizes
    with located("zero"):
        if (word := plain_key(reading.zero)) in ("start", "mean"):
            values = values - (np.interp(0.0, times, values) if word == "start" else values.mean())
        elif reading.zero is not None:
            values = values - parse_quantity(reading.zero, units.NUMBER) * sizes
    if reading.lowpass:
        values = _filtered(times, values, reading.lowpass)
    if reading.derivative:
        times, values = _rates(times, values)
    return times, values * factor + reading.offset_in(dimension)


def _scale(channel: Channel, reading: Reading, dimension: Dimension, advice: Advice) -> Floats | float:
    """Return what a number of 1 is in SI."""
    with located("scale"):
        number, unit = split_number(str(1 if reading.scale is None else reading.scale))
        if not number:
            raise InputError("is zero. Give what a number of 1 stands for.")
        if unit and unit != "%":
            return number * _per_number(unit, channel.unit or reading.unit or "", dimension)
    stated = channel.unit or trailing_unit(channel.name, dimension)
    if dimension == units.FORCE:
        stated = stated or trailing_unit(channel.name, units.MASS)
    if stated in RAW_UNITS and not fits(stated, dimension) and not (reading.unit and reading.scale is not None):
        if not dimension.unit and reading.scale is not None:
            return number
        form = f"NUMBER {dimension.unit}/{stated}" if dimension.unit else "NUMBER"
        raise InputError(f'is in "{stated}". Say what one {stated} stands for: {advice("scale", form)}.')
    given = agreed_unit("" if stated in RAW_UNITS and reading.unit else stated, reading.unit, dimension)
    cure = (
        f"If it is in {dimension.unit}, give {advice('unit', dimension.unit)}. Otherwise give its own unit, or a scale"
    )
    try:
        return number * (0.01 if unit else 1.0) * unit_sizes(channel, given, dimension, cure)
    except InputError:
        if hint := _hint(given, dimension, reading, advice):
            raise InputError(f'is in "{given}", but {dimension.name} is needed. {hint}') from None
        raise


def _hint(unit: str, dimension: Dimension, reading: Reading, advice: Advice) -> str:
    """Return the cure for a column whose unit does not fit."""
    if not unit:
        return ""
    rim = _AT_THE_RIM.get(dimension.unit, (dimension, 0))[0]
    rate, radius = advice("derivative", "true"), advice("radius", "LENGTH")
    ways = [(rim, radius), (_INTEGRALS.get(dimension.unit), rate), (_INTEGRALS.get(rim.unit), f"{rate} and {radius}")]
    for other, cure in ways:
        if other and other != dimension and fits(unit, other) and not reading.radius:
            return f"To convert it, give {cure}."
    if is_unit(unit):
        return f"Name another column, or say what 1 {unit} stands for: {advice('scale', f'NUMBER {dimension.unit}')}."
    return f"That unit is unknown: give {advice('unit', 'UNIT')}, or a scale."


def _per_number(unit: str, own: str, dimension: Dimension) -> float:
    """Return the size of a scale's unit, which may be given per unit of the column."""
    top, _, bottom = (part.strip() for part in unit.rpartition("/"))
    if bottom in RAW_UNITS:
        base, size = RAW_UNITS[bottom]
        if own and RAW_UNITS.get(own, ("",))[0] != base:
            raise InputError(f'is given per {bottom}, but the column is in "{own}". Check both.')
        return _size(top, dimension) * RAW_UNITS[own or bottom][1] / size
    return _size(top if top and bottom == own and not fits(unit, dimension) else unit, dimension)


def agreed_unit(stated: str, given: str | None, dimension: Dimension) -> str:
    """Return a column's unit, and refuse a `given` one that contradicts the one `stated` in the file."""
    if stated and given and is_unit(stated) and not math.isclose(_size(stated, dimension), _size(given, dimension)):
        raise InputError(f'the heading says "{stated}", but "{given}" is asked for. Drop one.')
    return given or stated


def _size(unit: str, dimension: Dimension) -> float:
    """A load cell shows a force as the mass that weighs as much, and an accelerometer counts in g."""
    if dimension == units.FORCE and fits(unit, units.MASS):
        return GRAVITY * unit_factor(unit, units.MASS)
    if dimension.unit == "m/s^2" and unit in ("g", "G"):
        return GRAVITY
    return 1.0 if unit in ("", "1") and not dimension.unit else unit_factor(unit, dimension)


def unit_sizes(channel: Channel, unit: str, dimension: Dimension, cure: str) -> Floats:
    """Return the size of each row's unit."""
    numbers, own = channel.content
    sizes = np.full(len(numbers), _size(unit, dimension) if unit else np.nan if dimension.unit else 1.0)
    for row, beside in own.items():
        with located(channel.place(row)):
            sizes[row] = _size(beside, dimension)
    if len(bare := np.flatnonzero(np.isnan(sizes) & (np.nan_to_num(numbers) != 0))):
        raise InputError(f"{channel.place(int(bare[0]))}: {numbers[bare[0]]:g} has no unit. {cure}.")
    return np.where(np.isnan(sizes), 0.0, sizes)


def _rates(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return each step's slope, at its middle. Joined by lines, these add up to the positions again, without drift."""
    times, first = np.unique(times, return_index=True)
    if len(times) < 2:
        raise InputError("derivative: needs at least two times. Give a longer recording.")
    slopes = np.diff(values[first]) / np.diff(times)
    return np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]]), np.pad(slopes, 1, "edge")


def _filtered(times: Floats, values: Floats, cutoff: float) -> Floats:
    """Run a second-order Butterworth filter forward and back over evenly spaced samples."""
    from scipy import signal

    rate = (len(times) - 1) / (np.ptp(times) or math.inf)
    if cutoff >= rate / 2:
        warn_user(f"lowpass: {cutoff:g} Hz has no effect on {rate:.4g} samples a second. Give under half of that.")
        return values
    even = np.linspace(times[0], times[-1], len(times))
    padding = min(len(times) - 1, int(3 * rate / cutoff))
    smooth = signal.sosfiltfilt(
        signal.butter(2, cutoff, fs=rate, output="sos"), np.interp(even, times, values), padlen=padding
    )
    return np.asarray(np.interp(times, even, smooth))
