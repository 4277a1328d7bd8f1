"""The sympy functions that the equations are made of.

sympy's own Piecewise, Max and Abs try to prove things about their arguments, which is slow, and
their derivatives are singular at zero. These only know how to differentiate themselves.
"""

# mypy: disable-error-code="misc"

import sympy

from cranedyn.algebra.functions import Expr

sin, cos, tanh = sympy.sin, sympy.cos, sympy.tanh


class Select(sympy.Function):
    """`Select(x, a, b)` is a where x > 0, and b elsewhere."""

    @classmethod
    def eval(cls, test: Expr, above: Expr, otherwise: Expr) -> Expr:
        if test.is_Number:
            return above if test > 0 else otherwise
        return above if above == otherwise else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        test, above, otherwise = self.args
        return Select(test, above.diff(symbol), otherwise.diff(symbol))


class Power(sympy.Function):
    """`Power(x, e)` is x^e where x > 0, and zero elsewhere. e is a constant."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        base, exponent = self.args
        return exponent * Power(base, exponent - 1) * base.diff(symbol)


class Root(sympy.Function):
    """The square root, which is zero below zero."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return Power(self.args[0], sympy.Rational(-1, 2)) * self.args[0].diff(symbol) / 2


class Wave(sympy.Function):
    """`Wave(a, x)` is a·sin x, at no cost where a is zero."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        amplitude, angle = self.args
        return Wave(amplitude, angle + sympy.pi / 2) * angle.diff(symbol)


class Arctan(sympy.Function):
    """`Arctan(y, x)` is atan2(y, x)."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        y, x = self.args
        return (x * y.diff(symbol) - y * x.diff(symbol)) / (x**2 + y**2)


class Entry(sympy.Function):
    """`Entry(i)` is the i-th number of the parameter vector, where tables are kept."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return sympy.S.Zero


class Numeric(sympy.Function):
    """A loop from the bearing library, which kernels call by the subclass's name."""

    def fdiff(self, argindex: int = 1) -> Expr:
        before, (value, *after) = self.args[: argindex - 1], self.args[argindex - 1 :]
        step = (1 + Select(value, value, -value)) / 10**5
        return (self.func(*before, value + step, *after) - self.func(*before, value - step, *after)) / (2 * step)


class RingLoadSum(Numeric):
    """`bearings.rings.load_sum`."""


class FixedRollerSum(Numeric):
    """`bearings.wheels.fixed_roller_sum`."""
