"""Waves along a hanging rope: a bar with its own mass, which carries T = EA·(ε + β·ε′) and never pushes.

The rope is cut into segments of equal length, which shrink together as it is wound up. Each segment's mass lies
in its middle. A spring joins each mass to the next, and half a spring joins each end of the chain to the drum and
to the hook. So the forces in those two are the rope's forces at its ends, and the error falls with the square of
the number of segments.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cranedyn.algebra.functions import Expr, Root, Select, clip
from cranedyn.constants import GRAVITY
from cranedyn.elements.connections import Hook
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.rigging.reeving import ReevedRope, stiffness_at
from cranedyn.elements.rigging.tension import end_force, taut_force

_TERMS_IN_A_SUM = 4
_SPEED_OFFSET = 3.0
"""A segment's state is its speed plus this, in m/s.

LSODA takes its Jacobian from differences in proportion to each state, and around zero these are lost in round-off.
The relative tolerance then also serves a rope at rest, which needs no finer steps than one that moves.
"""


class _Spring(NamedTuple):
    stretch: Expr
    rate: Expr
    elastic_force: Expr
    force: Expr


def segment_stiffnesses(
    rope: ReevedRope | Parameters, length: Expr, segments: int, let: Callable[[Expr], Expr] = lambda value: value
) -> list[Expr]:
    """The springs from the top to the hook, for a rope or for its symbols. The first one includes the lead."""
    inner = let(rope.falls * rope.axial_stiffness * segments / length)
    return [let(stiffness_at(rope, length / segments / 2)), *[inner] * (segments - 1), let(2 * inner)]


def heavy_rope(port: Port, hook: Hook, length: Expr, segments: int) -> Expr:
    """State the motion of the segments, and return the force at the rope's upper end."""
    p, let = port.p, port.let
    mass, weight = let(hook.hanging_mass / segments), let(hook.hanging_mass * GRAVITY)
    stiffnesses = segment_stiffnesses(p, length, segments, let)
    beta = let(2 * p.damping_ratio * Root(hook.starting_mass / stiffness_at(p, length)))

    top, bottom = let(hook.top_speed + hook.take_up_rate), let(hook.top_speed - hook.receding)
    first_speeds = (_first_speed(port, hook, top, bottom, (at + 0.5) / segments) for at in range(segments))
    states = [port.state(first + _SPEED_OFFSET, name=f"speed_{at + 1}") for at, first in enumerate(first_speeds)]
    speeds = [let(state - _SPEED_OFFSET) for state in states]
    springs = []
    for at, (k, upper, lower) in enumerate(zip(stiffnesses, [top, *speeds], [*speeds, bottom], strict=True)):
        static_stretch = (p.share * hook.first_force + weight * (1 - at / segments)) / k
        rate = let(upper - lower)
        if at < segments:
            stretch = port.state(static_stretch, name=f"stretch_{at + 1}")
            elastic = let(Select(stretch, k * stretch, 0))
            force = let(elastic + clip(let(beta * k * rate), -elastic, elastic))
        else:
            stretch = port.state(static_stretch - hook.first_slack, name=f"stretch_{at + 1}")
            elastic = taut_force(port, stretch, k)
            force = hook.tension = end_force(port, elastic, beta * k * rate)
        port.flow(stretch, rate)
        springs.append(_Spring(stretch, rate, elastic, force))

    # A segment gains or loses its mass at the speed of the upper end, so a vibration keeps its energy over its
    # frequency while the length changes slowly, as it does in the continuous rope.
    shrinking = let(hook.take_up_rate / length)
    for state, speed, above, below in zip(states, speeds, springs, springs[1:], strict=False):
        port.flow(state, (above.force - below.force) / mass - GRAVITY + shrinking * (speed - top))
    port.v.stretch = _total(port, [spring.stretch for spring in springs])
    _book_energy(port, springs, speeds, mass, top, shrinking, stiffnesses[0] / stiffnesses[-1])
    return springs[0].force


def _first_speed(port: Port, hook: Hook, top: Expr, bottom: Expr, depth: float) -> Expr:
    """The speed at the start at a share of the length from the top. A slack rope follows its upper end."""
    speed = top + depth * Select(hook.first_force, bottom - top, 0)
    if port.steady:
        own_strain = hook.hanging_mass * GRAVITY / (port.p.falls * port.p.axial_stiffness)
        speed += hook.take_up_rate * own_strain * depth * (1 - depth)
    return speed


def _book_energy(
    port: Port, springs: list[_Spring], speeds: list[Expr], mass: Expr, top: Expr, shrinking: Expr, hanging_part: Expr
) -> None:
    """Book the stored energies, the dampers' loss, and what leaves with the rope that is wound up.

    `shrinking` is the take-up's rate over the length, and `hanging_part` the share of the top spring's compliance
    that is not the lead's.
    """
    count = len(speeds)
    stored = [port.let(spring.elastic_force * spring.stretch / 2) for spring in springs]
    elastic = _total(port, stored)
    kinetic = port.let(mass * _total(port, [speed**2 for speed in speeds]) / 2)
    sag = port.let(mass * GRAVITY * _total(port, [(count - at) * spring.stretch for at, spring in enumerate(springs)]))
    loss = _total(port, [(spring.force - spring.elastic_force) * spring.rate for spring in springs])
    port.ledger.add(kinetic=kinetic, elastic=elastic, potential=-sag, loss=loss)
    if port.windings:
        stiffening = elastic - (1 - hanging_part) * stored[0]
        port.ledger.add(carried=shrinking * (mass * top * _total(port, speeds) - kinetic - sag - stiffening))


def _total(port: Port, terms: Sequence[Expr]) -> Expr:
    """A sum that is built as a tree, since the work of deriving one long sum grows with the square of its length."""
    while len(terms) > 1:
        terms = [port.let(sum(terms[at : at + _TERMS_IN_A_SUM])) for at in range(0, len(terms), _TERMS_IN_A_SUM)]
    return terms[0]
