"""Closed forms for the 10 t hoist. Its reduced values are worked out here from its data."""

import math

import numpy as np
import pytest

from machines import DRUM, HOIST, G, at, run, step, times_of

MASS, REEVING, RADIUS = 1e4, 2, 0.2
RATIO = 5 * 8 * REEVING / RADIUS
ETA = 0.97 * 0.96 * 0.98
DRIVING = (0.6 + 0.8 / (25 * 0.97) + 12 / (1600 * 0.97 * 0.96) + MASS / (RATIO**2 * ETA), MASS * G / (RATIO * ETA))
BRAKING = 0.6 + 0.8 * 0.97 / 25 + 12 * 0.97 * 0.96 / 1600 + MASS * ETA / RATIO**2, MASS * G * ETA / RATIO
ROPE = 4 * 11e6 / 12
# A lead this long keeps the rope's stiffness constant, as the closed forms need.
STEADY_ROPE = {"rope.lead_length": "2e9 m", "rope.axial_stiffness": f"{ROPE / 4 * 1e9} N", "rope.damping_ratio": 0}


@pytest.mark.parametrize(("way", "reduced"), [(1, DRIVING), (-1, BRAKING)], ids=["lifting", "lowering"])
def test_rigid_start_and_stop_times_in_all_four_quadrants(engine, way, reduced):
    inertia, static = reduced
    commands = {"commands.motor": step(0.5, f"{way * 420} Nm", 0), "commands.brake": step(0.5, 0, 1)}
    result = run(HOIST, engine | commands | {"solver.reduction": "rigid"})
    speed = 0.5 * (420 - way * static) / inertia
    stop = inertia * speed / (400 + way * static)
    assert result["hoist.running_speed"] == pytest.approx(way * speed, rel=1e-9)
    assert result["hoist.start_time"] == pytest.approx(0.95 * 0.5, rel=1e-9)
    assert result["hoist.stop_time"] == pytest.approx(stop, rel=1e-7)
    assert result["hoist.stopping_distance"] == pytest.approx(speed * stop / 2 / RATIO, rel=1e-7)
    assert result["brake.loss.final"] == pytest.approx(400 * speed * stop / 2, rel=1e-7)
    assert result["brake.holds"] == 1


@pytest.mark.parametrize(("way", "reduced"), [(1, DRIVING), (-1, BRAKING)], ids=["lifting", "lowering"])
def test_two_mass_peak_force_and_frequency_under_a_torque_step(engine, way, reduced):
    inertia, static = reduced
    values = {
        "solver.reduction": "two_mass",
        "commands.brake": 0,
        "commands.motor": f"{static + 100} Nm",
        "duration": "0.3 s",
    }
    result = run(HOIST, engine | STEADY_ROPE | values | {"rotor.speed": f"{way * 100} rad/s", "sample": "0.1 ms"})
    assert result["rope.force.max"] == pytest.approx(MASS * G + 2 * MASS * 100 / inertia / RATIO, rel=1e-7)

    eta, stages = (ETA, 0.97 * 0.96) if way > 0 else (1 / ETA, 1 / (0.97 * 0.96))
    load, compliance = MASS / (RATIO**2 * eta), 1600 * stages / 4e6 + RATIO**2 * eta / ROPE
    half_period = math.pi * math.sqrt(compliance * load * (inertia - load) / inertia)
    assert result.time[result["rope.force"].argmax()] == pytest.approx(half_period, abs=1e-4)


def test_lift_off_at_constant_speed(engine):
    values = {"rotor.inertia": "1e9 kg*m^2", "shaft.stiffness": "1e13 Nm/rad", "solver.reduction": "two_mass"}
    values |= {
        "rotor.speed": "100 rad/s",
        "rope.slack": "20 mm",
        "commands.brake": 0,
        "duration": "0.4 s",
        "sample": "0.1 s",
    }
    result = run(HOIST, engine | STEADY_ROPE | values)
    speed = 100 / RATIO
    assert result["rope.dynamic_factor"] == pytest.approx(1 + speed * math.sqrt(ROPE / MASS) / G, rel=1e-6)
    assert times_of(result, "rope", "comes taut") == pytest.approx([0.02 / speed])
    assert times_of(result, "load", "lifts off") == pytest.approx([(0.02 + MASS * G / ROPE) / speed])
    assert result["rope.force.min"] == 0


def test_no_motion_in_600_s_under_a_closed_brake(engine):
    result = run(HOIST, engine | {"commands.motor": 0, "commands.brake": 1, "duration": "600 s", "sample": "1 s"})
    assert not result["rotor.angle"].any()
    assert not result["drum.angle"].any()
    assert np.abs(result["load.height"]).max() < 1e-9
    assert result.events == []


def test_the_gears_hold_between_their_two_static_torques():
    for torque, moves in ((BRAKING[1] - 1, -1), (BRAKING[1] + 1, 0), (DRIVING[1] - 1, 0), (DRIVING[1] + 1, 1)):
        result = run(HOIST, {"solver.reduction": "rigid", "commands.motor": f"{torque} Nm", "commands.brake": 0})
        assert np.sign(result["rotor.angle.final"]) == moves


@pytest.mark.parametrize(("way", "reduced"), [(1, DRIVING), (-1, BRAKING)])
def test_a_moving_start_is_wound_up_for_steady_running(way, reduced):
    values = {"rotor.speed": f"{way * 50} rad/s", "commands.motor": f"{reduced[1]} Nm", "commands.brake": 0}
    result = run(HOIST, STEADY_ROPE | values | {"shaft.backlash": "1 deg"})
    assert result["rope.force"] == pytest.approx(MASS * G, rel=1e-7)
    assert result["load.speed"] == pytest.approx(way * 50 / RATIO, rel=1e-7)


def test_a_weak_brake_does_not_hold():
    result = run(
        HOIST, {"solver.reduction": "rigid", "brake.torque": "200 Nm", "commands.motor": 0, "commands.brake": 1}
    )
    assert result["brake.holds"] == 0
    assert result["rotor.speed.final"] == pytest.approx(-4 * (BRAKING[1] - 200) / BRAKING[0])


def test_a_set_down_loses_the_load_s_kinetic_energy(engine):
    values = {
        "rotor.speed": "-100 rad/s",
        "commands.motor": f"{BRAKING[1]} Nm",
        "commands.brake": 0,
        "duration": "0.6 s",
    }
    result = run(HOIST, engine | STEADY_ROPE | values | {"load.clearance": "100 mm"})
    assert times_of(result, "load", "sets down")[0] == pytest.approx(0.1 / 0.25, rel=1e-6)
    assert result["load.loss.final"] == pytest.approx(MASS * 0.25**2 / 2, rel=1e-6)
    assert (result["load.height.final"], result["rope.force.final"]) == (-0.1, 0)


def test_the_hanging_rope_weighs_on_the_drum_and_a_third_of_it_moves():
    values = {"rope.mass_per_length": "20 kg/m", "commands.motor": "400 Nm", "commands.brake": 0}
    result = run(HOIST, values | {"solver.reduction": "rigid", "duration": "1 ms", "sample": "1 ms"})
    rope = 20 * 4 * 12
    acceleration = (400 - DRIVING[1] * (1 + rope / MASS)) / (DRIVING[0] + rope / 3 / (RATIO**2 * ETA))
    assert result["rotor.speed.final"] == pytest.approx(acceleration * 1e-3, rel=1e-7)
    assert run(HOIST, values)["energy.relative_residual"] < 1e-5


@pytest.mark.parametrize(
    ("path", "values", "event", "signal", "final"),
    [
        (HOIST, {"rope.length": "0.3 m"}, "the hook reaches the sheaves", "rope.length", 1e-3),
        (DRUM, {"drum.rope_position": 0.05}, "the rope runs off the drum's span", "drum.rope_position", 0),
    ],
)
def test_a_run_ends_with_a_named_event(engine, path, values, event, signal, final):
    result = run(path, engine | values)
    assert (result.status, result.events[-1].event) == ("ended", event)
    assert result[f"{signal}.final"] == pytest.approx(final, abs=1e-9)
    assert result.time[-1] <= result["run.end_time"] < result.time[-1] + 1e-3


def test_the_sample_never_affects_the_solution(engine):
    fine, coarse = (run(HOIST, engine | {"sample": sample}) for sample in ("1 ms", "0.5 s"))
    assert fine.summary == pytest.approx(coarse.summary, rel=0, abs=0, nan_ok=True)
    assert at(fine, "rope.force", 2.5) == coarse["rope.force"][5]
    assert coarse["rope.force.max"] > 1.2 * coarse["rope.force"].max()
