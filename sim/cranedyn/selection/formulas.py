"""Arithmetic that keeps its formula, so that the hand calculation shows exactly what was computed."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cranedyn.constants import GRAVITY

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
"""How tightly the last operation of a term binds, which decides where it needs brackets."""


class Unit(NamedTuple):
    """A unit of the trade, and its size in SI."""

    name: str
    size: float = 1.0

    def show(self, value: float, digits: int = 4) -> str:
        """Return an SI value in this unit, such as "37 kW"."""
        scaled = value / self.size
        digits = max(digits, len(f"{abs(scaled):.0f}"))
        return f"{np.format_float_positional(scaled + 0.0, digits, fractional=False, trim='-')} {self.name}".rstrip()


ONE, PERCENT = Unit(""), Unit("%", 0.01)
MM, M, M2, DEG = Unit("mm", 1e-3), Unit("m"), Unit("m^2"), Unit("deg", math.pi / 180)
KG, T, KG_M, KG_M2, T_M2 = Unit("kg"), Unit("t", 1e3), Unit("kg/m"), Unit("kg*m^2"), Unit("t*m^2", 1e3)
MS, S, HZ, RPM, RAD_S = Unit("ms", 1e-3), Unit("s"), Unit("Hz"), Unit("rpm", math.pi / 30), Unit("rad/s")
M_MIN, M_S, M_S2 = Unit("m/min", 1 / 60), Unit("m/s"), Unit("m/s^2")
KN, MN, NM, KNM = Unit("kN", 1e3), Unit("MN", 1e6), Unit("N*m"), Unit("kN*m", 1e3)
KW, KJ, PA, MPA = Unit("kW", 1e3), Unit("kJ", 1e3), Unit("Pa"), Unit("MPa", 1e6)
KG_M3, GPA = Unit("kg/m³"), Unit("GPa", 1e9)

_IN_FORMULAS = {RPM: RAD_S, M_MIN: M_S, PERCENT: ONE, DEG: Unit("rad")}
"""A formula shows these in SI, since it has no factors for converting them."""


class Origin(NamedTuple):
    """Where a value comes from. It is `typical` if it is our own assumption, and from no source."""

    text: str
    typical: bool = False


@dataclass(frozen=True)
class Term:
    """A value in SI with its formula, once in symbols and once with the numbers put in."""

    value: float
    symbols: str
    numbers: str
    binding: int = _ATOM
    legend: tuple[tuple[str, str], ...] = ()
    """Each symbol in the formula that no earlier step has defined, with its meaning."""

    def __add__(self, other: "Term | float") -> "Term":
        return _combine(self, " + ", " + ", term(other), self.value + term(other).value, _SUM, _SUM)

    def __sub__(self, other: "Term | float") -> "Term":
        return _combine(self, " − ", " − ", term(other), self.value - term(other).value, _SUM, _PRODUCT)

    def __mul__(self, other: "Term | float") -> "Term":
        return _combine(self, "·", " × ", term(other), self.value * term(other).value, _PRODUCT, _PRODUCT)

    def __truediv__(self, other: "Term | float") -> "Term":
        return _combine(self, "/", " / ", term(other), self.value / term(other).value, _PRODUCT, _POWER)

    def __pow__(self, exponent: "Term | float") -> "Term":
        power = term(exponent)
        symbols, numbers = _bracketed(self, _ATOM)
        numbers = f"({numbers})" if self.binding == _ATOM and " " in numbers else numbers
        if exponent == 0.5:
            return Term(math.sqrt(self.value), f"√{symbols}", f"√{numbers}", _POWER, self.legend)
        raised = [{"2": "²", "3": "³"}.get(text, f"^{text}") for text in _bracketed(power, _ATOM)]
        return Term(
            self.value**power.value, symbols + raised[0], numbers + raised[1], _POWER, self.legend + power.legend
        )

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return term(other) * self


@dataclass(frozen=True)
class Datum(Term):
    """A named value: one that was given, assumed, read from a catalogue or worked out."""

    unit: Unit = ONE
    origin: Origin = Origin("")  # noqa: RUF009

    def called(self, symbol: str, meaning: str) -> "Datum":
        """Return it under a symbol, which the hand calculation explains."""
        return replace(self, symbols=symbol, legend=((symbol, meaning),))

    @property
    def text(self) -> str:
        """The value with its unit, for reading."""
        return typeset(self.unit.show(self.value))


def datum(symbol: str, value: float, unit: Unit = ONE, origin: Origin = Origin("")) -> Datum:  # noqa: B008
    """Give an SI value a symbol."""
    numbers = typeset(_IN_FORMULAS.get(unit, unit).show(value))
    return Datum(value, symbol, f"({numbers})" if value < 0 else numbers, _ATOM, (), unit, origin)


def constant(symbol: str, value: float, meaning: str, unit: Unit = ONE) -> Datum:
    """Give a symbol and a meaning to a value that is built into the method."""
    return datum(symbol, value, unit).called(symbol, meaning)


def seconds(value: float) -> Datum:
    """Return a time that stands in a formula as it is."""
    return datum(f"{value:g} s", value, S)


def term(value: Term | float) -> Term:
    """Return a plain number as a term."""
    return value if isinstance(value, Term) else Term(value, f"{value:g}", f"{value:g}")


def largest(*values: Term | float) -> Term:
    """Return the largest of some terms."""
    return _call("max", max(term(value).value for value in values), *values)


def least(*values: Term | float) -> Term:
    """Return the least of some terms."""
    return _call("min", min(term(value).value for value in values), *values)


def typeset(text: str) -> str:
    """Write a unit such as kg*m^2 as kg·m²."""
    return text.replace("*", "·").replace("^2", "²")


def _call(function: str, value: float, *arguments: Term | float) -> Term:
    terms = [term(argument) for argument in arguments]
    symbols, numbers = ", ".join(t.symbols for t in terms), ", ".join(t.numbers for t in terms)
    return Term(value, f"{function}({symbols})", f"{function}({numbers})", _ATOM, sum((t.legend for t in terms), ()))


def _combine(left: Term, sign: str, spaced: str, right: Term, value: float, binding: int, needed: int) -> Term:
    """Join two terms. The right one gets brackets if it binds less tightly than `needed`."""
    first, second = _bracketed(left, binding), _bracketed(right, needed)
    return Term(value, first[0] + sign + second[0], first[1] + spaced + second[1], binding, left.legend + right.legend)


def _bracketed(inner: Term, needed: int) -> tuple[str, str]:
    if inner.binding >= needed:
        return inner.symbols, inner.numbers
    return f"({inner.symbols})", f"({inner.numbers})"


G, PI = datum("g", GRAVITY, M_S2), Term(math.pi, "π", "π")
