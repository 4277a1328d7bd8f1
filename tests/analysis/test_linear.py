"""The linear model against closed forms, the full simulation, and python-control."""

import json
import math
import sys

import control
import numpy as np
import pytest
import tomli_w
from scipy import signal
from scipy.io import loadmat

import cranedyn
from cranedyn.analysis.linear.margins import speed_loops
from cranedyn.analysis.linear.working_modes import working_modes
from hoists import INVERTER, RATIO, hoist, switched
from machines import MODELS, G, inertia, part, scenario

STIFFNESS, MASS = 4e6 / 10, 2000.0
SPEED = 50.0


def lifting(command=f"{SPEED} rad/s", values=None):
    """The inverter has no ramp here, so that a step in its command reaches the speed loop."""
    tables = {"duration": "2 s", "initial": {"steady": True}, "commands": {"motor": command, "brake": 0}}
    return hoist(INVERTER, {"motor.ramp_time": 0} | (values or {}), **tables)


@pytest.fixture(scope="module")
def running():
    return cranedyn.linearize(lifting(), "0.5 s")


def test_a_braked_hoist_bounces_on_its_rope_alone():
    model = cranedyn.linearize(lifting(0, {"commands.brake": 1}))
    (mode,) = model.modes
    assert mode.frequency == pytest.approx(math.sqrt(STIFFNESS / MASS) / math.tau, rel=1e-6)
    assert mode.damping_ratio == pytest.approx(0.02, rel=1e-6)
    assert "motor" in model.held
    assert "motor.speed" not in model.states
    assert model.operating_point["rope.force"] == pytest.approx(MASS * G)


def test_a_small_step_agrees_with_the_full_simulation(running):
    size = 0.5
    steady = cranedyn.simulate(lifting())
    stepped = cranedyn.simulate(lifting(switched(f"{SPEED} rad/s", (0.5, f"{SPEED + size} rad/s"))))
    after = steady.time > 0.5 - 1e-9
    command = np.zeros((after.sum(), len(running.inputs)))
    command[:, running.inputs.index("motor")] = size
    _, linear, _ = signal.lsim(running.to_scipy(), command, np.arange(after.sum()) * 1e-3)
    for name in ("motor.speed", "motor.torque", "rope.force", "load.height"):
        change = (stepped[name] - steady[name])[after]
        # The rope gets 1.5 % shorter meanwhile, which the linear model leaves out.
        assert linear[:, running.outputs.index(name)] == pytest.approx(change, abs=0.03 * np.abs(change).max()), name


def test_the_speed_loop_follows_its_reference_and_the_hook_its_ratio(running):
    assert running.response(1e-3, "motor", "motor.speed") == pytest.approx(1, abs=1e-3)
    assert running.response(1e-2, "motor", "load.speed") == pytest.approx(1 / RATIO, rel=1e-2)


@pytest.mark.parametrize("integral_time", [0.2, 0.002])
def test_a_rigid_drive_has_the_margins_of_the_textbook_s_loop(integral_time):
    """L = K·(1 + 1/(T·s))/((1 + τ·s)·J·s) is stable only if T is longer than τ."""
    motor = INVERTER | {"gain": "3 N*m*s/rad", "integral_time": f"{integral_time} s", "torque_lag": "5 ms"}
    bench = scenario(motor, inertia(0.06), commands={"motor": "10 rad/s"}, initial={"steady": True})
    (loop,) = speed_loops(bench, cranedyn.linearize(bench))
    s = control.tf("s")
    textbook = 3 * (1 + 1 / (integral_time * s)) / ((1 + 0.005 * s) * 0.1 * s)
    _, phase, distance, _, crossover, _ = control.stability_margins(textbook)
    assert loop.response([0.3, 30]) == pytest.approx(textbook(1j * math.tau * np.array([0.3, 30])))
    assert (math.degrees(loop.phase_margin), math.tau * loop.crossover) == pytest.approx((abs(phase), crossover))
    assert loop.modulus_margin == pytest.approx(distance, rel=1e-4)
    assert (loop.stable, loop.gain_margin) == (integral_time > 0.005, math.inf)


def test_a_motor_at_its_torque_limit_has_no_speed_loop():
    weak = lifting("140 rad/s", {"initial.steady": False, "motor.torque_limit": "48 N*m"})
    assert speed_loops(weak, cranedyn.linearize(weak, 0.5)) == []


def test_chosen_names_are_kept_and_states_that_reach_none_are_dropped(running):
    small = cranedyn.linearize(lifting(), 0.5, inputs=["motor"], outputs=["Rope.Force"])
    assert (small.inputs, small.outputs, small.D.shape) == (["motor"], ["rope.force"], (1, 1))
    assert "load.height" in set(running.states) - set(small.states)
    assert small.response([0.1, 2, 9], "motor", "rope.force") == pytest.approx(
        running.response([0.1, 2, 9], "motor", "rope.force")
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": 3}, "after the run's end"),
        ({"time": -1}, "Give 0 or more"),
        ({"time": "2 m"}, "time"),
        ({"outputs": ["rope.forse"]}, 'Did you mean "rope.force"'),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(cranedyn.InputError, match=message):
        cranedyn.linearize(lifting(), **arguments)


def test_python_control_gets_the_names_and_stays_optional(running, monkeypatch):
    system = running.to_control()["rope_force", "motor"]
    assert system(1j * math.tau * 2) == pytest.approx(running.response(2, "motor", "rope.force"))
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(ImportError, match="pip install control"):
        running.to_control()


def test_the_command_writes_the_model_for_matlab_and_numpy_and_draws_it(cli, tmp_path, running):
    (tmp_path / "lift.toml").write_text(tomli_w.dumps(lifting().document()), encoding="utf-8")
    assert "Phase margin" in cli("linearize", "lift.toml", "--time", "0.5 s").out
    matlab, numpy = loadmat("results/lift_linear.mat", squeeze_me=True), np.load("results/lift_linear.npz")
    for stored in (matlab, numpy):
        assert list(stored["states"]) == running.states
        assert all(stored[name] == pytest.approx(getattr(running, name), rel=1e-6, abs=1e-9) for name in "ABCD")
    assert (tmp_path / "results/lift_linear.png").stat().st_size > 10_000
    document = json.loads(cli("linearize", "lift.toml", "--time", "0.5 s", "--json").out)
    assert document["speed_loops"]["motor"]["stable"]
    held = cli("linearize", "lift.toml", "--set", "commands.motor=0", "--set", "commands.brake=1", "-o", "held.npz")
    assert "No frequency response" in held.err
    assert ".mat" in cli("linearize", "lift.toml", "-o", "lift.csv", status=2).err


def test_held_and_speed_controlled_modes_need_no_run():
    """A very stiff speed loop holds the motor as a brake does, and a very soft one leaves it free."""
    rotating, load = 0.04 + 0.2 / 50**2, MASS / RATIO**2
    held = math.sqrt(STIFFNESS / MASS) / math.tau

    def bounce(bandwidth, state):
        model = hoist(INVERTER, {"gear.efficiency": 1, "motor.bandwidth": bandwidth, "motor.torque_lag": "0.01 ms"})
        (mode,) = (mode for mode in working_modes(model)["hoist"][state] if mode.mainly == "rope.stretch")
        return mode.frequency

    assert bounce("3 Hz", "held") == pytest.approx(held, rel=1e-6)
    assert bounce("200 Hz", "speed_controlled") == pytest.approx(held, rel=1e-3)
    assert bounce("0.05 Hz", "speed_controlled") == pytest.approx(held * math.sqrt(1 + load / rotating), rel=1e-3)


@pytest.mark.parametrize("keys", [{}, {"rated_speed": "10 rpm"}])
def test_a_prescribed_motion_has_no_speed_loop_and_is_still_reduced(cli, tmp_path, keys):
    model = {"drive": {"bench": [part("motion", **keys), part("shaft", stiffness="800 N*m/rad"), inertia(2)]}}
    (tmp_path / "bench.toml").write_text(tomli_w.dumps(model))
    reduced = json.loads(cli("reduce", "bench.toml", "--json").out)["bench"]
    assert reduced["working_modes"] == {}
    assert reduced["driving"]["inertia"] == pytest.approx(2)


def test_a_brake_holds_its_own_shaft_and_friction_behind_it_does_not():
    shaft = part("shaft", stiffness="800 N*m/rad", backlash="2 deg")
    bench = scenario(
        part("brake", torque="50 N*m", inertia="1 kg*m^2"), shaft, inertia(2), part("friction", torque="5 N*m")
    )
    assert [mode.frequency for mode in working_modes(bench)["bench"]["held"]] == pytest.approx([20 / math.tau])


def test_a_held_jib_s_load_swings_as_a_pendulum():
    model = cranedyn.load(MODELS / "pillar_crane.toml")
    rope, load = model.element("rope"), model.element("load")
    length = rope.length + load.mass * G * rope.length / (rope.falls * rope.axial_stiffness)
    modes = working_modes(model)["slew"]["held"]
    radial = next(mode for mode in modes if mode.mainly == "load.sway_radial")
    assert radial.frequency == pytest.approx(math.sqrt(G / length) / math.tau, rel=1e-3)
