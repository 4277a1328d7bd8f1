"""A kind of drive that is written outside the package, in one file, gets steps, reductions and a design study."""

from typing import ClassVar, Literal

import pytest

import cranedyn
from cranedyn.drives.drive import KINDS, Drive
from cranedyn.elements import catalogue
from cranedyn.elements.base import Action, Element
from cranedyn.elements.spec import Length, Mass, key
from cranedyn.scenario.loader import from_document
from machines import run

G = 9.80665
MASS, RADIUS, RATIO, EFFICIENCY, ROTOR = 2000, 0.1, 50, 0.9, 0.04


class Car(Element):
    """A car that climbs a rack with its pinion."""

    type: Literal["car"] = "car"
    mass: Mass = key("the car's, with its load")
    pinion_diameter: Length = key("the pitch diameter")

    drive_kind = "rack"
    signals: ClassVar = {"height": ("m", "the travel upward"), "speed": ("m/s", "its rate")}

    @property
    def travel_per_radian(self):
        return self.pinion_diameter / 2

    @property
    def rotating_inertia(self):
        return self.mass * self.travel_per_radian**2

    def law(self, port):
        p, v = port.p, port.v
        v.height, v.speed = p.travel_per_radian * port.shaft.angle, p.travel_per_radian * port.shaft.speed
        port.travel = v.height, v.speed
        port.ledger.potential.append(p.mass * G * v.height)
        weight = p.mass * G * p.travel_per_radian
        return Action(inertia=p.rotating_inertia, torque=-weight, weight=weight, present_weight=weight)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setattr(catalogue, "ELEMENTS", catalogue.ELEMENTS)
    catalogue.register(Car)

    class RackHoist(Drive):
        kind = "rack"
        design_table = "hoist"
        unit = "m"
        end_name = "car"
        motions = ("lifting", "lowering")
        actions = ("lift", "lower")
        lifts = True
        usual_speed = 0.3

    yield
    del KINDS["rack"]


def builders_hoist(brake="100 Nm", **tables):
    motor = {"kind": "vfd", "rated_power": "7.5 kW", "rated_speed": "1450 rpm", "ramp_time": "1 s"}
    elements = [
        {"type": "motor", "inertia": f"{ROTOR} kg*m^2"} | motor,
        {"type": "brake", "torque": brake},
        {"type": "gear", "ratio": RATIO, "efficiency": EFFICIENCY},
        {"type": "car", "mass": f"{MASS} kg", "pinion_diameter": f"{2 * RADIUS} m"},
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
    assert "cycle, lifting loaded" in [case.name for case in study.cases]


def test_its_study_fails_with_a_weak_brake():
    study = cranedyn.design_study(builders_hoist(brake="45 Nm"), static_only=True)
    assert [line.id for line in study.failures] == ["holding_margin"]
