"""The energy balance, element by element: work = stored + lost + carried off + residual."""

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import Output, System
from cranedyn.elements.port import Port

_SCALE = 0.1


def balance(system: System, ports: list[Port]) -> None:
    """Integrate every power with the solution, and give the totals and the residual as signals."""
    work = loss = carried = kinetic = elastic = potential = 0
    for port in ports:
        ledger = port.ledger
        ledger.total_work = _integral(system, port, "work", ledger.work, ledger.blow)
        work += ledger.total_work
        loss += _integral(system, port, "loss", ledger.loss, ledger.impact)
        carried += _integral(system, port, "carried", ledger.carried, ledger.gone)
        own = [system.let(sum(energies)) for energies in (ledger.kinetic, ledger.elastic, ledger.potential)]
        kinetic, elastic, potential = kinetic + own[0], elastic + own[1], potential + own[2]
        if (stored := system.let(sum(own))) != 0:
            system.figures.append(Output(f"{{{port.index}}}.stored", "J", _gain(system, stored)))

    work, loss, carried, kinetic, elastic = map(system.let, (work, loss, carried, kinetic, elastic))
    potential = system.let(_gain(system, system.let(potential)))
    residual = work - loss - carried - potential - _gain(system, kinetic + elastic)
    totals = {"work": work, "loss": loss, "carried": carried, "kinetic": kinetic, "elastic": elastic}
    totals |= {"potential": potential, "residual": residual}
    system.signals += [Output(f"energy.{name}", "J", system.let(total)) for name, total in totals.items()]


def _integral(system: System, port: Port, name: str, powers: list[Expr], energies: list[Expr]) -> Expr:
    """Return the integral of an element's `powers` plus its `energies`, and make it a signal if there are any."""
    total: Expr = sum(energies)
    if powers:
        integral = port.state(scale=_SCALE)
        port.flow(integral, sum(powers))
        total += integral
    if total != 0:
        system.signals.append(Output(f"{{{port.index}}}.{name}", "J", total))
    return total


def _gain(system: System, energy: Expr) -> Expr:
    """An energy less its value at the start, which a mode keeps."""
    return energy - system.mode(energy)
