"""What a trigger is there for follows from what its signal measures."""

import pytest

from cranedyn.scenario.protection import Protection, role
from machines import inertia, part, scenario


@pytest.mark.parametrize(
    ("signal", "level", "expected"),
    [
        ("trolley.vertical_load", "20 kN", Protection.LIMITER),
        ("trolley.friction_torque", "20 Nm", Protection.LIMITER),
        ("trolley.speed", "1 m/s", Protection.OVERSPEED),
        ("trolley.position", "5 m", Protection.SWITCH),
    ],
)
def test_any_force_or_torque_makes_a_limiter(signal, level, expected):
    trolley = part("trolley", wheel_diameter="200 mm", mass="1 t")
    (trigger,) = scenario(inertia(1), trolley, trigger=[{"signal": signal, "above": level}]).triggers
    assert role(trigger) == expected
