"""What a drive is told to do, as the schedule or the sequencer hands it to the monitors."""

from typing import NamedTuple

from cranedyn.algebra.functions import Expr

CHANNEL = "stop"
"""The input of a drive's first element whose pieces are orders."""

HOLDS, FRESH = 1, 2
"""A request to stop that is still in force, and one that is made at the order's start."""


class Order(NamedTuple):
    """A drive's order from the time `start` on. It is stored in the seven numbers of a command's piece."""

    start: Expr
    stop_forward: Expr
    """0, HOLDS or FRESH, for a drive that moves forward."""
    stop_backward: Expr
    direction: Expr
    """1 or −1 while its motors are told to move it, and else 0."""
    excused: Expr
    """1 while it cannot be expected to move, as when its brake is still opening."""
    frequency: Expr
    """Always 0, since the engines read this place as the frequency of a sine."""
    loose: Expr
    """1 if it may go in either direction, as under a sine."""
