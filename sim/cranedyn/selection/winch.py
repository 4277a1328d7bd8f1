"""The hand calculation of a hoist's reeving, rope, sheaves and drum."""

import math
from typing import NamedTuple

from cranedyn.design.rounding import round_to
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.rope import Rope
from cranedyn.selection import formulas as f
from cranedyn.selection import shared_steps as shared
from cranedyn.selection.catalogues import COLUMNS, FROM_ENQUIRY, Series, Size, bundled
from cranedyn.selection.enquiry import HoistEnquiry
from cranedyn.selection.formulas import PI, Datum, G, Origin, Term, datum, term
from cranedyn.selection.shared_steps import STANDARD
from cranedyn.selection.worksheet import Worksheet, rounded, typical

_GROOVE_PITCH = 1.12
"""The distance between two grooves, over the rope's diameter."""
_SLENDERNESS = 8
"""A drum's greatest usual grooved length for one rope, over its diameter."""
_DEAD_TURNS = STANDARD.spare_turns + 1


class Winch(NamedTuple):
    """What the motor's side of the calculation and the model need to know of the rope's side."""

    mass: Datum
    block: Datum
    headroom: Datum
    sheave_efficiency: Datum | None
    """It is None if the rope passes no sheave."""
    reeving: Datum
    efficiency: Datum
    back_efficiency: Datum
    diameter: Datum
    turns_per_layer: int | None
    inertia: Datum
    torque: Datum
    """The rated load's greatest torque at the drum, without losses."""


def choose_winch(sheet: Worksheet, enquiry: HoistEnquiry) -> Winch:
    """Choose the reeving, the rope, the sheaves and the drum for the load and the mechanism group."""
    group = shared.group_number(enquiry.group) - 1
    mass, block = shared.hook_mass(sheet)
    usual_headroom = 2.0 if enquiry.load <= 32e3 else 4.0
    headroom = sheet.given_or("headroom", "l_0", f.M, usual_headroom, typical("with the hook at the top"))
    length = sheet.work("Longest hanging length", "l", headroom + sheet.given("lift", "H", f.M), f.M)

    chosen = _reeving(sheet, enquiry)
    falls, lines = chosen.term("falls"), chosen.term("drum_lines")
    reeving = sheet.work("Ratio of the reeving", "u", falls / lines, f.ONE)
    has_sheaves = reeving.value > 1 or bool(enquiry.sheave_diameter)
    sheave = sheet.given_or("sheave_efficiency", "η_S", f.ONE, 0.98, typical()) if reeving.value > 1 else None
    efficiency, back_efficiency = _efficiencies(sheet, sheave, reeving)

    def hanging(rope: Size) -> Term:
        return mass + falls * rope.term("mass_per_length") * length

    def pull(rope: Size) -> Term:
        return hanging(rope) * G / (falls * efficiency)

    factor = f.constant("Zp", STANDARD.rope_factors[group], "rope factor of the group")
    rope = sheet.smallest("rope", lambda size: size["breaking_force"] >= factor.value * pull(size).value)
    sheet.work("Least breaking force", "F_min", factor * sheet.work("Pull at the drum", "F", pull(rope), f.KN), f.KN)
    thickness = rope.term("diameter")
    if has_sheaves:
        bend = f.constant("h_2", STANDARD.sheave_ratios[group], "the group's least D/d of a sheave")
        sheet.at_least("sheaves", sheet.work("Least sheave diameter", "D_S", bend * thickness, f.MM))

    bend = f.constant("h_1", STANDARD.drum_ratios[group], "the group's least D/d of a drum")
    needed = sheet.work("Least drum diameter", "D_min", bend * thickness, f.MM)
    rope_speed = reeving.value * enquiry.speed
    drum = sheet.at_least("drum", needed, lambda size: shared.matches_a_ratio(sheet, 2 * rope_speed / size["diameter"]))
    diameter = drum.term("diameter")
    turns_per_layer, width, top = _winding(sheet, diameter, thickness, reeving, lines)
    density = f.constant("ρ", shared.STEEL_DENSITY, "density of steel", f.KG_M3)
    shell = density * PI * diameter**3 * thickness * width / 4
    inertia = sheet.work("Drum's inertia, with a wall as thick as the rope", "J_D", shell, f.KG_M2)
    torque = sheet.work("Load's torque at the drum", "T_0", hanging(rope) * G * top / (2 * reeving), f.KNM)
    return Winch(
        mass, block, headroom, sheave, reeving, efficiency, back_efficiency, diameter, turns_per_layer, inertia, torque
    )


def write_winch(sheet: Worksheet, enquiry: HoistEnquiry, winch: Winch) -> None:
    """Add the drum, the rope and the load to the model. The hook starts halfway up."""
    rope, reeving, design = sheet.size("rope"), sheet.size("reeving"), sheet.model.table("design")
    lowest = winch.headroom.value + enquiry.lift
    start = round_to(lowest - enquiry.lift / 2, 3)
    design.write("group", enquiry.group.upper(), FROM_ENQUIRY)
    design.put("shortest_rope", winch.headroom)
    design.put("longest_rope", datum("", lowest, f.M, Origin("the shortest and the lift")))
    if "sheaves" in sheet.chosen:
        design.put("sheave_diameter", sheet.size("sheaves").main, part="sheaves")

    table = sheet.model.element("hoist", "drum")
    table.put("diameter", winch.diameter, part="drum")
    table.put("inertia", rounded(winch.inertia, f.KG_M2, typical("a steel shell as thick as the rope")))
    if winch.turns_per_layer:
        table.write("turns_per_layer", winch.turns_per_layer, Origin("what the grooved length holds"))
    stored = (lowest - start) * winch.reeving.value
    turns = _turns(stored, winch.diameter.value, rope["diameter"], winch.turns_per_layer)
    remark = Origin(f"{_DEAD_TURNS:g} are left with the hook at its lowest")
    table.write("wound_turns", math.ceil(10 * turns) / 10, remark)

    table = sheet.model.element("hoist", "rope")
    table.put("falls", reeving.data["falls"], part="reeving")
    table.put("drum_lines", reeving.data["drum_lines"])
    table.put("length", datum("", start, f.M, Origin("the hook starts halfway up")))
    shared.write_size(table, sheet, "rope")
    table.write("damping_ratio", 0.02, typical())
    if winch.sheave_efficiency:
        table.put("sheave_efficiency", winch.sheave_efficiency)
    shared.write_load(sheet.model.element("hoist", "load"), winch.mass, winch.block)


def reevings(enquiry: HoistEnquiry) -> Series:
    """Return the usual reevings, or those that agree with the enquiry's falls and drum lines."""
    usual = bundled("reevings")
    if enquiry.falls:
        twin = enquiry.falls >= 4 and enquiry.falls % 2 == 0
        pairs = [(enquiry.falls, enquiry.drum_lines or (2 if twin else 1))]
    elif enquiry.drum_lines:
        pairs = [(enquiry.drum_lines * ratio, enquiry.drum_lines) for ratio in (1, 2, 3, 4, 5, 6, 8, 10, 12)]
    else:
        return usual
    sizes, columns = [], COLUMNS["reevings"]
    for falls, lines in pairs:
        load = max((size["usual_load"] for size in usual.sizes if size["falls"] <= falls), default=0.0)
        data = {
            "falls": columns["falls"].entry(falls, FROM_ENQUIRY if enquiry.falls else typical()),
            "drum_lines": columns["drum_lines"].entry(lines, FROM_ENQUIRY if enquiry.drum_lines else typical()),
            "usual_load": datum("", load, f.T),
        }
        sizes.append(Size(data, what="reeving"))
    return Series(sizes, fixed_by="falls" if enquiry.falls else "")


def _efficiencies(sheet: Worksheet, sheave: Datum | None, reeving: Datum) -> tuple[Datum, Datum]:
    """The reeving's efficiency when lifting and when lowering."""
    if sheave is None or sheave.value == 1:
        return f.constant("η_R", 1.0, "reeving's efficiency"), f.constant("η_R′", 1.0, "the same when lowering")
    lifting = sheet.work("Reeving's efficiency", "η_R", (1 - sheave**reeving) / (reeving * (1 - sheave)), f.ONE)
    return lifting, sheet.work("The same when lowering", "η_R′", sheave ** (reeving - 1) / lifting, f.ONE)


def _reeving(sheet: Worksheet, enquiry: HoistEnquiry) -> Size:
    """Choose the usual reeving for the load, or the one that gives the speed with a fixed drum and ratio."""
    if not (enquiry.ratio and enquiry.drum_diameter):
        return sheet.smallest("reeving", lambda size: size["usual_load"] >= enquiry.load)
    drum_speed = 2 * enquiry.speed / enquiry.drum_diameter

    def matches(size: Size) -> bool:
        return shared.matches_a_ratio(sheet, drum_speed * size["falls"] / size["drum_lines"])

    return sheet.smallest("reeving", lambda _: True, matches)


def _winding(
    sheet: Worksheet, diameter: Datum, thickness: Datum, reeving: Datum, lines: Datum
) -> tuple[int | None, Datum, Datum]:
    """The turns in a layer if there are several layers, the grooved length, and the top layer's diameter."""
    lift = sheet.given("lift", "H", f.M)
    pitch = f.constant("k_p", _GROOVE_PITCH, "groove pitch over rope diameter") * thickness
    dead = f.constant("N_0", _DEAD_TURNS, "turns that stay on the drum")
    turns = sheet.work("Turns for the lift", "N", reeving * lift / (PI * diameter) + dead, f.ONE)
    usual = typical(f"{_SLENDERNESS} times the drum's diameter for each rope on it")
    room = sheet.given_or("drum_length", "L_max", f.MM, _SLENDERNESS * (lines * diameter).value, usual)
    if (lines * turns * pitch).value <= room.value:
        return None, sheet.work("Grooved length", "L", lines * turns * pitch, f.MM), diameter
    per_layer = max(math.floor((room / (lines * pitch)).value), 1)
    layers = math.ceil(_turns(lift.value * reeving.value, diameter.value, thickness.value, per_layer) / per_layer)
    top = diameter + term(3) ** 0.5 * thickness * (datum("layers", layers) - 1)
    return per_layer, room, sheet.work("Diameter of the top layer", "D_top", top, f.MM)


def _turns(length: float, diameter: float, thickness: float, per_layer: int | None) -> float:
    """The turns that hold a length of rope besides the dead turns."""
    drum = Drum.model_construct(diameter=diameter, turns_per_layer=per_layer, wound_turns=_DEAD_TURNS)
    return float(drum.turns_after(length, {"rope": Rope.model_construct(diameter=thickness)}))
