"""The one guard through which a drive's monitors keep their records, which are modes.

An entry updates them. One is made whenever the timed shaft starts, stops or reverses, and whenever the order changes.
The run switches at all of those anyway, so the monitors cost nothing between switches.
"""

from collections.abc import Mapping

import sympy

from cranedyn.algebra.functions import Expr, Rank, Select, absolute, flag, sign
from cranedyn.algebra.system import Output, System
from cranedyn.equations.observers.motion import Motion
from cranedyn.equations.observers.order import CHANNEL, Order

_STANDS, _MOVES = 1e-9, 1e-6
"""The speeds that tell the direction of a shaft without friction."""


class Logbook:
    """A drive's records. `direction` and `order` are the present ones, and `was` is the direction until now."""

    def __init__(self, system: System, motion: Motion) -> None:
        self.system, self.motion = system, motion
        self.prefix = f"{{d{motion.number}}}."
        self.order = Order(*system.input(motion.first, CHANNEL))
        self.direction = _direction(system, motion, self.order)
        self.was = system.mode(self.direction)
        self.same_way = system.let(1 - flag((self.direction - self.was) ** 2))
        """1 unless the direction has just changed."""
        self._resets: dict[Expr, Expr] = {self.was: self.direction}

    def enter(self, values: Mapping[Expr, Expr], when: Expr = 1) -> None:
        """Set modes at each entry at which `when` is positive."""
        when = self.system.let(when)
        self._resets |= {mode: Select(when, value, mode) for mode, value in values.items()}

    def report(self, name: str, unit: str, value: Expr) -> None:
        """Add a value of the drive to the summary."""
        self.system.figures.append(Output(self.prefix + name, unit, value))

    def close(self) -> None:
        """Add the guard to the system. Call this after the last `enter`."""
        system, order = self.system, self.order
        start, code = system.mode(), system.mode()
        # One number for the whole order, whose parts each have three values at most.
        content = system.let(order.stop_forward + 3 * order.stop_backward + 9 * order.direction + 27 * order.excused)
        changed = 1 - self.same_way + absolute(order.start - start) + absolute(content - code)
        resets = self._resets | {start: order.start, code: content}
        system.guard(self.motion.owner, -changed, resets, rank=Rank.RECORD, instant=True)


def _direction(system: System, motion: Motion, order: Order) -> Expr:
    """A shaft with friction has a mode for its direction already. Any other gets one, updated while it has an order."""
    if not sympy.sympify(motion.direction).is_Number:
        return motion.direction
    speed, mode = motion.speed, system.mode(sign(motion.speed))
    reserve = Select(mode**2, mode * speed - _STANDS, _MOVES - absolute(speed))
    resets = {mode: Select(absolute(speed) - _STANDS, sign(speed), 0)}
    ordered = order.direction**2 + order.stop_forward + order.stop_backward + int(motion.lifts)
    system.guard(motion.owner, reserve, resets, when=ordered, rank=Rank.RECORD)
    return mode
