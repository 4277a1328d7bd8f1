"""Bore and outer diameter of common bearings, by designation (boundary dimensions of ISO 15)."""

import re
from typing import NamedTuple

from cranedyn.errors import InputError, quoted

_BORES = (10, 12, 15, 17, *range(20, 111, 5), 120, 130, 140, 150, 160)
_OUTER_DIAMETERS = {
    "0": "26 28 32 35 42 47 55 62 68 75 80 90 95 100 110 115 125 130 140 145 150 160 170 180 200 210 225 240",
    "2": "30 32 35 40 47 52 62 72 80 85 90 100 110 120 125 130 140 150 160 170 180 190 200 215 230 250 270 290",
    "3": "35 37 42 47 52 62 72 80 90 100 110 120 130 140 150 160 170 180 190 200 215 225 240 260 280 300 320 340",
    "4": "0 0 0 62 72 80 90 100 110 120 130 140 150 160 180 190 200 210 225",
}
# The papers use GOST 3189 numbers: 313 is 6313, 113 is 6013, 2306 is N306 and 32306 is NU306.
_FORMS = (
    ("ball", r"6([0234])(\d\d)"),
    ("ball", r"([1234])(\d\d)"),
    ("roller", r"(?:NUP|NU|NJ|N|32|42|2)([234])(\d\d)"),
    ("roller", r"(?:NU|NJ|N)1(0)(\d\d)"),
)


class Sizes(NamedTuple):
    """What a designation tells."""

    kind: str
    bore: float
    outer_diameter: float


def look_up(designation: str | int) -> Sizes:
    """The sizes of a deep groove ball bearing (6313, 313) or a cylindrical roller bearing (NU306, 2306)."""
    text = re.sub(r"^(N[A-Z]*) ", r"\1", str(designation).strip().upper())
    for kind, form in _FORMS:
        # A suffix for seals, cage or clearance does not change the sizes.
        if match := re.fullmatch(form + r"(?:[-/ .A-Z].*)?", text):
            code = int(match[2])
            bore = _BORES[code] if code < 4 else 5 * code
            outers = map(int, _OUTER_DIAMETERS[match[1].replace("1", "0")].split())
            if outer := dict(zip(_BORES, outers, strict=False)).get(bore):
                return Sizes(kind, bore / 1000, outer / 1000)
    raise InputError(
        f"the bearing {quoted(designation)} is not in the table (series 60, 62, 63, 64, NU10, NU2, NU3 and "
        "NU4, bores 10 to 160 mm). Give bore and outer_diameter instead."
    )
