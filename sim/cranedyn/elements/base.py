"""What all elements share.

A law imports the algebra inside its body, so that a run from cached kernels never loads sympy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

from cranedyn.elements.spec import Rule, Spec, key, not_negative
from cranedyn.files import units
from cranedyn.files.units import Dimension

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

Expr = Any
Peers = dict[str, Any]
"""By type, the first element of a drive, or else of the drive that a rope joins it to."""
Signals = dict[str, tuple[str, str]]
"""The unit and the meaning of each signal, by name."""

MOTION: Signals = {"speed": ("rad/s", "the shaft's speed"), "angle": ("rad", "its angle, 0 at the start")}


class Mesh(NamedTuple):
    """A ratio with losses: a gear, or a drum with its reeving."""

    ratio: Expr
    efficiency: Expr
    back_efficiency: Expr

    def penalty(self, driving: Expr) -> Expr:
        """The input torque over its loss-free value: 1/η toward the load, and η_back against it."""
        from cranedyn.algebra.functions import Select

        return Select(driving, 1 / self.efficiency, self.back_efficiency)


class Action(NamedTuple):
    """What an element does to its shaft. With a mesh, the rest acts on the mesh's output side."""

    inertia: Expr = 0
    torque: Expr = 0
    """Drives the shaft forward."""
    drag: Expr = 0
    """Holds the shaft back and is lost: viscous friction."""
    dry: Callable[[Expr], Expr] | None = None
    """The running torque of dry friction, given the direction of motion."""
    static_factor: Expr = 1
    mesh: Mesh | None = None
    weight: Expr = 0
    """The steady torque with which the hanging load pulls back at the start."""
    holds: Expr = 0
    """How much of that this element takes off the shafts before it, at a start from rest."""


class Filter(NamedTuple):
    """What lies between a command and its effect."""

    delay: Any = 0.0
    rate: Any = float("inf")
    rounding: Any = 0.0
    """The window of a moving average, which makes a ramp an S-curve."""
    falling_delay: Any = None
    falling_rate: Any = None
    """These two replace `delay` and `rate` while the command falls, as a brake's does to open."""


class Element(Spec):
    """One part of a drive: its keys, and its law."""

    type: str = key("the element's type")
    name: str = key("a name that is unique in the model; by default the type", "")

    signals: ClassVar[Signals] = {}
    figures: ClassVar[Signals] = {}
    """Variables whose final values go into the summary."""
    channels: ClassVar[dict[str, Dimension]] = {}
    """The commands that the element takes. "command" is the one under its own name."""
    default_command: ClassVar[float] = 0.0
    initials: ClassVar[tuple[str, ...]] = ("speed",)

    def structure(self) -> tuple[object, ...]:
        """Everything other than numbers that the law depends on. Kernels are cached by it."""
        return ()

    def law(self, port: Port) -> Action:
        """State the element's equations."""
        raise NotImplementedError

    def coupled(self, peers: Peers) -> dict[str, Any]:
        """Parameters of the law that depend on other elements as well."""
        return {}

    def static_friction(self, peers: Peers) -> Any:
        """The running friction to the frame under the static load at the start, brakes aside."""
        return 0.0

    def working_doubts(self, peers: Peers) -> Iterator[Rule]:
        """What is unlikely about the element under the machine's static load."""
        return iter(())

    @property
    def table(self) -> list[float]:
        """Numbers that the law looks up by index, counted from the parameter `table_start`."""
        return []

    @property
    def rotating_inertia(self) -> Any:
        """The inertia that the element adds to its shaft."""
        return 0.0

    @property
    def command_filter(self) -> Filter:
        """How the command is delayed and ramped."""
        return Filter()


class Rotor(Element):
    """An element with a moment of inertia."""

    inertia: Annotated[float, not_negative(units.INERTIA)] | None = key("the moment of inertia", None)
    gd2: Annotated[float, not_negative(units.FLYWHEEL_MOMENT)] | None = key(
        "the flywheel moment mD² = 4J, in place of `inertia`", None
    )

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("inertia", "gd2"),)
    signals: ClassVar[Signals] = MOTION

    def check_keys(self) -> None:
        self.need("inertia", "gd2")

    @property
    def rotating_inertia(self) -> Any:
        return given(self.inertia, given(self.gd2, 0.0) / 4)


def given(value: Any, otherwise: Any) -> Any:
    """`value`, unless the key was left out."""
    return otherwise if value is None else value


def prefixed(prefix: str, rules: Iterator[Rule]) -> Iterator[Rule]:
    """Rules with their place put before their keys."""
    return (rule._replace(key=prefix + rule.key) for rule in rules)
