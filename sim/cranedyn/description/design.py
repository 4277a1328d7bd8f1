"""`[design]`: what the design study of a model assumes, and the values from standards that it uses."""

import datetime
import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator

from cranedyn.description.settings import Names
from cranedyn.elements.spec import (
    CHOICE,
    Angle,
    Factor,
    Length,
    Quantity,
    Rule,
    Share,
    Spec,
    key,
    not_negative,
    positive,
    rising,
)
from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.documents import Document

HOUR = 3600.0
_GROUPS = 8
_MOST_RADII = 50
_MOST_POINTS = 10_000
"""The most runs in the search of one load case."""


def _as_text(value: object) -> object:
    """TOML reads `revision = 3` as a number and `date = 2025-03-01` as a date."""
    return str(value) if isinstance(value, int | float | datetime.date) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Time = Annotated[float, positive(units.TIME)]
Power = Annotated[float, positive(units.POWER)]
Velocity = Annotated[float, positive(units.VELOCITY)]
Part = Annotated[float, Quantity(units.NUMBER, above=0, most=1, cure='Give a share like "40 %".')]
CurvePoint = tuple[Annotated[float, not_negative(units.SPEED)], Annotated[float, not_negative(units.TORQUE)]]


class Service(Spec):
    """How hard the drives of one kind work, and what their parts can take."""

    speed: Velocity | None = key("the working end's full speed", None)
    distance: Length | None = key("the travel in the working cycle", None)
    ramp_time: Time = key("the time to full speed, for a source that has no ramp of its own", 2.0)
    cycles_per_hour: Factor | None = key("the working cycles in an hour", None)
    on_time: Part | None = key("the motor's on-time share, in place of `cycles_per_hour`; by default 40 %", None)
    rated_on_time: Part = key("the on-time share for which the motor's rating holds: 100 % for S1, less for S3", 1.0)
    starts_per_hour: Factor | None = key("the motor's permitted starts in an hour", None)
    limit_curve: tuple[CurvePoint, ...] | None = key(
        "a motor's permitted torque, as [speed, torque] pairs; by default from its `peak_torque`", None
    )
    speed_tolerance: Share | None = key(
        "the share by which the speed may fall short; our own default is 10 % on the mains, and else 3 %", None
    )
    start_time: Time | None = key("the longest permitted time from the first motion to 95 % of the full speed", None)
    overload_factor: Factor | None = key("the inverter's permitted current over its rated current", None)
    overload_time: Time = key("how long the inverter may give that current in each `motor_cycle`", 60.0)
    inverter_torque: Annotated[float, positive(units.TORQUE)] | None = key(
        "the motor's torque at the inverter's rated current; by default the motor's rated torque", None
    )
    resistor_per_motor: bool = key("true if each motor has a braking resistor of its own", False)
    resistor_peak_power: Power | None = key("the braking resistor's permitted peak power", None)
    resistor_mean_power: Power | None = key("the braking resistor's permitted continuous power", None)
    brake_heat_per_hour: Annotated[float, positive(units.ENERGY)] | None = key(
        "a brake's permitted friction work in an hour", None
    )

    alternatives = (("cycles_per_hour", "on_time"),)

    def check_keys(self) -> None:
        speeds = [speed for speed, _ in self.limit_curve or ()]
        if self.limit_curve is not None and (len(speeds) < 2 or not rising(speeds)):
            raise InputError("limit_curve: needs two points or more, at rising speeds. List them from standstill.")

    def rules(self) -> Iterator[Rule]:
        for point in self.limit_curve or ():
            yield Rule(
                min(point) < 0, "limit_curve", "{} is below 0. Give speeds and torques without a sign.", min(point)
            )


class HoistService(Service):
    """`[design.hoist]`. The working cycle lifts and lowers the rated load, and then the empty hook."""

    speed: Velocity | None = key("the hook's speed; by default the motor's rated, or else 12 m/min", None)
    empty_speed: Velocity | None = key("the empty hook's speed; by default `speed`", None)
    pick_up: bool | None = key(
        "false if the load never stands on the ground; by default false for a lift or a winder, and else true", None
    )
    sea_factor: Factor | None = key("the dynamic factor for which the crane is designed in a pick-up at sea", None)
    clear_share: Share = key(
        "the share of a wave's phases at which a pick-up at sea must clear the deck; our own default", 0.5
    )
    distance: Length | None = key("the lift in the working cycle; by default half the range of rope lengths", None)


class SlewService(Service):
    """`[design.slew]`. The working cycle slews with the rated load, and back with the empty hook."""

    speed: Annotated[float, positive(units.SPEED)] | None = key(
        "the jib's speed; by default the motor's rated, or else 1 rpm", None
    )
    distance: Angle = key("the turn in the working cycle", math.pi / 2)

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        yield Rule(self.distance <= 0, "distance", "{} rad is not above 0. Give a positive value.", self.distance)


class TravelService(Service):
    """`[design.travel]`. The working cycle travels with the rated load, and back with the empty hook."""

    speed: Velocity | None = key("the trolley's speed; by default the motor's rated, or else 30 m/min", None)
    distance: Length | None = key("the travel in the working cycle; by default 10 m, or half the jib's radius", None)


class LuffService(Service):
    """`[design.luff]`. The working cycle luffs in and out with the rated load, and then with the empty hook."""

    speed: Annotated[float, positive(units.SPEED)] | None = key(
        "the boom's speed; by default that from the motor's rated speed, or else 1 deg/s", None
    )
    distance: Annotated[float, positive(units.ANGLE)] | None = key(
        "the angle in the working cycle; by default half the boom's range", None
    )


class Design(Spec):
    """`[design]`: the study that `cranedyn design` makes. No value here is from a standard's own text."""

    project: Text = key("for the title block", "")
    author: Text = key("for the title block", "")
    revision: Text = key("for the title block", "")
    date: Text = key("for the title block; by default the day of the study", "")

    drop: Names = key('the load cases to leave out, by name or by a pattern like "* test"', ())
    change: dict[str, Document] = key(
        "by a case's name or pattern, overrides as under `[set]`; a key that is set is not searched", {}
    )
    scenarios: Names = key("paths of scenarios to run on the machine as further cases", ())
    duty_file: str | None = key("the path of a duty that sizes the drives, in place of the working cycles", None)

    shortest_rope: Length | None = key("the shortest hanging length; by default a third of the longest", None)
    longest_rope: Length | None = key(
        "the longest hanging length; by default the rope's `longest`, or else its `length`", None
    )
    rope_lengths: Annotated[float, Quantity(units.NUMBER, least=1, most=200, whole=True)] = key(
        "how many rope lengths are tried", 4.0
    )
    rope_positions: tuple[Share, ...] = key("the places on a drum with bearings to try, besides its own", (0.1, 0.9))
    loads: tuple[Share, ...] = key("the shares of the rated load to try, besides the whole", (0.5, 0.0))
    empty_hook: Part = key("the empty hook's share of the rated load, where the load has no `block_mass`", 0.05)
    radius: Length | None = key(
        "the radius of the rated load; by default that at a trolley's `greatest_position`, or else the jib's `radius`",
        None,
    )
    load_chart: tuple[tuple[Length, Annotated[float, positive(units.MASS)]], ...] | None = key(
        "pairs of a radius and the rated load there; the study then covers each of them", None
    )
    chart_radii: tuple[Length, ...] | None = key(
        "the radii at which the study finds the greatest load that passes", None
    )
    wind_speed: Annotated[float, not_negative(units.VELOCITY, 0, 60)] | None = key(
        "the wind in service; by default `site.wind_speed`, or else 15 m/s", None
    )
    hoist: HoistService = key("the hoists' service", HoistService.model_construct())
    slew: SlewService = key("the slew drives' service", SlewService.model_construct())
    travel: TravelService = key("the trolleys' service", TravelService.model_construct())
    luff: LuffService = key("the luffing drives' service", LuffService.model_construct())

    static_test: Factor = key("the static test load over the rated", 1.25)
    dynamic_test: Factor = key("the dynamic test load over the rated", 1.1)
    exceptional_rope_safety: Factor = key("`rope_safety` under a test load or a fault", 1.0)
    lowering_speed: Factor = key("the greatest lowering speed over the rated", 1.2)
    holding_factor: Factor = key(
        "without `checks.brake_margin`: a brake's torque over the full-load hoisting one", 1.25
    )
    holding_factor_each: Factor = key("the same for each of two or more brakes in series", 1.0)
    wind_holding_factor: Factor = key("a brake's torque over that of the wind and the slope; our own default", 1.0)
    spare_turns: Annotated[float, not_negative(units.NUMBER)] = key(
        "the turns that stay on the drum with the hook at its lowest", 2.0
    )
    slack_rope: Length = key("how far the rope may go slack in a start or a stop; our own default", 0.1)
    limiter_setting: Factor = key("the highest trip level of a limiter, over the rated load; our own default", 1.6)
    limiter_delay: Time = key("the longest delay of a limiter; our own default", 1.0)
    overspeed_setting: Factor = key("the highest trip level of an overspeed switch, over the full speed; likewise", 1.5)
    inching: Annotated[Literal["fault", "service"], CHOICE] = key(
        "whether inching is judged as a fault or as service", "fault"
    )
    released: Part = key("the share of the rated load that a grab or a magnet drops", 1.0)
    beta_3: Annotated[float, not_negative(units.NUMBER)] | None = key(
        "β₃ in φ₃; by default 0.5 for a grab and 1 for a magnet", None
    )
    phi_5: tuple[Factor, Factor] = key("φ₅ for a smooth change of the drive force, and for a step", (1.0, 2.0))
    limiter_factor: Factor | None = key("the greatest φ_DAL in a snag; without it, the factor is only shown", None)
    resistor_cycle: Time = key("the longest cycle over which a braking resistor's share of time counts", 120.0)
    motor_cycle: Time = key("the longest cycle over which a motor's heat is averaged", 600.0)

    hours: Time | None = key('the time for which a hoist runs in its life, like "3200 h"', None)
    spectrum: tuple[tuple[Part, Share], ...] | None = key(
        "pairs of a share of that time and a share of the greatest load; by default the cycle's or the duty's", None
    )
    spectrum_factor: Part | None = key("k_m, in place of `spectrum`", None)
    group: Annotated[Literal["m1", "m2", "m3", "m4", "m5", "m6", "m7", "m8"], CHOICE] | None = key(
        "the mechanism group, in place of `hours`", None
    )
    sheave_diameter: Length | None = key("the smallest sheave's, where the rope has no `sheaves`", None)
    class_border: Share = key("a value this near to a class's end takes the next class; our own default", 0.02)
    class_hours: tuple[Time, ...] = key(
        "where the classes of use T0, T1… end",
        tuple(HOUR * hours for hours in (200, 400, 800, 1600, 3200, 6300, 12500, 25000, 50000)),
    )
    spectrum_classes: tuple[Part, ...] = key("the k_m at which L1, L2… end", (0.125, 0.25, 0.5, 1.0))
    rope_factors: tuple[Factor, ...] = key("Zp for M1 to M8", (3.15, 3.35, 3.55, 4.0, 4.5, 5.6, 7.1, 9.0))
    drum_ratios: tuple[Factor, ...] = key("a drum's least D/d", (11.2, 12.5, 14.0, 16.0, 18.0, 20.0, 22.4, 25.0))
    sheave_ratios: tuple[Factor, ...] = key("a sheave's least D/d", (12.5, 14.0, 16.0, 18.0, 20.0, 22.4, 25.0, 28.0))

    alternatives = (
        ("spectrum", "spectrum_factor"),
        ("hours", "group"),
        ("radius", "load_chart"),
        ("load_chart", "chart_radii"),
    )

    def check_keys(self) -> None:
        points = (len(self.loads) + 1) * (self.rope_lengths + 1) + 2 * len(self.rope_positions)
        if points > _MOST_POINTS:
            raise InputError(
                f"loads, rope_lengths and rope_positions: ask for {points:.0f} runs in each load case, "
                f"and the limit is {_MOST_POINTS}. Give fewer."
            )
        for name in ("rope_factors", "drum_ratios", "sheave_ratios"):
            if len(getattr(self, name)) != _GROUPS:
                raise InputError(f"{name}: needs {_GROUPS} values. Give one for each of M1 to M8.")
        for name in ("class_hours", "spectrum_classes"):
            if not (ends := getattr(self, name)) or not rising(ends):
                raise InputError(f"{name}: is empty or out of order. List the classes' ends rising.")
        for name in ("load_chart", "chart_radii"):
            if (points := getattr(self, name)) is not None:
                radii = [point[0] if name == "load_chart" else point for point in points]
                if not 0 < len(radii) <= _MOST_RADII or len(set(radii)) < len(radii):
                    raise InputError(f"{name}: needs 1 to {_MOST_RADII} different radii. Give each radius once.")

    def rules(self) -> Iterator[Rule]:
        for point in self.load_chart or ():
            yield Rule(min(point) <= 0, "load_chart", "{} is not above 0. Give positive values.", min(point))
        if self.spectrum is not None:
            total = sum(time for time, _ in self.spectrum)
            message = "its shares of time add up to {} %. Make them add up to 100 %."
            yield Rule(abs(total - 1) > 0.005, "spectrum", message, 100 * total)
            for share in (share for pair in self.spectrum for share in pair):
                yield Rule(not 0 <= share <= 1, "spectrum", "{} is no share. Give values from 0 to 1.", share)
        if self.shortest_rope is not None and self.longest_rope is not None:
            message = "{} m is more than longest_rope. Check both."
            yield Rule(self.shortest_rope > self.longest_rope, "shortest_rope", message, self.shortest_rope)

    def document(self) -> Document:
        """Return only what differs from the defaults, since a single run uses none of it."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def service(self, name: str) -> Service:
        """Return the table that is a drive's `design_table`. A bare shaft has none, and gets the defaults."""
        return getattr(self, name, None) or Service.parse({})
