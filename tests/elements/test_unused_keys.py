"""A key that works only together with another is not ignored in silence."""

import pytest

from cranedyn.elements.catalogue import element_class
from machines import part

DRUM = part("drum", diameter="0.4 m", inertia="1 kg*m^2", wound_turns=5)
SHAFT = part("shaft")
TROLLEY = part("trolley", wheel_diameter="0.3 m", mass="1 t")
BOOM = part("boom", length="9 m", angle="30 deg", mass="1 t", anchor_radius="-1 m", anchor_height="4 m")
MOTOR = part("motor", rated_power="11 kW", rated_speed="1450 rpm", inertia="0.1 kg*m^2", breakdown_ratio=2.8)
SOLID, SIZED = {"stiffness": "1e5 N*m/rad"}, {"length": "1 m", "diameter": "50 mm"}


def warned_keys(keys):
    rules = element_class(keys).parse(keys).examine("warnings")
    return [rule.key for rule in rules if rule.broken]


@pytest.mark.parametrize(
    ("element", "key", "value", "without_effect", "with_effect"),
    [
        (DRUM, "layer_pitch", "12 mm", {}, {"turns_per_layer": 20}),
        (SHAFT, "inner_diameter", "20 mm", SOLID, SIZED),
        (SHAFT, "shear_modulus", "26 GPa", SOLID, SIZED),
        (TROLLEY, "width", "50 mm", {}, {"rail": "flat"}),
        (TROLLEY, "crown_radius", "0.3 m", {}, {"rail": "crowned"}),
        (TROLLEY, "stress_limit", "600 MPa", {}, {"rail": "flat", "width": "50 mm"}),
        (TROLLEY, "slip_limit", "10 mm", {}, {"adhesion": 0.14, "driven_wheels": 2}),
        (BOOM, "overtravel", "5 deg", {}, {"least_angle": "20 deg"}),
        (MOTOR, "power_factor", 0.8, {}, {"circuit": "estimate"}),
        (MOTOR, "rated_voltage", "690 V", {}, {"circuit": "estimate"}),
        (part("deck"), "response", 0.5, {}, {"significant_height": "2 m", "period": "8 s"}),
    ],
)
def test_a_key_that_has_no_effect_gets_a_warning(element, key, value, without_effect, with_effect):
    assert warned_keys(element | without_effect) == []
    assert warned_keys(element | without_effect | {key: value}) == [key]
    assert warned_keys(element | with_effect | {key: value}) == []
