"""The energy balance, element by element: work = stored + lost + carried off + residual."""

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import Output, System
from cranedyn.elements.port import Port

_SCALE = 0.1
_AT_ONCE = {"work": "blow", "loss": "impact", "carried": "gone"}
_STORES = ("kinetic", "elastic", "potential")


def balance(system: System, ports: list[Port]) -> None:
    """Integrate every power with the solution, and give the totals and the residual as signals."""
    totals: dict[str, Expr] = dict.fromkeys(("work", "loss", "carried", *_STORES), 0)
    for port in ports:
        ledger, name = port.ledger, f"{{{port.index}}}."
        for term in ("work", "loss", "carried"):
            energy = sum(getattr(ledger, _AT_ONCE[term]))
            if powers := getattr(ledger, term):
                integral = port.state(scale=_SCALE)
                system.flow(integral, sum(powers))
                energy += integral
            if term == "work":
                ledger.total_work = energy
            if energy != 0:
                system.signals.append(Output(name + term, "J", energy))
                totals[term] += energy
        stores = {term: system.let(sum(getattr(ledger, term))) for term in _STORES}
        for term, energy in stores.items():
            totals[term] += energy
        if (stored := system.let(sum(stores.values()))) != 0:
            system.figures.append(Output(name + "stored", "J", stored - system.mode(stored)))
    totals = {term: system.let(total) for term, total in totals.items()}
    totals["potential"] = system.let(totals["potential"] - system.mode(totals["potential"]))
    first = system.mode(totals["kinetic"] + totals["elastic"])
    totals["residual"] = totals["work"] + first - sum(total for term, total in totals.items() if term != "work")
    system.signals += [Output(f"energy.{term}", "J", system.let(total)) for term, total in totals.items()]
