import math

import pytest

import cranedyn
from machines import DRUM, HOIST, MODELS, SCENARIOS, G, run

PAPER_E = MODELS / "paper_e_drum.toml"
DROP = {"duration": "10 s", "solver.reduction": "rigid", "rope.longest": "6 m"}
# μ at x = 0, 0.25 and 0.5, as recomputed from paper E with f = 0.1.
MU = {
    ("force_balance", "inner"): (0.0310, 0.0260, 0.0246),
    ("force_balance", "outer"): (0.1091, 0.1027, 0.1009),
    ("published", "inner"): (0.0310, 0.0347, 0.0492),
    ("published", "outer"): (0.1091, 0.1369, 0.2017),
}


@pytest.mark.parametrize(("convention", "race"), MU)
def test_friction_by_rope_position_and_the_lowering_speed_by_the_energy_balance(convention, race):
    for position, mu in zip((0, 0.25, 0.5), MU[convention, race], strict=True):
        bearings = {
            "drum.bearings.convention": convention,
            "drum.bearings.rotating": race,
            "drum.rope_position": position,
        }
        result = run(PAPER_E, DROP | bearings)
        efficiency, mass = 1 - mu * 0.0325 / 0.25, 5098.6
        assert result["drum.friction_coefficient.final"] == pytest.approx(mu, rel=0.01)
        assert result["drum.efficiency.final"] == pytest.approx(efficiency, rel=1e-4)
        speed = math.sqrt(2 * mass * G * efficiency * 5.5 / (mass + 2000 / 0.25**2))
        assert result["load.speed.final"] == pytest.approx(-speed, rel=1e-3)


def test_two_drum_lines_load_the_bearings_alike_and_the_drum_s_weight_adds():
    result = run(PAPER_E, DROP | {"rope.falls": 2, "rope.drum_lines": 2, "drum.rope_position": 0.1, "drum.mass": "1 t"})
    assert (result["drum.load_a.final"], result["drum.load_b.final"]) == pytest.approx([6098.6 * G / 2] * 2)


def test_the_makers_law_is_the_same_for_either_race():
    for race in ("inner", "outer"):
        values = {"drum.bearings.law": "catalogue", "drum.bearings.coefficient": 0.0015, "drum.bearings.rotating": race}
        assert run(PAPER_E, DROP | values)["drum.friction_torque.final"] == pytest.approx(0.0015 * 5098.6 * G * 0.0325)


def test_a_roller_bearing_s_torque_is_paper_a_s():
    values = {"drum.bearings.designation": "2306", "load.mass": f"{20600 / G} kg", "drum.rope_position": 0}
    assert run(PAPER_E, DROP | values)["drum.friction_torque.final"] == pytest.approx(70.6 / math.tau, rel=0.01)


def test_friction_as_damping_creeps_where_sticking_holds(engine):
    """On a drum of 3 mm the weight's torque is under the outer race's friction of 0.1009·S·d/2."""
    values = engine | {
        "drum.diameter": "3 mm",
        "drum.inertia": "1 kg*m^2",
        "drum.bearings.rotating": "outer",
        "duration": "1 s",
    }
    values |= {"solver.reduction": "rigid", "solver.damping_speed": "0.01 rad/s"}
    assert run(PAPER_E, values)["drum.angle.final"] == 0
    creeping = run(PAPER_E, values | {"solver.friction": "damping"})
    speed = -0.01 * math.atanh(0.0015 / (0.1009 * 0.0325))
    assert creeping["drum.speed.final"] == pytest.approx(speed, rel=2e-3)
    assert creeping["drum.equivalent_damping.final"] == pytest.approx(5098.6 * G * 0.0015 / -speed, rel=2e-3)


def test_the_rope_travels_one_pitch_a_turn():
    result = run(DRUM)
    assert result["drum.rope_position"] == pytest.approx(0.95 + 0.024 / 0.4 * result["drum.angle"] / math.tau)


def test_a_sheave_takes_its_efficiency_from_its_outer_race():
    """A 313 bearing under 50 kN needs 121.02 N·m with f = 0.05 (recomputed from paper E)."""
    sheaves = {"diameter": "500 mm", "bearings": {"designation": 313, "sliding_friction": 0.05}}
    rope = cranedyn.load(HOIST, {"rope.sheaves": sheaves}).element("rope")
    sheave = 1 - 121.02 / (25e3 * 0.25)
    assert rope.efficiencies(1e5 / G)[0] == pytest.approx((1 + sheave) / 2, rel=1e-5)


def test_the_rope_position_study_shows_both_trends():
    result = cranedyn.simulate(SCENARIOS / "drum_rope_position.toml")
    mu = result["drum.friction_coefficient.final"].reshape(2, 2, 3, 21)
    assert (mu[0].argmin(axis=-1) == 10).all()
    assert (mu[1].argmax(axis=-1) == 10).all()
