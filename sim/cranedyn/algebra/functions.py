"""The functions that laws are written with. `nodes.py` says what `Select`, `Power`, `Root` and the like mean.

They take symbols, plain numbers and the arrays of a sweep alike, so one formula serves both a law and a static check.
sympy is loaded at the first call with a symbol, so a cached run does without it.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from cranedyn.algebra.numeric import Term, function

Expr = Any
"""A value in a law: a sympy expression, a `Term`, or a plain number. sympy has no type annotations."""

# A guard fires only past its margin, so that round-off cannot switch a mode back and forth.
POSITION_MARGIN = 1e-12
SPEED_MARGIN = 1e-10
TORQUE_MARGIN = 1e-8

_NUMBERS = (int, float, np.number, np.ndarray)


class Rank(IntEnum):
    """The order in which violated guards are acted on. Later ranks rely on the earlier being settled."""

    MOTION = 0
    BREAKAWAY = 1
    MESH = 2
    CLUTCH = 3
    RELOCK = 4
    RESTICK = 5
    RECORD = 6


@cache
def _node(name: str) -> Any:
    return getattr(import_module("cranedyn.algebra.nodes"), name)


def _named(name: str) -> Callable[..., Expr]:
    def call(*arguments: Expr) -> Expr:
        if name == "Select" and isinstance(arguments[0], int | float):
            return arguments[1 if arguments[0] > 0 else 2]
        if any(isinstance(argument, Term) for argument in arguments):
            return Term(name, *arguments)
        if name != "Entry" and all(isinstance(argument, _NUMBERS) for argument in arguments):
            return function(name)(*arguments)
        return _node(name)(*arguments)

    return call


Select, Power, Root, Wave, Arctan, Entry = map(_named, ("Select", "Power", "Root", "Wave", "Arctan", "Entry"))
RingLoadSum, FixedRollerSum, sin, cos, tanh = map(_named, ("RingLoadSum", "FixedRollerSum", "sin", "cos", "tanh"))


def __getattr__(name: str) -> Any:
    if name != "Numeric":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _node(name)


def flag(value: Expr) -> Expr:
    """1 where `value` is positive, and else 0."""
    return Select(value, 1, 0)


def maximum(a: Expr, b: Expr) -> Expr:
    """The greater of two values."""
    return Select(a - b, a, b)


def minimum(a: Expr, b: Expr) -> Expr:
    """The lesser of two values."""
    return Select(a - b, b, a)


def clip(x: Expr, low: Expr, high: Expr) -> Expr:
    """x held between two bounds."""
    return Select(x - high, high, Select(low - x, low, x))


def absolute(x: Expr) -> Expr:
    """The absolute value of x."""
    return Select(x, x, -x)


def by_sign(x: Expr, positive: Expr, negative: Expr, zero: Expr) -> Expr:
    """One of three values, by the sign of x."""
    return Select(x, positive, Select(-x, negative, zero))


def sign(x: Expr) -> Expr:
    """The sign of x: 1, −1 or 0."""
    return by_sign(x, 1, -1, 0)


def norm(*components: Expr) -> Expr:
    """The length of a vector."""
    return Root(sum(component**2 for component in components))
