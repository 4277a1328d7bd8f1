"""The hand calculation of a slew drive: the ring, its pinions, and their motors."""

import math
from typing import ClassVar

from cranedyn.bearings import ratings, rings
from cranedyn.design.rounding import round_up
from cranedyn.selection import formulas as f
from cranedyn.selection import shared_steps as shared
from cranedyn.selection.catalogues import FROM_ENQUIRY, Series, Size
from cranedyn.selection.enquiry import SlewEnquiry
from cranedyn.selection.formulas import Datum, G, Origin, Term, datum
from cranedyn.selection.horizontal import HorizontalMethod, demand_on_a_gearbox, shared_remedies
from cranedyn.selection.method import BRAKE, GEAR, LIMITS, MOTOR, RAMP, RESISTOR, Part
from cranedyn.selection.worksheet import Worksheet, typical

_PINION_COUNTS = (1, 2, 3, 4, 6, 8)
_USUAL_PINIONS = 4
"""A larger ring is preferred to more pinions than these."""
_PINION_TEETH = 14
_MESH_EFFICIENCY = 0.96
_TIP_ACCELERATION = 0.3
_SHORTEST_RAMP = 5.0
"""Notes on FEM 1.001 accelerate the tip by 0.1 to 0.6 m/s², in 5 to 10 s."""
_PEAK_FACTOR, _MAINS_PEAK_FACTOR = 1.4, 1.7
"""The greatest torque at the ring over that of an even start, for the swinging load and the steps between motors."""
_SWING_ALLOWANCE = 1.08
"""On the ring's static load, for the side pull of the swinging load and of the wind."""
_USUAL_DUTY = "port"
_USUAL_TILT = 0.5


class SlewMethod(HorizontalMethod):
    """A jib on a ball ring, with one or more equal pinion drives."""

    enquiry: SlewEnquiry
    drive = "slew"
    speed_unit = f.RPM
    stop_key = "stopping_angle"
    parts: ClassVar = {
        "ramp": RAMP,
        "ring": Part(
            "Slewing ring", "{diameter}, {teeth} teeth of module {module}", {"diameter": "ring_diameter"}, "rings"
        ),
        "pinions": Part("Pinions", f"{{value}}, of {_PINION_TEETH} teeth", {"value": "pinions"}),
        "motor": MOTOR,
        "gear": GEAR,
        "brake": BRAKE,
        "resistor": RESISTOR,
    }
    remedies: ClassVar = shared_remedies("pinions") | {
        "static_load_rothe_erde": ("ring",),
        "tooth_force": ("pinions", "ring", "ramp"),
        "speed_kept": ("ring",),
    }
    limits: ClassVar = LIMITS | {"stopping_angle": ("stopping_angle",)}

    @property
    def title(self) -> str:
        load, radius = f.T.show(self.enquiry.load), f.M.show(self.enquiry.radius)
        return f"Slew drive for {load} at {radius} and {f.RPM.show(self.enquiry.speed)}, {self.motor_type.words}"

    @property
    def outdoors(self) -> bool:
        return super().outdoors or (self.enquiry.wind_speed is None and bool(self.enquiry.wind_area))

    def series(self) -> dict[str, Series]:
        return super().series() | {"pinions": self.plain("pinions", "n", _PINION_COUNTS, f.ONE)}

    def calculate(self, sheet: Worksheet) -> None:
        speed, radius = sheet.given("speed", "Ω", f.RPM), sheet.given("radius", "R", f.M)
        mass, block = shared.hook_mass(sheet)
        own_mass, own_inertia = sheet.given("mass", "m_J", f.T), sheet.given("inertia", "J_J", f.T_M2)
        centre = sheet.given_or("centre_of_mass", "x", f.M, 0.0, typical("the slewing part is balanced"))
        height = sheet.given_or("height", "h", f.M, round_up(radius.value / 2), typical("half the radius"))
        inertia = sheet.work("Inertia with the load", "J", own_inertia + mass * radius**2, f.T_M2)
        even = speed * radius / f.constant("a", _TIP_ACCELERATION, "usual acceleration of the tip", f.M_S2)
        ramp = self.ramp(sheet, speed, even, _SHORTEST_RAMP)

        axial = sheet.work("Axial force on the ring", "F_a", (mass + own_mass) * G, f.KN)
        loaded, empty = (mass * radius + own_mass * centre) * G, (0 - own_mass * centre - block * radius) * G
        moment = sheet.work("Tilting moment", "M", loaded if loaded.value >= empty.value else empty, f.KNM)
        load_area = jib_area = None
        outside = moment * self.tilt(sheet, _USUAL_TILT)
        if self.outdoors:
            pressure, load_area = self.wind(sheet)
            usual = round_up(0.06 * radius.value * (own_mass.value / 1e3) ** 0.75)
            jib_area = sheet.given_or("wind_area", "A_J", f.M2, usual, typical("for the jib's size"))
            outside += pressure * (load_area + jib_area / 2) * radius
        weather = sheet.work("Torque of slope and wind", "T_W", outside, f.KNM)

        friction, count, mesh = self._ring(sheet, axial, moment, inertia * speed / ramp, weather)
        through = count * mesh * f.constant("η_M", _MESH_EFFICIENCY, "efficiency of ring and pinion")
        demand = demand_on_a_gearbox(
            sheet, mesh * speed, friction / through, weather / through, inertia / (through * mesh)
        )
        running = self.choose_drive(sheet, demand, ramp)

        angle = sheet.given_or("angle", "φ", f.DEG, math.pi, typical())
        self.write_service(sheet, demand, count, ramp, speed, angle)
        self._write_checks(sheet, ramp)
        self._write_ring(sheet)
        jib = sheet.model.element(self.drive, "jib")
        keys = {"inertia": own_inertia, "mass": own_mass, "centre_of_mass": centre, "radius": radius, "height": height}
        for key, value in (keys | {"wind_area": jib_area} if jib_area else keys).items():
            jib.put(key, value)
        self.write_load(sheet, mass, block, load_area)
        shared.write_motor_to_gear(self, sheet, "pinion", ramp, running, count.value)
        self._write_mesh(sheet)
        self.write_join(sheet, "pinion", "ring", "pinions")

    def _ring(
        self, sheet: Worksheet, axial: Datum, moment: Datum, accelerating: Term, weather: Datum
    ) -> tuple[Datum, Datum, Datum]:
        """Choose the ring and its pinions. Return the friction torque, the pinions' number and their ratio."""
        duty = ratings.DUTIES[self.enquiry.duty or _USUAL_DUTY]
        factor = f.constant("f_stat", duty.static_factor, "factor of the duty")
        coefficient = f.constant("μ", rings.CATALOGUE_COEFFICIENT["ball"], "friction coefficient of the ring")
        peak_factor = _PEAK_FACTOR if self.motor_type.has_ramp else _MAINS_PEAK_FACTOR
        peak = f.constant("k_P", peak_factor, "peak over mean torque")

        def utilisation(ring: Size) -> Term:
            shares = axial / ring.term("axial_limit") + moment / ring.term("moment_limit")
            return f.constant("k_S", _SWING_ALLOWANCE, "allowance for side pull") * factor * shares

        def friction(ring: Size) -> Term:
            return coefficient / 2 * (4.4 * moment + axial * ring.term("diameter"))

        def tooth_force(ring: Size, resisting: Term) -> Term:
            torque = resisting + accelerating + weather
            return peak * torque * 2 / (ring.term("module") * ring.term("teeth"))

        def fits(ring: Size) -> bool:
            limit = (self.enquiry.pinions or _USUAL_PINIONS) * ring["tooth_force_limit"]
            return utilisation(ring).value <= 1 and tooth_force(ring, friction(ring)).value <= limit

        ring = sheet.smallest("ring", fits)
        sheet.work("Ring's static utilisation", "U", utilisation(ring), f.PERCENT)
        resisting = sheet.work("Ring's friction, by its makers' formula", "T_F", friction(ring), f.KNM)
        force = sheet.work("Peak tooth force of all pinions", "F_t", tooth_force(ring, resisting), f.KN)
        needed = sheet.work("Least number of pinions", "n_min", force / ring.term("tooth_force_limit"), f.ONE)
        count = sheet.at_least("pinions", needed).term()
        mesh = sheet.work("Ratio of ring and pinion", "i_M", ring.term("teeth") / _PINION_TEETH, f.ONE)
        return resisting, count, mesh

    def _write_checks(self, sheet: Worksheet, ramp: Datum) -> None:
        checks, duty = sheet.model.table("checks"), self.enquiry.duty
        checks.write("duty", duty or _USUAL_DUTY, FROM_ENQUIRY if duty else typical("a slewing crane with a hook"))
        checks.put("stopping_angle", self.stop_limit(sheet, self.enquiry.speed * ramp, f.DEG))

    def _write_ring(self, sheet: Worksheet) -> None:
        ring, table = sheet.size("ring"), sheet.model.element(self.drive, "slewing_ring", "ring")
        table.write("law", "catalogue", Origin("the ring makers' formula for friction"))
        table.put("diameter", ring.main, part="ring")
        force, moment = f.KN.show(ring["axial_limit"], 6), f.KNM.show(ring["moment_limit"], 6)
        table.write("limit_curve", [["0 kN", moment], [force, "0 kN*m"]], ring.data["moment_limit"].origin)

    def _write_mesh(self, sheet: Worksheet) -> None:
        ring, table = sheet.size("ring"), sheet.model.element("pinion", "gear", "mesh")
        teeth = Origin(f"{ring['teeth']:g} and {_PINION_TEETH} teeth", ring.data["teeth"].origin.typical)
        table.write("ratio", round(ring["teeth"] / _PINION_TEETH, 3), teeth)
        table.write("efficiency", _MESH_EFFICIENCY, typical())
        module = Origin(f"module {ring.data['module'].text}", ring.data["module"].origin.typical)
        table.put("pinion_diameter", datum("", _PINION_TEETH * ring["module"], f.MM, module))
        table.put("tooth_force_limit", ring.data["tooth_force_limit"])
