"""How an element connects to others. The wiring reads these roles, and never the name of a type."""

from enum import Flag, auto


class Role(Flag):
    """What an element's class declares in `roles`, joined by `|`. A subclass inherits them."""

    NONE = 0
    """It sits on its shaft and connects to nothing else, like an inertia or a brake."""
    ELASTIC_LINK = auto()
    """A spring between two rigid groups, with a `spring_rate`: a shaft."""
    FRICTION_LINK = auto()
    """Friction between two rigid groups, which can lock them together: a clutch."""
    GEAR = auto()
    """Its output turns at another speed than its input."""
    PRESCRIBED_MOTION = auto()
    """It sets its shaft's speed, whatever torque that takes."""
    OFF_SHAFT = auto()
    """It has no shaft. Its neighbours in the list connect past it."""
    JOIN = auto()
    """It ties its list to the element that `tied_to` names."""
    DRUM = auto()
    """It winds up the ropes that follow it, each through a `Winding`."""
    ROPE = auto()
    """It leads from a drum or a carrier to a load, through a `Hook`. After a load it is a sling."""
    WOUND_ROPE = auto()
    """It is wound on the drum before it, through a `Winding`, and carries no load: a luffing rope."""
    LOAD = auto()
    """It hangs on the lower end of ropes."""
    SUPPORT = auto()
    """It yields under the loads of its drive, each through a `Footing`."""
    VESSEL = auto()
    """It heaves under the support or the loads of its drive, each through a `Footing`."""
    DECK = auto()
    """It is the moving ground of the load before it, through a `Footing`."""
    CARRIER = auto()
    """It has a `Tip` from which a load can swing, and it is its drive's working end. `tied_to` may name its jib."""
    SLEWING = auto()
    """A carrier that turns about the vertical, and that other carriers can ride on: a jib."""
    TRAVELLING = auto()
    """A carrier that moves in a straight line: a trolley."""
    LUFFING = auto()
    """A carrier whose tip also rises, so that its law defines `Tip.rise` and `Tip.rise_rate`: a boom."""
    SEAT = auto()
    """It bears a slewing carrier, through a `Seat`: a slewing ring or a pillar."""

    LINK = ELASTIC_LINK | FRICTION_LINK
    """Either kind of link. Use this to ask for a role. A class declares one of the two."""


_PEER_NAMES = {
    Role.ROPE: "rope",
    Role.WOUND_ROPE: "wound_rope",
    Role.LOAD: "load",
    Role.DRUM: "drum",
    Role.SUPPORT: "support",
    Role.SLEWING: "jib",
    Role.TRAVELLING: "trolley",
    Role.LUFFING: "boom",
}


def peer_name(roles: Role, element_type: str) -> str:
    """The key under which its neighbours find an element in `Peers`: the name of its role, or else its type."""
    return next((name for role, name in _PEER_NAMES.items() if role & roles), element_type)
