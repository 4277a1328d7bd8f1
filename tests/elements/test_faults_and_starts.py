"""Broken shafts, snags, releases, the inverter's memory and a start in steady running, against closed forms."""

import numpy as np
import pytest

from cranedyn import InputError
from machines import HOIST, MODELS, G, at, changed, part, run, scenario, step, times_of

FAULTY = scenario(
    part("motion"),
    part("shaft", stiffness="100 kN*m/rad", damping="2 kN*m*s/rad"),
    part("drum", diameter="200 mm", inertia="1 kg*m^2"),
    part("rope", length="10 m", axial_stiffness="2 MN"),
    part("load", mass="500 kg", block_mass="50 kg"),
    commands={"shaft.broken": 0, "load.snagged": 0, "load.released": 0},
)
STIFF = {"shaft.stiffness": "1e12 N*m/rad", "shaft.damping": "1e7 N*m*s/rad"}


def test_a_broken_shaft_loses_its_energy_and_carries_nothing_for_good(engine):
    pulse = [*step(0.2, 0, 1), *step(0.3, 1, 0)]
    result = run(FAULTY, engine | {"commands.shaft.broken": pulse, "rope.damping_ratio": 0.5})
    assert result["shaft.loss.final"] == pytest.approx((500 * G * 0.1) ** 2 / 2e5)
    assert result["shaft.torque.final"] == 0
    assert result["load.acceleration.final"] == pytest.approx(-G * 500 / 600, rel=1e-2)
    assert times_of(result, "shaft", "breaks") == pytest.approx([0.2])
    assert result["energy.relative_residual"] < 1e-6


def test_a_snagged_load_stands_while_the_rope_is_stretched():
    result = run(FAULTY, STIFF | {"commands.motion": "0.1 rad/s", "commands.load.snagged": step(0.5, 0, 1)})
    assert result["load.loss.final"] == pytest.approx(500 * 0.01**2 / 2, rel=1e-2)
    assert result["load.height.final"] == pytest.approx(0.005, rel=1e-2)
    assert result["rope.force.final"] == pytest.approx(500 * G + 2e5 * 0.005, rel=1e-3)


def test_a_sudden_release_relieves_the_rope_by_twice_its_weight():
    result = run(FAULTY, STIFF | {"commands.load.released": step(0.1, 0, 0.3)})
    assert result["rope.force.min"] == pytest.approx(500 * G * (1 - 2 * 0.3), rel=1e-4)
    assert result["energy.relative_residual"] < 1e-6


def test_a_load_that_is_set_down_and_released_leaves_the_block_and_can_be_taken_up_again():
    motion = [["0 s", 0], ["1 s", "-2 rad/s"], ["2 s", 0], ["3 s", "2 rad/s"], ["5 s", "-2 rad/s"], ["7 s", "2 rad/s"]]
    values = {"load.clearance": "100 mm", "rope.damping_ratio": 0.3, "duration": "10 s", "commands.motion": motion}
    result = run(FAULTY, values | {"commands.load.released": [*step(2, 0, 1), *step(6, 1, 0)]})
    assert at(result, "load.mass", [4, 9]) == pytest.approx([50, 500])
    assert at(result, "rope.force", [4.2, 10]) == pytest.approx([50 * (G - 0.2), 500 * G], rel=1e-2)
    assert result["energy.relative_residual"] < 1e-6


def test_a_reduced_model_refuses_a_fault_that_it_cannot_show():
    with pytest.raises(InputError, match=r'shaft\.broken: .*"full"'):
        changed(FAULTY, {"solver.reduction": "two_mass"})


def test_an_inverter_remembers_the_load_that_it_picked_up():
    commands = {
        "commands.motor": [*step(0.5, 0, "600 rpm"), *step(3, "600 rpm", 0)],
        "commands.brake": [*step(0.3, 1, 0), *step(4, 0, 1), *step(6, 1, 0)],
    }
    result = run(MODELS / "workshop_hoist_3t.toml", commands | {"rope.slack": "10 mm", "duration": "7 s"})
    held = (3200 + 2 * 0.52 * result["rope.length.final"]) * G * 0.1225 / 2 / 56
    assert at(result, "motor.torque", [5, 6.2]) == pytest.approx([0, held], abs=0.05 * held)
    assert np.ptp(result["rope.length"][result.time > 5.5]) < 1e-4


@pytest.mark.parametrize(
    ("model", "command"),
    [
        ("bridge_crane_10t", 1),
        ("bridge_crane_10t", -1),
        ("workshop_hoist_3t", "-1000 rpm"),
        ("truck_crane", "20 L/min"),
    ],
)
def test_a_steady_start_does_not_ring(model, command):
    values = {"commands.motor": command, "commands.brake": 0, "duration": "0.3 s", "initial.steady": True}
    result = run(MODELS / f"{model}.toml", values)
    for name in ("motor.speed", "motor.torque", "shaft.torque"):
        assert np.ptp(result[name]) < (0.05 if model == "truck_crane" else 2e-3) * abs(result[name][0])


def test_a_steady_start_of_a_motor_too_weak_is_refused():
    with pytest.raises(InputError, match='steady: "motor" has no speed'):
        changed(HOIST, {"initial.steady": True, "commands.motor": "10 Nm"})
