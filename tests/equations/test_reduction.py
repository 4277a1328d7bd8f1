import json
import math

import pytest

import cranedyn
from machines import HOIST, SCENARIOS, SLEW, G, inertia, part, period, run, scenario


def test_the_hoist_s_figures(cli):
    """The frequencies are from openTorsion 0.3.2; the rest from paper D's sums."""
    hoist = json.loads(cli("reduce", HOIST, "--json").out)["hoist"]
    for flow, expected in (("driving", [0.70953, 24.879, 268.65]), ("braking", [0.69506, 20.727, 223.73])):
        assert [hoist[flow][name] for name in ("inertia", "stiffness", "static_torque")] == pytest.approx(
            expected, rel=3e-5
        )
    assert hoist["natural_frequencies"] == pytest.approx([3.1788, 92.845], rel=2e-5)


def test_the_hook_s_mass_the_shortcut_and_the_times(cli):
    hoist = json.loads(cli("reduce", HOIST, "--json", "--speed", "100 rad/s").out)["hoist"]
    eta = 0.97 * 0.96 * 0.98
    assert hoist["driving"]["mass"] == pytest.approx(0.70953 * 400**2 * eta, rel=1e-5)
    assert hoist["braking"]["mass"] == pytest.approx(0.69506 * 400**2 / eta, rel=1e-5)
    assert hoist["driving"]["handbook_inertia"] == pytest.approx([c * 0.6 + 1e4 / (400**2 * eta) for c in (1.1, 1.2)])
    expected = {
        "start_lifting": 70.953 / (420 - 268.65),
        "stop_lifting": 70.953 / (400 + 268.65),
        "start_lowering": 69.506 / (420 + 223.73),
        "stop_lowering": 69.506 / (400 - 223.73),
    }
    assert {name: row["time"] for name, row in hoist["times"].items()} == pytest.approx(expected, rel=1e-4)
    assert hoist["times"]["stop_lifting"]["by_manoeuvre"] == pytest.approx(69.506 / (400 + 268.65), rel=1e-4)


def test_formulas_as_text_and_as_latex(cli):
    assert "R·g·m/(η4·η6·η9·u4·u6·u9)" in cli("reduce", HOIST).out
    assert r"\frac{R g m}{\eta_{4} \eta_{6} \eta_{9} u_{4} u_{6} u_{9}} = 268.65" in cli("reduce", HOIST, "--latex").out


def test_a_slew_drive():
    slew = cranedyn.reduce(cranedyn.load(SLEW))["slew"]
    eta, swing = 0.85 * 0.95, 4000 * G * 16**2 / (15 + 4000 * G / 1.2e6)
    friction = 0.004 * (4.4 * 43e3 * G + 18e3 * G * 1.5)
    expected = {
        "inertia": 0.25 + 3 * 0.85 / 120**2 + (6e5 + 4000 * 16**2) * eta / 1200**2,
        "compliance": 120**2 / (2e6 * 0.85) + 1200**2 / (swing * eta),
        "static_torque": friction * eta / 1200,
    }
    assert {name: slew.braking[name].value for name in expected} == pytest.approx(expected)


def test_two_masses_have_one_mode_with_its_node_at_the_centre_of_inertia():
    bench = scenario(inertia(1, "a"), part("shaft", stiffness="300 Nm/rad"), inertia(3, "b"))
    (mode,) = cranedyn.reduce(bench)["bench"].modes
    assert mode.frequency == pytest.approx(20 / math.tau)
    assert mode.shape == pytest.approx({"a": 1, "b": -1 / 3})


def test_the_two_mass_model_of_a_bench_puts_its_springs_in_series():
    stiff, soft = (part("shaft", "stiff", stiffness="900 Nm/rad"), part("shaft", "soft", stiffness="450 Nm/rad"))
    bench = scenario(inertia(0.5, "a"), stiff, inertia(0.5, "b"), soft, inertia(3, "c"), duration=3)
    result = run(bench, {"solver.reduction": "two_mass", "a.speed": "3 rad/s", "c.speed": "-1 rad/s"})
    assert period(result, "soft.torque") == pytest.approx(math.tau / 20, rel=1e-6)
    assert result["soft.torque.max"] == pytest.approx(300 * 4 / 20, rel=1e-6)


def test_a_rigid_drive_has_no_stiffness_in_json(cli):
    travel = json.loads(cli("reduce", SCENARIOS / "wheel_radius.toml", "--json").out)["travel"]
    assert (travel["driving"]["stiffness"], travel["natural_frequencies"]) == (None, [])
