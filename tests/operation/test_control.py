"""A run piece by piece, against the same commands from a file."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cranedyn
from cranedyn import InputError
from hoists import INVERTER, MAINS, hoist, switched
from machines import MODELS, ROOT, at, changed, inertia, part, run, scenario


def test_a_sampled_speed_loop_follows_its_difference_equation(engine):
    live = cranedyn.start(changed(scenario(part("torque"), inertia(2), duration=1), engine))
    speeds = []
    while live.running:
        speeds.append(live["rotor.speed"])
        live.set(torque=np.float64(4 * (10 - speeds[-1])))
        live.advance(0.1)
    assert speeds == pytest.approx(10 * (1 - 0.8 ** np.arange(10)))
    assert live.result()["rotor.speed.final"] == pytest.approx(10 * (1 - 0.8**10))


@pytest.mark.parametrize(
    "values",
    [{}, {"motor.jerk_time": "0.13 s"}, {"brake.opening_delay": "0.25 s", "brake.opening_time": "0.12 s"}],
    ids=["ramp", "S-curve", "opening times"],
)
def test_commands_pass_the_same_filters_as_a_file_s_and_are_stored(values):
    live = cranedyn.start(hoist(INVERTER, values | {"brake.delay": "0.15 s"}))
    for piece in range(200):
        speed = 60 * math.sin((piece - 30) / 18) + 9 * (piece % 3) if 30 < piece < 150 else 0
        live.set({"motor": speed}, brake=float(not 5 < piece < 175))
        assert live.advance("20 ms")
    result = live.result()
    again = cranedyn.simulate(result.scenario)
    assert (result.status, result.time[-1]) == ("ok", pytest.approx(4))
    for name in ("motor.reference", "brake.closure", "motor.torque", "load.height"):
        assert result[name] == pytest.approx(again[name], abs=1e-4)
    assert np.array([stop[1:5] for stop in result.stops]) == pytest.approx(
        np.array([stop[1:5] for stop in again.stops]), abs=1e-4
    )


def test_a_brake_has_its_own_times_for_opening():
    values = {"brake.opening_delay": "0.2 s", "brake.opening_time": "0.4 s", "motor.pretorque": True}
    result = run(hoist(INVERTER, values, duration="2 s", commands={"brake": switched(1, (0.1, 0), (1, 1))}))
    assert at(result, "brake.closure", [0.3, 0.5, 0.7, 1.03, 1.055, 1.08]) == pytest.approx([1, 0.5, 0, 0, 0.5, 1])


def test_a_trigger_overrules_the_controller_and_a_fault_is_named_at_the_start():
    overload = {"name": "overload", "signal": "rope.force", "above": "35 kN", "commands": {"motor": 0, "brake": 1}}
    live = cranedyn.start(hoist(MAINS, duration="2 s", trigger=[overload]), faults=["load.snagged"])
    while live.advance(0.05):
        live.set({"motor": 1, "brake": 0, "load.snagged": live.time > 1})
    result = live.result()
    assert 1 < result["overload.time"] < 1.3
    assert (result["motor.torque.final"], result["brake.closure.final"]) == (0, 1)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda live: live.set(motr=1), 'Did you mean "motor"'),
        (lambda live: live.set({"motor.enable": math.nan}), "motor.enable: "),
        (lambda live: live.set({"motor.enable": "3 kN"}), "motor.enable: "),
        (lambda live: live.set(motor=1), 'the steps work "motor"'),
        (lambda live: live.set({"load.snagged": 1}), r'faults=\["load.snagged"\]'),
        (lambda live: live.advance(0), "not a time above zero"),
    ],
)
def test_a_bad_call_is_refused_by_name(act, message):
    with pytest.raises(InputError, match=message):
        act(cranedyn.start(hoist(INVERTER, step=[{"lift": "1 m"}])))


def test_the_manual_s_anti_sway_loop_damps_the_swing(monkeypatch):
    monkeypatch.chdir(ROOT)
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/operation.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    damped, free = {}, {}
    exec(code, damped)
    exec(re.sub(r"GAIN = [\d.]+", "GAIN = 0", code), free)
    assert damped["result"]["load.residual_sway"] < 0.02 < 0.5 < free["result"]["load.residual_sway"]


def test_an_inverter_holds_until_the_slower_of_two_brakes_has_closed_and_minds_no_open_one():
    base = cranedyn.load(MODELS / "foundry_hoist_8t.toml", {"duration": "3 s", "drum_brake.delay": "0.8 s"})
    cycle = switched(1, (0.1, 0), (1.5, 1))
    alone, both = (
        run(base, {"commands.brake": cycle}),
        run(base, {"commands.brake": cycle, "commands.drum_brake": switched(0, (1.5, 1))}),
    )
    holding = pytest.approx(8000 * 9.81 / 770, rel=0.02)
    assert at(alone, "motor.torque", [0.01, 1, 2.2]) == pytest.approx([0, at(both, "motor.torque", 1), 0], abs=1e-3)
    assert at(both, "motor.torque", 2.2) == holding
    assert both["motor.torque.final"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("triggers", [True, False], ids=["sequencer", "timed"])
def test_a_brake_that_closes_later_changes_nothing_before_and_does_not_switch_an_inverter_on(triggers):
    base = cranedyn.load(MODELS / "foundry_hoist_8t.toml", {"duration": "3 s"})
    base = base if triggers else replace(base, triggers=())
    cycle = {"commands.brake": switched(1, (0.3, 0), (1, 1))}
    alone, both = run(base, cycle), run(base, cycle | {"commands.drum_brake": switched(0, (2, 1))})
    assert at(both, "motor.torque", 0.8) == pytest.approx(8000 * 9.81 / 770, rel=0.1)
    assert at(both, "motor.torque", [1.9, 2.05, 2.1]) == pytest.approx([0, 0, 0], abs=1e-3)
    assert both["motor.torque"] == pytest.approx(alone["motor.torque"], abs=1e-3)


@pytest.mark.parametrize(
    "path",
    [
        *(ROOT / f"scenarios/{name}.toml" for name in ("hoist_inverter", "hoist_lower", "slew_plugging")),
        *(ROOT / f"tests/faults/{name}.toml" for name in ("power_cut", "second_stop", "second_release", "stall")),
        *(ROOT / f"tests/cases/{name}/scenario.toml" for name in ("clutch_and_brake", "hoist_start_and_brake")),
    ],
    ids=lambda path: path.parent.name if path.stem == "scenario" else path.stem,
)
def test_the_sequencer_gives_timed_commands_as_the_schedule_does(path):
    """Filters, enable and orders are worked out beforehand for the one, and during the run for the other."""
    timed = run(path)
    live = cranedyn.start(timed.scenario)
    live.advance(timed.scenario.duration)
    found = live.result().summary
    for name, value in timed.summary.items():
        if not name.startswith("run.") and "residual" not in name:
            assert found[name] == pytest.approx(value, rel=1e-4, abs=1e-5, nan_ok=True), name


def test_an_inverter_lets_go_after_a_sine_has_ended_and_its_brake_has_closed():
    sine = {"sine": {"amplitude": "300 rpm", "frequency": "0.7 Hz", "until": "1 s"}}
    values = {"duration": "3 s", "commands.motor": sine, "commands.brake": switched(1, (0.4, 0), (1.2, 1))}
    scenario = changed(ROOT / "scenarios/slew_start_and_brake.toml", values)
    live = cranedyn.start(scenario)
    live.advance(3)
    assert [run(scenario)["motor.torque.final"], live["motor.torque"]] == pytest.approx([0, 0], abs=1e-3)


SWITCHES = st.lists(st.integers(1, 14), min_size=1, max_size=4, unique=True).map(sorted)
"""Times in fifths of a second, so that a brake has finished each change before the next."""


@settings(max_examples=25)
@given(SWITCHES, SWITCHES, SWITCHES)
def test_the_sequencer_and_the_schedule_agree_on_any_switching_of_an_inverter_and_two_brakes(motor, brake, drum_brake):
    def alternating(fifths, *values):
        return switched(values[0], *((fifth / 5, values[turn % 2]) for turn, fifth in enumerate(fifths, 1)))

    values = {"duration": "3 s", "solver.engine": "compiled", "commands.motor": alternating(motor, "0 rpm", "300 rpm")}
    values |= {"commands.brake": alternating(brake, 1, 0), "commands.drum_brake": alternating(drum_brake, 0, 1)}
    scenario = replace(cranedyn.load(MODELS / "foundry_hoist_8t.toml"), triggers=()).with_values(values)
    timed, live = cranedyn.simulate(scenario), cranedyn.start(scenario)
    live.advance(3)
    found = live.result()
    for name in ("motor.rms_torque", "rope.force.max", "hoist.stops", "hoist.stall_time"):
        assert found[name] == pytest.approx(timed[name], rel=1e-3, abs=1e-4), name
