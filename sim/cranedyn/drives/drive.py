"""What every kind of drive can say about itself. A kind of drive is a subclass in a file of its own."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.machine import Machine
from cranedyn.description.settings import Site
from cranedyn.drives.class_checks import check_members, check_units
from cranedyn.drives.holding import Holding, holding, side_by_side, through_clutches
from cranedyn.drives.ranges import TravelRange
from cranedyn.drives.rigid import RigidModel, speed_change_time
from cranedyn.drives.wheels import Wheels
from cranedyn.elements.base import Element
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.spec import Rule
from cranedyn.elements.transmission.brake import Brake
from cranedyn.elements.transmission.clutch import Clutch

Part = TypeVar("Part", bound=Element)


class _TravelKeys(NamedTuple):
    """The keys of `[checks]` that limit a travel in one unit."""

    stopping: str
    rollback: str
    slip: str


_TRAVEL_KEYS = {
    "m": _TravelKeys("stopping_distance", "rollback", "slip"),
    "rad": _TravelKeys("stopping_angle", "rollback_angle", "slip_angle"),
}
_HOISTING_KEYS = ("hoisting_class", "drive_class", "hoisting_speed", "creep_speed", "drop")


class Swing(NamedTuple):
    """The pendulum that a drive sets off as it moves the rope's upper end."""

    load: Load
    arm: Value
    """The travel of the rope's upper end while the working end's shaft turns by a radian."""
    length: Value
    mass: Value
    """The load's mass, with any hook block and sling above it."""


@dataclass(frozen=True)
class Drive:
    """One drive of a machine on its site. This class itself is a bare shaft, which moves nothing.

    The working end is what the drive is there to move: a hook, a jib, a trolley, a boom or the last shaft. Its
    travel is in `unit`. Elements are given by their index in the machine. Unless a docstring says otherwise, a
    torque or a speed is at the first shaft, and `direction` is 1 for forward and −1 for back.
    """

    machine: Machine
    name: str
    site: Site

    kind: ClassVar[str] = "shaft"
    """The working end's `drive_kind` selects the class by this name."""
    design_table: ClassVar[str] = ""
    """The table in `[design]` for its speed and its cycle: "hoist" or "travel" in metres, "slew" or "luff" in rad."""
    unit: ClassVar[str] = "rad"
    """The unit of the working end's travel: "m" or "rad"."""
    end_name: ClassVar[str] = "shaft"
    """What messages call the working end."""
    requirement: ClassVar[str] = ""
    """What a model needs in order to have such a drive, for messages."""
    motions: ClassVar[tuple[str, str]] = ("forward", "backward")
    """What messages call the two directions."""
    actions: ClassVar[tuple[str, ...]] = ()
    """The keys of the steps that move it: "lift" and "lower", or "travel", in metres; "slew" or "luff" in rad."""
    lifts: ClassVar[bool] = False
    """Whether a weight hangs on it, so that it falls unless a motor or a brake holds it."""
    winds_load: ClassVar[bool] = False
    """Whether it winds the rope that its load hangs on, so that its travel changes that rope's length."""
    swings_load: ClassVar[bool] = False
    """Whether it moves the rope's upper end sideways, so that the load swings and the wind acts on it."""
    straight_end: ClassVar[str | None] = None
    """What the reduced model is referred to, if that moves in a straight line. Otherwise it is the last shaft."""
    usual_speed: ClassVar[float] = 0.0
    """The working end's speed in a study where neither the motor nor `[design]` gives one."""
    own_stopping_keys: ClassVar[tuple[str, ...]] = ()
    """The keys of `[checks]` that limit the stops of this kind alone."""

    def __init_subclass__(cls) -> None:
        check_members(cls, Drive)
        check_units(cls.__name__, cls.unit, cls.design_table, cls.actions)
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    @classmethod
    def limit_keys(cls) -> tuple[str, ...]:
        """The keys of `[checks]` that apply to this kind of drive and not to every kind."""
        keys = (*cls.own_stopping_keys, *_TRAVEL_KEYS[cls.unit])
        return (*(_HOISTING_KEYS if cls.winds_load else ()), *(("brake_margin",) if cls.lifts else ()), *keys)

    @property
    def stopping_keys(self) -> tuple[str, ...]:
        """The keys of `[checks]` that may limit its stops, the most specific first."""
        return (*self.own_stopping_keys, _TRAVEL_KEYS[self.unit].stopping)

    @property
    def rollback_key(self) -> str:
        """The key of `[checks]` that limits its travel the wrong way as a brake opens."""
        return _TRAVEL_KEYS[self.unit].rollback

    @property
    def slip_key(self) -> str:
        """The key of `[checks]` that limits its travel while a closed brake slips."""
        return _TRAVEL_KEYS[self.unit].slip

    @property
    def indices(self) -> range:
        """The indices of its elements."""
        return self.machine.drives[self.name]

    @property
    def number(self) -> int:
        """Its place among the machine's drives."""
        return self.machine.number(self.name)

    @property
    def end(self) -> int:
        """The index of the working end."""
        return self.machine.working_end(self.name)

    def rules(self) -> Iterator[Rule]:
        """What must hold for this kind of drive to make sense."""
        for index in self.indices:
            element = self.machine.elements[index]
            misplaced = element.drive_kind != Drive.kind and not element.roles and index != self.end
            yield Rule(misplaced, f'element "{element.name}"', "is what a drive moves, so it must come last. Move it.")
        end = self.machine.elements[self.end]
        if self.kind != Drive.kind and not end.roles:
            place = f'element "{end.name}"'
            for signal in self.signals:
                message = f'has no signal "{signal}", which {type(self).__name__}.signals names. Correct that property.'
                yield Rule(signal.removeprefix(f"{end.name}.") not in end.signals, place, message)
            no_ratio = self.unit == "m" and type(end).travel_per_radian is Element.travel_per_radian
            yield Rule(no_ratio, place, "travels in metres, but its class has no travel_per_radian. Define it.")

    def parts(self, kind: type[Part]) -> dict[int, Part]:
        """Return the drive's elements of a class, by index."""
        return {at: part for at in self.indices if isinstance(part := self.machine.elements[at], kind)}

    @cached_property
    def sources(self) -> dict[int, Source]:
        """Its motors, prescribed motions and ideal torques."""
        return self.parts(Source)

    @cached_property
    def motors(self) -> dict[int, Source]:
        """The sources that move it. An ideal torque counts only where there is no other: beside one it is a load."""
        return {at: source for at, source in self.sources.items() if not source.ideal_torque} or self.sources

    @property
    def effort_unit(self) -> str:
        """The unit of a torque at its first shaft: "N*m", or "N" behind a cylinder."""
        return next((source.effort_unit for source in self.sources.values()), "N*m")

    @property
    def straight_start(self) -> bool:
        """Whether its "first shaft" is a cylinder's rod, so that speeds are in m/s and torques are forces in N."""
        return self.effort_unit == "N"

    @cached_property
    def brakes(self) -> dict[int, Brake]:
        """All its brakes."""
        return self.parts(Brake)

    @cached_property
    def service_brakes(self) -> dict[int, Brake]:
        """The brakes that close at every stop."""
        return {at: brake for at, brake in self.brakes.items() if brake.role == "service"}

    @cached_property
    def clutches(self) -> dict[int, Clutch]:
        """Its slip clutches."""
        return self.parts(Clutch)

    @property
    def rope(self) -> Rope | None:
        """The rope that carries its load. Under a jib or a trolley that may be a hoist's."""
        return self.machine.peer(self.end, Rope)

    @property
    def load(self) -> Load | None:
        """The load that it lifts or moves."""
        return self.machine.peer(self.end, Load)

    @property
    def travel_ratio(self) -> Value:
        """The first shaft's angle for one unit of travel."""
        return self.machine.travel_ratio(self.name)

    def ratio(self, index: int) -> Value:
        """The first shaft's speed over that of an element's output, without its sign."""
        return abs(self.machine.ratios[index])

    def motor_ratio(self, index: int) -> Value:
        """An element's speed over the working end's, without its sign."""
        return abs(self.travel_ratio) / self.ratio(index)

    @property
    def rated_speed(self) -> Value | None:
        """The working end's speed with the first motor at its rated speed, if any motor has one."""
        speeds = ((at, motor.top_speed) for at, motor in self.motors.items())
        return next((speed / self.motor_ratio(at) for at, speed in speeds if speed is not None), None)

    @property
    def greatest_speed(self) -> Value:
        """The highest speed of the working end that a step can ask for. It lies just under the motors' limits."""
        speeds = ((1 - 1e-6) * motor.greatest_speed / self.motor_ratio(at) for at, motor in self.motors.items())
        return reduce(np.minimum, speeds, np.inf)

    def travel_ratio_at(self, travel: Value) -> Value:
        """`travel_ratio` after some travel from the start. It changes with a drum's layers and a boom's angle."""
        return self.travel_ratio

    def travel_to(self, radius: Value) -> Value:
        """The travel from the start that puts the load at a radius; NaN if this drive cannot do that."""
        return np.nan

    @property
    def travel_range(self) -> TravelRange:
        """Where its working end can go."""
        return TravelRange()

    @property
    def wheels(self) -> Wheels | None:
        """Its wheels, if its working end runs on rails."""
        return None

    @property
    def directions(self) -> tuple[str, ...]:
        """What load cases call forward and back. It is empty if only the weather makes the two differ."""
        return self.motions if self.lifts else ()

    def layer_growth(self, drum: int, wound: Value) -> Value:
        """A drum's radius after it has wound on a length of one line, over its radius at the start."""
        element, peers = self.machine.element_as(drum, Drum), self.machine.peers_of(drum)
        if element.turns_per_layer is None:
            return 1.0
        return element.radius_at(element.turns_after(wound, peers), peers) / element.start_radius(peers)

    @property
    def signals(self) -> tuple[str, str]:
        """The names of the signals for the position and the speed of what it moves."""
        name = self.machine.elements[self.end].name
        return f"{name}.angle", f"{name}.speed"

    @property
    def tip_travel(self) -> Value:
        """The metres that the hook, the trolley or the jib's tip moves in one unit of travel."""
        return 1.0

    @property
    def swing(self) -> Swing | None:
        """The pendulum that it sets off, if it sets one off."""
        return None

    @property
    def riding_inertia(self) -> Value:
        """What the parts of other drives add to the inertia of its working end at the start."""
        return 0.0

    @cached_property
    def rigid(self) -> RigidModel:
        """Its inertia and its steady torques."""
        return RigidModel(self.machine, self.name, self.site)

    @property
    def swinging_inertia(self) -> Value:
        """The part of `rigid.inertia()` that follows only through the swing of the load."""
        if not self.swings_load or self.load is None:
            return 0.0
        # The inertia is linear in the mass at the tip.
        per_mass = self.with_load(self.load.mass + 1).rigid.inertia() - self.rigid.inertia()
        return per_mass * sum(rope.mass for rope in self.machine.peers_of(self.end)["hanging"])

    def motor_torque(self, direction: Value, speed: Value = 0.0, torques: Mapping[int, Value] | None = None) -> Value:
        """The most that the motors drive with at a speed, as far as the clutches pass it on.

        `torques` replaces what each motor gives on its own shaft, by default its `available_torque`.
        """
        if torques is None:
            torques = {at: motor.available_torque(speed / self.ratio(at)) for at, motor in self.motors.items()}
        return through_clutches(self.rigid, torques, self.rigid.torque_ratios(direction), direction)

    def starting_torque(self, direction: Value) -> Value:
        """`motor_torque` at a standstill, to hold against `rigid.breakaway_torque`."""
        return self.motor_torque(direction, torques={at: m.standstill_torque() for at, m in self.motors.items()})

    def brake_torque(self, direction: Value, brakes: Collection[int] | None = None) -> Value:
        """The torque with which brakes stop a motion, through the clutches. By default they are the service brakes."""
        torques = {at: self.brakes[at].torque for at in (self.service_brakes if brakes is None else brakes)}
        referred = self.rigid.torque_ratios(direction if self.lifts else -1.0, self.rigid.weights, holding=True)
        return through_clutches(self.rigid, torques, referred, -direction, slipping=True)

    def start_time(self, direction: Value, speed: Value, torque: Value) -> Value:
        """The time to a speed under a constant motor torque; infinite if the torque does not suffice."""
        inertia, resistance = self._while_changing_speed(direction, 1.0)
        return speed_change_time(inertia, speed, torque - resistance)

    def stop_time(self, direction: Value, speed: Value, torque: Value) -> Value:
        """The time from a speed to rest under a constant braking torque; infinite if the torque does not suffice."""
        inertia, resistance = self._while_changing_speed(direction, -1.0)
        return speed_change_time(inertia, speed, torque + resistance)

    def _while_changing_speed(self, direction: Value, change: float) -> tuple[Value, Value]:
        """The inertia and the resistance, with the meshes driving in a start (`change` 1) and braking in a stop (−1).

        A weight that hangs on the drive decides the flow of power by itself.
        """
        rigid = self.rigid
        if self.lifts:
            return rigid.inertia(direction), direction * rigid.running_torque(direction)
        ratios, loads = rigid.torque_ratios(change, rigid.weights), rigid.shaft_loads(direction)
        return rigid.inertia(change), direction * sum(
            ratios[at] * (own.load + own.friction) for at, own in loads.items()
        )

    def holding(self, brakes: Collection[int] | None = None, *, lifting: bool = False) -> Holding:
        """Brakes at rest against weight, wind and slope. By default they are the service brakes.

        With `lifting` the load's torque is the one that would lift it, which a self-locking gear does not lessen.
        """
        return holding(self.rigid, self.service_brakes if brakes is None else brakes, lifting=lifting)

    def brake_sets(self, brakes: Collection[int] | None = None) -> list[Holding]:
        """The sets of brakes that work side by side, from the motor on. Brakes in series fall into different sets."""
        return [self.holding(found) for found in side_by_side(self.rigid, self.brakes if brakes is None else brakes)]

    @property
    def holding_margin(self) -> Value:
        """The margin of the strongest set of brakes. It is infinite where the drive holds without a brake."""
        locked = self.rigid.static_torque(-1.0) * self.rigid.static_torque(1.0) <= 0
        margins = [np.where(locked, np.inf, 0.0), *(found.margin for found in self.brake_sets())]
        return np.asarray(np.max(np.broadcast_arrays(*margins), axis=0))[()]

    def with_values(self, values: Mapping[str, Value]) -> Self:
        """A copy with numbers replaced unchecked, in SI, by keys like "load.mass" and "site.wind_speed"."""
        on_site = {key.removeprefix("site."): value for key, value in values.items() if key.startswith("site.")}
        machine = self.machine.with_values({key: value for key, value in values.items() if not key.startswith("site.")})
        return replace(self, machine=machine, site=self.site.model_copy(update=on_site))

    def with_load(self, mass: Value) -> Self:
        """A copy whose load has another mass, with the hook block."""
        return self if self.load is None else self.with_values({f"{self.load.name}.mass": mass})

    def against(self, direction: Value) -> Value | None:
        """The direction on the site in which wind and slope oppose a motion; None if neither acts on this drive."""
        return None

    def in_weather(self, direction: Value, wind_speed: Value, uphill: Value = 1.0) -> Self:
        """A copy in which a wind opposes a motion. The site's slope opposes it too, or helps it if `uphill` is −1."""
        wind, slope = self.against(direction), self.against(direction * uphill)
        if wind is None or slope is None:
            return self
        values = {"site.wind_speed": wind_speed, "site.wind_direction": wind, "site.tilt_direction": slope}
        return self.with_values(values)

    def hand_terms(self, symbols: Symbols) -> HandTerms:
        """What the hand formulas add at the working end, beyond the drive's own elements."""
        if (swing := self.swing) is None or self.rope is None:
            return HandTerms()
        end = self.machine.elements[self.end]
        mass = symbols.shared("m", swing.mass, "kg", f"{swing.load.name}: mass")
        arm = symbols.shared("r", swing.arm, "m", f"{end.name}: {'radius' if self.unit == 'rad' else 'wheel radius'}")
        length = symbols.shared("l", swing.length, "m", f"{self.rope.name}: stretched length")
        return HandTerms(load_inertia=mass * arm**2, compliance=length / (mass * symbols.gravity * arm**2))

    def _swing(self, arm: Value) -> Swing | None:
        ropes = self.machine.peers_of(self.end)["hanging"]
        if not ropes or self.rope is None or self.load is None or not np.any(arm):
            return None
        return Swing(self.load, arm, ropes[0].pendulum_length, self.load.mass + ropes[0].rigging_mass)


KINDS: dict[str, type[Drive]] = {Drive.kind: Drive}
"""The kinds of drive by name. A subclass that has a `kind` of its own enters itself here."""
