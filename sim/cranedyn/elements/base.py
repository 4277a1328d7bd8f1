"""What all elements share."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, ClassVar, NamedTuple, TypeVar

from cranedyn.algebra.functions import Expr as Expr
from cranedyn.algebra.numeric import Evaluation, Recorder, Value
from cranedyn.elements.connections import Shaft
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.hand_terms import Mesh as Mesh
from cranedyn.elements.peers import Hanging as Hanging
from cranedyn.elements.peers import Peers as Peers
from cranedyn.elements.peers import hanging as hanging
from cranedyn.elements.port import Label, Port, names_in
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Rule, Spec, key, not_negative
from cranedyn.files import units
from cranedyn.files.units import Dimension

Given = TypeVar("Given")
Default = TypeVar("Default")

Signals = dict[str, tuple[str, str]]
"""The unit and the meaning of each signal, by name."""
Events = dict[str, Mapping[int | None, Label]]
"""For a stepwise variable, the event's identifier and wording by its new value; None stands for any other value."""
MainValues = tuple[tuple[str, str, str], ...]
"""The label, the attribute and the SI unit of each value."""

SWITCHED = 0.5
"""The value past which a command that is on or off counts as on."""

MOTION: Signals = {"speed": ("rad/s", "the shaft's speed"), "angle": ("rad", "its angle, 0 at the start")}
BRAKING: Signals = MOTION | {
    "torque": ("N*m", "the torque that it takes off the shaft, positive against forward motion")
}
SHOWN_INERTIA = ("", "rotating_inertia", "kg*m^2")


class Action(NamedTuple):
    """What an element does to its shaft. With a mesh, the rest acts on the mesh's output side.

    Most laws need only `inertia`, `torque`, `drag` and `dry`. `dry` is a function, like `lambda direction: p.torque`.
    A weight that hangs on the drive is both a negative `torque` and a positive `weight` and `present_weight`.
    """

    inertia: Expr = 0
    torque: Expr = 0
    """The torque that drives the shaft forward."""
    drag: Expr = 0
    """The torque of viscous friction, which holds the shaft back. Its work is lost."""
    dry: Callable[[Expr], Expr] | None = None
    """The running torque of dry friction, given the direction of motion."""
    static_factor: Expr = 1
    """The dry friction at rest over its running value."""
    mesh: Mesh | None = None
    weight: Expr = 0
    """The steady torque with which the hanging load pulls back at the start."""
    holds: Expr = 0
    """The most that it holds of such a weight at a start from rest, so that the shafts before it are not twisted."""
    present_weight: Expr = 0
    """`weight`, for the load as it hangs now."""
    rating: Expr = 0
    """A source's size, as a torque. Several sources share their drive's load in proportion to it."""
    motion: tuple[Expr, Expr] | None = None
    """A speed that the shaft is made to have, and its rate."""
    borrowed: bool = False
    """Whether the inertia belongs to another element, which books its kinetic energy."""
    one_way: bool = False
    """Whether the dry friction acts against one direction only, as a backstop's does."""
    traction: tuple[Shaft, Expr] | None = None
    """Wheels that can slip: their own shaft, and the most torque that they pass. All else then acts on the vehicle."""


class Filter(NamedTuple):
    """The delay and the ramp between a command and its effect."""

    delay: Value = 0.0
    rate: Value = float("inf")
    rounding: Value = 0.0
    """The window of a moving average, which makes a ramp an S-curve."""
    falling_delay: Value = None
    falling_rate: Value = None
    """These two replace `delay` and `rate` while the command falls, as a brake's does to open."""


class Element(Spec):
    """One part of a drive: its keys, and its law."""

    type: str = key("the element's type")
    name: str = key("a name that is unique in the model; by default the type", "")
    copy_of: str | None = key("in a counted branch: the name that all its copies answer to", None)

    signals: ClassVar[Signals] = {}
    figures: ClassVar[Signals] = {}
    """Variables whose final values go into the summary."""
    events: ClassVar[Events] = {}
    """Variables whose changes are logged."""
    channels: ClassVar[dict[str, Dimension]] = {}
    """The commands that the element takes. "command" is the one under its own name."""
    faults: ClassVar[tuple[str, ...]] = ()
    """The channels that are faults. A law states one only where `port.faults` has it."""
    default_command: ClassVar[float] = 0.0
    greatest_command: ClassVar[float] = 1.0
    """The size at which a command that has no unit is clipped."""
    initials: ClassVar[tuple[str, ...]] = ("speed",)
    """The keys that `[initial]` may give it."""
    roles: ClassVar[Role] = Role.NONE
    """How it connects to other elements."""
    drive_kind: ClassVar[str] = "shaft"
    """The kind of drive that has this element as its working end."""

    plotted: ClassVar[dict[str, str]] = {}
    """For each signal in a run's overview, the identifier of its panel. With none, its first own signal is shown."""
    main_values: ClassVar[MainValues] = ()
    """The values under its symbol in a diagram. With none, its first two keys are shown."""
    headlines: ClassVar[dict[str, str]] = {}
    """The label of each summary value that is printed after a run. `<signal>.peak` is the largest size either way."""
    headline_order: ClassVar[int] = 1000
    """Headlines with a lower number come first. A drive's own have 80."""

    @classmethod
    def is_built_in(cls) -> bool:
        """Whether cranedyn itself defines it. Another process knows no other elements."""
        return cls.__module__.startswith("cranedyn.")

    def structure(self) -> tuple[object, ...]:
        """Everything other than numbers that the law depends on. Kernels are cached by it."""
        return ()

    def law(self, port: Port) -> Action:
        """State the element's equations."""
        raise NotImplementedError

    def observe(self, port: Port) -> None:
        """State the summary values that only watch the element. This is called after all laws."""

    def has_headline(self, name: str) -> bool:
        """Whether one of its `headlines` is worth showing, with the keys that it has."""
        return True

    def coupled(self, peers: Peers) -> dict[str, Value]:
        """Parameters of the law that depend on other elements as well."""
        return {}

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        """Its part in the formulas of `cranedyn reduce`. `friction` is what its law gives under the static load."""
        inertia = symbols.own("J", self.rotating_inertia, "kg*m^2", "inertia")
        torque = symbols.own("T", friction, "N*m", "friction under the static load")
        if self.roles & (Role.SEAT | Role.TRAVELLING):
            # The resistance of a ring or of wheels is such a drive's load, as the weight is a hoist's.
            return HandTerms(inertia=inertia, weight=torque)
        return HandTerms(inertia=inertia, friction=torque)

    def carried_weight(self, peers: Peers) -> Value | None:
        """The weight that its `dynamic_factor` in the summary is referred to, or None if it has no such factor."""
        return None

    def mesh(self, peers: Peers) -> Mesh | None:
        """The ratio and the efficiencies at the start, if it has any."""
        return None

    def speed_ratio(self, peers: Peers) -> Value:
        """The input's speed over the output's."""
        return 1.0

    def working_rules(self, peers: Peers) -> Iterator[Rule]:
        """The conditions between its numbers and those of its neighbours. A broken one is an error."""
        return iter(())

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        """Warnings about the element under the machine's static load."""
        return iter(())

    @property
    def travel_per_radian(self) -> Value:
        """As a drive's working end: its travel at the start, while its own shaft turns by one unit."""
        return 1.0

    @property
    def tied_to(self) -> str | None:
        """The name of an element in another list that this one is joined to, hangs from or runs on."""
        return None

    @property
    def table(self) -> list[float]:
        """Numbers that the law looks up by index, counted from the parameter `table_start`."""
        return []

    @property
    def rotating_inertia(self) -> Value:
        """The inertia that the element adds to its shaft."""
        return 0.0

    @property
    def uncommanded(self) -> float:
        """The command's value where a scenario gives none."""
        return self.default_command

    @property
    def command_is_closure(self) -> bool:
        """Whether its own command runs from 0, open, to 1, closed."""
        return self.channels.get("command") == units.NUMBER

    @property
    def command_filter(self) -> Filter:
        """How the command is delayed and ramped."""
        return Filter()

    @property
    def build_up(self) -> Value:
        """The time in which a motor builds its torque up before the brake opens."""
        return 0.0

    # Programs written for release 0.2 may call the next three. A new element need not define them, since
    # cranedyn itself takes all friction from the laws.

    def static_friction(self, peers: Peers) -> Value:
        """The running friction to the frame under the static load at the start, brakes aside."""
        return 0.0

    @property
    def breakaway_factor(self) -> Value:
        """The friction at rest over `static_friction`."""
        return 1.0

    def drag_at(self, speed: Value) -> Value:
        """The drag that its law gives at a speed. It is 0 for an element with a role, which needs its neighbours."""
        if self.roles:
            return 0.0
        recorder, derived = Recorder(), self.coupled({}) | {"table_start": 0}
        port = Port(recorder, 0, self, {"": {*names_in(self), *derived}, "initial.": (), "site.": ()})
        port.v.speed = port.shaft.speed = recorder.given("speed", 0, "")

        def number(what: str, _: int, key: str) -> Value:
            return speed if what == "speed" else derived[key] if key in derived else getattr(self, key)

        return Evaluation(number, lambda: self.table)(self.law(port).drag)


class Rotor(Element):
    """An element with a moment of inertia."""

    inertia: Annotated[float, not_negative(units.INERTIA)] | None = key("the moment of inertia", None)
    gd2: Annotated[float, not_negative(units.FLYWHEEL_MOMENT)] | None = key(
        "the flywheel moment mD² = 4J, in place of `inertia`", None
    )

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("inertia", "gd2"),)
    signals: ClassVar[Signals] = MOTION
    main_values: ClassVar[MainValues] = (SHOWN_INERTIA,)

    def check_keys(self) -> None:
        self.need("inertia", "gd2")

    @property
    def rotating_inertia(self) -> Value:
        return given(self.inertia, given(self.gd2, 0.0) / 4)


def given(value: Given | None, otherwise: Default) -> Given | Default:
    """`value`, unless the key was left out."""
    return otherwise if value is None else value


def prefixed(prefix: str, rules: Iterator[Rule]) -> Iterator[Rule]:
    """Rules with their place put before their keys."""
    return (rule._replace(key=prefix + rule.key) for rule in rules)
