"""The study of a luffing drive."""

import math

import numpy as np
import pytest

import cranedyn
from cranedyn.analysis.checks.rating_checks import rating_checks
from cranedyn.scenario.loader import from_document
from machines import MODELS, G, changed

TRUCK = MODELS / "truck_crane_luffing.toml"


def cylinder_force(angle, load):
    """By the moment about the pin, for the bundled truck crane."""
    lever = (
        3.2
        * (0.9 * np.sin(angle) + 0.8 * np.cos(angle))
        / np.hypot(3.2 * np.cos(angle) - 0.9, 3.2 * np.sin(angle) + 0.8)
    )
    return G * (2200 * 5.2 + load * 12) * np.cos(angle) / lever


def test_the_cases_cover_the_angles_inside_the_rated_radius_and_move_the_piston_with_them():
    cases = {case.name: case for case in cranedyn.load_cases(TRUCK)}
    columns = cases["luff: start luffing in at 7.5 m"].columns
    angles, extensions = columns["boom.angle"].values, columns["cylinder.extension"].values
    assert angles.min() == pytest.approx(math.acos((7.5 + 1.2) / 12))
    assert cases["luff: start luffing out at 7.5 m"].columns["boom.angle"].values.max() == pytest.approx(
        math.radians(70)
    )
    spans = np.hypot(3.2 * np.cos(angles) - 0.9, 3.2 * np.sin(angles) + 0.8)
    assert extensions - spans == pytest.approx(0.63 - math.hypot(3.2 / 2**0.5 - 0.9, 3.2 / 2**0.5 + 0.8))


def test_the_worst_angle_is_searched():
    model = changed(TRUCK, {"boom.angle": "20 deg", "cylinder.extension": "0.11 m", "design.wind_speed": "0 m/s"})
    (holding,) = (check for check in rating_checks(model, "luff") if check.id == "holding_torque")
    assert holding.demand == pytest.approx(1.25 * cylinder_force(np.radians(np.linspace(20, 70, 99)), 3000).max())


@pytest.mark.parametrize(
    ("values", "line"),
    [
        ({"cylinder.stroke": "0.9 m"}, "luffing_range"),
        ({"cylinder.extension": "0.4 m"}, "luffing_range"),
        ({"design.load_chart": [["10.5 m", "2 t"]]}, "luffing_range"),
        ({"design.load_chart": [["2 m", "2 t"]]}, "luffing_range"),
        ({"cylinder.counterbalance.setting": "140 bar"}, "holding_torque"),
        ({"cylinder.relief_pressure": "130 bar"}, "starting_torque"),
    ],
)
def test_a_mistake_fails_on_its_line(values, line):
    study = cranedyn.design_study(changed(TRUCK, values), only=[])
    assert line in {found.id for found in study.lines if found.status == "FAILS"}


def test_a_boom_without_a_load_is_said_to_get_no_test_load():
    loaded = cranedyn.load(TRUCK).document()
    bare = {"drive": loaded["drive"] | {"luff": loaded["drive"]["luff"][:2]}}
    sentence = "Given no test load and no empty hook, since no load hangs on a rope: luff."
    for document, expected in ((loaded, False), (bare, True)):
        study = cranedyn.design_study(from_document(document, warn=False), static_only=True)
        assert (sentence in study.departures) == expected
