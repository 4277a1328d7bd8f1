"""The hand calculation that slew and travel drives share: motors, gearboxes and brakes for a mass that they move."""

from typing import ClassVar, NamedTuple

from cranedyn.description.settings import Site
from cranedyn.design.rounding import round_up
from cranedyn.scenario.envelope import USUAL_WIND
from cranedyn.selection import formulas as f
from cranedyn.selection import shared_steps as shared
from cranedyn.selection.catalogues import FROM_ENQUIRY, Size, bundled
from cranedyn.selection.enquiry import HorizontalEnquiry
from cranedyn.selection.formulas import Datum, Origin, Term, largest, least
from cranedyn.selection.method import BRAKE_LINES, MOTOR_LINES, RESISTOR_LINES, Method
from cranedyn.selection.worksheet import Worksheet, rounded, typical

_EVEN_STOP, _ROUNDED_STOP = 0.5, 0.65
"""The travel in a stop, over that at full speed in the ramp's time. An inverter's ramp has rounded corners."""
_LONGEST_RAMP = 10.0
_USUAL_GROUP = "m5"
_AREA_PER_MASS = 1e-3
_ROPE_FACTOR = 5.0


def shared_remedies(count: str) -> dict[str, tuple[str, ...]]:
    """Return the remedies that slew and travel drives share. `count` is the part that sets the number of motors."""
    return {
        **dict.fromkeys((*MOTOR_LINES, "required_speed", "speed_reached"), ("motor", count)),
        **dict.fromkeys(BRAKE_LINES, ("brake", count)),
        **dict.fromkeys(RESISTOR_LINES, ("resistor",)),
        **dict.fromkeys(("stopping_distance", "stopping_angle", "ends_at_a_limit"), ("brake", "motor", count)),
        "start_time": ("motor", count, "ramp"),
        "speed": ("motor", "brake"),
    }


class Demand(NamedTuple):
    """What one gearbox must do at its output shaft, with the rated load."""

    speed: Datum
    friction: Datum
    weather: Datum
    """The torque of the wind and the slope."""
    inertia: Datum


def demand_on_a_gearbox(sheet: Worksheet, speed: Term, friction: Term, weather: Term, inertia: Term) -> Demand:
    """Add the steps that refer the drive's speed, torques and inertia to the output of one gearbox."""
    return Demand(
        sheet.work("Speed at a gearbox's output", "ω_2", speed, f.RPM),
        sheet.work("Friction torque there", "T_f", friction, f.NM),
        sheet.work("Torque of slope and wind there", "T_w", weather, f.NM),
        sheet.work("Inertia there", "J_2", inertia, f.KG_M2),
    )


class HorizontalMethod(Method):
    """Equal motors, each with a brake and a gearbox, that move a mass with a load hanging under it."""

    enquiry: HorizontalEnquiry
    stop_key: ClassVar[str]
    """The enquiry's key that limits the travel in a stop."""

    @property
    def outdoors(self) -> bool:
        """Whether a wind acts."""
        return bool(self.enquiry.load_area) if self.enquiry.wind_speed is None else self.enquiry.wind_speed > 0

    @property
    def stopping_share(self) -> float:
        """The permitted travel in a stop, over the travel at full speed in the ramp's time."""
        return _ROUNDED_STOP if self.motor_type.has_ramp else _EVEN_STOP

    def ramp(self, sheet: Worksheet, speed: Datum, usual: Term, shortest: float) -> Datum:
        """Choose the ramp. `usual` is the time that the usual acceleration takes, which is kept within bounds."""
        time = least(largest(usual, f.seconds(shortest)), f.seconds(_LONGEST_RAMP))
        return shared.choose_ramp(sheet, time, self.stop_key, speed)

    def tilt(self, sheet: Worksheet, degrees: float) -> Datum:
        """Write the slope, whose typical value is given. Without any, friction alone might replace the brakes."""
        tilt = sheet.given_or("tilt", "α", f.DEG, degrees * f.DEG.size, typical("no crane is quite level"))
        if tilt.value:
            sheet.model.table("site").put("tilt", tilt)
        return tilt

    def wind(self, sheet: Worksheet) -> tuple[Datum, Datum]:
        """Write the wind in service. Return its pressure, and the load's area."""
        speed = sheet.given_or("wind_speed", "v_W", f.M_S, USUAL_WIND, typical())
        sheet.model.table("design").put("wind_speed", speed)
        density = f.constant("ρ", Site.parse({}).air_density, "density of air", f.KG_M3)
        usual = round_up(_AREA_PER_MASS * self.enquiry.load)
        area = sheet.given_or("load_area", "A_L", f.M2, usual, typical("1 m² for each tonne"))
        return sheet.work("Wind pressure", "q", density * speed**2 / 2, f.PA), area

    def choose_drive(self, sheet: Worksheet, demand: Demand, ramp: Datum) -> Datum:
        """Choose the motor, the gearbox and the brake. Return the motor's running speed."""
        steady = demand.friction + demand.weather
        accelerating = sheet.work("Accelerating torque there", "T_a", demand.inertia * demand.speed / ramp, f.NM)

        def wanted_ratio(motor: Size) -> Term:
            return motor.term("rated_speed") / demand.speed

        def needed_power(motor: Size, gear: Size) -> Term:
            ratio, rated = gear.term("ratio"), motor.term("rated_speed")
            through = ratio * gear.term("efficiency")
            starting = (steady + accelerating) / through + motor.term("inertia") * rated / ramp
            peak = f.constant("k", self.motor_type.start_torque, "torque in a start, over the rated torque")
            return largest(steady / through, starting / peak) * rated

        motor, gear = shared.choose_geared_motor(sheet, wanted_ratio, needed_power)
        ratio, efficiency, rotor = gear.term("ratio"), gear.term("efficiency"), motor.term("inertia")
        sheet.work("Least power", "P", needed_power(motor, gear), f.KW)
        running = sheet.work("Motor's speed", "ω", ratio * demand.speed, f.RPM)
        time = sheet.work("Time of a stop", "t_b", 2 * self.stopping_share * ramp, f.S)
        slowing = largest(demand.inertia * demand.speed / time - demand.friction, 0)
        stopping = (slowing + demand.weather) * efficiency / ratio + rotor * running / time
        needed = sheet.work("Least brake torque", "T_min", stopping, f.NM)

        def heat(brake: Size) -> Term:
            """The kinetic energy, of which the friction takes a share and to which the wind adds."""
            torque, helping = brake.term("torque"), (demand.friction - demand.weather) * efficiency / ratio
            inertia = demand.inertia * efficiency / ratio**2 + rotor
            return inertia * running**2 / 2 * torque / largest(torque + helping, torque / 10)

        brake = sheet.smallest("brake", lambda b: b["torque"] >= needed.value and heat(b).value <= b["heat_limit"])
        sheet.work("Brake's heat in a stop", "Q", heat(brake), f.KJ)
        return running

    def write_service(
        self, sheet: Worksheet, demand: Demand, count: Datum, ramp: Datum, speed: Datum, distance: Datum
    ) -> None:
        """Write the working cycle, whose moves go over a `distance`, and choose the resistor for `count` motors."""
        service = sheet.model.table(f"design.{self.drive}")
        service.put("speed", speed)
        service.put("distance", distance)
        service.put("start_time", shared.start_limit(self, ramp))
        time = sheet.work("Time of a move", "t_m", distance / speed + ramp, f.S)
        cycle = shared.working_cycle(self, sheet, self.enquiry.group or _USUAL_GROUP, 2, time)
        if self.motor_type.has_ramp:
            gear = sheet.size("gear")
            rotor = sheet.size("motor").term("inertia") * gear.term("ratio") ** 2
            slowing = demand.inertia * demand.speed / ramp + demand.weather - demand.friction
            torque = largest(slowing * gear.term("efficiency"), 0) + rotor * demand.speed / ramp
            peak = sheet.work("Peak braking power", "P_R", count * torque * demand.speed, f.KW)
            shared.resistor(self, sheet, peak, peak * ramp / 2, cycle)

    def stop_limit(self, sheet: Worksheet, travel: Term, unit: f.Unit) -> Datum:
        """Return the permitted travel in a stop. `travel` is that at full speed in the ramp's time."""
        reason = typical(f"{self.stopping_share:g} times the travel at full speed in the ramp's time")
        usual = rounded(self.stopping_share * travel, unit, reason)
        return sheet.given_or(self.stop_key, "", unit, usual.value, reason)

    def write_load(self, sheet: Worksheet, mass: Datum, block: Datum, area: Datum | None) -> None:
        """Add the load, on a rope of the usual size. This rope only lets the load swing: it is not selected."""
        reevings, ropes = bundled("reevings").sizes, bundled("ropes").sizes
        falls = next((size for size in reevings if size["usual_load"] >= self.enquiry.load), reevings[-1])["falls"]
        force = _ROPE_FACTOR * mass.value * f.G.value / falls
        rope = next((size for size in ropes if size["breaking_force"] >= force), ropes[-1])
        table = sheet.model.element(self.drive, "rope")
        table.put("length", sheet.given_or("rope_length", "l", f.M, 10.0, typical()))
        table.write("falls", falls, typical())
        table.put("axial_stiffness", rounded(rope["axial_stiffness"], f.MN, typical(f"of {rope.main.text} rope")))
        table.write("damping_ratio", 0.05, typical())
        table = sheet.model.element(self.drive, "load")
        shared.write_load(table, mass, block)
        if area:
            table.put("wind_area", area)
        table.write("sway_damping_ratio", 0.005, typical())

    def write_join(self, sheet: Worksheet, branch: str, to: str, part: str) -> None:
        """End the motors' list with the join that repeats it for each motor."""
        table, count = sheet.model.element(branch, "join"), sheet.size(part).main
        table.write("to", to)
        origin = FROM_ENQUIRY if sheet.series[part].fixed_by else Origin("the number of such drives")
        table.write("count", count.value, origin, part)
