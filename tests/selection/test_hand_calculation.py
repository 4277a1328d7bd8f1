"""The hand formulas against the rigid model of the machine that they propose. Nothing is run.

The formulas are needed before a model exists, so they state some physics a second time. These tests keep both equal.
"""

import tomllib

import pytest

from cranedyn.design.checklist import requirements
from cranedyn.design.study import design_study
from cranedyn.scenario.loader import from_document
from cranedyn.selection.hoist import HoistMethod
from cranedyn.selection.model_file import ModelFile
from cranedyn.selection.reading import read_enquiry
from cranedyn.selection.slew import SlewMethod
from cranedyn.selection.travel import TravelMethod
from cranedyn.selection.worksheet import Worksheet


def calculated(kind, **keys):
    """The results of the hand calculation by their symbols, and its model."""
    method = read_enquiry({"enquiry": {kind: keys}}, None).method
    sheet = Worksheet(method.enquiry, method.series(), ModelFile("hand"))
    method.calculate(sheet)
    model = from_document(tomllib.loads(sheet.model.text()), warn=False)
    return {step.result.symbols: step.result.value for step in sheet.steps}, model


@pytest.mark.parametrize("falls", [1, 6])
def test_a_hoist_s_torques(falls):
    hand, model = calculated("hoist", load="8 t", speed="8 m/min", lift="12 m", group="M5", falls=falls)
    drive = model.drives["hoist"].with_values({"rope.length": hand["l"]})
    assert hand["T"] == pytest.approx(drive.rigid.static_torque(1), rel=1e-6)
    assert hand["v_n"] == pytest.approx(drive.rated_speed, rel=1e-6)
    # The hand formula takes the gearbox's efficiency to be the same in both directions.
    assert hand["T_L"] == pytest.approx(drive.holding().load_torque, rel=0.005)


def test_a_slew_drive_s_friction_and_weather():
    keys = {"load": "10 t", "radius": "20 m", "speed": "1 rpm", "mass": "40 t", "inertia": "2000 t*m^2"}
    hand, model = calculated("slew", **keys, wind_speed="20 m/s")
    drive, ring = model.drives["slew"], model.machine.index("ring")
    assert hand["T_F"] == pytest.approx(abs(drive.rigid.shaft_loads(1)[ring].friction), rel=0.01)
    assert hand["T_W"] == pytest.approx(drive.in_weather(1, 20).rigid.standing_loads[drive.end], rel=1e-3)


def test_a_bridge_s_resistance_weather_and_wheel_stress():
    hand, model = calculated("travel", load="10 t", speed="40 m/min", mass="12 t", span="20 m", wind_speed="20 m/s")
    drive, radius = model.drives["travel"], model.element("trolley").wheel_diameter / 2
    on_the_wheels = drive.in_weather(1, 20).rigid.shaft_loads(1)[drive.end]
    assert hand["F_R"] == pytest.approx(on_the_wheels.friction / radius, rel=0.01)
    assert hand["F_W"] == pytest.approx(on_the_wheels.load / radius, rel=1e-3)
    assert hand["σ"] == pytest.approx(design_study(model, static_only=True).line("wheel_stress").check.demand, rel=1e-3)


@pytest.mark.parametrize("method", [HoistMethod, SlewMethod, TravelMethod])
def test_remedies_and_limits_name_only_lines_and_parts_that_exist(method):
    assert {*method.remedies, *method.limits} <= set(requirements())
    assert {part for parts in method.remedies.values() for part in parts} <= set(method.parts)
