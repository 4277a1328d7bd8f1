"""What the sea moves up and down: the deck under a load, and the vessel under a hoist."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, absolute, cos, sin
from cranedyn.algebra.numeric import Recorder, Value
from cranedyn.elements.base import Action, Element, Peers, Signals, given
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import CHOICE, Angle, Quantity, Rule, key, not_negative, positive
from cranedyn.files import units

_WAVES = 32
"""The sines that make up an irregular sea."""
_STEP = 1e-8
"""The least step in a commanded speed, in m/s."""

_Seed = Annotated[float, Quantity(units.NUMBER, least=0, most=2**32, whole=True)]
_SEED = "picks the phases of an irregular sea; the same seed gives the same waves"


class Heaving(Element):
    """A platform whose upward speed is its command, plus the motion of a sea state if it has one."""

    significant_height: Annotated[float, not_negative(units.LENGTH, 0, 15)] | None = key(
        "the sea's significant wave height; for a regular wave, its height from trough to crest", None
    )
    period: Annotated[float, positive(units.TIME, 2, 25)] | None = key(
        "the period at the peak of the sea's spectrum, or that of a regular wave", None
    )
    waves: Annotated[Literal["irregular", "regular"], CHOICE] = key(
        "`irregular` has Bretschneider's spectrum, and `regular` is one sine", "irregular"
    )
    response: Annotated[float, not_negative(units.NUMBER, 0, 3)] = key("its heave over the water's", 1.0)
    phase: Angle = key("φ in a·sin(ω·t + φ); in an irregular sea it is added to every wave's", 0.0)
    seed: _Seed = key(_SEED, 1.0)

    channels: ClassVar = {"command": units.VELOCITY}
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "height": ("m", "the height, 0 at the start"),
        "speed": ("m/s", "the upward speed"),
        "acceleration": ("m/s^2", "the upward acceleration"),
    }
    plotted: ClassVar = {"height": "height"}

    def check_keys(self) -> None:
        if self.significant_height is not None or self.period is not None:
            self.need("significant_height", reason="A sea state needs it.")
            self.need("period", reason="A sea state needs it.")

    def warnings(self) -> Iterator[Rule]:
        if self.period is None:
            reason = "without a sea state. Give significant_height and period."
            yield from self.without_effect("waves", "response", "phase", "seed", reason=reason)

    @property
    def heave_height(self) -> Value:
        """The significant height of its own motion, from trough to crest."""
        return self.response * given(self.significant_height, 0.0)

    @property
    def significant_speed(self) -> Value:
        """π·H/T: its greatest speed on a regular wave of the sea's height and period."""
        return math.pi * self.heave_height / given(self.period, 1.0)

    def structure(self) -> tuple[object, ...]:
        return (self.period is not None and self.waves,)

    def coupled(self, peers: Peers) -> dict[str, Value]:
        if self.period is None or self.waves == "regular":
            return {}
        phases = np.array([_phases(int(seed)) for seed in np.ravel(self.seed)]).T
        return {f"phase_{at}": row if np.ndim(self.seed) else row[0] for at, row in enumerate(phases)}

    def law(self, port: Port) -> Action:
        """Its speed is integrated like a load's, so that a load which stands on it stays exactly on it."""
        v, command, rate = port.v, port.command(), port.command_rate()
        sea_speed, sea_acceleration = self._sea(port)
        commanded = port.state(command, name="commanded_speed")
        v.speed, v.height = speed, height = port.state(command + sea_speed), port.state()
        v.acceleration = rate + sea_acceleration
        port.flow(commanded, rate)
        port.flow(speed, v.acceleration)
        port.flow(height, speed)
        step = command - commanded
        port.guard(-absolute(step), {commanded: command, speed: speed + step}, margin=_STEP, instant=True)
        for footing in port.footings:
            footing.sink, footing.sink_rate, footing.sink_acceleration = -height, -speed, -v.acceleration
        v.force = sum(footing.pull for footing in port.footings)
        port.ledger.add(work=v.force * speed)
        return Action()

    def _sea(self, port: Port) -> tuple[Expr, Expr]:
        """The speed and the acceleration of z = Σ a·sin(ω·t + φ). A drive's static torques are those in calm water."""
        if self.period is None or isinstance(port.system, Recorder):
            return 0, 0
        p, peak = port.p, port.let(math.tau / port.p.period)
        amplitude, waves = p.heave_height / 2, [(1.0, p.phase)]
        if self.waves == "irregular":
            amplitude = p.heave_height / math.sqrt(8 * _WAVES)
            waves = [(ratio, p.phase + getattr(p, f"phase_{at}")) for at, ratio in enumerate(_bands())]
        angles = [(ratio, port.let(ratio * peak * port.system.time + phase)) for ratio, phase in waves]
        speed = amplitude * peak * sum(ratio * cos(angle) for ratio, angle in angles)
        return speed, -amplitude * peak**2 * port.let(sum(ratio**2 * sin(angle) for ratio, angle in angles))


class Deck(Heaving):
    """The ground under a load, such as a supply boat's deck. It follows the load in its list.

    Its command is its upward speed. A load that lands takes that speed, and leaves when the contact force ends.
    """

    type: Literal["deck"] = "deck"

    roles: ClassVar = Role.DECK | Role.OFF_SHAFT
    signals: ClassVar[Signals] = Heaving.signals | {"force": ("N", "the contact force, without the blow of a landing")}


class Vessel(Heaving):
    """The ship that a hoist stands on. It is first in its list, and carries all the rest.

    Its command is its upward speed at the rope's upper end.
    """

    type: Literal["vessel"] = "vessel"
    seed: _Seed = key(_SEED, 2.0)

    roles: ClassVar = Role.VESSEL | Role.OFF_SHAFT
    signals: ClassVar[Signals] = Heaving.signals | {"force": ("N", "the hoist's pull on it, without the dead load")}


@cache
def _bands() -> tuple[float, ...]:
    """The frequencies of the sines, over the spectrum's peak frequency. Each stands for a band of equal energy.

    Bretschneider's spectrum has the share exp(−y) of its energy below ω, with y = 1.25·(ω_peak/ω)⁴. Each sine has
    its band's mean ω², so that both the height and the speed have the spectrum's variance.
    """
    edges = [1.0, *(math.erf(math.sqrt(-math.log(at / _WAVES))) for at in range(1, _WAVES + 1))]
    return tuple(math.sqrt(_WAVES * math.sqrt(1.25 * math.pi) * (a - b)) for a, b in pairwise(edges))


def _phases(seed: int) -> Value:
    """From the generator's raw output, which numpy keeps the same in every version."""
    return math.tau * (np.random.PCG64(seed).random_raw(_WAVES) / 2.0**64)
