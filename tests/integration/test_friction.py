"""Stick, slip, play and events, on small benches with closed forms."""

import math

import numpy as np
import pytest

from cranedyn import SimulationError
from machines import at, inertia, part, run, scenario, step, times_of

BRAKED = scenario(part("torque"), inertia(2), part("brake", torque="10 Nm"))
ROW = scenario(
    part("torque"),
    inertia(1, "a"),
    part("clutch", "first", torque="30 Nm"),
    inertia(2, "b"),
    part("clutch", "second", torque="12 Nm"),
    inertia(3, "c"),
    part("brake", torque="0 Nm"),
)
MESH = scenario(
    part("torque", "input"),
    inertia(1),
    part("friction", "near", torque="2 Nm"),
    part("gear", ratio=2, efficiency=0.8, back_efficiency=0.6),
    part("friction", "far", torque="4 Nm"),
    inertia(4, "wheel"),
    part("torque", "output"),
)
PLAY = scenario(
    part("torque"), inertia(1), part("shaft", stiffness="1e4 Nm/rad", backlash="0.2 rad"), inertia(1, "wheel")
)


@pytest.mark.parametrize(
    ("torque", "brake", "accelerations"),
    [
        (18, 0, (3, 3, 3)),  # all locked
        (36, 0, (8, 8, 4)),  # the second slips
        (60, 0, (30, 9, 4)),  # both slip
        (-60, 0, (-30, -9, -4)),
        (10, 50, (0, 0, 0)),  # held through both
        (18, 50, (2, 2, 0)),  # held behind a slipping clutch
        (60, 50, (30, 9, 0)),
        (12, 6, (1, 1, 1)),
    ],
)
def test_clutches_in_a_row(engine, torque, brake, accelerations):
    result = run(ROW, engine | {"commands.torque": f"{torque} Nm", "brake.torque": f"{brake} Nm"})
    assert [result[f"{name}.speed.final"] for name in "abc"] == pytest.approx(accelerations, rel=1e-9, abs=0)


def test_a_clutch_slips_at_its_static_torque_before_a_stronger_brake_does():
    values = {"commands.torque": "12.5 Nm", "brake.torque": "10 Nm", "brake.static_factor": 1.5}
    result = run(ROW, values)
    assert [result[f"{name}.speed.final"] for name in "abc"] == pytest.approx([0.5 / 3, 0.5 / 3, 0])


def test_engaging_clutches_keep_momentum_and_lose_the_rest(engine):
    result = run(ROW, engine | {"a.speed": "12 rad/s", "b.speed": 0, "duration": "2 s"})
    assert [result[f"{name}.speed.final"] for name in "abc"] == pytest.approx([2, 2, 2])
    assert result["energy.loss.final"] == pytest.approx(12**2 / 2 - 6 * 2**2 / 2)


@pytest.mark.parametrize(
    ("torque", "output", "acceleration"),
    [
        (10, 0, (10 - 2 - 4 / 1.6) / (1 + 1 / 0.8)),  # driving
        (4.4, 0, 0),  # under 2 + 4/(2·0.8)
        (0, 10, 0),  # under 4 + 2·2/0.6
        (0, 20, (0.3 * 16 - 2) / (1 + 0.6)),  # back-driven
        (0, -20, -(0.3 * 16 - 2) / (1 + 0.6)),
    ],
)
def test_friction_on_both_sides_of_a_lossy_gear(engine, torque, output, acceleration):
    result = run(MESH, engine | {"commands.input": f"{torque} Nm", "commands.output": f"{output} Nm"})
    assert result["rotor.speed.final"] == pytest.approx(acceleration, rel=1e-9, abs=0)


def test_breakaway_at_the_static_torque_then_running_friction(engine):
    result = run(BRAKED, engine | {"brake.static_factor": 1.5, "commands.torque": [[0, 0], ["1 s", "20 Nm"]]})
    assert times_of(result, "brake", "turns forward") == pytest.approx([0.75])
    assert at(result, "brake.torque", 0.7) == pytest.approx(14)
    assert result["rotor.speed.final"] == pytest.approx((17.5 - 10) * 0.25 / 2)
    assert result["brake.slip"] == pytest.approx(result["rotor.angle.final"])


def test_a_brake_acts_after_its_delay_and_ramp(engine):
    values = {"rotor.speed": "3 rad/s", "brake.delay": "0.1 s", "brake.rise_time": "0.2 s", "duration": "2 s"}
    result = run(BRAKED, engine | values | {"commands.brake": step(0.3, 0, 1)})
    assert at(result, "brake.torque", [0.39, 0.5, 0.7]) == pytest.approx([0, 5, 10])
    assert result["bench.stop_time"] == pytest.approx(0.1 + 0.2 / 2 + 2 * 3 / 10)


def test_a_brake_s_command_is_clipped():
    result = run(BRAKED, {"rotor.speed": "30 rad/s", "commands.brake": [[0, -1], ["1 s", 3]]})
    assert result["rotor.speed.final"] == pytest.approx(30 - 5 * (0.25 / 2 + 0.5))


@pytest.mark.parametrize(
    "solver", [{}, *({"solver.engine": "scipy", "solver.method": m} for m in ("LSODA", "DOP853", "Radau"))]
)
def test_an_event_that_comes_and_goes_inside_one_step_is_found(solver):
    """The twist is a parabola, which any method takes in huge steps. Its top passes the flank by a micron."""
    speed = math.sqrt(2 * (0.1 + 1e-6))
    result = run(PLAY, solver | {"rotor.speed": f"{speed} rad/s", "wheel.speed": 0, "commands.torque": "-1 Nm"})
    assert times_of(result, "shaft", "takes up its play forward") == pytest.approx([speed - math.sqrt(2e-6)])
    assert len(times_of(result, "shaft", "goes slack")) == 1


def test_a_sine_that_barely_frees_a_held_shaft_is_noticed(engine):
    sine = {"sine": {"amplitude": "10.001 Nm", "frequency": "0.37 Hz"}}
    result = run(BRAKED, engine | {"commands.torque": sine, "duration": "20 s"})
    first = math.asin(10 / 10.001) / (math.tau * 0.37)
    assert times_of(result, "brake", "turns forward") == pytest.approx(first + np.arange(8) / 0.37)


def test_an_undamped_impact_swaps_the_speeds(engine):
    result = run(PLAY, engine | {"rotor.speed": "1 rad/s", "wheel.speed": 0, "duration": "0.2 s", "sample": "0.1 s"})
    assert (result["rotor.speed.final"], result["wheel.speed.final"]) == pytest.approx((0, 1), abs=1e-6)
    assert result["shaft.torque.max"] == pytest.approx(math.sqrt(1e4 / 2), rel=1e-6)
    assert times_of(result, "shaft", "goes slack") == pytest.approx([0.1 + math.pi / math.sqrt(2e4)])


def test_a_damped_contact_never_pulls_and_never_jumps():
    values = {
        "rotor.speed": "1 rad/s",
        "wheel.speed": 0,
        "shaft.damping": "40 Nms/rad",
        "duration": "0.2 s",
        "sample": "0.01 ms",
    }
    torque = run(PLAY, values)["shaft.torque"]
    assert torque.min() >= -1e-7
    assert np.abs(np.diff(torque)).max() <= 2 * 1e4 * 1e-5


def test_a_run_with_too_many_events_fails_with_its_time_and_element_and_keeps_its_samples(engine):
    with pytest.raises(SimulationError, match=r'failed at t = 0\.3.* s: element "shaft" has switched') as caught:
        run(PLAY, engine | {"rotor.speed": "1 rad/s", "wheel.speed": 0, "solver.max_events": 2})
    assert caught.value.result.status == "failed"
    assert at(caught.value.result, "rotor.speed", [0.05, 0.2]) == pytest.approx([1, 0], abs=1e-6)


def test_chatter_is_stopped():
    values = {
        "shaft.stiffness": "1e18 Nm/rad",
        "shaft.backlash": "1e-9 rad",
        "rotor.speed": "1 rad/s",
        "wheel.speed": 0,
    }
    with pytest.raises(SimulationError, match='element "shaft" chatters'):
        run(PLAY, values)


def test_a_motion_that_overflows_is_stopped(engine):
    with pytest.raises(SimulationError, match=r'failed at t = 0\.5 s: element "(brake|torque)"'):
        run(BRAKED, engine | {"commands.torque": step(0.5, 0, "1e308 Nm"), "rotor.inertia": "1e-9 kg*m^2"})


def test_a_hopeless_run_is_given_up_early():
    values = {"shaft.stiffness": "1e22 Nm/rad", "shaft.backlash": 0, "rotor.speed": "1 rad/s", "wheel.speed": 0}
    with pytest.raises(SimulationError, match="more steps") as caught:
        run(PLAY, values)
    assert caught.value.result["run.steps"] < 1e5


def test_a_stiff_model_turns_to_the_implicit_method():
    values = {"shaft.stiffness": "1e10 Nm/rad", "shaft.damping": "1e6 Nms/rad", "shaft.backlash": 0}
    result = run(PLAY, values | {"commands.torque": {"sine": {"amplitude": "2 Nm", "frequency": "1 Hz"}}})
    assert result["wheel.speed"] == pytest.approx((1 - np.cos(math.tau * result.time)) / math.tau, abs=1e-7)
    # Stability would hold the explicit method to 3.3/λ, with λ = 2e6/s.
    assert result["run.steps"] < 2e6 / 3.3 / 100
