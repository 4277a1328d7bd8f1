"""Everything that observes how the machine is operated."""

from collections.abc import Sequence

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import Output, System
from cranedyn.elements.port import Port
from cranedyn.equations.observers.fault_monitors import Uncommanded, watch_drop, watch_rollback, watch_stall
from cranedyn.equations.observers.logbook import Logbook
from cranedyn.equations.observers.motion import Motion
from cranedyn.equations.observers.motor_monitors import watch_driven_slip, watch_driven_speed, watch_sharing
from cranedyn.equations.observers.steps import add_gauges, steered_position, watch_steps
from cranedyn.equations.observers.stops import time_stops
from cranedyn.equations.observers.triggers import watch_trigger
from cranedyn.scenario.scenario import Scenario


def observe_operation(system: System, scenario: Scenario, motions: Sequence[Motion], ports: Sequence[Port]) -> None:
    """Add the monitors, and what steps and triggers need, to a system whose signals are all there."""
    watched, actuators = {trigger.output for trigger in scenario.triggers}, scenario.work.actuators
    ahead: dict[int, Expr] = {}
    for drive in (drive for drive in scenario.drives.values() if drive.name in actuators):
        system.handles[f"ahead.{drive.number}"] = mode = system.mode()
        ahead |= dict.fromkeys(drive.indices, mode)
    for motion, drive in zip(motions, scenario.drives.values(), strict=True):
        book = Logbook(system, motion)
        stopping = _monitor(book)
        if drive.name in actuators or book.prefix + "travel" in watched:
            system.signals.append(Output(book.prefix + "travel", drive.unit, motion.travel))
        if drive.name in actuators:
            braked = [ports[index] for index in actuators[drive.name].braked]
            position = steered_position(system, drive, motion, ports)
            watch_steps(system, motion, position, braked, stopping, book.direction**2)
            add_gauges(system, drive, position, ports, ahead)
    for number, trigger in enumerate(scenario.triggers):
        watch_trigger(system, number, trigger)


def _monitor(book: Logbook) -> Expr:
    """Add all monitors of one drive, and return the mode that is 1 during a stop."""
    motion, uncommanded = book.motion, Uncommanded.of(book)
    stopping, stops = time_stops(book, uncommanded.now)
    watch_rollback(book, uncommanded, stops)
    watch_stall(book, stopping, uncommanded.now)
    if motion.breaks and motion.lifts:
        watch_drop(book, motion.breaks)
    if motion.motors:
        watch_driven_speed(book, stops)
        watch_driven_slip(book)
    if len(motion.motors) > 1:
        watch_sharing(book)
    book.close()
    return stopping
