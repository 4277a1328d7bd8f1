"""`compare` and `fit`. The files in tests/traces are synthetic exports of a hoist whose rope has EA = 4 MN."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import cranedyn
from cranedyn import InputWarning
from cranedyn.analysis.comparison import compare, main_frequency
from cranedyn.analysis.fitting import fit
from cranedyn.analysis.measurement import Trace
from hoists import MAINS, hoist
from machines import ROOT, changed, inertia, part, scenario, step

TRACES = ROOT / "tests/traces"
FORCE = ("--signals", "rope.force=Force")
TIME = np.linspace(0, 2, 201)


def fitted(cli, *words):
    return json.loads(cli("fit", *words, "--json").out)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        *((name, FORCE) for name in ("scope_tabs", "plc_trace", "counter_first", "clock_times", "torque_called_t")),
        ("load_cell_kg", ("--signals", "rope.force=Load")),
        ("two_time_columns", ("--signals", "load.speed=Velocity")),
        ("volts", ("--signals", "rope.force", "--set", "measurement.rope.force.scale=5 kN/V")),
        ("volts", ("--set", "measurement.rope.force.scale=1 kN", "--key", "measurement.rope.force.gain")),
        ("late_20ms", (*FORCE, "--set", "measurement.shift=-20 ms")),
        ("late_20ms", (*FORCE, "--key", "measurement.shift")),
        ("counter_first", (*FORCE, "--key", "measurement.shift=0.33 s")),
    ],
)
def test_every_export_gives_the_rope_s_stiffness(cli, name, words):
    found = fitted(cli, TRACES / "scenario.toml", TRACES / f"{name}.csv", "--key", "rope.axial_stiffness=3 MN", *words)
    assert found["keys"]["rope.axial_stiffness"]["value"] == pytest.approx(4e6, rel=0.002)


def bench(**tables):
    parts = part("torque"), inertia(2), part("friction", torque="4 Nm", static_factor=1.5)
    return scenario(*parts, duration=2, **{"commands": {"torque": "10 Nm"}} | tables)


def save(document, name="bench.toml"):
    Path(name).write_text(tomli_w.dumps(document), encoding="utf-8")
    return name


def record(name, speeds, time=TIME, torque=10.0):
    columns = np.c_[time, speeds, np.broadcast_to(torque, len(time))]
    np.savetxt(name, columns, delimiter=",", header="t [s],n [rad/s],M [Nm]")
    return name


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, len(TIME))


def logged(file="a.csv", **keys):
    """A bench whose torque and speed are both in its recording."""
    measurement = {"file": file, "signals": {"rotor": {"speed": "n"}}} | keys
    return save(bench().document() | {"measurement": measurement, "commands": {"torque": {"measured": "M"}}})


def test_compare_gives_the_errors_of_rms_peak_and_main_frequency(cli):
    """Two masses ring at 5 Hz with a torque of 7.5·(10π)²·0.001. The recording is 10 % larger, at 5.5 Hz."""
    stiffness = 0.75 * (5 * math.tau) ** 2
    ring = scenario(inertia(1, "a"), part("shaft", stiffness=f"{stiffness} Nm/rad"), inertia(3, "b"), duration=2)
    save(changed(ring, {"shaft.twist": "0.01 rad"}).document())
    time, peak = np.arange(1000) / 500, 0.01 * stiffness
    record("a.csv", time, time, 1.1 * peak * np.cos(5.5 * math.tau * time))
    words = "compare", "bench.toml", "a.csv", "--signals", "shaft.torque=M"
    found = json.loads(cli(*words, "--json").out)["signals"]["shaft.torque"]
    assert found["rms_error"] == pytest.approx(peak * math.sqrt((1 + 1.1**2) / 2), rel=1e-4)
    assert (found["rms"]["measured"], found["peak"]["simulated"]) == pytest.approx((1.1 * peak / 2**0.5, peak))
    errors = [found[name]["relative_error"] for name in ("rms", "peak", "main_frequency")]
    assert errors == pytest.approx([-1 / 11] * 3, rel=1e-3)
    assert Path("results/bench_measured.png").exists()
    assert cli(*words, "--no-plot").out.count("-9.09 %") == 3


@pytest.mark.parametrize("values", [TIME * 0 + 3, 2 * TIME, TIME**2, 1 - np.exp(-TIME)])
def test_what_does_not_oscillate_has_no_main_frequency(values):
    assert math.isnan(main_frequency(TIME, values))


def test_the_main_frequency_is_found_on_a_slope_and_at_uneven_times():
    time = np.sort(np.random.default_rng(0).uniform(0, 4, 2000))
    assert main_frequency(time, 5 * time + np.exp(-time / 2) * np.sin(3.3 * math.tau * time)) == pytest.approx(
        3.3, 1e-3
    )


def test_a_result_repeats_when_its_recording_is_gone(cli):
    time = np.linspace(0, 10, 101)
    record("a.csv", 0 * time, time, torque=10 + time)
    assert "is cut to the run" in cli("run", logged(start="5 s"), "-o", "a.h5", "--no-plot").err
    with pytest.warns(InputWarning, match="cut"):
        moved = cranedyn.read_result("a.h5").scenario.with_values({"measurement.start": "1 s"})
    Path("a.csv").unlink()
    cli("run", "a.h5", "-o", "b.h5", "--no-plot")
    assert cranedyn.read_result("b.h5")["rotor.speed.final"] == pytest.approx(16 - 4)
    assert cranedyn.simulate(moved)["rotor.speed.final"] == pytest.approx(12 - 4)
    assert "a.csv: no such file" in cli("compare", "b.h5", status=2).err
    assert "a.csv: no such file" in cli("run", "a.h5", "--set", "duration=4 s", status=2).err


@pytest.mark.parametrize(("first", "last", "words"), [(0, 1, "not cover"), (0, 9, "is cut"), (5, 9, "wholly outside")])
def test_a_command_file_that_does_not_match_the_run_is_named(cli, first, last, words):
    record("a.csv", TIME, np.linspace(first, last, len(TIME)))
    with pytest.warns(InputWarning, match=words):
        cranedyn.load(save(bench().document()), {"commands.torque": {"csv": "a.csv", "column": "M"}})


def test_a_recording_that_does_not_match_the_run_is_named(cli):
    words = "compare", save(bench().document()), "--no-plot", "--signals", "rotor.speed=n"
    assert cli(*words, record("a.csv", 3 * TIME)).err.count("a.csv") == 0
    assert "does not cover" in cli(*words, record("a.csv", TIME, TIME / 2)).err
    assert "is cut to the run" in cli(*words, record("a.csv", TIME, TIME * 2)).err
    assert "measurement.start" in cli(*words, record("a.csv", TIME, TIME + 60), status=2).err
    assert "60 s" in cli(*words, "--json", "a.csv@1 min").out
    assert "1 gap" in cli(*words, record("a.csv", np.where(TIME == 1, np.nan, TIME))).err


def test_a_window_leaves_out_the_rest(cli):
    record("a.csv", 3 * TIME + (TIME > 1) * 5 + (TIME < 0.5))
    assert compare(logged(window=["0.5 s", "1 s"])).deviations[0].rms == pytest.approx(0, abs=1e-6)


def test_runs_share_keys_and_have_their_own_starts(cli):
    """Under M the speed is ω₀ + (M − 4)·t/3. The run that is left out has a fifth more slope from 1 s on."""
    for seed, (name, start, torque) in enumerate([("a.csv", 1, 10), ("b.csv", 8, 13)]):
        record(name, start + (torque - 4) * TIME / 3 + noise(0.01, seed), torque=torque)
    record("c.csv", 20 + 4 * TIME + 0.8 * np.maximum(TIME - 1, 0), torque=16)
    keys = "--key", "rotor.inertia", "--key", "friction.torque=2 Nm", "--key", "rotor.speed"
    words = logged(), "a.csv", "b.csv", *keys, "--leave-out", "c.csv", "--lead-in", "1 s"
    found = fitted(cli, *words, "-o", "fit.png")
    assert [found["keys"][key]["value"] for key in ("rotor.inertia", "friction.torque")] == pytest.approx([3, 4], 0.01)
    starts = [run["keys"]["initial.rotor.speed"]["value"] for run in found["runs"] + found["left_out"]]
    assert starts == pytest.approx([1, 8, 20], abs=0.01)
    assert found["left_out"][0]["signals"]["rotor.speed"]["rms_error"] == pytest.approx(0.8 / 3**0.5, rel=0.03)


def test_each_run_may_be_a_scenario_with_its_own_key(cli):
    for name, size in (("a", 3), ("b", 1.5)):
        measurement = {"file": record(f"{name}.csv", 6 * TIME / size), "signals": {"rotor.speed": "n"}}
        save(bench().document() | {"measurement": measurement}, f"{name}.toml")
    runs = fitted(cli, "a.toml", "b.toml", "--each", "rotor.inertia")["runs"]
    assert [run["keys"]["rotor.inertia"]["value"] for run in runs] == pytest.approx([3, 1.5])


def test_a_gain_and_an_offset_are_fitted_and_written(cli):
    record("a.csv", (3 * TIME - 0.5) / 1.25)
    keys = "--key", "measurement.gain", "--key", "measurement.rotor.speed.offset"
    found = fitted(cli, logged(), *keys, "--write-scenario", "fitted.toml")["keys"]
    assert [key["value"] for key in found.values()] == pytest.approx([1.25, 0.5])
    assert compare("fitted.toml").deviations[0].rms == pytest.approx(0, abs=1e-6)


def test_a_command_s_gain_and_offset_are_fitted(cli):
    """The true torque is 1.2·M + 1 with M = 10 + 5t, so the speed is (9t + 3t²)/2."""
    record("a.csv", (9 * TIME + 3 * TIME**2) / 2, torque=10 + 5 * TIME)
    found = fitted(cli, logged(), "--key", "commands.torque.offset", "--key", "commands.torque.gain")
    assert [key["value"] for key in found["keys"].values()] == pytest.approx([1, 1.2], rel=1e-5)
    assert found["rms_errors"]["rotor.speed"] == pytest.approx(0, abs=1e-5)


def test_the_fitted_model_is_written_but_never_over_one_s_own(cli):
    record("a.csv", 2 * TIME)
    for _ in range(2):
        cli("fit", logged(), "--key", "rotor.inertia", "--write-model", "fitted.toml")
    user = cranedyn.load(save({"model": "fitted.toml", "duration": "1 s"}, "next.toml"))
    assert user.element("rotor").inertia == pytest.approx(3)
    assert "not written by a fit" in cli("fit", "bench.toml", "--write-model", "bench.toml", status=2).err


@pytest.mark.parametrize("torque", [6.003, 6.2])
@pytest.mark.parametrize(("size", "friction"), [(1, 3), (4, 6), (5, 2), (1, 9)])
def test_a_fit_does_not_stall_at_a_breakaway(torque, size, friction):
    """The shaft breaks away at 6 N·m, and then gains (M − 4)/2 a second until the torque doubles."""
    speed = (torque - 4) * TIME / 2 + torque * np.maximum(TIME - 1, 0) / 2 + noise(0.03)
    start = bench(commands={"torque": step(1, f"{torque} Nm", f"{2 * torque} Nm")})
    start = changed(start, {"rotor.inertia": f"{size} kg*m^2", "friction.torque": f"{friction} Nm"})
    found = fit(start, [Trace("rotor.speed", "rad/s", TIME, speed)], ["rotor.inertia", "friction.torque"])
    for estimate, right in zip(found.estimates, (2, 4), strict=True):
        assert estimate.value == pytest.approx(right, rel=0.01)
        assert 1e-3 * right < estimate.high - estimate.low < 0.05 * right


def test_no_interval_passes_a_bound():
    start = changed(bench(), {"friction.viscous": "0.1 N*m*s/rad"})
    trace = Trace("rotor.speed", "rad/s", TIME, 3 * TIME + noise(0.3))
    found = fit(start, [trace], ["rotor.inertia", "friction.viscous", "friction.static_factor"])
    assert [estimate.low for estimate in found.estimates[1:]] == pytest.approx([0, 1], abs=1e-12)
    assert found.determined == [True, True, False]


def test_steps_with_no_duration_are_run_for_as_long_as_the_recording(cli):
    """The load hangs still through the wait, and the recording ends in the lift."""
    name = save(hoist(MAINS, step=[{"wait": "1 s"}, {"lift": "5 m"}]).document())
    np.savetxt("hook.csv", [(time, 1.3) for time in TIME], delimiter=",", header="t [s],Hook [t]")
    words = name, "hook.csv", "--signals", "rope.force=Hook"
    printed = cli("compare", *words, "--no-plot").out
    assert "201 points from 0 to 2 s" in printed
    assert "duration" not in printed
    found = fitted(cli, *words, "--key", "load.mass", "--set", 'measurement.window=["0 s", "0.9 s"]')
    assert found["keys"]["load.mass"]["value"] == pytest.approx(1300)
