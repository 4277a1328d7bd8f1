"""The hand calculation of a travel drive: the wheels, their grip, and their motors."""

from dataclasses import replace
from typing import ClassVar, NamedTuple

from cranedyn.bearings.hertz import STEEL
from cranedyn.bearings.wheels import flat_rail_contact
from cranedyn.design.rounding import round_up
from cranedyn.selection import formulas as f
from cranedyn.selection import shared_steps as shared
from cranedyn.selection.catalogues import Series, Size
from cranedyn.selection.enquiry import TravelEnquiry
from cranedyn.selection.formulas import PI, Datum, G, Origin, Term, datum, largest
from cranedyn.selection.horizontal import HorizontalMethod, demand_on_a_gearbox, shared_remedies
from cranedyn.selection.method import BRAKE, GEAR, LIMITS, MOTOR, RAMP, RESISTOR, Part
from cranedyn.selection.motors import rated_torque
from cranedyn.selection.worksheet import Worksheet, rounded, typical

_WHEEL_COUNTS = (4, 8, 16, 32)
_MOTOR_COUNTS = (2, 4, 8, 16)
_FLYWHEELS = (0.0, *(step * 10.0**power for power in range(-4, 2) for step in (1, 2, 5)))
_USUAL_WHEEL = 0.8
"""More wheels are preferred to a diameter over this, in m."""
_USUAL_TILT = 0.1
_ACCELERATION = 0.2
_SHORTEST_RAMP = 3.0
_DRY_RAIL, _WET_RAIL = 0.2, 0.12
_MAINS_PEAK, _BRAKE_PEAK = 1.4, 0.6
"""The greatest force over that of an even start: of a motor on the mains, and of the brake beside an inverter."""
_MOST_FLYWHEEL = 0.35
"""More driven wheels are preferred to flywheels that add more than this share to the mass that travels."""


class _Traction(NamedTuple):
    """The drive must move the loaded crane, and yet its greatest force must not make the empty one's wheels slip."""

    loaded: Term
    empty: Term
    against_loaded: Term
    against_empty: Term
    grip: Term
    """The force that the lightest wheel of the empty crane can pass."""
    acceleration: Term
    has_ramp: bool

    def spare_grip(self, driven: Term) -> Term:
        """Return the grip that resistance, slope and wind leave."""
        return largest(driven * self.grip - self.against_empty, driven * self.grip / 4)

    def flywheel_mass(self, spare: Term) -> Term | None:
        """Return the flywheels that make the grip enough, as a mass that travels. It is None if none can."""
        peak = f.constant("k_P", _BRAKE_PEAK if self.has_ramp else _MAINS_PEAK, "peak over mean force")
        room = spare / self.empty - peak * self.acceleration
        if room.value <= 0:
            return None
        return (peak * (self.loaded * self.acceleration + self.against_loaded) - spare) / room

    def suffices(self, motors: float) -> bool:
        """Return whether so many motors have enough grip, with no flywheels or moderate ones."""
        extra = self.flywheel_mass(self.spare_grip(_driven_wheels(motors)))
        return extra is not None and extra.value <= _MOST_FLYWHEEL * self.loaded.value


def _driven_wheels(motors: float) -> Datum:
    return datum("", max(motors, 2), f.ONE, Origin("one for each motor, or two")).called("n_d", "driven wheels")


class TravelMethod(HorizontalMethod):
    """A trolley or a bridge on wheels, of which two or more are driven."""

    enquiry: TravelEnquiry
    drive = "travel"
    stop_key = "stopping_distance"
    parts: ClassVar = {
        "wheels": Part("Number of wheels", "{value}", {"value": "wheels"}),
        "wheel": Part("Wheels", "{diameter}, {width} wide", {"diameter": "wheel_diameter"}, "wheels"),
        "ramp": RAMP,
        "motors": Part("Number of motors", "{value}", {"value": "motors"}),
        "motor": MOTOR,
        "gear": GEAR,
        "brake": BRAKE,
        "flywheel": Part("Flywheel", "{value}", {"value": "flywheel"}, matched_to="the grip of the wheels"),
        "resistor": RESISTOR,
    }
    remedies: ClassVar = shared_remedies("motors") | {
        "wheel_stress": ("wheel", "wheels"),
        "adhesion": ("flywheel", "motors", "ramp"),
        "wheel_slip": ("flywheel", "motors", "ramp"),
    }
    limits: ClassVar = LIMITS | {"adhesion": ("ramp_time", "stopping_distance", "adhesion", "wind_speed")}

    @property
    def title(self) -> str:
        load, mass, speed = f.T.show(self.enquiry.load), f.T.show(self.enquiry.mass), f.M_MIN.show(self.enquiry.speed)
        return f"Travel drive of {mass} for {load} at {speed}, {self.motor_type.words}"

    def series(self) -> dict[str, Series]:
        enough = tuple(count for count in _WHEEL_COUNTS if count >= (self.enquiry.motors or 0))
        return super().series() | {
            "wheels": self.plain("wheels", "n_W", enough, f.ONE),
            "motors": self.plain("motors", "n", _MOTOR_COUNTS, f.ONE),
            "flywheel": self.plain("flywheel", "J_F", _FLYWHEELS, f.KG_M2),
        }

    def calculate(self, sheet: Worksheet) -> None:
        speed, own_mass = sheet.given("speed", "v", f.M_MIN), sheet.given("mass", "m_T", f.T)
        mass, block = shared.hook_mass(sheet)
        moved = sheet.work("Mass that travels", "m_Σ", own_mass + mass, f.T)
        bridge = self._bridge(sheet)
        heaviest: Term = moved
        lightest = own_mass + block
        if bridge:
            trolley, off_centre = bridge["trolley_mass"], 1 - 2 * bridge["hook_approach"] / bridge["span"]
            heaviest, lightest = heaviest + (trolley + mass) * off_centre, lightest - (trolley + block) * off_centre
        wheels, wheel = self._wheels(sheet, heaviest)
        diameter = wheel.term("diameter")
        contact = flat_rail_contact(moved.value * G.value / wheels.value, diameter.value / 2, wheel["width"])
        rolling = f.constant("w_R", float(contact.resistance / contact.load), "rolling resistance, after Tabor")
        bearings = sheet.given_or("resistance", "w", f.ONE, 0.005, typical("bearings and flanges"))
        resistance = sheet.work("Resistance, with Tabor's rolling", "F_R", (bearings + rolling) * moved * G, f.KN)
        area, tilt = None, self.tilt(sheet, _USUAL_TILT)
        outside, empty = moved * G * tilt, own_mass + block
        on_empty = (bearings + rolling + tilt) * empty * G
        if self.outdoors:
            pressure, area = self.wind(sheet)
            outside, on_empty = outside + pressure * area, on_empty + pressure * area
        weather = sheet.work("Force of slope and wind", "F_W", outside, f.KN)

        even = speed / f.constant("a", _ACCELERATION, "usual acceleration", f.M_S2)
        ramp = self.ramp(sheet, speed, even, _SHORTEST_RAMP)
        rail = Origin(f"a {'wet' if self.outdoors else 'dry'} rail, from notes on CMAA 70 and FEM 1.001")
        adhesion = sheet.given_or("adhesion", "μ", f.ONE, _WET_RAIL if self.outdoors else _DRY_RAIL, rail)
        grip = sheet.work("Grip of the lightest wheel, empty", "F_μ", adhesion * lightest * G / wheels, f.KN)
        traction = _Traction(moved, empty, resistance + weather, on_empty, grip, speed / ramp, self.motor_type.has_ramp)
        sheet.smallest("motors", lambda size: traction.suffices(size["value"]))
        count = sheet.at_most("motors", wheels.value).term()
        driven = _driven_wheels(count.value)
        spare = sheet.work("Grip that is left to accelerate", "F_a", traction.spare_grip(driven), f.KN)
        if (extra := traction.flywheel_mass(spare)) and extra.value > 0 and self.enquiry.flywheel is None:
            moved = sheet.work("Mass to accelerate, with flywheels", "m_A", moved + extra, f.T)
        lever = diameter / (2 * count)
        inertia = moved * diameter**2 / (4 * count)
        demand = demand_on_a_gearbox(sheet, 2 * speed / diameter, resistance * lever, weather * lever, inertia)
        running = self.choose_drive(sheet, demand, ramp)
        self._flywheel(sheet, empty, spare, count, diameter)

        distance = sheet.given_or("distance", "s", f.M, round_up(max(10.0, 4 * speed.value * ramp.value)), typical())
        self.write_service(sheet, demand, count, ramp, speed, distance)
        sheet.model.table("checks").put("trolley_stopping_distance", self.stop_limit(sheet, speed * ramp, f.M))
        keys = {"mass": own_mass, "coefficient": bearings, "driven_wheels": driven, "adhesion": adhesion}
        self._write_trolley(sheet, keys | {f"bridge.{key}": value for key, value in bridge.items()})
        self.write_load(sheet, mass, block, area)
        shared.write_motor_to_gear(self, sheet, "wheel", ramp, running, count.value)
        self.write_join(sheet, "wheel", "wheels", "motors")

    def _write_trolley(self, sheet: Worksheet, keys: dict[str, Datum]) -> None:
        """Add the wheels and the trolley, which also gets some further `keys`."""
        wheel, count = sheet.size("wheel"), sheet.size("wheels").main
        discs = count.value * shared.STEEL_DENSITY * PI.value * wheel["diameter"] ** 4 * wheel["width"] / 32
        table = sheet.model.element(self.drive, "inertia", "wheels")
        table.put("inertia", rounded(discs, f.KG_M2, typical("all wheels, as steel discs")))
        table = sheet.model.element(self.drive, "trolley")
        table.put("wheel_diameter", wheel.main, part="wheel")
        table.put("wheels", replace(count, origin=Origin("on both rails together")), part="wheels")
        table.write("rail", "flat")
        for key, value in ({"width": wheel.data["width"], "stress_limit": wheel.data["stress_limit"]} | keys).items():
            table.put(key, value)

    def _bridge(self, sheet: Worksheet) -> dict[str, Datum]:
        """The keys of a bridge, which are none for a trolley."""
        if self.enquiry.span is None:
            return {}
        usual = round_up(min(self.enquiry.load, self.enquiry.mass) / 4)
        return {
            "span": sheet.given("span", "L", f.M),
            "trolley_mass": sheet.given_or("trolley_mass", "m_K", f.T, usual, typical()),
            "hook_approach": sheet.given_or("hook_approach", "e", f.M, min(1.0, self.enquiry.span / 4), typical()),
        }

    def _wheels(self, sheet: Worksheet, moved: Term) -> tuple[Datum, Size]:
        """Choose the number of wheels and their size, as if all carried their share of the mass `moved`."""
        modulus = f.constant("E′", STEEL.plane_modulus, "plane-strain modulus of steel", f.GPA)

        def stress(wheel: Size, load: Term) -> Term:
            return (load * modulus / (PI * wheel.term("diameter") * wheel.term("width"))) ** 0.5

        def bears(wheel: Size, count: float) -> bool:
            return stress(wheel, moved * G / count).value <= wheel["stress_limit"]

        sizes = sheet.series["wheel"].sizes
        usual = [size for size in sizes if size["diameter"] <= _USUAL_WHEEL] or sizes
        count = sheet.smallest("wheels", lambda size: bears(usual[-1], size["value"])).term()
        load = sheet.work("Greatest wheel load", "R", moved * G / count, f.KN)
        wheel = sheet.smallest(
            "wheel",
            lambda size: bears(size, count.value),
            lambda size: shared.matches_a_ratio(sheet, 2 * self.enquiry.speed / size["diameter"]),
        )
        sheet.work("Hertz's stress on the rail", "σ", stress(wheel, load), f.MPA)
        return count, wheel

    def _flywheel(self, sheet: Worksheet, empty: Term, grip: Term, count: Datum, diameter: Datum) -> None:
        """Choose a flywheel that takes up the torque which the wheels of the empty crane cannot pass."""
        motor, brake, gear = sheet.size("motor"), sheet.size("brake"), sheet.size("gear")
        torque = brake.term("torque") / gear.term("efficiency")
        if not self.motor_type.has_ramp:
            torque = largest(torque, motor.term("breakdown_ratio") * rated_torque(motor) * gear.term("efficiency"))
        lever = diameter / (2 * gear.term("ratio"))
        needed = (torque / grip - lever / count) * empty * lever - motor.term("inertia")
        sheet.at_least("flywheel", sheet.work("Flywheel against wheel slip", "J_F", largest(needed, 0), f.KG_M2))
