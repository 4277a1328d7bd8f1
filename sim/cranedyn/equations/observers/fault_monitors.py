"""Monitors of what a drive does against its commands: rollback, run-away, stall and the drop after a break."""

from typing import NamedTuple

import sympy

from cranedyn.algebra.functions import Expr, Rank, Select, absolute, flag, maximum, minimum, sign
from cranedyn.equations.observers.logbook import Logbook

_PROGRESS = 1e-4
"""The travel, in metres or radians, by which a drive must pass its furthest point to count as moving."""
_SLOWED, _SLIGHTLY_MORE = 0.99, 1.01


class Uncommanded(NamedTuple):
    """The modes that tell whether the present motion is uncommanded."""

    known: Expr
    """1 if the motion began without a command for it."""
    opposed_speed: Expr
    """The speed at which a free motion met a command for the other direction, and else 0."""
    now: Expr
    """1 if the motion is known to be uncommanded, or if that command has not slowed it down."""

    @classmethod
    def of(cls, book: Logbook) -> "Uncommanded":
        """Make the modes. `watch_rollback` keeps them up to date."""
        known, opposed_speed = book.system.mode(), book.system.mode()
        not_slowed = flag(opposed_speed) * flag(absolute(book.motion.speed) - _SLOWED * opposed_speed)
        return cls(known, opposed_speed, book.system.let(flag(known + not_slowed)))


def watch_rollback(book: Logbook, modes: Uncommanded, stops: Expr) -> None:
    """Measure uncommanded travel. A motion that was commanded stays so until the drive stands.

    `stops` is 1 while the drive is being stopped.
    """
    system, motion, order, direction = book.system, book.motion, book.order, book.direction
    known, opposed_speed, uncommanded = modes
    origin, began, worst, worst_began = (system.mode() for _ in range(4))
    against_order = system.let(flag(-direction * order.direction))
    unwanted, falling = against_order, 0
    if motion.lifts:
        idle = (1 - order.direction**2) * (1 - order.loose)
        unwanted, falling = unwanted + idle * direction**2, idle * flag(-direction) * (1 - stops)
    continues = system.let(uncommanded * book.same_way * unwanted)
    begins = system.let((1 - continues) * flag(unwanted * (1 - book.same_way) + falling))
    # On a hoist an ideal torque also pulls upward while it lowers, and a motor's reversal is a stop.
    opposed = 0 if motion.lifts else system.let(against_order * (1 - stops) * (1 - continues - begins))

    distance = system.let(uncommanded * book.was * (motion.travel - origin))
    net, net_began = _net_travel(book, uncommanded, distance, began, continues)
    largest = system.let(maximum(distance, absolute(net)))
    since = Select(absolute(net) - _SLIGHTLY_MORE * distance, net_began, began)
    greatest, when = system.let(maximum(largest, worst)), system.let(Select(largest - worst, since, worst_began))
    book.enter({known: continues + begins, worst: greatest, worst_began: when})
    book.enter({opposed_speed: opposed * Select(opposed_speed, opposed_speed, absolute(motion.speed))})
    book.enter({origin: motion.travel, began: system.time}, when=begins + opposed * (1 - flag(opposed_speed)))

    book.report("rollback", motion.unit, greatest)
    book.report("rollback_start", "s", Select(greatest, when, sympy.nan))
    book.report("runaway", motion.unit, uncommanded * largest)


def _net_travel(book: Logbook, uncommanded: Expr, distance: Expr, began: Expr, continues: Expr) -> tuple[Expr, Expr]:
    """Add up uncommanded motions with their signs, so that a fall which oscillates counts in full.

    Commanded travel uses the sum up again. Returns the sum, and the time at which its first motion began.
    """
    system, travel = book.system, book.motion.travel
    earlier, first_began, last = (system.mode() for _ in range(3))
    left = sign(earlier) * maximum(absolute(earlier) - absolute(travel - last), 0)
    net = system.let(Select(uncommanded, earlier + book.was * distance, left))
    net_began = system.let(Select(absolute(earlier), first_began, began))
    book.enter({earlier: net, first_began: net_began}, when=1 - continues)
    book.enter({last: travel})
    return net, net_began


def watch_stall(book: Logbook, stopping: Expr, uncommanded: Expr) -> None:
    """Add up the time for which a drive is told to move and makes no progress, and keep the longest such time."""
    system, order, travel, let = book.system, book.order, book.motion.travel, book.system.let
    # As of the last entry: the order, the time, the furthest travel, and the present stall's duration and start.
    told, excused, since, furthest, duration, began = (system.mode() for _ in range(6))
    worst, worst_began, worst_direction, overcome = (system.mode() for _ in range(4))
    # A drive that already went the other way has to be slowed down first.
    reversing = let(flag(stopping + flag(-told * book.was) * (1 - uncommanded)))
    advances = let(flag(told * book.was) * flag(told * (travel - furthest) - _PROGRESS))
    stalled = let(duration + told**2 * (1 - advances) * (1 - reversing) * (1 - excused) * (system.time - since))
    start, longer = let(Select(duration, began, since)), let(stalled - worst)
    longest = {
        worst: let(maximum(stalled, worst)),
        worst_began: let(Select(longer, start, worst_began)),
        worst_direction: let(Select(longer, told, worst_direction)),
        overcome: let(Select(longer, 0, Select(advances * stalled * (1 - flag(-longer)), 1, overcome))),
    }
    restarts = let(advances + reversing + (order.direction - told) ** 2)
    book.enter(longest | {told: order.direction, excused: order.excused, since: system.time, began: start})
    book.enter({duration: Select(restarts, 0, stalled), furthest: Select(restarts, travel, furthest)})

    book.report("stall_time", "s", longest[worst])
    for name, unit, mode in (("start", "s", worst_began), ("way", "1", worst_direction), ("overcome", "1", overcome)):
        book.report(f"stall_{name}", unit, Select(longest[worst], longest[mode], sympy.nan))


def watch_drop(book: Logbook, breaks: list[Expr]) -> None:
    """Measure the hook's greatest fall below where it was when a shaft broke. `breaks` are the commands to break."""
    system, travel = book.system, book.motion.travel
    broken, origin, lowest = (system.mode() for _ in range(3))
    resets = {broken: 1, origin: travel, lowest: travel}
    system.guard(book.motion.owner, -sum(breaks), resets, when=1 - broken, rank=Rank.RECORD, instant=True)
    deepest = system.let(minimum(lowest, travel))
    book.enter({lowest: deepest})
    book.report("drop", book.motion.unit, Select(broken, origin - deepest, sympy.nan))
