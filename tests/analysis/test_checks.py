"""Each check against a calculation that is written out here."""

import json
import math

import numpy as np
import pytest

import cranedyn
from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.checks.run_checks import hoisting_factor
from machines import HOIST, MODELS, SCENARIOS, G, changed, part, run, scenario, step

# The 10 t hoist's reduced values when it lifts and lowers (paper D's sums).
INERTIA, STATIC, BACK_STATIC = 0.70953, 268.65, 223.73
RATED = {
    "checks.hoisting_class": "HC2",
    "checks.drive_class": "HD1",
    "checks.rope_safety": 4,
    "checks.brake_margin": 1.5,
    "checks.stopping_distance": "10 mm",
    "checks.reduction_error": "10 %",
    "rope.breaking_force": "160 kN",
    "brake.heat_limit": "5 kJ",
    "motor.rated_torque": "300 Nm",
    "motor.peak_torque": "400 Nm",
}
RIGID_MOVE = {"solver.reduction": "rigid", "commands.motor": step(0.5, "420 Nm", 0), "commands.brake": step(0.5, 0, 1)}


def by_name(checks):
    return {check.name: check for check in checks}


def pair(check):
    return check.demand, check.limit


def detail(check, label):
    return next(value for name, value, _ in check.details if name == label)


def test_a_hoist_s_checks():
    checks = by_name(design_checks(run(HOIST, RATED | RIGID_MOVE), hand_methods=False))
    acceleration = (420 - STATIC) / INERTIA
    speed, factor = 0.5 * acceleration, 1 + acceleration / 400 / G
    angle = speed**2 / 2 * INERTIA / (400 + STATIC)
    expected = {
        "dynamic factor": (factor, 1.10 + 0.34 * speed / 400, "no data"),
        "strength": (factor * 1e4 * G / 4 / 0.98, 160e3 / 4, "passes"),
        "holding margin": (1.5, 400 / BACK_STATIC, "passes"),
        "stopping distance": (angle / 400, 0.01, "FAILS"),
        "RMS torque": (420 * math.sqrt(0.5 / 4), 300, "passes"),
        "peak torque": (420, 400, "FAILS"),
        "holds": (0, 0.005, "passes"),
        "heat": (400 * angle, 5e3, "passes"),
    }
    assert checks.keys() == expected.keys()
    for name, (demand, limit, verdict) in expected.items():
        assert pair(checks[name]) == pytest.approx((demand, limit), rel=1e-4)
        assert (checks[name].verdict, bool(checks[name].source)) == (verdict, True)
    assert checks["peak torque"].utilisation == pytest.approx(1.05)


def test_the_hoisting_factor_of_every_class():
    assert [hoisting_factor(f"HC{n}", "HD2", 0.5) for n in (1, 2, 3, 4)] == pytest.approx([1.135, 1.27, 1.405, 1.54])
    assert [hoisting_factor("HC4", drive, 0.5) for drive in ("HD3", "HD4", "HD5")] == pytest.approx([1.39, 1.54, 1.39])


def test_a_check_without_data_names_its_keys_and_never_passes():
    checks = by_name(design_checks(run(HOIST), hand_methods=False))
    assert {name for name, check in checks.items() if check.verdict != "no data"} == {"holds"}
    assert checks["strength"].needs == ("rope.breaking_force", "checks.rope_safety")
    assert all(check.needs for name, check in checks.items() if name != "holds")


def test_a_brake_that_never_stops_the_load_fails():
    values = {"brake.torque": "200 Nm", "rotor.speed": "-50 rad/s", "commands.motor": 0, "commands.brake": 1}
    checks = by_name(design_checks(run(HOIST, RATED | values), hand_methods=False))
    assert [checks[name].verdict for name in ("holding margin", "stopping distance", "holds")] == ["FAILS"] * 3


def test_nothing_passes_on_a_failed_run():
    with pytest.raises(cranedyn.SimulationError) as caught:
        run(HOIST, RATED | {"solver.max_steps": 50})
    assert {check.verdict for check in design_checks(caught.value.result)} == {"no data"}


def test_the_hand_methods_error_under_a_torque_step():
    """An elastic rope doubles the rigid model's surplus force."""
    values = {
        "rotor.speed": "50 rad/s",
        "commands.motor": f"{STATIC + 100} Nm",
        "commands.brake": 0,
        "rope.damping_ratio": 0,
    }
    checks = by_name(design_checks(run(HOIST, RATED | values | {"duration": "0.2 s"})))
    surplus = 100 / INERTIA / 400 / G
    assert pair(checks["error of the rigid method"]) == pytest.approx((surplus / (1 + 2 * surplus), 0.1), rel=0.01)
    assert checks["error of the two-mass method"].demand < 1e-4
    assert checks["error of the rigid method"].verdict == "information"


def test_a_sweep_is_checked_by_its_worst_case():
    sweep = changed(HOIST, RATED | RIGID_MOVE | {"sweep.brake.torque": ["500 Nm", "300 Nm", "400 Nm"]})
    margin = by_name(design_checks(cranedyn.simulate(sweep)))["holding margin"]
    assert (margin.case, margin.verdict, margin.limit) == (1, "FAILS", pytest.approx(300 / BACK_STATIC, rel=1e-4))


def test_the_tooth_force():
    gear = part("gear", ratio=10, efficiency=0.9, pinion_diameter="200 mm", tooth_force_limit="8 kN")
    bench = scenario(part("torque"), gear, part("jib", inertia="1 t*m^2", radius="1 m"), commands={"torque": "-1 kNm"})
    assert pair(by_name(design_checks(run(bench)))["tooth force"]) == pytest.approx((1e3 / 0.1, 8e3))


def typed(cli, model, *options):
    loads = ("--axial", "200 kN", "--radial", "20 kN", "--moment", "400 kNm")
    found = json.loads(cli("bearing", MODELS / model, "--json", *loads, *options).out)["ring"]
    return {check["name"]: check for check in found["checks"]}, found


def test_a_ball_ring_s_static_checks_from_typed_loads(cli):
    curve = 'ring.limit_curve=[["0 kN", "1000 kNm"], ["3000 kN", "0 kNm"]]'
    checks, found = typed(cli, "tower_crane.toml", "--set", curve, "--stress", "3000 MPa")
    assert checks["static load, INA"]["utilisation"] == pytest.approx(1.25 * 1.05 * (200 / 3000 + 400 / 1000))
    first, second = (200 + 5.046 * 20) / 3000 + 0.4, (1.225 * 200 + 2.676 * 20) / 3000 + 1.225 * 0.4
    assert checks["static load, Rothe Erde"]["utilisation"] == pytest.approx(1.25 * min(first, second))

    # For many balls, Σ cos^2.5 over the loaded half is z/4.37 (Stribeck).
    ball = (200e3 + 2 * 400e3 / 0.75 + 4.37 * 20e3) / (130 * math.sqrt(0.5))
    assert checks["largest body's load"]["demand"] == pytest.approx(1.4 * ball, rel=1e-4)
    # Paper A's table gives the axes 1.96 and 0.59 times 1.397·∛(P/(E·Σρ)) for this groove.
    axes = 1.96 * 0.59 * (1.397 * (1.4 * ball / 210e9 / (2 / 0.015 - 1 / 0.018)) ** (1 / 3)) ** 2
    stress = 1.5 * 1.4 * ball / (math.pi * axes)
    assert checks["contact stress"]["demand"] == pytest.approx(stress, rel=0.03)
    assert checks["largest body's load"]["limit"] == pytest.approx(
        1.4 * ball * (4200e6 / checks["contact stress"]["demand"]) ** 3, rel=1e-4
    )
    assert found["sizing"]["ball"]["diameter"] == pytest.approx(0.03 * (stress / 1.4 ** (1 / 3) / 3e9) ** 1.5, rel=0.04)

    # Σy² = Z·(D_o² + D_b²/2)/4 on a full circle.
    force = 400e3 * (1.66 + 1.6) / 2 / (36 * (1.66**2 + 1.6**2 / 2) / 4) - 200e3 / 36
    assert checks["bolts"]["details"]["bolt force"] == pytest.approx(force)
    assert checks["bolts"]["demand"] == pytest.approx(math.sqrt(4 * 1.3 * force / (math.pi * 180e6)))


@pytest.mark.parametrize(("ends", "factor"), [("flat", 2.38), ("spherical", 1.55)])
def test_a_roller_ring_s_static_checks_from_typed_loads(cli, ends, factor):
    checks, _ = typed(cli, "truck_crane.toml", "--set", f"ring.roller_ends={ends}")
    assert checks["static load, Rothe Erde"]["utilisation"] == pytest.approx(
        1.1 * ((200 + 2.05 * 20) / 3100 + 400 / 900)
    )
    roller = 1.4 * (2 * (200e3 + 4 * 400e3 / 1.280075) + 4.37 * 20e3) / (134 * math.sqrt(0.5))
    stress = 0.418 * math.sqrt(roller * 210e9 / 0.03 * (1 / 0.015 + math.sqrt(2) / 1.280075))
    assert checks["contact stress"]["demand"] == pytest.approx(stress, rel=1e-3)
    assert checks["roller-end stress"]["demand"] == pytest.approx(factor * 1.17 * stress, rel=1e-3)


def test_a_ring_s_life_at_a_steady_load():
    values = {"solver.reduction": "rigid", "duration": "2 s", "jib.inertia": "1e15 kg*m^2", "jib.speed": "1,5 rpm"}
    values |= {"commands.brake": 0, "checks.duty": "port"}
    checks = by_name(design_checks(run(MODELS / "truck_crane.toml", values)))
    axial, moment = 11.5e3 * G, 36.5e3 * G
    millions = (620e3 / (axial + 4 * moment / 1.280075)) ** (10 / 3)
    assert pair(checks["life"]) == pytest.approx((45_000, 1e6 * millions))
    assert detail(checks["life"], "life") == pytest.approx(16_666 * millions / 1.5, rel=1e-4)
    assert checks["dynamic load"].utilisation == pytest.approx(1.15 * (axial / 1800e3 + moment / 560e3))


def test_strict_fails_only_on_a_failing_check(cli):
    words = ("run", SCENARIOS / "hoist_lift.toml", "--no-plot", "--set", "solver.engine=compiled", "-o", "a.h5")
    cli(*words, "--strict")
    assert "rope: strength" in cli(*words, "--strict", "--set", "checks.rope_safety=9", status=1).err
    assert "FAILS" in cli("check", "a.h5").out
    cli("check", "a.h5", "--strict", status=1)
    cli("report", "a.h5", "--strict", status=1)
    assert np.isfinite(cranedyn.read_result("a.h5")["rope.force.max"])


def test_a_large_sweep_is_judged_a_block_of_cases_at_a_time(monkeypatch, tmp_path):
    monkeypatch.setattr("cranedyn.analysis.checks._BLOCK", 2)
    torques = ["500 Nm", "400 Nm", "450 Nm", "300 Nm", "350 Nm"]
    result = cranedyn.simulate(changed(HOIST, RATED | RIGID_MOVE | {"sweep.brake.torque": torques}))
    stored = cranedyn.read_result(cranedyn.write_result(result, tmp_path / "sweep.h5"), lazy=True)
    for checks in map(by_name, map(design_checks, (result, stored))):
        assert checks["holding margin"].case == 3
        assert checks["stopping distance"].demand == np.nanmax(result["hoist.stopping_distance"])
