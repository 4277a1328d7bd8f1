import math

import numpy as np
import pytest

from machines import MODELS, SCENARIOS, G, at, inertia, part, run, scenario, step, times_of

RPM = math.tau / 60
PLATE = {"rated_power": "10 kW", "rated_speed": "960 rpm", "inertia": "0.5 kg*m^2"}
RATED, FIELD = 1e4 / (960 * RPM), 1000 * RPM
CAGE = scenario(part("motor", breakdown_ratio=2.5, **PLATE), part("torque", "work"), commands={"motor": 1}, duration=3)
KLOSS_SLIP = 0.04 * (2.5 + math.sqrt(2.5**2 - 1))
INVERTER = scenario(part("motor", kind="vfd", torque_limit="150 Nm", **PLATE), part("torque", "work"), duration=3)
OIL = {
    "kind": "hydraulic",
    "displacement": "62.83185307179586 cm3/rev",
    "relief_pressure": "200 bar",
    "volume": "0.2 L",
}
HYDRAULIC = scenario(part("motor", inertia="4 kg*m^2", **OIL), part("torque", "work"), duration=3)


def wound(**steps):
    motor = part("motor", kind="wound_rotor", breakdown_ratio=2.5, resistor_steps=[6, 2.5], **PLATE, **steps)
    return scenario(motor, inertia(1), duration=3, commands={"motor": step(0.1, 0, 1)})


def kloss(slip, breakdown=KLOSS_SLIP):
    return 2 * 2.5 * RATED / (slip / breakdown + breakdown / slip)


def test_the_run_up_time_is_kloss_s_closed_form(engine):
    result = run(CAGE, engine)
    slip = 0.05
    expected = 0.5 * FIELD / (2 * 2.5 * RATED) * ((1 - slip**2) / (2 * KLOSS_SLIP) - KLOSS_SLIP * math.log(slip))
    assert result["bench.start_time"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("command", "load", "speed"), [(1, -1, 960), (1, 1, 1040), (-1, 1, -960), (-1, -1, -1040)])
def test_the_rated_point_in_four_quadrants_and_the_starting_and_breakdown_torques(command, load, speed):
    result = run(CAGE, {"motor.starting_ratio": 2, "commands.motor": command, "commands.work": f"{load * RATED} Nm"})
    assert result["motor.speed.final"] == pytest.approx(speed * RPM)
    assert result["motor.torque"][0] == pytest.approx(command * 2 * RATED)
    assert abs(result[f"motor.torque.{'max' if command > 0 else 'min'}"]) == pytest.approx(2.5 * RATED)


def test_plugging_starts_at_a_slip_of_two():
    result = run(CAGE, {"motor.speed": "1000 rpm", "commands.motor": step(0.5, 1, -1)})
    assert at(result, "motor.torque", 0.5) == pytest.approx(-kloss(2))
    assert result["motor.speed.final"] == pytest.approx(-FIELD)


def test_resistor_steps_by_time_count_from_each_switch_on(engine):
    again = [*step(0.1, 0, 1), *step(2, 1, -1)]
    result = run(wound(step_times=["0.3 s", "0.5 s"]), engine | {"commands.motor": again})
    assert times_of(result, "motor", "cuts out a resistor step") == pytest.approx([0.4, 0.6, 2.3, 2.5])
    assert at(result, "motor.torque", 0.1) == pytest.approx(kloss(1, 6 * KLOSS_SLIP))


def test_resistor_steps_by_speed():
    result = run(wound(step_speeds=["400 rpm", "750 rpm"]), {"sample": "0.1 ms"})
    cuts = times_of(result, "motor", "cuts out a resistor step")
    assert at(result, "motor.speed", cuts) == pytest.approx([400 * RPM, 750 * RPM], rel=1e-4)
    middle = np.argmin(np.abs(result["motor.speed"] - 600 * RPM))
    assert result["motor.torque"][middle] == pytest.approx(kloss(result["motor.slip"][middle], 2.5 * KLOSS_SLIP))


def test_an_inverter_follows_its_s_curve_with_no_steady_error(engine):
    values = {
        "motor.ramp_time": "1 s",
        "motor.jerk_time": "0.4 s",
        "commands.motor": "960 rpm",
        "commands.work": "-50 Nm",
    }
    result = run(INVERTER, engine | values)
    assert at(result, "motor.reference", [0.2, 0.7, 1.2, 2]) / (960 * RPM) == pytest.approx([0.05, 0.5, 0.95, 1])
    assert at(result, "motor.torque", 0.99) == pytest.approx(50 + 0.5 * 960 * RPM, rel=0.01)
    assert result["motor.speed.final"] == pytest.approx(960 * RPM, rel=1e-6)


def test_at_its_limit_an_inverter_weakens_its_field_and_does_not_wind_up():
    result = run(INVERTER, {"commands.motor": "1920 rpm"})
    speed, torque = result["motor.speed"], result["motor.torque"]
    assert np.interp([500 * RPM, 1440 * RPM], speed[:700], torque[:700]) == pytest.approx([150, 100], rel=0.01)
    assert result["motor.speed.max"] < 1.01 * 1920 * RPM


def test_torque_is_built_up_before_the_brake_opens_so_the_load_does_not_sag():
    built, unbuilt = (run(SCENARIOS / "hoist_inverter.toml", {"motor.pretorque": flag}) for flag in (True, False))
    holding = (3200 + 0.52 * 2 * 8) * G * 0.1225 / 2 / 56
    assert at(built, "motor.torque", [0.2, 0.4, 5.4]) == pytest.approx([0, holding, 0], abs=1e-3)
    assert built["motor.angle.min"] == pytest.approx(0, abs=1e-15)
    assert unbuilt["motor.angle.min"] < -0.1


def test_a_hydraulic_motor_starts_and_stops_at_relief_pressure(engine):
    result = run(HYDRAULIC, engine | {"commands.motor": step(2, "30 L/min", 0), "duration": "3.5 s"})
    torque, speed = 1e-5 * 200e5, 5e-4 / 1e-5
    assert at(result, "motor.torque", [0.5, 2.5]) == pytest.approx([torque, -torque])
    assert at(result, "motor.pressure_b", [0.5, 2.5]) == pytest.approx([0, 200e5])
    # The oil takes V/β·Δp/Q to change its pressure, which delays the stop by at most twice that.
    assert result["bench.stop_time"] == pytest.approx(
        4 * result["bench.running_speed"] / torque, abs=2 * 2e-4 / 1.2e9 * 200e5 / 5e-4
    )
    assert result["bench.running_speed"] == pytest.approx(speed, rel=0.05)
    assert result["energy.relative_residual"] < 1e-5


def test_the_oil_is_a_spring_and_leakage_lets_a_loaded_motor_creep():
    ringing = run(HYDRAULIC, {"motor.speed": "0.1 rad/s"})
    assert ringing["motor.speed"] == pytest.approx(
        0.1 * np.cos(1e-5 * math.sqrt(1.2e9 / 2e-4 / 4) * ringing.time), abs=1e-6
    )
    creeping = run(HYDRAULIC, {"motor.leakage": "3e-12 m^3/s/Pa", "commands.work": "100 Nm"})
    assert creeping["motor.speed.final"] == pytest.approx(3e-12 * 100 / 1e-5**2, rel=1e-6)


def test_the_bundled_tower_crane_carries_paper_a_s_loads():
    result = run(MODELS / "tower_crane.toml", {"duration": "0.1 s"})
    assert (result["ring.axial_force.final"], result["ring.moment.final"]) == pytest.approx((178e3, 427e3), rel=1e-3)
    assert result["ring.friction_torque.final"] == pytest.approx(13.7e3, rel=0.01)
