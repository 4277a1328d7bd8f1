"""`static_friction` and `breakaway_factor`, which programs for release 0.2 call, agree with the laws."""

import pytest

import cranedyn
from machines import MODELS, G, inertia, part, scenario


def test_a_friction_and_a_trolley_give_their_friction():
    friction = part("friction", torque="30 Nm", static_factor=1.5)
    trolley = part("trolley", wheel_diameter="0.4 m", mass="1 t", coefficient=0.01)
    machine = scenario(inertia(1), friction, trolley).machine
    _, friction, trolley = machine.elements
    assert (friction.static_friction({}), friction.breakaway_factor) == (30, 1.5)
    assert trolley.static_friction(machine.peers_of(2)) == pytest.approx(0.01 * 1000 * G * 0.2)


@pytest.mark.parametrize("model", ["bridge_long_travel_32t", "truck_crane", "pillar_crane", "paper_a_wheel"])
def test_every_element_s_friction_is_that_of_the_rigid_model(model):
    crane = cranedyn.load(MODELS / f"{model}.toml")
    loads = {at: own for drive in crane.drives.values() for at, own in drive.rigid.shaft_loads(0.0).items()}
    assert any(own.friction > 0 for own in loads.values())
    for index, own in loads.items():
        element = crane.machine.elements[index]
        friction = element.static_friction(crane.machine.peers_of(index))
        assert (friction, friction * element.breakaway_factor) == pytest.approx((own.friction, own.breakaway_friction))
