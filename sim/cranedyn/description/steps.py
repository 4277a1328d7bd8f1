"""`[[step]]`: moves by distance, in the order of the work."""

import math
from typing import Annotated, Any, ClassVar

from cranedyn.description.commands import Shaper
from cranedyn.elements.spec import Angle, Duration, Offset, Quantity, Spec, key, positive
from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.documents import Document

Height = Annotated[float, Quantity(units.LENGTH, least=0, cure="Use lift for up, and lower for down.")]
KINDS = {"lift": "hoist", "lower": "hoist", "slew": "slew", "travel": "travel", "release": "hoist", "attach": "hoist"}
"""The kind of drive that each action needs."""
MOVES = ("lift", "lower", "slew", "travel")
ACTIONS = (*MOVES, "wait", "release", "attach")


class Step(Spec):
    """`[[step]]`: one action, which starts when the steps before it have ended, at rest with their brakes closed."""

    lift: Height | None = key("the hook's way up, at the drum and without the rope's stretch", None)
    lower: Height | None = key("the hook's way down", None)
    slew: Angle | None = key("the jib's turn, anticlockwise", None)
    travel: Offset | None = key("the trolley's way, outward", None)
    wait: Duration | None = key("a time for which nothing is done", None)
    release: bool | None = key("true to let the load go, which leaves its `block_mass` on the rope", None)
    attach: bool | None = key("true to take the released load up again", None)
    speed: Annotated[float, positive(units.VELOCITY)] | None = key(
        'of the hook, the trolley or the jib, as "0.5 rpm"; by default the rated', None
    )
    drive: str | None = key("the drive's name, where several could do it", None)
    with_previous: bool = key("true to start together with the step before", False)
    shaper: Shaper | None = key('"zv", "zvd" or a table; tuned to the swing, or in a lift to the bounce', None)

    alternatives: ClassVar = (ACTIONS,)

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        return keys | {"shaper": {"kind": keys["shaper"]}} if isinstance(keys.get("shaper"), str) else keys

    def check_keys(self) -> None:
        if all(getattr(self, action) is None for action in ACTIONS):
            raise InputError(f'has nothing to do. Give one of {", ".join(ACTIONS)}, like lift = "2 m".')
        if self.amount is False:
            raise InputError(f"{self.action}: can only be true. Remove the step.")
        for name in ("speed", "shaper", "drive"):
            if getattr(self, name) is not None and self.action not in (KINDS if name == "drive" else MOVES):
                raise InputError(f"{name}: has no meaning in a step that only has {self.action}. Remove it.")

    @property
    def action(self) -> str:
        """The key that says what it does."""
        return next(action for action in ACTIONS if getattr(self, action) is not None)

    @property
    def amount(self) -> Any:
        """The value under that key."""
        return getattr(self, self.action)

    @property
    def distance(self) -> Any:
        """A move's travel, with its sign."""
        return -self.amount if self.action == "lower" else self.amount

    @property
    def shaped(self) -> bool:
        """Whether it has a shaper that does anything."""
        return self.shaper is not None and self.shaper.kind != "none"

    def text(self) -> str:
        """What it does, such as "lift 2 m"."""
        if self.action in ("release", "attach"):
            return f"{self.action} the load"
        if self.action == "slew":
            return f"slew {math.degrees(self.amount):.6g}°"
        return f"{self.action} {self.amount:.6g} {'s' if self.action == 'wait' else 'm'}"


class SlewStep(Step):
    """A step whose speed is a turning one."""

    speed: Annotated[float, positive(units.SPEED)] | None = key("of the jib; by default the rated", None)


def step_type(keys: Document) -> type[Step]:
    """The type that reads a step's table."""
    return SlewStep if "slew" in keys else Step
