"""Monitors of a drive's motors: the speed that they let it reach, what they drive through, and how they share."""

from functools import reduce

from cranedyn.algebra.functions import Expr, Rank, Select, flag, maximum, minimum
from cranedyn.algebra.system import Output
from cranedyn.equations.observers import OPPOSING_SHARE
from cranedyn.equations.observers.logbook import Logbook


def watch_driven_speed(book: Logbook, stops: Expr) -> None:
    """Keep the greatest speed in each direction at which a commanded motion was told to stop, or the run ended.

    A load that overcomes its motor gains speed until then. A short jolt, as when a brake opens, has passed by then.
    """
    system, speed = book.system, book.motion.train_speed
    was_driven, driven = system.mode(), system.let(flag(book.order.direction * book.direction) * (1 - stops))
    book.enter({was_driven: driven})
    for name, direction in (("forward", 1), ("backward", -1)):
        fastest = system.mode()
        reached = system.let(maximum(fastest, was_driven * direction * speed))
        book.enter({fastest: reached}, when=1 - driven)
        book.report(f"driven_speed_{name}", "rad/s", reached)


def watch_driven_slip(book: Logbook) -> None:
    """Measure the part of each brake's slip that the motors drive through after it has been told to open."""
    system, opening = book.system, book.system.mode()
    book.enter({opening: book.order.excused * book.order.direction**2})
    for brake in book.motion.brakes:
        total, before = system.mode(), system.mode()
        driven = system.let(total + opening * (brake.v.slip - before))
        book.enter({total: driven, before: brake.v.slip})
        system.figures.append(Output(f"{{{brake.index}}}.driven_slip", "rad", driven))


def watch_sharing(book: Logbook) -> None:
    """Measure the longest time for which the motors pull against each other."""
    system, motion = book.system, book.motion
    shares = [system.let(Select(m.port.shaft.reach, 1, -1) * m.action.torque / m.action.rating) for m in motion.motors]
    opposing = system.let(minimum(reduce(maximum, shares), -reduce(minimum, shares)))
    opposed, since, longest = (system.mode() for _ in range(3))
    so_far = system.let(maximum(longest, opposed * (system.time - since)))
    # It ends at half the level at which it begins, so that a ripple does not cut it into pieces.
    reserve = Select(opposed, opposing - OPPOSING_SHARE / 2, OPPOSING_SHARE - opposing)
    system.guard(motion.owner, reserve, {opposed: 1 - opposed, since: system.time, longest: so_far}, rank=Rank.RECORD)
    book.report("opposing_time", "s", so_far)
