"""What a drive is told to do, as the schedule hands it to the observers."""

from typing import Any, NamedTuple

CHANNEL = "stop"
"""The input of a drive's first element whose pieces are orders."""

HOLDS, FRESH = 1, 2
"""A request to stop that is still in force, and one that is made at the order's start."""


class Order(NamedTuple):
    """Takes the seven places of a command's piece."""

    start: Any
    stop_forward: Any
    """0, HOLDS or FRESH, for a drive that moves forward."""
    stop_backward: Any
    way: Any
    """1 or −1 while its sources are told to move it, and else 0."""
    excused: Any
    """1 while it cannot be expected to move, as when its brake is still opening."""
    frequency: Any
    """Always 0, since the engines read it."""
    loose: Any
    """1 if it may go either way, as under a sine."""
