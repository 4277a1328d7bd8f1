"""The enquiry: what the customer asks for, and the parts that are already chosen."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from cranedyn.description.design import Part, Power, Time, Velocity
from cranedyn.elements.spec import (
    CHOICE,
    Area,
    Count,
    Distance,
    Efficiency,
    Factor,
    Force,
    Length,
    Mass,
    Offset,
    Quantity,
    Rule,
    Spec,
    key,
    not_negative,
    positive,
)
from cranedyn.errors import InputError
from cranedyn.files import units

Load = Annotated[float, Quantity(units.MASS, least=10, most=2e6, usual=(500, 2e5), cure="Give 10 kg to 2000 t.")]
OwnMass = Annotated[float, positive(units.MASS, 20, 5e6)]
Inertia = Annotated[float, positive(units.INERTIA)]
ShaftSpeed = Annotated[float, positive(units.SPEED)]
Margin = Annotated[float, Quantity(units.NUMBER, least=1, cure="Give 1 or more.")]
Group = Annotated[Literal["m1", "m2", "m3", "m4", "m5", "m6", "m7", "m8"], CHOICE]
MotorKind = Annotated[Literal["inverter", "direct", "two_speed"], CHOICE]


def _velocity(least: float, most: float) -> Quantity:
    return Quantity(units.VELOCITY, least=1e-3, most=30, usual=(least, most), cure="Check the number and its unit.")


class Enquiry(Spec):
    """The keys that every kind of drive has. A key that is left out gets a typical value, or is chosen."""

    load: Load = key("the rated load, without the hook block")
    motor: MotorKind = key("a motor on an inverter, one direct on line, or one with two speeds", "inverter")
    block_mass: Mass | None = key("the mass of the hook block or the grab", None)
    frequency: Annotated[float, Quantity(units.FREQUENCY, least=40, most=70)] = key("the mains frequency", 50.0)
    ramp_time: Time | None = key("the time from rest to the full speed", None)
    on_time: Part | None = key("the share of the time for which the drive runs", None)
    cycles_per_hour: Factor | None = key("the working cycles in an hour, in place of `on_time`", None)
    starts_per_hour: Factor | None = key("the starts in an hour for which the motor is rated", None)

    motor_power: Power | None = key("a motor that is already chosen: its rated power", None)
    motor_speed: ShaftSpeed | None = key("the motor's rated speed; by default that of a four-pole motor", None)
    motor_inertia: Inertia | None = key("the moment of inertia of the chosen motor", None)
    brake_torque: Annotated[float, positive(units.TORQUE)] | None = key("a brake that is already chosen", None)
    ratio: Factor | None = key("a gearbox that is already chosen: its ratio", None)
    gear_efficiency: Efficiency | None = key("the gearbox's efficiency", None)
    resistor_power: Power | None = key("a braking resistor that is already chosen: its continuous power", None)

    alternatives = (("on_time", "cycles_per_hour"),)
    needs_key: ClassVar[Mapping[str, str]] = {"motor_inertia": "motor_power"}
    """Keys that mean nothing alone, each with the key that must then be given too."""
    inverter_keys: ClassVar[tuple[str, ...]] = ("resistor_power",)
    """Keys that only an inverter can use."""
    creeping_motors: ClassVar[tuple[str, ...]] = ("two_speed",)
    """The kinds of motor for which `creep_speed` means something."""

    if TYPE_CHECKING:  # Each kind of enquiry defines these two keys, in its own unit.
        speed: float
        creep_speed: float | None

    @property
    def speed_ratio(self) -> float | None:
        """The full speed over the creep speed, if that is given."""
        return self.speed / self.creep_speed if self.creep_speed else None

    def check_keys(self) -> None:
        if self.speed_ratio is not None and self.motor not in self.creeping_motors:
            raise InputError('creep_speed: has no effect with this motor. Remove it, or give motor = "two_speed".')
        if self.speed_ratio is not None and not 1.5 <= self.speed_ratio <= (8.5 if self.motor == "two_speed" else 1000):
            raise InputError("creep_speed: must be a half to an eighth of speed, or less with an inverter. Check both.")
        for name, needed in self.needs_key.items():
            if getattr(self, name) is not None:
                self.need(needed, reason=f"{name} needs it.")
        for name in self.inverter_keys:
            if getattr(self, name) is not None and self.motor != "inverter":
                raise InputError(f'{name}: needs an inverter. Remove it, or give motor = "inverter".')


class HoistEnquiry(Enquiry):
    """`[enquiry.hoist]`: a rope hoist."""

    speed: Annotated[float, _velocity(0.005, 3)] = key("the hook's speed with the rated load")
    lift: Annotated[float, Quantity(units.LENGTH, least=0.1, most=3000, usual=(1, 300))] = key("the height of lift")
    group: Group = key("the mechanism group, M1 to M8")
    creep_speed: Velocity | None = key("the hook's slow speed, with two speeds or an inverter", None)
    empty_speed: Velocity | None = key("the empty hook's speed, if it is higher", None)
    headroom: Length | None = key("the hanging length of the rope with the hook at the top", None)
    hoisting_class: Annotated[Literal["hc1", "hc2", "hc3", "hc4"], CHOICE] | None = key(
        "EN 13001-2's stiffness class, for a check of the dynamic factor", None
    )
    drive_class: Annotated[Literal["hd1", "hd2", "hd3", "hd4", "hd5"], CHOICE] | None = key(
        "EN 13001-2's hoist drive class, which sets the speed of a pick-up", None
    )
    brake_margin: Margin | None = key("the least torque of the brake over that of the rated load", None)
    rope_safety: Margin | None = key("the least breaking force over the rope's greatest dynamic force", None)
    stopping_distance: Length | None = key("the longest permitted travel of the hook in any stop", None)
    sheave_efficiency: Efficiency | None = key("the efficiency of one sheave", None)

    falls: Annotated[float, Quantity(units.NUMBER, least=1, most=100, whole=True)] | None = key(
        "a reeving that is already chosen: the ropes that carry the load", None
    )
    drum_lines: Count | None = key("the ropes that run onto the drum", None)
    rope_diameter: Length | None = key("a rope that is already chosen: its diameter", None)
    rope_breaking_force: Force | None = key("the minimum breaking force of the chosen rope", None)
    drum_diameter: Length | None = key("a drum that is already chosen: its diameter at the rope's centre", None)
    drum_length: Length | None = key("the longest grooved length; more rope is wound in layers", None)
    sheave_diameter: Length | None = key("sheaves that are already chosen: their diameter", None)

    needs_key: ClassVar[Mapping[str, str]] = {**Enquiry.needs_key, "rope_breaking_force": "rope_diameter"}
    creeping_motors: ClassVar[tuple[str, ...]] = ("two_speed", "inverter")
    inverter_keys: ClassVar[tuple[str, ...]] = (*Enquiry.inverter_keys, "empty_speed", "ramp_time")

    def rules(self) -> Iterator[Rule]:
        if self.empty_speed is not None:
            message = "{} m/s is less than speed. Give a higher one, or remove it."
            yield Rule(self.empty_speed < self.speed, "empty_speed", message, self.empty_speed)
        if self.falls is not None and self.drum_lines is not None:
            message = "{} falls do not divide among the drum lines. Check both."
            yield Rule(self.falls % self.drum_lines != 0, "falls", message, self.falls)


class HorizontalEnquiry(Enquiry):
    """The keys that slew and travel drives share."""

    mass: OwnMass = key("the mass of the part that moves, without the load")
    group: Group | None = key("the mechanism group, which sets the on-time and the starts; by default M5", None)
    rope_length: Length | None = key("the hanging length of the rope, on which the load swings", None)
    wind_speed: Annotated[float, not_negative(units.VELOCITY, 0, 60)] | None = key(
        "the wind in service; without this and without an area, the crane works indoors", None
    )
    tilt: Annotated[float, Quantity(units.ANGLE, least=0, most=0.2, cure="Give 0 to 11 deg.")] | None = key(
        "the slope of the track, or the lean of the slewing axis", None
    )
    load_area: Area | None = key("the load's area that faces the wind, times its drag coefficient", None)


class SlewEnquiry(HorizontalEnquiry):
    """`[enquiry.slew]`: a jib on a slewing ring."""

    radius: Annotated[float, positive(units.LENGTH, 1, 120)] = key("the load's distance from the slewing axis")
    speed: Annotated[float, Quantity(units.SPEED, least=1e-3, most=3, usual=(0.01, 0.6))] = key("the slewing speed")
    creep_speed: ShaftSpeed | None = key("the slow speed, with two speeds", None)
    inertia: Inertia = key("the slewing part's moment of inertia, without the load")
    centre_of_mass: Offset | None = key(
        "the place of the slewing part's centre along the jib, negative behind the axis", None
    )
    height: Distance | None = key("the height of the jib's tip over the ring", None)
    wind_area: Area | None = key("the jib's side area, times its drag coefficient", None)
    duty: Annotated[Literal["mobile", "port", "steelworks", "grab", "bucket_wheel"], CHOICE] | None = key(
        "the kind of machine, for the ring maker's factor; by default `port`", None
    )
    angle: Annotated[float, positive(units.ANGLE)] | None = key("the turn in a working cycle", None)
    stopping_angle: Annotated[float, positive(units.ANGLE)] | None = key("the longest permitted turn in any stop", None)

    ring_diameter: Length | None = key("a ring that is already chosen: the diameter of its raceway", None)
    pinions: Annotated[float, Quantity(units.NUMBER, least=1, most=24, whole=True)] | None = key(
        "the number of pinions, each with its own motor, if it is already chosen", None
    )


class TravelEnquiry(HorizontalEnquiry):
    """`[enquiry.travel]`: a trolley or a bridge on rails."""

    speed: Annotated[float, _velocity(0.03, 5)] = key("the travel speed")
    creep_speed: Velocity | None = key("the slow speed, with two speeds", None)
    distance: Length | None = key("the travel in a working cycle", None)
    adhesion: Annotated[float, positive(units.NUMBER, 0.05, 0.5)] | None = key("the wheels' grip on the rail", None)
    resistance: Annotated[float, not_negative(units.NUMBER, 0, 0.05)] | None = key(
        "the resistance of the wheels' bearings and flanges, over the weight", None
    )
    stopping_distance: Length | None = key("the longest permitted travel in any stop", None)
    span: Length | None = key("a bridge's span; without it, all wheels carry the same load", None)
    trolley_mass: OwnMass | None = key("the part of a bridge's `mass` that moves along it", None)
    hook_approach: Distance | None = key("the least distance of a bridge's hook from a rail", None)

    wheel_diameter: Length | None = key("wheels that are already chosen: their diameter", None)
    wheels: Annotated[float, Quantity(units.NUMBER, least=2, most=128, whole=True)] | None = key(
        "the number of wheels, if it is already chosen", None
    )
    motors: Annotated[float, Quantity(units.NUMBER, least=1, most=24, whole=True)] | None = key(
        "the number of motors, if it is already chosen; each drives one wheel, and a single one drives two", None
    )
    flywheel: Annotated[float, not_negative(units.INERTIA)] | None = key(
        "the moment of inertia of a flywheel on each motor, if it is already chosen", None
    )

    needs_key: ClassVar[Mapping[str, str]] = {**Enquiry.needs_key, "trolley_mass": "span", "hook_approach": "span"}

    def rules(self) -> Iterator[Rule]:
        if self.trolley_mass is not None:
            message = "{} kg is not under mass, of which it is a part. Give the whole crane's mass."
            yield Rule(self.trolley_mass >= self.mass, "trolley_mass", message, self.trolley_mass)
        if self.span is not None and self.hook_approach is not None:
            message = "{} m is over half the span. Check both."
            yield Rule(self.hook_approach > self.span / 2, "hook_approach", message, self.hook_approach)
        if self.wheels is not None and self.motors is not None:
            yield Rule(self.motors > self.wheels, "motors", "{} is more than wheels. Check both.", self.motors)


ENQUIRIES: dict[str, type[Enquiry]] = {"hoist": HoistEnquiry, "slew": SlewEnquiry, "travel": TravelEnquiry}
"""The keys of each kind of enquiry."""
