"""The values of a system's expressions at one point, without compiling them."""

from collections.abc import Mapping, Sequence

import numpy as np

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.numeric import function


class Point:
    """Evaluates expressions from the values of the states, modes, parameters and inputs.

    `table` holds the numbers that `Entry` reads. Definitions are worked out when they are first needed.
    """

    def __init__(self, definitions: Mapping[Expr, Expr], values: Mapping[Expr, float], table: Sequence[float]) -> None:
        self._definitions, self._known, self._table = definitions, dict(values), table

    def __call__(self, expression: Expr) -> float:
        """Return the value of an expression."""
        # A chain of definitions can be longer than Python's limit on recursion, so the stack is our own.
        stack = [expression]
        with np.errstate(all="ignore"):
            while stack:
                if stack[-1] in self._known:
                    stack.pop()
                elif missing := [part for part in self._operands(stack[-1]) if part not in self._known]:
                    stack += missing
                else:
                    self._known[stack[-1]] = self._apply(stack[-1])
        return self._known[expression]

    def _operands(self, node: Expr) -> Sequence[Expr]:
        """What a node needs. Of a `Select`, that is the test, and then only the branch that it takes."""
        if isinstance(node, int | float) or node.is_number:
            return ()
        if node.is_Symbol:
            return (self._definitions[node],)
        if node.func.__name__ != "Select":
            return tuple(node.args)
        test, above, otherwise = node.args
        return (test,) if test not in self._known else (above if self._known[test] > 0 else otherwise,)

    def _apply(self, node: Expr) -> float:
        operands = [self._known[part] for part in self._operands(node)]
        if not operands:
            return float(node)
        if node.is_Symbol or (name := node.func.__name__) == "Select":
            return operands[0]
        if name == "Entry":
            return float(self._table[round(operands[0])])
        if name == "Mul" and 0 in operands:
            return 0.0  # A part of a law that is switched off is multiplied by zero, and may itself be infinite.
        return float(function(name)(*operands))
