"""Rounding to significant digits, for values that are written into a model or a load case."""

import math


def round_up(value: float, digits: int = 2) -> float:
    """Return a value rounded toward plus infinity, to some significant digits."""
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) + 1 - digits)
    return round_to(math.ceil(value / step - 1e-9) * step, digits)


def round_down(value: float, digits: int = 2) -> float:
    """Return a value rounded toward minus infinity, to some significant digits."""
    return -round_up(-value, digits)


def round_to(value: float, digits: int) -> float:
    """Return the nearest value that has some significant digits."""
    return float(f"{value:.{digits}g}")
