"""Everything that observes how the machine is operated."""

from cranedyn.algebra.system import System
from cranedyn.description.scenario import Scenario
from cranedyn.equations.observers.logbook import Logbook
from cranedyn.equations.observers.mishaps import watch_drop, watch_rollback, watch_stall
from cranedyn.equations.observers.motion import Motion
from cranedyn.equations.observers.stops import time_stops


def observe_operation(system: System, scenario: Scenario, motions: list[Motion]) -> None:
    """Add the observers to a system whose signals are all there."""
    for motion, span in zip(motions, scenario.machine.drives.values(), strict=True):
        book, unasked = Logbook(system, motion), system.mode()
        stopping, stops = time_stops(book, unasked)
        watch_rollback(book, unasked, stops)
        watch_stall(book, stopping)
        faults = [piece for (owner, channel), piece in system.inputs.items() if channel == "broken" and owner in span]
        if faults and motion.kind == "hoist":
            watch_drop(book, [piece.at(system.time) for piece in faults])
        book.close()
