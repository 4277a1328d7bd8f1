"""The load: a point mass that hangs, swings or stands on the ground."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Element, Events, MainValues, Peers, Signals, given, hanging
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.load_motion import LoadMotion
from cranedyn.elements.rigging.rigid_load import follow
from cranedyn.elements.rigging.swing import swing
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import CHOICE, Area, DampingRatio, Mass, Rule, key, positive
from cranedyn.files import units

_LEAST_SHARE = 1e-3
"""The share that is left of a load that is released whole and has no `block_mass`."""
_CLOSEST = 1e-2
"""The distance, in metres, at which a hook block has come down on its load."""


class Load(Element):
    """A point mass on the rope, with which a third of the hanging rope moves. Under a tip it is free in 3D.

    The command `<name>.released` is the share of `mass` that is gone, down to `block_mass`; at 0 it is taken up
    again. While `<name>.snagged` is 1 the load is held where it is, or to its deck. A load that a sling follows is a
    hook block: the lowest load is the one that stands on the ground and is rated.
    """

    type: Literal["load"] = "load"
    mass: Annotated[float, positive(units.MASS, 1, 2e7)] = key("the mass, with the hook block")
    block_mass: Mass = key("the part of `mass` that stays on the rope: hook block, grab or car", 0.0)
    rated_load: Annotated[float, positive(units.MASS, 1, 2e7)] | None = key(
        "the rated load, without the block; by default `mass` less `block_mass`", None
    )
    attachment: Annotated[Literal["hook", "grab", "magnet"], CHOICE] = key("what holds the load", "hook")
    wind_area: Area = key("the area facing the wind times its drag coefficient; acts where the load swings", 0.0)
    sway_damping_ratio: DampingRatio = key(
        "ζ of the swing: a force −2ζ·m·√(g/l) times the velocity across the rope, relative to the tip", 0.0
    )

    roles: ClassVar = Role.LOAD | Role.OFF_SHAFT
    initials: ClassVar[tuple[str, ...]] = (
        "speed",
        "clearance",
        "sway_radial",
        "sway_tangential",
        "sway_radial_speed",
        "sway_tangential_speed",
    )
    channels: ClassVar = {"released": units.NUMBER, "snagged": units.NUMBER}
    faults: ClassVar[tuple[str, ...]] = ("released", "snagged")
    signals: ClassVar[Signals] = {
        "height": ("m", "the height, 0 at the start"),
        "speed": ("m/s", "the upward speed"),
        "acceleration": ("m/s^2", "the upward acceleration"),
        "clearance": ("m", "over a deck: the height above it"),
        "mass": ("kg", "where it can be released: the present mass"),
        "sway_radial": ("m", "under a jib or a trolley: the offset from the tip, outward or along the travel"),
        "sway_tangential": ("m", "the offset across that, toward positive slew"),
        "sway": ("m", "the distance from the vertical through the tip"),
        "sway_angle_radial": ("rad", "the rope's angle to that vertical, seen along the other axis"),
        "sway_angle_tangential": ("rad", "the same angle across that, toward positive slew"),
    }
    figures: ClassVar[Signals] = {
        "residual_sway": ("m", "of the lowest load: the amplitude of the swing that is left at the end"),
        "deck_hits": ("1", "over a deck: how often the load lands on it, or is hit by it"),
        "impact_speed": ("m/s", "the greatest speed at which the two meet"),
    }
    events: ClassVar[Events] = {
        # A load that is being pulled up as it lands leaves the ground in the same instant, so the landings are counted.
        "landings": {None: ("sets_down", "sets down")},
        "flying": {1: ("lifts_off", "lifts off")},
        "snagged": {1: ("snagged", "is snagged"), 0: ("snag_freed", "comes free")},
        "released": {1: ("load_released", "is released"), 0: ("load_taken_up", "is taken up")},
    }
    plotted: ClassVar = {"height": "height", "sway_tangential": "sway", "sway_radial": "sway"}
    main_values: ClassVar[MainValues] = (("", "mass", "kg"),)
    headlines: ClassVar = {
        "sway.max": "Largest sway",
        "residual_sway": "Residual sway",
        "deck_hits": "Hits by the deck",
    }
    headline_order = 50

    def rules(self) -> Iterator[Rule]:
        message = "{} kg is more than mass, of which it is a part. Check both."
        yield Rule(self.block_mass > self.mass, "block_mass", message, self.block_mass)

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        lowest = hanging(peers)[0].load.name
        if lowest != self.name and self.rated_load is not None:
            yield Rule(True, "rated_load", f'has no effect on a hook block. Give it to the lowest load, "{lowest}".')

    @property
    def rated_mass(self) -> Value:
        """`rated_load`, or its default."""
        return given(self.rated_load, self.mass - self.block_mass)

    @property
    def least_mass(self) -> Value:
        """The mass that is left after a whole release."""
        return self.block_mass + (self.block_mass == 0) * _LEAST_SHARE * self.mass

    def law(self, port: Port) -> Action:
        motion = LoadMotion(port)
        if port.rigid:
            follow(motion)
        elif port.carrier:
            swing(motion, port.carrier)
        else:
            _rise_and_fall(motion)
        if port.above and not port.rigid:
            (sling,) = port.hooks
            port.end_below_zero(sling.length + sling.stretch - _CLOSEST, "is reached by its hook block")
        return Action()


def _rise_and_fall(motion: LoadMotion) -> None:
    """A load that cannot swing moves along the vertical."""
    first = motion.first_speed + motion.top_speed - (motion.above.first_speed if motion.above else 0)
    force = motion.tension - (motion.below.pull_down if motion.below else 0)
    (speed,) = motion.start([first])
    motion.accelerate([force], [-motion.gravity], [0])
    motion.hang(motion.top_speed - speed, motion.tension)
