import json
import signal
import subprocess
import time

import pytest

import cranedyn
from machines import DRUM, HOIST, MODELS, SCENARIOS, command_line, in_new_process, run


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_bundled_scenario_runs_and_draws(cli, tmp_path, path):
    said = cli("run", path)
    result = cranedyn.read_result(tmp_path / "results" / f"{path.stem}.h5")
    assert "warning" not in said.err
    assert (result.status, result.message) == ("ok", "")
    assert max(result["energy.relative_residual"] if result.is_sweep else [result["energy.relative_residual"]]) < 1e-5
    assert result.scenario.header.note in said.out
    assert ("What went wrong" in said.out) == ("on purpose" in result.scenario.header.note)
    assert (tmp_path / "results" / f"{path.stem}.png").stat().st_size > 20_000


def test_the_summary_answers_the_engineer_s_questions(cli):
    """The peaks are the reference case's."""
    lines = [" ".join(line.split()) for line in cli("run", HOIST, "--no-plot").out.splitlines()]
    assert {"Peak rope force 140 kN", "Dynamic factor 1.427", "Peak shaft torque 13.72 kN·m", "Brake holds yes"} <= set(
        lines
    )
    assert all(
        any(line.startswith(label) for line in lines)
        for label in ("Start time", "Stop time", "Stopping distance", "Brake heat")
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "nothing.toml"], "nothing.toml: no such file"),
        (["run", MODELS / "truck_crane.toml"], "duration: is missing"),
        (["run", HOIST, "--set", "load.mass"], "is not KEY=VALUE"),
        (["run", HOIST, "--set", "load.mass=5 mt"], "which tonne"),
        (["run", HOIST, "--set", "sample=1e-9 s"], "past the limit"),
        (["check", HOIST, "--set", "duration=1e300 s"], "past the limit"),
        (["run", HOIST, "-o", "."], "not a regular file"),
        (["run", HOIST, "-o", "mine.toml"], "another kind of file"),
        (["run", HOIST, "--scheduler", "tcp://127.0.0.1:1"], "has no [sweep]"),
        (
            ["run", HOIST, "--set", 'sweep.load.mass=["1 t"]', "--set", 'sweep.signals=["rope.forse"]'],
            'Did you mean "rope.force"',
        ),
        (["report", HOIST], "not an HDF5 file"),
        (["bearing", DRUM, "--pull", "5 t"], "--pull"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, tmp_path, words, message):
    errors = [line for line in cli(*words, status=2).err.splitlines() if line.startswith("error: ")]
    assert len(errors) == 1
    assert message in errors[0]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "option"),
    [
        (["run", DRUM, "--no-plot", "--resume"], "--resume"),
        (["check", DRUM, "--strict"], "--strict"),
        (["reduce", DRUM, "--latex", "--speed", "960 rpm"], "--speed"),
        (["linearize", DRUM, "--json", "--signals", "rope.force"], "--signals"),
        (
            ["size", DRUM, "--key", "load.mass", "--values", "1 t", "--workers", 1, "--no-plot", "-o", "a.png"],
            "--output",
        ),
        (["plot", "a.h5", "--kind", "energy", "--signals", "rope.force"], "--signals"),
    ],
)
def test_an_option_without_effect_gets_a_warning(cli, words, option):
    cranedyn.write_result(run(DRUM), "a.h5")
    assert f"warning: {option} has no effect" in cli(*words).err


def test_a_bearing_that_only_the_transient_overloads_warns(cli):
    """By paper E's figures a 313 bearing reaches 4200 MPa at 75 kN. The drop doubles the 50 kN on it."""
    snatch = ("--set", "load.speed=-0.7 m/s", "--set", "drum.speed=0", "--set", "rope.damping_ratio=0")
    said = cli("run", DRUM, "--no-plot", *snatch)
    assert "warning" not in said.err
    assert "at its peak load: bearings.stress_limit" in said.out


def test_check_says_what_it_understood(cli):
    said = cli(
        "check", HOIST, "--set", "load.mass=8,5 т", "--set", "rotor.speed=960 1/min", "--set", "title=[bold]x[/]"
    )
    assert all(text in said.out for text in ("mass 8.5 t", "speed 960 rpm", "[bold]x[/]", "is valid"))


def test_a_result_can_be_repeated_with_a_change(cli):
    cli("run", DRUM, "-o", "a.h5", "--no-plot")
    cli("run", "a.h5", "-o", "b.h5", "--no-plot", "--set", "load.mass=1 t")
    assert cranedyn.read_result("b.h5")["rope.force"][0] == pytest.approx(9806.65)


def test_bearing_gives_both_races_and_both_laws(cli):
    words = (
        "bearing",
        DRUM,
        "--pull",
        "50 kN",
        "--set",
        "drum.rope_position=0",
        "--set",
        "drum.bearings.sliding_friction=0,05",
    )
    drum = json.loads(cli(*words, "--json").out)["drum"]
    assert [law["torque"] for law in drum["friction"].values()] == pytest.approx(
        [50.39, 121.02, 0.00125 * 5e4 * 0.0325], rel=1e-3
    )
    assert drum["bearing_a"]["load"][:2] == pytest.approx([27.16e3, 16.15e3], rel=1e-3)
    assert "27.16 kN" in cli(*words).out


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_bundled_model_reduces_and_shows_its_bearings(cli, path):
    machine = cranedyn.load(path).machine
    rolls = any(
        getattr(part, "bearings", None) or part.type in ("slewing_ring", "pillar", "wheel") for part in machine.elements
    )
    for command in ("reduce", "bearing")[: 1 + rolls]:
        assert json.loads(cli(command, path, "--json").out)
        assert len(cli(command, path).out.splitlines()) > 5


def test_init_copies_the_examples_and_keeps_the_user_s_files(cli, tmp_path):
    cli("init", "my work")
    mine = tmp_path / "my work/models/tower_crane.toml"
    mine.write_text("mine")
    assert "Copied 0 files" in cli("init", "my work").out
    assert mine.read_text() == "mine"
    assert cranedyn.load(tmp_path / "my work/scenarios/hoist_lift.toml").element("load").mass == 1e4


@pytest.mark.parametrize("engine_name", ["scipy", "compiled"])
def test_ctrl_c_stops_a_long_run_and_changes_nothing(tmp_path, engine_name):
    words = ["run", HOIST, "--no-plot", "--set", f"solver.engine={engine_name}"]
    assert in_new_process(*words, "-o", tmp_path / "a.h5").returncode == 0
    before = (tmp_path / "a.h5").read_bytes()
    endless = ["--set", "duration=2e5 s", "--set", "sample=100 s", "--set", "solver.max_steps=1e12"]
    endless += ["--set", 'commands.motor={sine = {amplitude = "900 Nm", frequency = "90 Hz"}}']
    options = {
        "stderr": subprocess.PIPE,
        "text": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(command_line(*words, *endless, "-o", tmp_path / "a.h5"), **options) as process:
        assert "outside the usual" in process.stderr.readline()
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().strip() == "Interrupted. No file was changed."
    assert process.returncode == 130
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
