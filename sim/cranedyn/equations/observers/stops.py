"""Starts and stops, timed during the run so that a sweep needs no signals."""

import sympy

from cranedyn.algebra.functions import Expr, Select, absolute, by_sign, flag, maximum, minimum, sign
from cranedyn.algebra.system import Milestone, Output, Watch
from cranedyn.equations.observers.logbook import Logbook
from cranedyn.equations.observers.order import HOLDS

START_SHARE = 0.95
"""A start is over at this share of the running speed."""
_SETTLING = 0.05
"""Under this share of a stop's speed, what follows is part of that stop until the drive is told to go again."""
_LEAST_TRAVEL_SPEED, _LEAST_SHAFT_SPEED = 1e-4, 0.1
"""Below both, a drive that is held by its speed loop counts as standing."""


def time_stops(book: Logbook, uncommanded: Expr) -> tuple[Expr, Expr]:
    """A stop runs from a request to a moving drive until its timed shaft stands, or the request is withdrawn.

    `uncommanded` is 1 during an uncommanded motion. Returns whether a stop is on before and after an entry.
    """
    system, motion, order = book.system, book.motion, book.order
    let, time, speed = system.let, system.time, motion.speed
    # Whether a stop is on, how many have ended, and the time, the travel and the speed at which the last one began.
    stopping, count, began, origin, running = (system.mode() for _ in range(5))
    # The speed under which no new stop begins, and whether the first stop was that of an uncommanded motion.
    settled, fell = system.mode(), system.mode()
    request = let(by_sign(book.direction, order.stop_forward, order.stop_backward, 0))
    ends = let(stopping * (1 - book.same_way))
    moving = flag(maximum(absolute(motion.travel_speed) - _LEAST_TRAVEL_SPEED, absolute(speed) - _LEAST_SHAFT_SPEED))
    fresh = flag(request - HOLDS) * flag(order.start + 1e-9 - time)
    begins = let((1 - stopping) * fresh * moving * flag(absolute(speed) - settled))
    stops = let(begins + stopping * book.same_way * flag(request))
    book.enter({stopping: stops, count: count + ends})
    book.enter({began: time, origin: motion.travel, running: speed}, when=begins)
    book.enter({fell: uncommanded}, when=begins * (1 - flag(count)))
    idle = order.stop_forward * order.stop_backward
    book.enter({settled: Select(begins, _SETTLING * absolute(speed), Select(idle + stops, settled, 0))})

    travel = let(absolute(motion.travel - origin))
    now = {"start": began, "speed": running, "duration": let(time - began), "travel": travel}
    first, last = ({name: system.mode() for name in now} for _ in range(2))
    longest = {name: system.mode() for name in ("duration", "travel")}
    book.enter({last[name]: value for name, value in now.items()}, when=ends)
    book.enter({first[name]: value for name, value in now.items()}, when=ends * (1 - flag(count)))
    book.enter({mode: maximum(mode, now[name]) for name, mode in longest.items()}, when=ends)
    system.watches.append(Watch(motion.owner, count, {}, last))

    nan, endless = sympy.nan, system.parameter(motion.first, "infinity")
    measure, unit = ("stopping_distance", "m") if motion.straight else ("stopping_angle", "rad")
    reached = let(Select(count, first["speed"], Select(stopping, running, speed)))
    book.report("running_speed", "rad/s", reached)
    book.report("stop_command", "s", Select(count, first["start"], Select(stopping, began, nan)))
    book.report("stops", "1", count + stopping)
    for name, key, in_unit in (("stop_time", "duration", "s"), (measure, "travel", unit)):
        book.report(name, in_unit, Select(count, first[key], nan))
        book.report("longest_" + name, in_unit, Select(stopping, endless, Select(count, longest[key], nan)))
    resting, furthest = system.mode(), system.mode()
    overrun = let(maximum(furthest, resting * sign(running) * (motion.travel - origin)))
    book.enter({resting: flag(stops + resting * idle), furthest: overrun})
    book.report("longest_overrun", unit, overrun)
    book.report("open_stop_start", "s", Select(stopping, began, nan))
    book.report("open_stop_speed", "rad/s", Select(stopping, running, nan))

    no_start = system.mode(absolute(speed)) + Select(count + stopping, fell, uncommanded)
    goal = Select(no_start, nan, START_SHARE * absolute(reached))
    system.milestones.append(Milestone(_starting_speed(book), Output(book.prefix + "start_time", "s", goal)))
    return stopping, stops


def _starting_speed(book: Logbook) -> Expr:
    """The speed by which a start is timed. The jolt as a brake opens neither begins a start nor ends it.

    So the speed counts only while the motors are told to move, and on a ramp only up to their reference.
    """
    motion, speed = book.motion, absolute(book.motion.speed)
    if not motion.motors:
        return speed
    if "reference" in (motor := motion.motors[0].port).v.assigned:
        piece = book.system.input(motor.index, "command")
        reference = absolute(motor.v.reference * motor.shaft.reach / motion.reach)
        speed = Select(piece.slope**2 + piece.curve**2, minimum(speed, reference), speed)
    return flag(book.order.direction**2 + book.order.loose) * speed
