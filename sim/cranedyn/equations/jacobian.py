"""The exact Jacobian, by the chain rule through the named intermediate values."""

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import System, dependencies, symbols_of


def jacobian(system: System, states: list[Expr]) -> dict[tuple[int, int], Expr]:
    """The entries that are not always zero, by row and column. The column after the last state is time."""
    gradients: dict[Expr, dict[int, Expr]] = {
        symbol: {column: 1} for column, symbol in enumerate([*states, system.time])
    }

    def gradient(value: Expr) -> dict[int, Expr]:
        total: dict[int, Expr] = {}
        for symbol in symbols_of(value):
            if gradients.get(symbol) and (partial := system.let(value.diff(symbol))) != 0:
                for column, inner in gradients[symbol].items():
                    total[column] = total.get(column, 0) + partial * inner
        return {column: system.let(entry) for column, entry in total.items() if entry != 0}

    rates = [system.rates[state] for state in states]
    for symbol in dependencies(system.definitions, rates):
        gradients[symbol] = gradient(system.definitions[symbol])
    return {(row, column): entry for row, rate in enumerate(rates) for column, entry in gradient(rate).items()}
