"""A kind of drive that is written outside the package, in one file, gets steps, reductions and a design study."""

import re

import pytest

import cranedyn
from cranedyn.drives.drive import KINDS
from cranedyn.elements import catalogue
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
    with pytest.raises(cranedyn.InputError, match=r'"car": its class names the drive_kind "rack". Define'):
        builders_hoist()
