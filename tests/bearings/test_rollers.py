import json
import math

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from cranedyn import InputError
from cranedyn.bearings import hertz
from cranedyn.bearings.halfspace import contact_pressure
from cranedyn.bearings.rollers import crowned, logarithmic, roller_pressure, through
from machines import DRUM, MODELS

E_STAR = 210e9 / (2 * (1 - 0.3**2))
TRUCK = MODELS / "truck_crane.toml"


def line_pressure(load, radius, length):
    return math.sqrt(load * E_STAR / (math.pi * radius * length))


def middle(found):
    return np.interp(0, found.position, found.pressure)


@pytest.mark.parametrize(("long", "short"), [(5e-3, 2.5e-4), (1e-3, 3e-4), (2e-4, 1.9e-4)])
def test_a_crowned_roller_is_hertz_s_ellipse(long, short):
    """Backwards from the ellipse to the radii that give it, by Legendre's integrals."""
    peak, m = 2e9, 1 - (short / long) ** 2
    scale = peak * short / (E_STAR * long**2 * m)
    crown, radius = 1 / (2 * scale * (ellipk(m) - ellipe(m))), 1 / (2 * scale * (ellipe(m) / (1 - m) - ellipk(m)))
    found = roller_pressure(2 / 3 * math.pi * long * short * peak, radius, 0.03, lambda y: y**2 / (2 * crown))
    inner = np.abs(found.position) < 0.9 * long
    assert found.pressure[inner] == pytest.approx(peak * np.sqrt(1 - (found.position[inner] / long) ** 2), rel=0.01)
    assert found.contact_length == pytest.approx(2 * long, rel=0.02)
    assert not found.edge_loaded


def test_a_long_roller_is_hertz_s_line_in_its_middle():
    found = roller_pressure(1e5, 0.005, 1.0)
    assert found.hertz == pytest.approx(line_pressure(1e5, 0.005, 1.0))
    assert middle(found) == pytest.approx(found.hertz, rel=0.02)
    assert middle(found) == pytest.approx(line_pressure(found.line_load[100], 0.005, 1.0), rel=0.003)


def test_lundberg_s_profile_spreads_its_load_evenly_on_any_raceway():
    soft = hertz.Material(70e9, 0.33)
    found = roller_pressure(2e4, 0.015, 0.06, logarithmic(2e4, 0.06, soft), raceway_radius=-0.06, material=soft)
    expected = line_pressure(2e4, 0.02, 0.06) * math.sqrt(soft.plane_modulus / 2 / E_STAR)
    assert found.pressure[np.abs(found.position) < 0.025] == pytest.approx(expected, rel=0.01)


def test_a_sharp_end_grows_as_the_root_of_the_cells():
    coarse, fine = (roller_pressure(2e4, 0.015, 0.03, cells=cells) for cells in (400, 800))
    assert coarse.edge_loaded
    assert fine.peak / coarse.peak == pytest.approx(math.sqrt(2), rel=0.03)
    assert middle(fine) == pytest.approx(middle(coarse), rel=1e-3)


def test_a_flat_punch_has_half_the_mean_pressure_in_its_middle():
    y = np.linspace(-1, 1, 61) * 1e-3
    punch = np.hypot(*np.ix_(y, y)) < 0.99e-3
    pressure = contact_pressure(np.where(punch, 0, 1e-5), (y[1] - y[0],) * 2, 100.0, E_STAR)
    assert pressure[30, 30] == pytest.approx(pressure[punch].mean() / 2, rel=0.02)


def test_tilt_moves_a_crown_s_contact_by_its_radius_times_the_angle():
    true, tilted = (roller_pressure(5e3, 0.015, 0.03, crowned(1.0), tilt=tilt) for tilt in (0, 4e-3))
    assert tilted.line_load.sum() * tilted.cell == pytest.approx(5e3)
    assert tilted.moment / 5e3 == pytest.approx(4e-3, rel=1e-3)
    assert tilted.peak == pytest.approx(true.peak, rel=1e-3)


def test_a_profile_may_be_points_or_a_function_of_one_number():
    arc = roller_pressure(5e3, 0.015, 0.03, crowned(1.0))
    for drop in (through([(y, y * y / 2) for y in np.linspace(0, 0.015, 31)]), lambda y: 1 - math.sqrt(1 - y * y)):
        assert roller_pressure(5e3, 0.015, 0.03, drop).pressure == pytest.approx(arc.pressure, abs=0.02 * arc.peak)


def test_no_load_and_bad_sizes():
    assert not roller_pressure(0, 0.015, 0.03).pressure.any()
    for wrong in ({"load": -1}, {"length": 0}, {"raceway_radius": -0.01}, {"drop": lambda y: math.nan}, {"cells": 1}):
        with pytest.raises(InputError):
            roller_pressure(**{"load": 1e3, "radius": 0.015, "length": 0.03} | wrong)


def test_the_command_examines_the_most_loaded_roller(cli, tmp_path):
    ring = json.loads(cli("bearing", TRUCK, "--json", "--roller-figure", "r.png").out)["ring"]
    found = ring["roller_pressure"]
    assert [found["load"], found["hertz"]] == pytest.approx([max(ring["bodies"][k]) for k in ("load", "inner_stress")])
    assert (found["shape"], found["edge_loaded"], found["peak"]) == ("flat", True, max(found["pressure"]))
    assert (tmp_path / "r.png").stat().st_size
    words = ("bearing", DRUM, "--set", "drum.bearings.designation=NU313")
    assert "no finite peak" in cli(*words, "-o", "drum.svg").out
    assert (tmp_path / "drum.svg").stat().st_size
    assert "no loaded rollers" in cli("bearing", DRUM, "--roller-figure", "r.png", status=2).err


def ring_roller(cli, **keys):
    settings = [word for name, value in keys.items() for word in ("--set", f"ring.roller_profile.{name}={value}")]
    return json.loads(cli("bearing", TRUCK, "--json", *settings).out)["ring"]["roller_pressure"]


def test_the_profile_s_keys(cli):
    found = ring_roller(cli, crown_radius="500 mm", tilt="4 mrad")
    ellipse = hertz.point_contact(found["load"], 0.015, 1 / 0.015 + math.sqrt(2) / 1.280075, 2.0)
    assert (found["shape"], found["edge_loaded"]) == ("crowned", False)
    assert found["peak"] == pytest.approx(ellipse.stress, rel=0.005)
    assert found["peak_position"] == pytest.approx(0.002, abs=1e-4)
    given = ring_roller(cli, points=json.dumps([[f"{y} mm", f"{y * y} um"] for y in range(16)]))
    assert given["peak"] == pytest.approx(ellipse.stress, rel=0.01)
    even = ring_roller(cli, shape="logarithmic")
    assert even["middle"] == pytest.approx(even["hertz"], rel=0.01)
    assert ring_roller(cli, design_load="5 kN")["edge_loaded"]


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ('{ shape = "crowned" }', "crown_radius: is missing"),
        ('{ crown_radius = "20 um" }', "radius, not its drop"),
        ('{ crown_radius = "1 m", straight_length = "30 mm" }', "leaves no crown"),
        ('{ points = [[0, 0], ["9 mm", "5 um"]] }', "the roller ends at 15 mm"),
        ('{ points = [["15 mm", "5 um"], [0, 0]] }', "rising distance"),
        ('{ tilt = "5 deg" }', "small angle"),
    ],
)
def test_a_profile_that_cannot_be_is_refused(cli, profile, words):
    assert words in cli("bearing", TRUCK, "--set", f"ring.roller_profile={profile}", status=2).err
