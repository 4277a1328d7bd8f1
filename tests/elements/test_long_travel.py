"""Wheels that slip, buffers and a bridge's wheel loads, against closed forms."""

import numpy as np
import pytest

from cranedyn import InputError
from machines import G, at, changed, inertia, part, run, scenario, step

MASS, RADIUS, WHEELS = 10e3, 0.25, 100.0
GRIP, RESISTANCE = 0.14 / 2 * MASS * G, 0.01 * MASS * G
TROLLEY = {"wheel_diameter": "0.5 m", "mass": "10 t", "coefficient": 0.01}
SLIPPING = {"driven_wheels": 2, "adhesion": 0.14}
TRACK = {"least_position": "-0.2 m", "greatest_position": "0.5 m"}


def crane(torque=0, brake=0, speed=0, duration=3, **keys):
    parts = (part("torque"), inertia(WHEELS), part("brake", torque="6 kN*m"), part("trolley", **TROLLEY | keys))
    tables = {"commands": {"torque": torque, "brake": brake}, "initial": {"trolley.speed": f"{speed} m/s"}}
    return scenario(*parts, duration=duration, **tables)


@pytest.mark.parametrize("direction", [1, -1])
def test_wheels_spin_and_grip_again(engine, direction):
    result = run(crane(step(1, f"{3000 * direction} Nm", 0), **SLIPPING), engine)
    forward = (GRIP - RESISTANCE) / MASS
    rims = (3000 - GRIP * RADIUS) / WHEELS * RADIUS
    gripping = (rims - forward) / (forward + GRIP * RADIUS**2 / WHEELS)
    assert at(result, "trolley.speed", 1) == pytest.approx(direction * forward)
    assert at(result, "trolley.traction", 0.5) == pytest.approx(direction * GRIP)
    assert [event.time for event in result.events if event.kind == "wheels_grip"] == pytest.approx([1 + gripping])
    assert result["trolley.slip_distance"] == pytest.approx((rims - forward) * (1 + gripping) / 2)
    assert result["energy.relative_residual"] < 1e-6


def test_wheels_that_grip_move_as_those_that_cannot_slip():
    gripping, plain = (run(crane(step(1, "1500 Nm", 0), step(2, 0, 0.2), **keys)) for keys in (SLIPPING, {}))
    assert gripping["trolley.position"] == pytest.approx(plain["trolley.position"], abs=1e-7)
    acceleration = (1500 / RADIUS - RESISTANCE) / (MASS + WHEELS / RADIUS**2)
    assert gripping["trolley.adhesion_use.max"] == pytest.approx((MASS * acceleration + RESISTANCE) / GRIP)
    assert gripping["trolley.slip_distance"] == pytest.approx(0, abs=1e-9)


def test_locked_wheels_skid_and_the_stop_is_measured_at_the_trolley():
    result = run(crane(brake=step(0, 0, 1), speed=1, **SLIPPING))
    deceleration = (GRIP + RESISTANCE) / MASS
    assert result["trolley.position.final"] == pytest.approx(1 / (2 * deceleration))
    assert result["bench.stop_time"] == pytest.approx(1 / deceleration)


def test_a_motor_that_is_joined_to_the_trolley_turns_its_wheels():
    drives = {"travel": [part("trolley", **TROLLEY | SLIPPING)], "motor": [part("torque"), inertia(WHEELS)]}
    drives["motor"].append(part("join", to="trolley"))
    result = run(scenario(drive=drives, commands={"torque": "3 kN*m"}))
    assert result["trolley.speed.final"] == pytest.approx((GRIP - RESISTANCE) / MASS)


def test_a_braked_crane_slides_down_a_slope_that_its_wheels_cannot_hold():
    sliding = run(crane(brake=1, **SLIPPING), {"site.tilt": "6 deg", "site.tilt_direction": 0})
    angle = np.radians(6)
    assert sliding["trolley.speed.final"] == pytest.approx(3 * G * (np.sin(angle) - 0.08 * np.cos(angle)))
    assert run(crane(brake=1, **SLIPPING), {"site.tilt": "4 deg"})["trolley.position.max"] == 0


@pytest.mark.parametrize("speed", [0.8, -0.8])
def test_a_spring_buffer_takes_the_energy_and_gives_it_back(engine, speed):
    buffer = {"stiffness": "400 kN/m", "stroke": "0.2 m"}
    result = run(crane(speed=speed, duration=1.2, coefficient=0, buffer=buffer, **TRACK), engine)
    whole = MASS + WHEELS / RADIUS**2
    assert result["trolley.buffer_compression.max"] == pytest.approx(0.8 * np.sqrt(whole / 4e5))
    assert result["trolley.buffer_force.max"] == pytest.approx(0.8 * np.sqrt(whole * 4e5))
    assert result["trolley.speed.final"] == pytest.approx(-speed)
    assert result["energy.relative_residual"] < 1e-6


def test_a_damped_buffer_never_pulls_and_a_short_one_ends_the_run():
    damped = crane(speed=0.8, buffer={"stiffness": "400 kN/m", "damping": "60 kN*s/m", "stroke": "0.2 m"}, **TRACK)
    result = run(damped)
    assert result["trolley.buffer_force.min"] >= -1e-6
    assert result["energy.relative_residual"] < 1e-6
    short = run(damped, {"trolley.buffer.stroke": "20 mm"})
    assert (short.status, short["trolley.position.final"]) == ("ended", pytest.approx(0.52))
    assert "stroke of its buffer" in short.message


def test_a_constant_force_stops_the_crane_and_then_holds_it_against_its_motor():
    buffer = {"force": "40 kN", "stroke": "0.3 m"}
    torque = [*step(1.5, 0, "1 kN*m"), *step(2, "1 kN*m", "-1 kN*m")]
    result = run(crane(torque, speed=0.8, coefficient=0, buffer=buffer, **TRACK | SLIPPING))
    assert at(result, "trolley.buffer_force", [0.7, 1.4, 1.9, 2.5]) == pytest.approx([40e3, 0, 4000, 0], abs=1e-6)
    assert result["trolley.buffer_compression.max"] == pytest.approx((MASS + WHEELS / RADIUS**2) * 0.8**2 / 2 / 40e3)
    assert result["trolley.speed.final"] == pytest.approx(-4000 / (MASS + WHEELS / RADIUS**2))
    assert result["energy.relative_residual"] < 1e-6


def test_a_bridge_s_wheels_share_the_trolley_and_the_load_by_the_lever_rule():
    bridge = {"span": "20 m", "trolley_mass": "2 t", "hook_approach": "1 m"}
    load = (part("rope", length="5 m", axial_stiffness="5 MN"), part("load", mass="8 t"))
    machine = scenario(part("motion"), part("trolley", **TROLLEY, bridge=bridge), *load)
    expected = [G * (4000 + 10e3 * share) / 2 for share in (0.05, 0.95)]
    result = run(machine)
    assert [result[f"trolley.{name}_wheel_load.final"] for name in ("least", "greatest")] == pytest.approx(expected)
    assert machine.drives["bench"].wheels.loads == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"adhesion": 0.14}, "driven_wheels: is missing"),
        ({"driven_wheels": 2}, "adhesion: is missing"),
        (SLIPPING | {"driven_wheels": 6}, "driven_wheels: 6 is more than wheels"),
        ({"buffer": {"force": "1 kN", "stroke": "1 m"}}, "greatest_position: is missing"),
        (TRACK | {"buffer": {"stroke": "1 m"}}, r"buffer: stiffness \(or force\): is missing"),
        ({"bridge": {"span": "9 m", "trolley_mass": "12 t", "hook_approach": "1 m"}}, "is not under mass"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        crane(**keys)


def test_wheels_that_slip_need_an_inertia():
    with pytest.raises(InputError, match="adhesion: lets the wheels slip, but they have no inertia"):
        changed(crane(**SLIPPING), {"rotor.inertia": 0})
