"""The papers' worked examples, as printed and as the bearing library gives them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cranedyn.bearings import hertz, radial, rings, thrust, wheels


class Example(NamedTuple):
    """One figure of one example, in the paper's unit."""

    example: str
    figure: str
    printed: str
    ours: list[float]
    reason: str = ""


def worked_examples() -> list[Example]:
    """All of them."""
    return [*_ball_304(), *_roller_2306(), *_slewing_supports(), *_drum(), *_cross_rollers()]


def _ball_304() -> Iterator[Example]:
    name, bearing, load = ("A: ball bearing 304 under 7.94 kN", radial.radial_bearing("ball", 0.02, 0.052), 7940.0)
    first = radial.body_loads(load, 7)[0]
    inner, outer = (radial.tabor_friction(bearing, load, race) for race in ("inner", "outer"))
    widths = [contact.half_width * 1e3 for contact in radial.contacts(bearing, first)]
    yield Example(name, "P₀ [N]", "3150", [first], "A misprint: the paper's own resistances need 4920 N.")
    yield Example(name, "b, inner and outer [mm]", "0.23, 0.30", widths, "Agrees, once eqs 17 and 18 have 2/r for 1/r.")
    reason = "Eq. 16 loads a side ball with only the vertical part of its force, cos^2.5 for cos^1.5."
    yield Example(name, "work a turn, inner race [J]", "13.4", [math.tau * inner.torque], reason)
    reason = "The same, and the paper uses 29.2 mm for the outer race's radius of 24.4 mm."
    yield Example(name, "work a turn, outer race, rolling [J]", "20.82", [math.tau * outer.rolling_torque], reason)
    yield Example(name, "work a turn, outer race, f = 0.1 [J]", "80.8", [math.tau * outer.torque], "Both of those.")


def _roller_2306() -> Iterator[Example]:
    name, bearing = "A: roller bearing 2306 under 20.6 kN", radial.radial_bearing("roller", 0.03, 0.072)
    inner, outer = (radial.tabor_friction(bearing, 20600.0, race) for race in ("inner", "outer"))
    arms = [contact.arm * 1e3 for contact in radial.contacts(bearing, 20600.0)]
    reason = "Eq. 22 uses the inner race's radius for the outer contact. That accounts for some of the gap."
    yield Example(name, "k, inner and outer [mm]", "0.0636, 0.0876", arms, reason)
    works = [math.tau * torque for torque in (inner.torque, outer.rolling_torque, outer.sliding_torque)]
    yield Example(name, "work a turn: inner; outer rolling, sliding [J]", "75.4; 98.1, 135.8", works, "Follows from k.")


def _slewing_supports() -> Iterator[Example]:
    name = "A: ring of 130 balls under 178 kN and 427 kN·m"
    ring = rings.tabor_friction(rings.Ring(True, 1.5, 130, 0.03), 178e3, 0.0, 427e3)
    loads = [ring.loads.max() / 1e3, ring.loads.sum() / 1e3]
    yield Example(
        name, "largest ball load, ΣP [kN]", "14.12, 1025.3", loads, "The paper lumps the balls into ten sectors."
    )
    yield Example(name, "W [kN], ω", "17.42, 0.017", [ring.resistance / 1e3, ring.coefficient], "The same.")
    torques = [ring.rolling_torque / 1e3, rings.catalogue_torque(True, 1.5, 0.008, 178e3, 0.0, 427e3) / 1e3]
    yield Example(
        name, "torque: Tabor, makers' with μ = 0.008 [kN·m]", "", torques, "See the theory on the factor of two."
    )

    name, bearing = "A: thrust bearing 8216 under 180 kN", thrust.thrust_friction(180e3, 0.0975, 0.014, 20)
    sizes = [bearing.contact.half_width * 1e3, bearing.contact.arm * 1e3, bearing.resistance]
    yield Example(name, "b, k [mm], W [N]", "0.447, 0.084, 2160", sizes, "The paper reads the ellipse from a table.")
    yield Example(
        name, "sliding resistance [N]", "900", [bearing.sliding_torque / (0.0975 / 2)], "The paper rounds ω_c to 0.01."
    )

    name, roller = (
        "A: support roller of 130 mm radius under 125.39 kN",
        wheels.support_roller_contact(125390.0, 0.13, 0.065, 0.75),
    )
    yield Example(name, "b, k [mm]", "1.75, 0.32", [roller.half_width * 1e3, roller.arm * 1e3], "Not explained.")
    radii = [wheels.size_support_roller(125390.0, 750e6, 0.75, inside) * 500 for inside in (True, False)]
    reason = "Eq. 33 has both signs; the printed radius lies between a roller inside a ring and one outside a column."
    yield Example(name, "radius for 750 MPa: inside, outside [mm]", "130", radii, reason)
    shares = [213.3 * float(share) for share in wheels.moving_roller_shares(3, math.pi / 4)]
    reason = "The printed loads add up to 266 kN along the line of H, so they are not in equilibrium."
    yield Example("A: three rollers under H = 213.3 kN", "middle, side [kN]", "88.65, 125.39", shares, reason)


def _drum() -> Iterator[Example]:
    name, bearing = "E: ball bearing 313 under 50 kN", radial.radial_bearing("ball", 0.065, 0.14)
    reason = "The paper takes P₀ = 5Q/z, and 2/3 for the exponent 3/2."
    yield Example(name, "P₀, side ball [kN]", "30, 23.8", list(radial.body_loads(50.0, 8)[:2]), reason)
    torques = [radial.tabor_friction(bearing, 5e4, race, 0.05).torque for race in ("inner", "outer")]
    yield Example(name, "torque: inner, outer with f = 0.05 [N·m]", "", torques)
    name = "E: μ of the drum at x = 0, 0.25, 0.5"
    for race, printed in (("inner", "0.0480, 0.0493, 0.0711"), ("outer", "0.0946, 0.1328, 0.1953")):
        balance = [
            sum(radial.tabor_friction(bearing, 5e4 * share, race).torque for share in (x, 1 - x)) / (5e4 * 0.0325)
            for x in (0, 0.25, 0.5)
        ]
        yield Example(
            name, f"{race} race, force balance", printed, balance, "Falls toward the middle, as T ∝ Q^(4/3) demands."
        )
        published = [mu / (1 - x) for mu, x in zip(balance, (0, 0.25, 0.5), strict=True)]
        yield Example(
            name, f"{race} race, published", printed, published, "Over the larger reaction alone: the paper's trend."
        )


def _cross_rollers() -> Iterator[Example]:
    name = "C: cross-roller ring"
    yield Example(name, "diameter for 134 rollers of 30 mm [mm]", "1280.075", [rings.cross_roller_diameter(30, 134)])
    sizes = ((30, 1280.44, 35), (30, 1280.075, 45), (36, 1444.918, 45))
    slips = [100 * rings.geometric_slip(d, ring, math.radians(angle)) for d, ring, angle in sizes]
    yield Example(name, "geometric slip of three rings [%]", "1.88, 1.63, 1.73", slips)
    ring = rings.Ring(False, 1.278, 134, 0.03, material=hertz.Material(200e9))
    reason = "This is the outer raceway's. The checks use the inner one's, which is 1.7 % higher."
    yield Example(name, "σ/√F [MPa/√N]", "8.754", [rings.contacts(ring, 1.0)[1].stress / 1e6], reason)
