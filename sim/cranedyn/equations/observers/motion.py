"""A drive's motion, as the observers see it."""

from typing import NamedTuple

from cranedyn.algebra.functions import Expr


class Motion(NamedTuple):
    """Forward is lifting, slewing anticlockwise, or travelling outward."""

    number: int
    """The drive's place among the drives."""
    first: int
    """The index of its first element."""
    owner: int
    """The element that its events are put down to."""
    kind: str
    """As `Machine.kind` gives it: "hoist", "slew", "travel" or "shaft"."""
    speed: Expr
    """Of the timed shaft: the jib's or the trolley's; else behind the last clutch or a break; else the first."""
    travel: Expr
    """Of the hook as the drum gives it, of the trolley, of the jib or of the last shaft, from 0 at the start."""
    travel_speed: Expr

    @property
    def straight(self) -> bool:
        """Whether `travel` is in metres, and not in radians."""
        return self.kind in ("hoist", "travel")
