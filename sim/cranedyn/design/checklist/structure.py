"""The lines on gears, slewing rings, the supporting structure and the load's swing."""

from cranedyn.design.manoeuvres import cycle_moves, emergency_stops, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement, hoists, swinging_drives
from cranedyn.elements.structure.support import Support
from cranedyn.elements.supports.slewing_ring import SlewingRing


def _has_ring(plan: Planner) -> bool:
    return bool(plan.drive.parts(SlewingRing))


def _ring_line(id: str, title: str, *keys: str, unless: str = "", by_cycle: bool = False) -> Requirement:
    cases = (cycle_moves,) if by_cycle else (starts, emergency_stops)
    advice, names = "Choose a larger slewing ring, or lower the moment.", tuple(f"checks.{key}" for key in keys)
    return Requirement(id, title, advice, drives=_has_ring, cases=cases, keys=names, unless=unless)


LINES = (
    Requirement(
        "tooth_force",
        "tooth force",
        "Choose a larger pinion or more of them, or soften the case: a longer ramp or a gentler brake.",
        cases=(starts, emergency_stops),
        unless="No gear has a pinion_diameter or a tooth_force_limit.",
    ),
    _ring_line("static_load_ina", "static load, after INA", "application_factor", "safety_factor", "radial_factor"),
    _ring_line("static_load_rothe_erde", "static load, after Rothe Erde", "duty"),
    _ring_line("largest_bodys_load", "load on one rolling element", "frame_allowance"),
    _ring_line("contact_stress", "contact stress", "frame_allowance"),
    _ring_line("roller_end_stress", "stress at the rollers' ends", "frame_allowance", unless="The ring has balls."),
    Requirement("bolts", "bolts", "Choose more or larger bolts.", drives=_has_ring, cases=(starts, emergency_stops)),
    _ring_line("life", "life", "duty", "ring_turns", "load_factor", by_cycle=True),
    _ring_line("dynamic_load", "dynamic load", "duty", "ring_turns", by_cycle=True),
    Requirement(
        "deflection",
        "deflection",
        "Stiffen the structure, or pick the load up more slowly.",
        drives=hoists,
        exemption=lambda plan: "" if plan.drive.parts(Support) else "The model has no elastic support.",
        cases=(starts, emergency_stops),
        keys=("checks.deflection",),
        needs="checks.deflection",
    ),
    Requirement(
        "residual_sway",
        "residual sway",
        "Choose a longer ramp, or one that lasts a whole period of the swing.",
        drives=swinging_drives,
        exemption=lambda plan: "" if plan.drive.load else "No load hangs from the drive.",
        cases=(stops,),
        keys=("checks.residual_sway",),
        needs="checks.residual_sway",
    ),
)
