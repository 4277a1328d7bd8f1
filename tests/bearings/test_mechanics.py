import math

import numpy as np
import pytest

from cranedyn import InputError
from cranedyn.bearings import hertz, radial, ratings, rings, thrust, wheels
from cranedyn.bearings.designations import look_up

CONTACT_MODULUS = 210e9 / (2 * (1 - 0.3**2))


def test_a_sphere_on_a_plane_is_hertz_s_closed_form():
    contact = hertz.point_contact(1000.0, 0.01, 100.0, 100.0)
    radius = (3 * 1000 * 0.01 / (4 * CONTACT_MODULUS)) ** (1 / 3)
    assert contact[1:4] == pytest.approx([radius, radius, 1.5 * 1000 / (math.pi * radius**2)], rel=1e-12)


def test_a_cylinder_on_a_plane_is_hertz_s_closed_form():
    contact = hertz.line_contact(1e4, 0.1, 10.0, 0.05)
    width = math.sqrt(4 * 1e4 / 0.05 * 0.1 / (math.pi * CONTACT_MODULUS))
    assert (contact.half_width, contact.stress) == pytest.approx([width, 2 * 1e4 / 0.05 / (math.pi * width)], rel=1e-12)


@pytest.mark.parametrize("ratio", [1.5, 40, 5000])
def test_the_ellipse_meets_hertz_s_condition_in_legendre_s_integrals(ratio):
    from scipy.special import ellipe, ellipk

    contact = hertz.point_contact(1000.0, 0.01, 100.0, 100.0 / ratio)
    k = contact.half_length / contact.half_width
    first, second = ellipk(1 - k**-2), ellipe(1 - k**-2)
    assert (k**2 * second - first) / (first - second) == pytest.approx(ratio, rel=1e-9)
    assert hertz.point_contact(1000.0, 0.01, 100.0 / ratio, 100.0).half_width == contact.half_length


@pytest.mark.parametrize("count", [3, 4, 7, 8, 13])
def test_the_balls_loads_balance_the_bearing_s(count):
    assert radial.body_loads(5e4, count) @ np.cos(math.tau * np.arange(count) / count) == pytest.approx(5e4)


def test_arrays_give_what_single_bearings_give():
    bores, outers = np.array([0.02, 0.065, 0.1]), np.array([0.052, 0.14, 0.15])
    together = radial.tabor_friction(radial.radial_bearing("ball", bores, outers), 2e4, "outer").torque
    apart = [
        radial.tabor_friction(radial.radial_bearing("ball", *s), 2e4, "outer").torque
        for s in zip(bores, outers, strict=True)
    ]
    assert together == pytest.approx(apart, rel=1e-14)


@pytest.mark.parametrize(
    ("designation", "sizes"),
    [
        ("6313", ("ball", 0.065, 0.14)),
        (313, ("ball", 0.065, 0.14)),
        ("304", ("ball", 0.02, 0.052)),
        ("6203-2RS", ("ball", 0.017, 0.04)),
        ("6008", ("ball", 0.04, 0.068)),
        ("2306", ("roller", 0.03, 0.072)),
        ("nu 306 ECP", ("roller", 0.03, 0.072)),
    ],
)
def test_designations(designation, sizes):
    assert look_up(designation) == sizes


@pytest.mark.parametrize("designation", ["6399", "6400", "22213", "ball"])
def test_an_unknown_designation_says_what_to_give(designation):
    with pytest.raises(InputError, match="bore and outer_diameter"):
        look_up(designation)


@pytest.mark.parametrize("ball", [True, False])
def test_a_ring_s_bodies_balance_its_loads(ball):
    ring = rings.Ring(ball, 1.28, 134, 0.03)
    angles = math.tau * np.arange(134) / 134
    down = np.sign(1e5 + 4 * 3e5 / 1.28 * np.cos(angles)) if ball else np.where(np.arange(134) % 2, -1, 1)
    axial = rings.body_loads(ring, 1e5, 0, 3e5) * down * math.cos(math.pi / 4)
    assert [axial.sum(), axial @ np.cos(angles) * 0.64] == pytest.approx([1e5, 3e5], rel=2e-3)
    assert rings.body_loads(ring, 0, 2e4, 0) @ np.cos(angles) * math.sin(math.pi / 4) == pytest.approx(2e4)


@pytest.mark.parametrize(("count", "crossed"), [(9, 0), (10, 0), (10, 1), (12, 1)])
def test_the_half_ring_sum_is_the_whole_ring_s(count, crossed):
    whole = sum(rings.body_load(body, count, crossed, 1.0, 3.0, 0.5) ** 1.5 for body in range(count))
    assert rings.load_sum(count, crossed, 1.0, 3.0, 0.5, 1.5) == pytest.approx(whole)


def test_the_makers_ring_formulas():
    assert rings.catalogue_torque(True, 2, 0.008, 100, 10, 50) == pytest.approx(0.004 * (220 + 200 + 2.2 * 1.73 * 20))
    assert rings.catalogue_torque(False, 2, 0.004, 100, 10, 50) == pytest.approx(0.002 * (205 + 200 + 41))


def test_support_rollers_are_in_equilibrium():
    for count in (2, 3):
        middle, side = wheels.moving_roller_shares(count, 0.6)
        assert middle + 2 * side * math.cos(0.6) == pytest.approx(1)
    # Σ (4cos/n)² = (4/n)·Σ P·cos, so the second is 1 at every angle if the rollers balance.
    assert [wheels.fixed_roller_sum(6, angle, 2) * 6 / 4 for angle in (0, 0.2, 1)] == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("inside", [True, False])
def test_a_sized_roller_reaches_its_stress_by_the_handbook_s_formula(inside):
    radius = wheels.size_support_roller(125e3, 750e6, 0.75, inside) / 2
    curvature = 1 / radius + (-1 if inside else 1) / 0.75
    assert 0.418 * math.sqrt(125e3 * 210e9 / (radius / 2) * curvature) == pytest.approx(750e6, rel=1e-3)


def test_a_sized_ball_reaches_its_stress():
    assert thrust.groove_contact(14120, thrust.size_ball(14120, 3e9), 1.2).stress == pytest.approx(3e9)


def test_a_limit_curve_is_met_along_the_ray():
    curve = [(0, 100), (200, 80), (400, 0)]
    points = [(0, 50), (100, 90), (150, 20), (800, 0), (0, 0)]
    assert [ratings.curve_utilisation(curve, *point) for point in points] == pytest.approx([0.5, 1, 0.5, 2, 0])


def test_the_duty_factors_follow_from_their_turns():
    for duty in ratings.DUTIES.values():
        assert ratings.life_factor(duty.full_load_turns, ball=True) == pytest.approx(duty.life_factor, abs=0.011)
