"""The elastic support, the trolley and prescribed motion, against closed forms."""

import numpy as np
import pytest

import cranedyn
from machines import CASES, MODELS, G, at, changed, inertia, part, period, run, scenario, step

BRIDGE, TROLLEY = CASES / "bridge_pick_up/scenario.toml", CASES / "trolley_while_slewing/scenario.toml"
RELEASE = CASES / "load_release/scenario.toml"
GANTRY = scenario(
    part("motion"),
    part("trolley", wheel_diameter="2 m", mass="50 kg"),
    part("rope", length="2 m", axial_stiffness="20 MN", damping_ratio=0.5),
    part("load", mass="100 kg"),
    duration=12,
)
OMEGA = np.sqrt(G / 2)


def two_frequencies(load, rope, bridge, girder):
    mean = (rope / load + (rope + girder) / bridge) / 2
    spread = np.sqrt(mean**2 - rope * girder / (load * bridge))
    return np.sqrt([mean - spread, mean + spread]) / (2 * np.pi)


def test_load_and_bridge_have_two_frequencies():
    expected = two_frequencies(5000, 2 * 11e6 / 8, 6000, 5e6)
    held = changed(RELEASE, {"rotor.inertia": "1e9 kg*m^2"})
    assert cranedyn.reduce(held)["hoist"].natural_frequencies == pytest.approx(expected)
    free = {"support.damping_ratio": 0, "rope.damping_ratio": 0, "commands.load.released": 0, "load.speed": "0.05 m/s"}
    result = run(held, free | {"rotor.speed": 0, "duration": "40 s", "sample": "10 ms"})
    motion = result["support.deflection"] - result["support.deflection"][0]
    spectrum, frequencies = np.abs(np.fft.rfft(motion * np.hanning(len(motion)))), np.fft.rfftfreq(len(motion), 0.01)
    low = frequencies < expected.mean()
    assert [frequencies[np.argmax(spectrum * side)] for side in (low, ~low)] == pytest.approx(expected, abs=0.0125)


def test_a_support_of_great_stiffness_is_none_and_the_reductions_lump_or_drop_it():
    document = cranedyn.load(BRIDGE).document()
    document["drive"]["hoist"].pop(0)
    bare = cranedyn.load(BRIDGE).reader(document)
    stiff = run(BRIDGE, {"support.stiffness": "1e13 N/m", "support.damping_ratio": 0.5})
    assert stiff["rope.force"] == pytest.approx(run(bare)["rope.force"], abs=1)
    models = [cranedyn.reduce(one)["hoist"].driving["load_stiffness"].value for one in (changed(BRIDGE, {}), bare)]
    assert models == pytest.approx([1 / (1 / 5.5e6 + 1 / 6e6), 5.5e6])
    still = {"commands.motor": 0, "commands.brake": 1, "rope.damping_ratio": 0, "solver.reduction": "two_mass"}
    bounce = run(RELEASE, still | {"commands.load.released": 0, "load.speed": "0.05 m/s", "rotor.speed": 0})
    assert period(bounce, "load.speed") == pytest.approx(2 * np.pi * np.sqrt(5000 * (8 / 22e6 + 1 / 5e6)), rel=1e-4)


def test_sag_stays_that_under_the_model_s_load_and_a_girder_follows_the_beam_s_formula():
    crane = cranedyn.load(MODELS / "bridge_crane_10t_elastic.toml", {"load.mass": "5 t"})
    assert crane.element("bridge").spring_rate(crane.machine.peers("hoist")) == pytest.approx(1e4 * G / 0.02)
    girder = changed(crane, {"bridge.span": "20 m", "bridge.bending_stiffness": "800 MN*m^2"}).element("bridge")
    assert (girder.spring_rate({}), girder.moving_mass) == pytest.approx((48 * 8e8 / 20**3, 3200 + 11e3 * 17 / 35))


def test_a_moving_trolley_keeps_the_angular_momentum():
    result = run(TROLLEY, {"commands.slew_motor": 0, "jib.speed": "0.1 rad/s", "duration": "6 s", "sample": "0.5 ms"})
    r, speed = result["trolley.radius"], result["jib.speed"]
    x, y = r + result["load.sway_radial"], result["load.sway_tangential"]
    rates = [np.gradient(values, result.time, edge_order=2) for values in (x, y)]
    load = 2000 * (speed * (x**2 + y**2) + x * rates[1] - y * rates[0])
    assert r[-1] > 12
    assert (2e5 + 0.1 * 1000**2 + 400 * r**2) * speed + load == pytest.approx((3e5 + 2400 * 100) * 0.1, rel=1e-5)


def test_the_ring_s_moment_follows_the_trolley():
    values = {
        "duration": "8 s",
        "commands.travel_motor": "500 rpm",
        "commands.travel_brake": 0,
        "rope.mass_per_length": 0,
    }
    result = run(MODELS / "tower_crane_trolley.toml", values | {"solver.reduction": "rigid", "load.wind_area": 0})
    assert result["trolley.position.final"] > 1.5
    assert result["ring.moment.final"] == pytest.approx(G * (4000 * result["trolley.radius.final"] - 14130 * 1.473))


def test_a_step_in_a_prescribed_speed_sets_the_load_swinging_and_is_booked_as_work(engine):
    result = run(GANTRY, engine | {"commands.motion": step(0.5, 0, "0.02 rad/s"), "duration": "4 s"})
    assert result["load.sway_radial.min"] == pytest.approx(-0.02 / OMEGA, rel=1e-3)
    assert result["load.sway_angle_radial.min"] == pytest.approx(-0.01 / OMEGA, rel=1e-3)
    assert result["trolley.position.final"] == pytest.approx(0.07)
    assert at(result, "motion.work", 0.501) == pytest.approx(50 * 0.02**2 / 2, rel=1e-4)
    assert result["energy.relative_residual"] < 1e-5


def test_a_prescribed_motion_s_torque_is_what_it_takes():
    ramp = [["0 s", 0], ["2 s", "1 rad/s"], ["3 s", 0]]
    result = run(GANTRY, {"commands.motion": ramp, "trolley.coefficient": 0.02, "solver.reduction": "rigid"})
    assert at(result, "motion.torque", [1, 2.5, 4]) == pytest.approx([75 + 3 * G, -150 + 3 * G, 0])


def test_sway_damping_gives_its_logarithmic_decrement_from_a_start_relative_to_the_tip():
    values = {"commands.motion": "1 rad/s", "load.sway_damping_ratio": 0.05, "load.sway_tangential_speed": "0.02 m/s"}
    result = run(GANTRY, values)
    damped = OMEGA * np.sqrt(1 - 0.05**2)
    expected = 0.02 / damped * np.exp(-0.05 * OMEGA * result.time) * np.sin(damped * result.time)
    assert result["load.sway_tangential"] == pytest.approx(expected, abs=3e-6)
    assert np.abs(result["load.sway_radial"]).max() < 1e-8


def test_the_residual_of_a_conical_swing_is_its_radius():
    values = {"load.sway_radial": "20 mm", "load.sway_tangential_speed": f"{0.02 * OMEGA} m/s"}
    assert run(GANTRY, values)["load.residual_sway"] == pytest.approx(0.02, rel=1e-3)


def test_a_trolley_s_wheels_resist_as_wheels_do_and_its_track_ends():
    keys = {"rail": "crowned", "crown_radius": "300 mm"}
    wheel = scenario(inertia(1), part("wheel", diameter="2 m", load=f"{150 * G / 4} N", **keys)).element("wheel")
    values = {f"trolley.{name}": value for name, value in keys.items()}
    result = run(GANTRY, values | {"commands.motion": "1 rad/s", "trolley.greatest_position": "3 m"})
    assert result["motion.torque.final"] == pytest.approx(4 * wheel.static_friction({}))
    assert (result.status, result["run.end_time"]) == ("ended", pytest.approx(3))
