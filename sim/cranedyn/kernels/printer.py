"""sympy expressions as the source of a kernel."""

from collections.abc import Mapping

import sympy
from sympy.printing.pycode import PythonCodePrinter

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.nodes import Numeric
from cranedyn.algebra.system import dependencies


class _Printer(PythonCodePrinter):  # type: ignore[misc]
    """Every number is a float, and every function is one of `runtime.FUNCTIONS`."""

    def _print_Integer(self, number: Expr) -> str:
        return repr(float(number))

    _print_Float = _print_Rational = _print_Half = _print_Zero = _print_Pi = _print_Integer

    def _print_NaN(self, _: Expr) -> str:
        return "nan"

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        count = abs(int(power.exp))
        assert count == abs(power.exp), "laws use Power and Root for other than whole powers"
        product = "*".join([f"({self._print(power.base)})"] * count)
        return f"({product})" if power.exp > 0 else f"(1.0/({product}))"

    def _print_Entry(self, entry: Expr) -> str:
        return f"p[int({self._print(entry.args[0])})]"

    def _print_call(self, call: Expr) -> str:
        return f"{type(call).__name__}({', '.join(map(self._print, call.args))})"

    _print_Select = _print_Power = _print_Root = _print_Wave = _print_call
    _print_Arctan = _print_sin = _print_cos = _print_tanh = _print_call


for _function in Numeric.__subclasses__():
    setattr(_Printer, f"_print_{_function.__name__}", _Printer._print_call)


def kernel_source(
    name: str, outputs: Mapping[str, Expr], definitions: Mapping[Expr, Expr], places: Mapping[Expr, str]
) -> str:
    """A function that works out each of `outputs`, reading undefined symbols from their `places`.

    Each value is read or worked out just before its first use, which keeps few alive and spares registers.
    """
    printer, lines = _Printer({"order": "none"}), []
    pending = dict(definitions) | {symbol: sympy.S.Zero for symbol in places if symbol not in definitions}
    for target, output in outputs.items():
        value = sympy.sympify(output, strict=True)
        for symbol in dependencies(pending, [value]):
            meaning = pending.pop(symbol)
            lines.append(f"{symbol} = {printer.doprint(meaning) if symbol in definitions else places[symbol]}")
        lines.append(f"{target} = {printer.doprint(value)}")
    return "\n    ".join([f"def {name}(t, y, p, out):", *lines, "return\n"])
