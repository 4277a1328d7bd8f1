"""Triggers, against the closed forms of a rotor under constant torques."""

import math

import numpy as np
import pytest
import tomli_w

import cranedyn
from cranedyn import InputError
from cranedyn.kernels.kernels import load_kernels
from hoists import INVERTER, hoist, ran, switched
from machines import CASES, at, changed, inertia, part, run, scenario, times_of

LIMIT = {"name": "limit", "signal": "rotor.speed", "above": "3 rad/s", "delay": "0.25 s"}
LIMIT["commands"] = {"torque": 0, "brake": 1}


def bench(*triggers):
    """It gains 2 rad/s in a second, and its brake takes 5 off."""
    parts = part("torque"), inertia(2), part("brake", torque="10 Nm", delay="0.1 s")
    return scenario(*parts, duration=4, commands={"torque": "4 Nm", "brake": 0}, trigger=list(triggers or [LIMIT]))


def test_it_fires_at_the_crossing_and_its_stop_counts_from_there(engine):
    result = run(bench(), engine | {"sample": "0.3 s"})
    assert result["limit.time"] == pytest.approx(1.5, abs=1e-9)
    assert times_of(result, "limit", "acts") == pytest.approx([1.75])
    assert result["rotor.speed.max"] == pytest.approx(3.5)
    [stop] = result.stops
    assert (stop.start, stop.duration, stop.speed) == pytest.approx((1.5, 0.25 + 0.1 + 3.5 / 5, 3))
    assert stop.angle == pytest.approx(3.25 * 0.25 + 3.5 * 0.1 + 3.5**2 / 10)


@pytest.mark.parametrize(("values", "time"), [({"limit.below": "1 rad/s"}, 0), ({"limit.above": "9 rad/s"}, math.nan)])
def test_it_fires_at_the_start_or_never(values, time):
    assert run(bench(), values)["limit.time"] == pytest.approx(time, nan_ok=True)


def test_its_commands_replace_all_later_ones_and_are_timed_from_when_it_acts():
    ramp = {"limit.commands.torque": [[0, "4 Nm"], ["1 s", 0]], "limit.commands.brake": 0}
    result = run(bench(), ramp | {"commands.torque": switched("4 Nm", (3, "-9 Nm"))})
    assert at(result, "torque.torque", [2.25, 3.5]) == pytest.approx([2, 0])
    assert result["rotor.speed.final"] == pytest.approx(4.5)


def test_a_later_trigger_overrules_an_earlier():
    again = {"signal": "rotor.angle", "above": "4 rad", "commands": {"brake": 0, "torque": "2 Nm"}}
    result = run(bench(LIMIT, again))
    assert result["trigger_2.time"] > 1.85
    assert result["torque.torque.final"] == 2
    assert result["bench.stops"] == 0


def test_a_sweep_over_its_numbers_equals_the_single_runs_and_compiles_nothing():
    base = changed(CASES / "shaft_failure/scenario.toml", {"solver.engine": "compiled"})
    lists = {"overspeed.below": ["-2 rad/s", "-5 rad/s", "-500 rad/s"], "overspeed.delay": ["0 s", "60 ms"]}
    swept = cranedyn.simulate(base.with_values({f"sweep.{key}": values for key, values in lists.items()}), workers=1)
    for case in range(6):
        values = {
            "overspeed.below": lists["overspeed.below"][case // 2],
            "overspeed.delay": lists["overspeed.delay"][case % 2],
        }
        single = run(base, values)
        assert load_kernels(single.scenario).library is load_kernels(base).library
        for name in ("overspeed.time", "hoist.drop", "rope.force.max", "hoist.longest_stopping_distance"):
            assert swept[name][case] == pytest.approx(single[name], rel=1e-12, nan_ok=True)
    assert np.isnan(swept["overspeed.time"][4:]).all()


def test_the_drop_after_a_break_is_the_drum_s():
    result = run(CASES / "shaft_failure/scenario.toml")
    assert result["hoist.drop"] == pytest.approx(-0.1 * result["drum.angle.min"])
    assert result["hoist.rollback_start"] >= 0.1
    assert result["hoist.stop_command"] == result["overspeed.time"]


def test_the_hook_s_top_is_a_snag_that_a_limit_switch_prevents():
    top = {"name": "top", "signal": "rope.length", "below": "9.5 m", "commands": {"load.snagged": 1}}
    switch = {"name": "switch", "signal": "hoist.travel", "above": "0.2 m", "commands": {"motor": 0}}
    tables = {"duration": "4 s", "commands": {"motor": "1450 rpm", "brake": 0}, "trigger": [top, switch]}
    saved, blocked = ran(INVERTER, **tables), ran(INVERTER, {"switch.above": "5 m"}, **tables)
    assert math.isnan(saved["top.time"])
    assert 0.2 + 0.304 / 2 < saved["hoist.travel.max"] < 0.5
    assert times_of(blocked, "load", "is snagged") == [blocked["top.time"]]
    assert blocked["rope.dynamic_factor"] > 1.6
    assert blocked["hoist.stall_time"] > 1


def test_a_trigger_s_command_passes_the_ramp_but_not_the_shaper():
    motor = {"value": "1450 rpm", "shaper": {"kind": "zv", "frequency": "0.5 Hz"}}
    switch = {"name": "switch", "signal": "motor.reference", "above": "870 rpm", "commands": {"motor": 0}}
    result = ran(INVERTER, duration="3 s", commands={"motor": motor, "brake": 0}, trigger=[switch])
    assert result["switch.time"] == pytest.approx(1.2)
    assert at(result, "motor.reference", [1.5, 1.8, 2.5]) * 30 / np.pi == pytest.approx([435, 0, 0], abs=1e-6)


def test_a_model_s_trigger_joins_the_scenario_s_and_is_stored(tmp_path):
    document = bench().document()
    (tmp_path / "model.toml").write_text(tomli_w.dumps({name: document.pop(name) for name in ("drive", "trigger")}))
    document |= {"model": "model.toml", "set": {"limit": {"above": "2 rad/s"}}}
    (tmp_path / "run.toml").write_text(tomli_w.dumps(document))
    cranedyn.write_result(run(tmp_path / "run.toml"), tmp_path / "run.h5")
    assert cranedyn.simulate(cranedyn.read_result(tmp_path / "run.h5").scenario)["limit.time"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"signal": "rotor.sped"}, 'trigger "limit": signal: unknown signal "rotor.sped". Did you mean "rotor.speed"'),
        ({"above": "3 kN"}, 'trigger "limit": above: for "rotor.speed": "3 kN"'),
        ({"above": 3}, "above.*has no unit"),
        ({"below": "1 rpm"}, "below: cannot be given together with above"),
        ({"delay": "-1 s"}, 'trigger "limit": delay: -1 s is below 0'),
        ({"name": "Brake"}, 'trigger "Brake": name: is that of an element'),
        ({"commands": {"brak": 1}}, 'trigger "limit": commands: unknown element "brak"'),
        ({"commands": {"rotor": 1}}, "commands: rotor: a inertia takes no command"),
        ({"commands": {"torque": "3 rpm"}}, "commands: torque.*3 rpm"),
        ({"commands": {"torque": {"value": 0, "shaper": "zv"}}}, "not shaped"),
        ({"level": 1}, 'unknown key "level"'),
    ],
)
def test_a_bad_trigger_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        bench(LIMIT | keys)


def test_too_many_and_a_signal_that_this_machine_lacks():
    with pytest.raises(InputError, match="limit of 100 triggers"):
        bench(*[LIMIT] * 101)
    with pytest.raises(InputError, match=r'trigger "worn": signal: this machine has no "drum\.load_a"'):
        cranedyn.simulate(
            hoist(INVERTER, duration="1 s", trigger=[{"name": "worn", "signal": "drum.load_a", "above": 0}])
        )
