"""A kind of drive that is written outside the package, in one file, gets steps, reductions and a design study."""

import re

import pytest

import cranedyn
from cranedyn.drives.drive import KINDS, Drive
from cranedyn.drives.ranges import TravelRange
from cranedyn.elements import catalogue
from cranedyn.errors import LawError
from cranedyn.scenario.loader import from_document
from machines import ROOT, run

G = 9.80665
MASS, RADIUS, RATIO, EFFICIENCY, ROTOR = 2000, 0.1, 50, 0.9, 0.04


@pytest.fixture(autouse=True)
def _the_manual_s_rack_hoist(monkeypatch):
    monkeypatch.setattr(catalogue, "ELEMENTS", catalogue.ELEMENTS)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    exec(re.search(r"## Adding a kind of drive.*?```python\n(.*?)```", page, re.DOTALL)[1], {"__name__": __name__})
    yield
    KINDS.pop("rack", None)


def builders_hoist(brake="100 Nm", after=(), **tables):
    motor = {"kind": "vfd", "rated_power": "7.5 kW", "rated_speed": "1450 rpm", "ramp_time": "1 s"}
    elements = [
        {"type": "motor", "inertia": f"{ROTOR} kg*m^2"} | motor,
        {"type": "brake", "torque": brake},
        {"type": "gear", "ratio": RATIO, "efficiency": EFFICIENCY},
        {"type": "car", "mass": f"{MASS} kg", "pinion_diameter": f"{2 * RADIUS} m"},
        *after,
    ]
    checks = {"brake_margin": 1.5, "stopping_distance": "250 mm"}
    return from_document({"drive": {"rack": elements}, "checks": checks} | tables)


def test_its_steps_arrive():
    result = run(builders_hoist(step=[{"lift": "1 m"}, {"lower": "0.25 m"}]))
    assert result["car.height.final"] == pytest.approx(0.75, abs=1e-3)


def test_its_rigid_model_comes_from_the_car_s_law():
    rigid = builders_hoist().drives["rack"].rigid
    assert rigid.static_torque(1) == pytest.approx(MASS * G * RADIUS / RATIO / EFFICIENCY)
    assert rigid.inertia(1) == pytest.approx(ROTOR + MASS * (RADIUS / RATIO) ** 2 / EFFICIENCY)


def test_its_hand_formulas_have_the_car_s_weight():
    braking = cranedyn.reduce(builders_hoist())["rack"].braking
    assert braking["static_torque"].value == pytest.approx(MASS * G * RADIUS / RATIO * EFFICIENCY)


def test_its_study_judges_the_brake_and_the_speed_of_the_hoists_table():
    study = cranedyn.design_study(builders_hoist(design={"hoist": {"speed": "15 m/min", "distance": "3 m"}}))
    assert study.passes
    assert study.line("holding_margin").utilisation == pytest.approx(1.5 * MASS * G * RADIUS / RATIO * EFFICIENCY / 100)
    assert study.line("stopping_distance").utilisation < 1
    assert "needs at least 14.55 m/min" in study.line("speed_reached").statement  # 3 % under the stated speed.
    assert "needs at least 2.94 m" in study.line("moves").statement


def test_its_study_fails_with_a_weak_brake():
    study = cranedyn.design_study(builders_hoist(brake="45 Nm"), static_only=True)
    assert [line.id for line in study.failures] == ["holding_margin"]


def test_its_working_end_must_come_last():
    with pytest.raises(cranedyn.InputError, match=r'"car": is what a drive moves, so it must come last'):
        builders_hoist(after=[{"type": "inertia", "inertia": "1 kg*m^2"}])


def test_a_working_end_without_its_kind_of_drive_is_explained():
    del KINDS["rack"]
    with pytest.raises(cranedyn.InputError, match=r'"car": has the drive_kind "rack", which is unknown'):
        builders_hoist()


def test_the_ends_of_its_travel_are_held_against_the_cycle_and_the_switches():
    class Mast(TravelRange):
        limits = (-1.0, 3.0)

    class ShortRackHoist(KINDS["rack"]):
        kind, travel_range = "rack", Mast()

    switch = {"name": "top", "signal": "car.height", "above": "3.5 m", "commands": {"motor": 0, "brake": 1}}
    model = builders_hoist(design={"hoist": {"distance": "5 m"}}, trigger=[switch])
    study = cranedyn.design_study(model, static_only=True)
    assert {line.id for line in study.failures} == {"working_range", "switch_place"}
    assert study.line("working_range").utilisation == pytest.approx(5 / 4)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"unit": "mm"}, 'unit "mm" is not a unit of travel'),
        ({"units": "m"}, 'Did you mean "unit"'),
        ({"travel_rnage": None}, 'Did you mean "travel_range"'),
        ({"unit": "m", "design_table": "slew"}, "no table for a travel in m. Choose from: hoist, travel"),
        ({"unit": "m", "actions": ("extend",)}, '"extend" is no step key'),
        ({"unit": "m", "actions": "travel"}, "must be a tuple"),
    ],
)
def test_a_mistake_in_its_class_is_refused(members, words):
    with pytest.raises(LawError, match=words):
        type("Telescope", (Drive,), members)


def test_a_signal_that_its_working_end_lacks_is_refused():
    type("Misnamed", (KINDS["rack"],), {"kind": "rack", "signals": ("car.heigth", "car.speed")})
    with pytest.raises(cranedyn.InputError, match=r'has no signal "car\.heigth", which Misnamed\.signals names'):
        builders_hoist()
