"""Layers, self-locking gears, guide sheaves, drag and a heavy rope, against closed forms."""

import numpy as np
import pytest

import cranedyn
from cranedyn import InputError, InputWarning
from machines import CASES, MODELS, G, changed, inertia, part, run, scenario

WORM, WINCH = CASES / "worm_hoist/scenario.toml", MODELS / "layered_winch.toml"
LAYERS = scenario(
    part("motion"),
    part(
        "drum",
        diameter="400 mm",
        inertia="1 kg*m^2",
        span="1 m",
        groove_pitch="20 mm",
        turns_per_layer=2,
        wound_turns=1.5,
    ),
    part("rope", length="30 m", axial_stiffness="10 MN", diameter="20 mm", damping_ratio=0.5),
    part("load", mass="500 kg"),
    duration=3,
)


def test_the_take_up_adds_layer_by_layer_and_the_rope_runs_back():
    result = run(LAYERS, {"commands.motion": "60 rpm"})
    radii = 0.2 + 0.866 * 0.02 * np.arange(3)
    assert result["rope.length.final"] == pytest.approx(30 - 2 * np.pi * radii @ [0.5, 2, 0.5])
    assert [result[f"drum.rope_position.{end}"] for end in ("max", "min", "final")] == pytest.approx([0.51, 0.47, 0.48])
    assert [time for time, _, what in result.events if "layer" in what] == pytest.approx([0.5, 2.5])


def test_the_run_ends_when_the_drum_is_empty():
    result = run(LAYERS, {"commands.motion": "-60 rpm", "drum.wound_turns": 2.5})
    assert "the drum is empty" in result.message
    assert result["rope.length.final"] == pytest.approx(30 + 2 * np.pi * (2 * 0.2 + 0.5 * 0.21732))


def test_layers_need_their_pitch():
    with pytest.raises(InputError, match='element "drum": layer_pitch: is missing'):
        changed(WORM, {"drum.turns_per_layer": 5, "drum.wound_turns": 3})


def test_a_worm_hoist_holds_for_ten_minutes_with_no_brake(engine):
    result = run(WORM, engine | {"commands.motor": 0, "duration": "600 s", "sample": "1 s"})
    assert (result["rotor.angle.min"], result["rotor.angle.max"]) == (0, 0)


def test_the_motor_must_push_the_load_down():
    needed = 250 * G * 0.1 * 0.3 / 60
    assert run(WORM, {"commands.motor": f"{-0.99 * needed} Nm"})["rotor.speed.min"] == 0
    assert run(WORM, {"commands.motor": f"{-2 * needed} Nm"})["rotor.speed.final"] == pytest.approx(
        -needed / 0.1, rel=1e-3
    )
    braking = cranedyn.reduce(changed(WORM, {}))["hoist"].braking
    assert braking["static_torque"].value == pytest.approx(-needed)


def test_a_worm_s_efficiencies():
    def efficiencies(**keys):
        gear = scenario(inertia(1), part("gear", kind="worm", ratio=40, **keys)).element("gear")
        return gear.efficiency_forward, gear.efficiency_back

    tan = np.tan(np.radians([4, 10, -2]))
    assert efficiencies(lead_angle="4 deg", friction_angle="6 deg") == pytest.approx([tan[0] / tan[1], tan[2] / tan[0]])
    assert efficiencies(lead_angle="4 deg", friction=float(tan[0]))[1] == pytest.approx(0, abs=1e-12)
    assert efficiencies(efficiency=0.4) == pytest.approx([0.4, -0.5])


def test_a_flywheel_rigidly_behind_a_self_locking_gear_is_refused():
    limit = 0.01 * 60**2 / 0.3
    assert changed(WORM, {"drum.inertia": f"{0.99 * limit} kg*m^2"})
    with pytest.raises(InputError, match=r'element "gear": back_efficiency.*Put a shaft'):
        changed(WORM, {"drum.inertia": f"{1.01 * limit} kg*m^2"})


def test_guide_sheaves_count_both_ways():
    assert cranedyn.load(WINCH).element("rope").efficiencies(1500) == pytest.approx([0.98**2, 0.98**2])


def test_quadratic_drag_opposes_either_way():
    bench = scenario(inertia(2), part("friction", quadratic="0.5 N*m*s^2"))
    assert run(bench, {"rotor.speed": "-8 rad/s"})["rotor.speed.final"] == pytest.approx(-8 / (1 + 0.5 * 8 / 2))


def test_the_warning_of_a_heavy_rope_is_about_what_twenty_segments_give():
    """The peak at the drum after a step of 1.5 m/s², by the modes of the segments, with a load of 1."""
    ratio, count = 0.3, 20
    masses = np.append(np.full(count - 1, ratio / count), 1 + ratio / count / 2)
    stiffness = count * (2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1))
    stiffness[-1, -1] = count
    squares, shapes = np.linalg.eigh(stiffness / np.sqrt(np.outer(masses, masses)))
    shapes /= np.sqrt(masses)[:, None]
    swings = 1 - np.cos(np.outer(np.sqrt(squares), np.linspace(0, 15, 3000)))
    peak = (1 + ratio) * G + 1.5 * count * ((shapes[0] * (shapes.T @ masses) / squares) @ swings).max()
    error = 1 - ((1 + ratio) * G + 1.5 * 2 * (1 + ratio / 3)) / peak
    with pytest.warns(InputWarning, match="understates the peak force at the drum, by about 3.6 %"):
        rope = cranedyn.load(WINCH, {"rope.length": "750 m"}).element("rope")
    assert rope.lumping_error(1500) == pytest.approx(error, rel=0.2)
