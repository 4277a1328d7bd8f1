"""Laws evaluated in plain numbers, without sympy and without compiling.

A law that is called with a `Recorder` in place of a `System` gives `Term`s in place of sympy expressions. An
`Evaluation` then works out only the terms that are asked for, for one case or for the arrays of a sweep.
"""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import lru_cache, reduce
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cranedyn.bearings.rings import load_sum
from cranedyn.bearings.wheels import fixed_roller_sum

Value: TypeAlias = float | Any
"""A number in SI. In a sweep it may be an array with one number for each case.

The type checker allows it only the operations of a float, which an array has as well.
"""
Condition: TypeAlias = bool | Any
"""True or false. In a sweep it may be an array with one answer for each case."""

_MOST_SWITCHES = 1000


@lru_cache(maxsize=1024)
def _load_sum(*arguments: float) -> float:
    # A difference quotient of this sum steps a little below a radial force of zero, where its power is complex.
    return load_sum(*arguments).real


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: reduce(operator.add, terms),
    "Mul": lambda *factors: reduce(operator.mul, factors),
    "Sub": operator.sub,
    "Div": np.divide,
    "Select": lambda test, above, otherwise: np.asarray(np.where(test > 0, above, otherwise))[()],
    "Pow": np.float_power,
    "Power": lambda base, exponent: np.where(base > 0, np.float_power(np.abs(base), exponent), 0.0)[()],
    "Root": lambda square: np.sqrt(np.maximum(square, 0.0)),
    "Wave": lambda amplitude, angle: amplitude * np.sin(angle),
    "Arctan": np.arctan2,
    "RingLoadSum": lambda *arguments: np.vectorize(_load_sum, [float])(*arguments)[()],
    "FixedRollerSum": lambda *arguments: np.vectorize(fixed_roller_sum, [float])(*arguments)[()],
}


def function(name: str) -> Callable[..., Value]:
    """The function of numbers that a sympy class stands for, by the name of that class."""
    return _FUNCTIONS.get(name) or getattr(np, name)


def _operator(name: str, *, reflected: bool = False) -> Callable[["Term", Any], "Term"]:
    return lambda term, other: Term(name, *((other, term) if reflected else (term, other)))


class Term:
    """An operation on numbers and on other terms."""

    __slots__ = ("arguments", "operation")
    __array_ufunc__ = None

    def __init__(self, operation: str, *arguments: Any) -> None:
        self.operation, self.arguments = operation, arguments

    __add__ = __radd__ = _operator("Add")
    __mul__ = __rmul__ = _operator("Mul")
    __sub__, __rsub__ = _operator("Sub"), _operator("Sub", reflected=True)
    __truediv__, __rtruediv__ = _operator("Div"), _operator("Div", reflected=True)
    __pow__, __rpow__ = _operator("Pow"), _operator("Pow", reflected=True)

    def __neg__(self) -> "Term":
        return self * -1

    def _sympy_(self) -> Any:
        """Return a sympy symbol in place of this term, for a law that calls sympy itself."""
        import sympy

        _STAND_INS[symbol := sympy.Dummy()] = self
        return symbol


_STAND_INS: dict[object, Term] = {}


class _Guard(NamedTuple):
    value: Term
    resets: Mapping[Term, Any]


class Recorder:
    """Takes the place of a `System`. States and modes keep their initial values, and time stands at zero."""

    def __init__(self) -> None:
        self.time = self.let(0.0)
        self.guards: list[_Guard] = []
        self.endings: dict[Term, object] = {}

    def given(self, *key: Hashable) -> Term:
        """A number that the evaluation supplies."""
        return Term("given", key)

    def parameter(self, owner: int, key: str) -> Term:
        """A number of an element."""
        return self.given("parameter", owner, key)

    def input(self, owner: int, channel: str) -> SimpleNamespace:
        """A command that stays constant."""
        value = self.given("command", owner, channel)
        constant = dict.fromkeys(("start", "slope", "curve", "amplitude", "frequency", "phase"), self.time)
        return SimpleNamespace(offset=value, at=lambda _: value, rate=lambda _: self.time, **constant)

    def let(self, value: Any = 0.0) -> Term:
        """A term that stands for a value."""
        return Term("same", value)

    mode = symbol = let

    def awaited(self, meaning: str) -> Term:
        """A term that is defined later. It is zero if it never is."""
        return self.let()

    def define(self, symbol: Term, value: Any) -> None:
        """Define a term that `awaited` has made."""
        symbol.arguments = (value,)

    def state(self, owner: int, initial: Any = 0.0, scale: float = 1.0, **_: object) -> Term:
        """A state at its initial value."""
        return self.let(initial)

    def guard(
        self, owner: int, value: Any, resets: Mapping[Term, Any], *, when: Any = 1, margin: float = 0.0, **_: object
    ) -> None:
        """Note a guard, so that `Evaluation.settle` can find the cell of a table."""
        self.guards.append(_Guard(Term("Select", when, value + margin, 1.0), resets))

    def flow(self, *_: object) -> None:
        """Rates and events do not matter at one instant."""

    watch = flow

    def guards_of(self, wanted: Iterable[object]) -> list[_Guard]:
        """The guards that reset a mode on which some terms depend."""
        seen, waiting = set[Term](), list(wanted)
        while waiting:
            if isinstance(term := waiting.pop(), Term) and term not in seen:
                seen.add(term)
                waiting += term.arguments
        return [guard for guard in self.guards if not seen.isdisjoint(guard.resets)]


class Evaluation:
    """The values of terms. `given` supplies the numbers of `Recorder.given`, and `table` those of `Entry`."""

    def __init__(self, given: Callable[..., Value], table: Callable[[], list[float]]) -> None:
        self._given, self._table = given, table
        self._modes: dict[object, Value] = {}
        self._known: dict[object, Value] = {}

    def __call__(self, term: Any) -> Value:
        """The value of a term, of a plain number, or of a sympy expression in terms."""
        if isinstance(term, int | float):
            return term
        if term not in self._known:
            self._known[term] = self._work_out(term)
        return self._known[term]

    def settle(self, guards: list[_Guard]) -> None:
        """Make the resets of violated guards until none is left, as a run does at its start."""
        for _ in range(_MOST_SWITCHES):
            violated = next((guard for guard in guards if np.any(self(guard.value) < 0)), None)
            if violated is None:
                return
            where = self(violated.value) < 0
            self._modes |= {mode: np.where(where, self(new), self(mode))[()] for mode, new in violated.resets.items()}
            self._known = dict(self._modes)

    def _work_out(self, term: Any) -> Any:
        if isinstance(term, Term):
            operation, arguments = term.operation, term.arguments
        elif term.is_number:
            return float(term)
        elif term in _STAND_INS:
            return self(_STAND_INS[term])
        else:
            operation, arguments = type(term).__name__, term.args
        if operation == "given":
            return self._given(*arguments[0])
        first = self(arguments[0])
        if operation == "same":
            return first
        if operation == "Entry":
            return np.take(self._table(), np.rint(first).astype(int))
        if operation == "Select" and isinstance(first, int | float):
            return self(arguments[1 if first > 0 else 2])
        return function(operation)(first, *map(self, arguments[1:]))
