"""The buffers at the ends of a track."""

from typing import Annotated, NamedTuple

from cranedyn.algebra.functions import POSITION_MARGIN, Expr, Select, clip
from cranedyn.elements.base import Events, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Force, Quantity, Spec, key, positive
from cranedyn.elements.transmission.spring import LinearDamping, contact_force
from cranedyn.errors import InputError
from cranedyn.files import units

BUFFER_SIGNALS: Signals = {
    "buffer_compression": ("m", "with buffers: how far one of them is pushed in"),
    "buffer_force": ("N", "the force with which it pushes back"),
    "acceleration": ("m/s^2", "with buffers: the trolley's acceleration, outward"),
}
BUFFER_EVENTS: Events = {
    "buffer": {
        1: ("buffer_hit", "hits the outer buffer"),
        -1: ("buffer_hit", "hits the inner buffer"),
        0: ("buffer_left", "leaves the buffer"),
    }
}


class Buffer(Spec):
    """The buffers at one end of the track together; both ends have the same. A run ends when their stroke is used up.

    They are a spring with a damper, which never pulls. Or, as hydraulic ones do, they resist with a constant `force`
    while they are pushed in, and return without pushing.
    """

    stroke: Annotated[float, positive(units.LENGTH, 0.005, 3)] = key("how far they can be pushed in")
    stiffness: Annotated[float, positive(units.LINEAR_STIFFNESS, 1e3, 1e9)] | None = key("the spring rate", None)
    damping: LinearDamping | None = key("the damper beside the spring", None)
    force: Force | None = key("the constant force, in place of `stiffness`", None)
    impact_speed: Annotated[float, Quantity(units.NUMBER, above=0, most=2, cure='Write it like "70 %".')] = key(
        "for the design study: the speed at which they are hit, over the full speed", 0.7
    )
    deceleration_limit: Annotated[float, positive(units.ACCELERATION, 0.2, 50)] = key(
        "for the design check: the permitted deceleration of the trolley's own mass", 5.0
    )

    alternatives = (("stiffness", "force"),)

    def check_keys(self) -> None:
        self.need("stiffness", "force")
        if self.force is not None and self.damping is not None:
            raise InputError("damping: belongs to a spring, and does not go with force. Remove one.")

    @property
    def damper(self) -> float:
        """`damping`, or zero."""
        return 0.0 if self.damping is None else self.damping


class BufferForces(NamedTuple):
    """What the buffers do to a trolley."""

    push: Expr
    """The force of a spring, positive outward."""
    side: Expr
    """1 at the outer buffer, −1 at the inner one, and else 0."""
    friction: Expr
    """The constant force against a motion toward that side."""


def buffer_law(port: Port, buffer: Buffer) -> BufferForces:
    """State the buffers' equations on the port of their trolley, whose position and speed are defined."""
    p, v, keys = port.p, port.v, port.numbers("buffer.")
    v.acceleration = port.shaft.acceleration * p.wheel_diameter / 2
    v.buffer = side = port.side_of(v.position, p.inner_end, p.outer_end, margin=POSITION_MARGIN)
    v.buffer_compression = compression = port.let(side * (v.position - Select(side, p.outer_end, p.inner_end)))
    port.end_below_zero(keys.stroke - compression, "uses up the stroke of its buffer")

    if buffer.force is not None:
        v.buffer_force = keys.force * clip(side * port.shaft.grip, 0, 1)
        return BufferForces(0, side, keys.force)
    spring, rate = port.let(keys.stiffness * compression), port.let(side * v.speed)
    v.buffer_force = contact_force(port, spring, keys.damper, keys.damper * rate, side**2)

    port.ledger.add(elastic=spring * compression / 2, loss=(v.buffer_force - spring) * rate)
    return BufferForces(-side * v.buffer_force, side, 0)
