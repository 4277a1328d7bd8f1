"""The hand calculation of a hoist: from the load through the rope and the drum to the motor and the brake."""

from dataclasses import replace
from typing import ClassVar

from cranedyn.design.rounding import round_up
from cranedyn.selection import formulas as f
from cranedyn.selection import shared_steps as shared
from cranedyn.selection.catalogues import FROM_ENQUIRY, Series, Size
from cranedyn.selection.enquiry import HoistEnquiry
from cranedyn.selection.formulas import Datum, Origin, Term, largest
from cranedyn.selection.method import (
    BRAKE,
    BRAKE_LINES,
    GEAR,
    LIMITS,
    MOTOR,
    MOTOR_LINES,
    RAMP,
    RESISTOR,
    RESISTOR_LINES,
    Method,
    Part,
)
from cranedyn.selection.motors import JERK_SHARE, TORQUE_LIMIT, rated_torque
from cranedyn.selection.shared_steps import STANDARD
from cranedyn.selection.winch import Winch, choose_winch, reevings, write_winch
from cranedyn.selection.worksheet import Worksheet, rounded, typical

_ACCELERATION = 0.3
"""A hook's usual acceleration, in m/s²."""
_CREEPING_CLASSES = ("hd2", "hd3")
_USUAL_BRAKE_MARGIN = 1.6
_USUAL_ROPE_SAFETY = 1.5


class HoistMethod(Method):
    """A motor, a brake and a gearbox on a drum, with a reeved rope."""

    enquiry: HoistEnquiry
    drive = "hoist"
    parts: ClassVar = {
        "reeving": Part("Reeving", "{falls} falls, {drum_lines} to the drum", {"falls": "falls"}),
        "rope": Part(
            "Rope",
            "{diameter}, {breaking_force}",
            {"diameter": "rope_diameter", "breaking_force": "rope_breaking_force"},
            "ropes",
        ),
        "sheaves": Part("Sheaves", "{diameter}", {"diameter": "sheave_diameter"}, "sheaves", limit_only=True),
        "drum": Part("Drum", "{diameter}", {"diameter": "drum_diameter"}, "drums"),
        "motor": MOTOR,
        "gear": GEAR,
        "ramp": RAMP,
        "brake": BRAKE,
        "resistor": RESISTOR,
    }
    remedies: ClassVar = {
        **dict.fromkeys(MOTOR_LINES, ("motor",)),
        **dict.fromkeys(BRAKE_LINES, ("brake",)),
        **dict.fromkeys(RESISTOR_LINES, ("resistor",)),
        "safety_factor_zp": ("rope", "reeving"),
        "strength": ("rope", "reeving"),
        "diameter": ("drum", "reeving"),
        "sheave_diameter": ("sheaves", "reeving"),
        "start_time": ("motor", "ramp"),
        "stopping_distance": ("brake", "motor"),
        "speed": ("brake", "motor", "drum"),
        "required_speed": ("motor", "drum"),
        "speed_reached": ("motor", "drum"),
        "speed_kept": ("reeving", "drum"),
        "inching": ("rope", "reeving"),
    }
    limits: ClassVar = LIMITS | {
        "dynamic_factor": ("hoisting_class",),
        "strength": ("rope_safety",),
        "holding_margin": ("brake_margin",),
        "speed": ("empty_speed",),
    }

    @property
    def title(self) -> str:
        load, speed, lift = f.T.show(self.enquiry.load), f.M_MIN.show(self.enquiry.speed), f.M.show(self.enquiry.lift)
        return f"Hoist for {load} at {speed}, {lift} lift, group {self.enquiry.group.upper()}, {self.motor_type.words}"

    @property
    def _speed_up(self) -> float:
        """The empty hook's speed over the loaded one's."""
        return (self.enquiry.empty_speed or self.enquiry.speed) / self.enquiry.speed

    def series(self) -> dict[str, Series]:
        return super().series() | {"reeving": reevings(self.enquiry)}

    def calculate(self, sheet: Worksheet) -> None:
        speed, service = sheet.given("speed", "v", f.M_MIN), sheet.model.table("design.hoist")
        winch = choose_winch(sheet, self.enquiry)
        motor, gear, running, torque = self._motor(sheet, winch, speed)
        ratio, efficiency = gear.term("ratio"), gear.term("efficiency")
        sheet.work("Steady power", "P", torque * running, f.KW)
        sheet.work("Gearbox's output torque", "T_D", torque * ratio * efficiency, f.KNM)
        held = winch.torque * winch.back_efficiency * efficiency / ratio
        holding = sheet.work("Load's torque at the brake", "T_L", held, f.NM)

        hook_per_motor = winch.diameter / (2 * winch.reeving * ratio)
        rotating = motor.term("inertia") + winch.inertia / ratio**2 + winch.mass * hook_per_motor**2
        inertia = sheet.work("Inertia at the motor", "J", rotating, f.KG_M2)
        ramp = self._ramp(sheet, motor, speed, inertia * running, torque) if self.motor_type.has_ramp else None
        margin = self._brake_margin(sheet, torque, holding)
        sheet.at_least("brake", sheet.work("Least brake torque", "T_B", margin * holding, f.NM))

        lift = sheet.given("lift", "H", f.M)
        service.put("speed", speed)
        if self.enquiry.empty_speed:
            service.put("empty_speed", sheet.given("empty_speed", "v_0", f.M_MIN))
        service.put("distance", replace(lift, origin=Origin("the working cycle goes over the whole lift")))
        move = sheet.work("Time of a move", "t_m", lift / speed + ramp if ramp else lift / speed, f.S)
        cycle = shared.working_cycle(self, sheet, self.enquiry.group, 4, move)
        if ramp:
            service.put("start_time", shared.start_limit(self, ramp, self._speed_up))
            peak = sheet.work("Peak braking power", "P_R", (holding + inertia * running / ramp) * running, f.KW)
            shared.resistor(self, sheet, peak, holding * running * lift / speed, cycle)
        self._write_checks(sheet, margin, ramp)
        shared.write_motor_to_gear(self, sheet, self.drive, ramp, running)
        write_winch(sheet, self.enquiry, winch)

    def _motor(self, sheet: Worksheet, winch: Winch, speed: Datum) -> tuple[Size, Size, Datum, Datum]:
        """Choose the motor and the gearbox. Return them, with the motor's speed and torque in steady lifting."""
        lever = winch.diameter / (2 * winch.reeving)

        def wanted_ratio(motor: Size) -> Term:
            top = motor.term("rated_speed")
            if self.enquiry.empty_speed:
                # The empty hook runs in the weakened field, and must leave a reserve to the permitted speed.
                empty = sheet.given("empty_speed", "v_0", f.M_MIN)
                return f.least(top / speed, 0.9 * motor.term("max_speed") / empty) * lever
            return top * winch.diameter / (2 * winch.reeving * speed)

        def motor_speed(motor: Size, gear: Size) -> Term:
            if self.motor_type.has_ramp:
                return 2 * winch.reeving * gear.term("ratio") * speed / winch.diameter
            return motor.term("rated_speed")

        def motor_torque(gear: Size) -> Term:
            return winch.torque / (gear.term("ratio") * gear.term("efficiency") * winch.efficiency)

        def needed_power(motor: Size, gear: Size) -> Term:
            return motor_torque(gear) * largest(motor_speed(motor, gear), motor.term("rated_speed"))

        motor, gear = shared.choose_geared_motor(sheet, wanted_ratio, needed_power)
        at_rated = motor.term("rated_speed") * lever / gear.term("ratio")
        sheet.work("Hook's speed at the motor's rated speed", "v_n", at_rated, f.M_MIN)
        running = sheet.work("Motor's speed", "ω", motor_speed(motor, gear), f.RPM)
        return motor, gear, running, sheet.work("Motor's torque when lifting", "T", motor_torque(gear), f.NM)

    def _ramp(self, sheet: Worksheet, motor: Size, speed: Datum, momentum: Term, torque: Datum) -> Datum:
        """Choose a ramp that is gentle to the load, and that the motor can follow with the test load."""
        spare = 0.8 * (TORQUE_LIMIT * rated_torque(motor) - STANDARD.dynamic_test * torque)
        usual = largest(speed / f.constant("a", _ACCELERATION, "usual acceleration", f.M_S2), f.seconds(1))
        shortest = momentum / spare if spare.value > 0 else None
        return shared.choose_ramp(sheet, usual, "stopping_distance", speed, shortest)

    def _brake_margin(self, sheet: Worksheet, lifting: Datum, holding: Datum) -> Datum:
        """The usual margin, or more where losses make 125 % of the lifting torque ask for more."""
        by_rule = round_up(STANDARD.holding_factor * lifting.value / holding.value)
        if by_rule > _USUAL_BRAKE_MARGIN:
            rule = Origin("for 125 % of the lifting torque, after OSHA 1910.179")
            return sheet.given_or("brake_margin", "S_B", f.ONE, by_rule, rule)
        return sheet.given_or("brake_margin", "S_B", f.ONE, _USUAL_BRAKE_MARGIN, typical())

    def _write_checks(self, sheet: Worksheet, margin: Datum, ramp: Datum | None) -> None:
        enquiry, checks = self.enquiry, sheet.model.table("checks")
        if enquiry.hoisting_class:
            checks.write("hoisting_class", enquiry.hoisting_class.upper(), FROM_ENQUIRY)
        usual_class, usual = self.motor_type.drive_class, typical(f"for a motor {self.motor_type.words}")
        if enquiry.creep_speed:
            usual_class, usual = _CREEPING_CLASSES[0], typical("it picks up at the creep speed")
        drive_class = enquiry.drive_class or usual_class
        checks.write("drive_class", drive_class.upper(), FROM_ENQUIRY if enquiry.drive_class else usual)
        if self.motor_type.has_ramp and (enquiry.creep_speed or drive_class in _CREEPING_CLASSES):
            tenth = typical("a tenth of the full speed")
            checks.put("creep_speed", sheet.given_or("creep_speed", "", f.M_MIN, enquiry.speed / 10, tenth))
        checks.put("brake_margin", margin)
        elastic = typical("the greatest dynamic force stays near the rope's elastic limit")
        checks.put("rope_safety", sheet.given_or("rope_safety", "", f.ONE, _USUAL_ROPE_SAFETY, elastic))
        time = max(round_up((self._speed_up + JERK_SHARE) * ramp.value), 1.0) if ramp else 1.0
        reason = typical(f"the travel in {time:g} s at full speed")
        limit = rounded(self._speed_up * enquiry.speed * time, f.MM, reason)
        checks.put("stopping_distance", sheet.given_or("stopping_distance", "", f.MM, limit.value, reason))
