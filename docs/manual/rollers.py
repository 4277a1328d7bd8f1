"""The validation of the pressure along a roller."""

import numpy as np

from cranedyn.bearings import hertz, rollers
from manual.markdown import table

# Paper C's roller, on the inner raceway of its ring.
_RADIUS, _LENGTH, _RACEWAY, _STEEL = 0.015, 0.03, 1.278 / np.sqrt(2), hertz.Material(200e9, 0.3)
_LOADS = (10e3, 40e3)

_HERTZ = """## Pressure along a roller

`roller_pressure` against Hertz's closed forms, for a roller of 30 mm diameter on a flat steel raceway. A finite
roller's ends carry more than their share, so its middle lies a little under Hertz's line."""

_PAPER = """Paper C gives the stress at the ends of its cross rollers (30 × 30 mm, in a ring of 1278 mm) over Hertz's.
Ours is for the same roller under 10 and 40 kN, loads of our choosing."""

_READING = """**A sharp end has no finite peak.** Its figure grows as the cells shrink, in the end by √2 for each
halving, so cells can be found that meet either of paper C's ranges, and that agreement would prove nothing. A profile
that relieves the ends has a peak that settles. The paper's flat and spherical ends are the roller's end faces, which
a half-space does not see; both lie on a straight profile. The design check of the roller's ends keeps the paper's
factors."""


def roller_section() -> str:
    """A section of docs/validation.md."""
    headings = ["Roller", "Figure", "Hertz", "cranedyn"]
    ours = [
        *((f"Straight with sharp ends, cells of {30 / cells:.2f} mm", None, cells) for cells in (51, 101, 201, 401)),
        *(
            (
                f"Straight for 20 mm, then an arc of 300 mm, cells of {30 / cells:.2f} mm",
                rollers.crowned(0.3, 0.02),
                cells,
            )
            for cells in (201, 401)
        ),
        ("Logarithmic for 40 kN, cells of 0.07 mm", rollers.logarithmic(_LOADS[1], _LENGTH, _STEEL), 401),
    ]
    rows = [["Paper C, flat end faces", "1.84 to 2.38"], ["Paper C, spherical end faces", "1.50 to 1.55"]]
    rows += [[label, ", ".join(_over_hertz(load, drop, cells) for load in _LOADS)] for label, drop, cells in ours]
    peaks = table(["Roller", "Greatest pressure over Hertz's"], rows)
    return "\n\n".join([_HERTZ, table(headings, _closed_forms()), _PAPER, peaks, _READING])


def _over_hertz(load: float, drop: rollers.Drop | None, cells: int) -> str:
    found = rollers.roller_pressure(load, _RADIUS, _LENGTH, drop, raceway_radius=_RACEWAY, material=_STEEL, cells=cells)
    return f"{found.peak / found.hertz:.2f}"


def _closed_forms() -> list[list[str]]:
    rows = []
    for crown in (0.015, 1.0):
        found = rollers.roller_pressure(5e3, _RADIUS, _LENGTH, rollers.crowned(crown))
        ellipse = hertz.point_contact(5e3, _RADIUS, 1 / _RADIUS, 1 / crown)
        label = f"Crowned to {crown * 1e3:g} mm, 5 kN"
        rows.append([label, "peak [MPa]", f"{ellipse.stress / 1e6:.0f}", f"{found.peak / 1e6:.0f}"])
        rows.append(["", "length [mm]", f"{2e3 * ellipse.half_length:.2f}", f"{1e3 * found.contact_length:.2f}"])
    for label, length, drop in (
        ("Straight, 300 mm long, 100 kN", 0.3, None),
        ("Logarithmic, 300 mm long, 100 kN", 0.3, rollers.logarithmic(1e5, 0.3)),
    ):
        found = rollers.roller_pressure(1e5, _RADIUS, length, drop)
        middle = np.interp(0, found.position, found.pressure)
        rows.append([label, "middle [MPa]", f"{found.hertz / 1e6:.0f}", f"{middle / 1e6:.0f}"])
    return rows
