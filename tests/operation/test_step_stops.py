"""The steps that a design study is made of: stops at full speed, jogs, faults and steady starts."""

import math

import numpy as np
import pytest

import cranedyn
from cranedyn import InputError
from cranedyn.operation.channels import bit_set
from cranedyn.operation.failures import Failure
from cranedyn.scenario.loader import from_document
from hoists import HYDRAULIC, INVERTER, MAINS, RATIO, hoist, ran
from machines import MODELS, G, at, inertia, part, run, scenario, times_of

RATED = 1450 * np.pi / 30
STEADY = {"steady": True}


def stepped(model, *steps, **tables):
    return from_document({"model": str(MODELS / f"{model}.toml"), "step": list(steps)} | tables, warn=False)


def bench(*steps, **tables):
    """A rotor of 2 kg·m² whose brake takes 5 rad/s off in a second, after 0.1 s."""
    return scenario(
        part("torque"),
        inertia(2),
        part("brake", torque="10 Nm", delay="0.1 s"),
        duration=30,
        step=list(steps),
        **tables,
    )


def test_an_ideal_torque_ramps_to_the_speed_and_is_switched_off_at_the_distance(engine):
    result = run(bench({"turn": "20 rad", "speed": "5 rad/s", "ramp_time": "2 s"}), engine)
    assert at(result, "torque.torque", [1, 3]) == pytest.approx([2 * 5 / 2, 0])
    assert result["step.1.speed"] == pytest.approx(5)
    assert result["step.1.overtravel"] == pytest.approx(5 * 0.1 + 5**2 / 10)
    assert result["step.1.end"] == pytest.approx(0.1 + 2 + 15 / 5 + 0.1 + 1)


def test_a_stop_step_stops_a_drive_that_commands_run():
    tables = {"commands": {"torque": 0, "brake": 0}, "initial": {"rotor.speed": "-5 rad/s"}}
    result = run(bench({"wait": "0.5 s"}, {"stop": "service"}, **tables))
    assert (result["step.2.end"], result["step.2.travel"]) == pytest.approx((1.6, -3))
    assert [stop.start for stop in result.stops] == [0.5]


@pytest.mark.parametrize("motor", [MAINS, INVERTER, HYDRAULIC], ids=["mains", "inverter", "hydraulic"])
@pytest.mark.parametrize("initial", [{}, STEADY], ids=["from rest", "steady"])
def test_a_cruise_stops_after_its_time_at_the_speed(motor, initial):
    speed = {} if motor is MAINS else {"speed": "0.25 m/s"}
    result = ran(motor, step=[{"lift": "9 m", "cruise": "2 s"} | speed], initial=initial)
    (stop,) = result.stops
    assert result.status == "ok"
    assert stop.start == pytest.approx(result["step.1.at_speed"] + 2)
    assert (result["step.1.at_speed"] == 0) == bool(initial)
    assert result["step.1.cruise_speed"] == pytest.approx(0.25 if speed else 1440 * np.pi / 30 / RATIO, rel=0.01)
    assert math.isnan(result["step.1.overtravel"])
    assert (result["motor.speed.final"], result["brake.closure.final"]) == (0, 1)


def test_an_inverter_holds_on_in_an_emergency_stop_but_not_in_a_power_cut_and_then_moves_again():
    steps = [{"lower": "2 m", "cruise": "1 s", "stop": "emergency"}, {"lift": "0.5 m"}]
    emergency, cut = (ran(INVERTER, {"step.1.stop": stop}, step=steps) for stop in ("emergency", "power_cut"))
    holding = 2000 * G / RATIO * (2 - 1 / 0.9)
    assert at(emergency, "motor.torque", emergency.stops[0].start + 0.025) > holding
    assert at(cut, "motor.torque", cut.stops[0].start + 0.025) == pytest.approx(0, abs=0.01 * holding)
    assert cut.stops[0].distance > emergency.stops[0].distance
    for result in (emergency, cut):
        assert result["step.2.travel"] == pytest.approx(0.5, abs=1e-3)
        assert result["motor.reference"][result.time > result["step.2.start"] + 1e-3].min() == 0


def test_only_an_emergency_stop_or_a_name_closes_a_safety_brake():
    base = stepped("foundry_hoist_8t", {"lower": "2 m", "cruise": "0.2 s"})
    for values, closed in (
        ({"step.1.stop": "power_cut"}, (1, 0)),
        ({"step.1.stop": "emergency"}, (1, 1)),
        ({"step.1.stop": "power_cut", "step.1.brakes": ["drum_brake"]}, (0, 1)),
    ):
        result = run(base, values)
        assert (result.status, result["brake.closure.final"], result["drum_brake.closure.final"]) == ("ok", *closed)


def test_a_fault_at_full_speed_and_a_wait_until_the_protection_has_caught_the_load():
    steps = [{"lower": "2 m", "cruise": "0.5 s", "stop": "none"}, {"commands": {"shaft": {"broken": 1}}}]
    steps += [{"wait": "9 s", "until": "overspeed"}, {"wait": "9 s", "until": "rest"}]
    result = run(stepped("foundry_hoist_8t", *steps))
    assert result.status == "ok"
    assert times_of(result, "shaft", "breaks") == [result["step.1.end"]]
    assert [result["step.3.end"]] == times_of(result, "overspeed", "acts")
    assert result["step.4.end"] == result["run.end_time"] < result["step.1.end"] + 2
    assert result["drum.speed.final"] == 0


def test_a_move_goes_on_from_the_speed_that_the_last_one_has_left():
    steps = [{"lift": "0.2 m", "speed": "0.05 m/s", "stop": "none"}, {"lift": "1.5 m"}]
    result = ran(INVERTER, step=steps)
    assert result["step.1.speed"] == pytest.approx(0.05, rel=0.01)
    assert (result["hoist.stops"], result["hoist.travel.final"]) == pytest.approx((1, 1.7), abs=1e-3)
    assert result["motor.reference.max"] == pytest.approx(RATED)


def test_jogs_go_by_the_clock_until_their_number_or_the_distance_is_reached():
    base = hoist(MAINS, step=[{"lift": "1 m", "jog": "0.3 s", "pause": "0.4 s", "jogs": 4}])
    assert [stop.start for stop in run(base).stops] == pytest.approx([0.3, 1.0, 1.7, 2.4])
    short = run(base, {"step.1.lift": "40 mm"})
    assert at(short, "hoist.travel", short.stops[-1].start) == pytest.approx(0.04, abs=1e-5)
    assert (short.status, len(short.stops) < 4) == ("ok", True)


def test_a_two_speed_motor_goes_over_its_slow_winding():
    result = run(stepped("goods_lift", {"lift": "3 m", "cruise": "0.5 s", "via_slow": True}))
    up, down = (next(e.time for e in result.events if e.kind == kind) for kind in ("fast_winding", "slow_winding"))
    slow = result.scenario.element("motor").slow.rated_speed
    assert at(result, "motor.speed", up) == pytest.approx(slow, rel=0.15)
    assert down == pytest.approx(result["step.1.at_speed"] + 0.5)
    assert [stop.speed for stop in result.stops] == pytest.approx([slow], rel=0.15)


@pytest.mark.parametrize(("commands", "failure"), [({"motor": 0, "brake": 1}, 0), ({"motor": 0}, Failure.NOT_AT_REST)])
def test_an_interrupted_step_leaves_the_stop_to_the_trigger(commands, failure):
    trigger = {"name": "switch", "signal": "hoist.travel", "above": "0.3 m", "commands": commands}
    result = ran(MAINS, {"rope.length": "200 m"}, step=[{"lift": "2 m", "interruptible": True}], trigger=[trigger])
    assert result["step.1.failure"] == failure
    assert (result.status, result["brake.closure.final"]) == (("ended", 0) if failure else ("ok", 1))


def test_a_ramp_is_planned_for_the_load_that_hangs_now():
    """With the hook empty, the motor's own ramp is within its torque. With the load on, it is not."""
    values = {"load.block_mass": "100 kg", "motor.torque_limit": "52 Nm"}
    steps = [{"release": True}, {"wait": "3 s"}, {"lift": "2 m"}]
    empty, loaded = ran(INVERTER, values, step=steps), ran(INVERTER, values, step=steps[1:])
    steepest = [np.diff(result["motor.reference"]).max() / 1e-3 for result in (empty, loaded)]
    spare, inertia = 52 - 2000 * G / RATIO / 0.9, 0.04 + (0.2 / 50**2 + 2000 / RATIO**2) / 0.9
    assert steepest == pytest.approx([RATED, 0.85 * spare / inertia], rel=1e-3)


def test_cases_in_lanes_equal_their_single_runs_and_keep_signals_as_far_as_each_lasts():
    base = hoist(INVERTER, step=[{"lift": "1 m"}, {"wait": "0.1 s"}, {"lower": "0.3 m"}], sample="10 ms")
    values = {"step.1.lift": [0.2, 2.0, 0.7, 1.1, 0.01], "load.mass": [500, 1500, 2000, 9000, 100]}
    prepared = cranedyn.prepare(base.with_values({"duration": "30 s"}), signals=False)
    together = prepared.batch(values)
    assert list(together["step.1.failure"]) == [0, 0, 0, Failure.WRONG_DIRECTION, 0]
    for case in range(5):
        single = prepared.run({key: column[case] for key, column in values.items()})
        assert together.outcomes["message"][case] == single.message
        for name in ("step.3.end", "step.1.travel", "rope.force.max"):
            assert together[name][case] == pytest.approx(single[name], rel=1e-12, nan_ok=True)


def test_a_run_that_outlasts_its_expected_time_keeps_all_its_samples():
    result = ran(INVERTER, {"motor.ramp_time": "900 s"}, step=[{"lift": "1 m"}], sample="0.1 s")
    assert result["run.end_time"] > math.sqrt(900 * RATIO / RATED) > 50
    assert result.time[-1] == pytest.approx(result["run.end_time"], abs=0.1)
    assert result["hoist.travel"][-1] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("motor", "step", "message"),
    [
        (MAINS, {"lift": "1 m", "via_slow": True}, "via_slow: needs two-speed motors"),
        (MAINS, {"lift": "1 m", "ramp_time": "1 s"}, 'ramp_time: "motor" is on the mains'),
        (INVERTER, {"lift": "1 m", "jog": "1 s"}, "jog: is for a motor on the mains"),
        (MAINS, {"lift": "1 m", "jogs": 3}, "jog: .*pause and jogs need it"),
        (MAINS, {"lift": "1 m", "brakes": ["gear"]}, 'brakes: "gear" is no brake'),
        (MAINS, {"stop": "none"}, 'stop: "none" is for a move'),
        (MAINS, {"wait": "1 s", "until": "limiter"}, 'until: "limiter" is not a trigger'),
        (MAINS, {"lift": "1 m", "until": "rest"}, "until: has no meaning"),
        (MAINS, {"commands": {"brak": 1}}, 'commands: unknown element "brak"'),
        (MAINS, {"luff": "9 deg"}, "luff: no drive can do that, since none has a boom"),
        (MAINS, {"turn": "9 deg"}, "turn: no drive can do that"),
    ],
)
def test_a_key_that_cannot_be_followed_is_refused(motor, step, message):
    with pytest.raises(InputError, match=f"step 1: {message}"):
        hoist(motor, step=[step])


@pytest.mark.parametrize("action", ["lift", "lower"])
def test_with_a_wide_tolerance_a_drive_ramps_straight_down(action):
    result = ran(INVERTER, step=[{action: "2 m", "tolerance": "20 mm"}])
    building_up, opening, closing = 0.1, 0.05, 0.05
    assert result["step.1.end"] == pytest.approx(building_up + opening + 2 * RATIO / RATED + 1 + closing, abs=0.01)
    assert (result["hoist.stops"], abs(result["step.1.overtravel"]) < 0.02 / 2) == (1, True)
    assert result["hoist.rollback"] < 1e-3


def test_a_stop_at_rest_takes_only_the_brake_s_time():
    assert ran(INVERTER, step=[{"stop": "service"}])["step.1.end"] == pytest.approx(0.03 + 0.05)


def test_a_move_after_a_power_cut_is_refused_where_enable_is_commanded():
    with pytest.raises(InputError, match=r'step 2: works "motor\.enable"'):
        hoist(INVERTER, step=[{"lift": "1 m", "stop": "power_cut"}, {"lift": "1 m"}], commands={"motor.enable": 1})


@pytest.mark.parametrize("action", ["lift", "lower"])
def test_a_stop_with_no_goal_follows_the_motor_s_own_ramp(action):
    values = {"motor.jerk_time": "0.2 s", "brake.delay": "0.2 s"}
    result = ran(INVERTER, values, step=[{action: "5 m", "cruise": "0.5 s"}, {"wait": "1 s"}])
    (stop,) = result.stops
    assert stop.distance == pytest.approx(RATED / RATIO * (1 + 0.2) / 2, rel=0.03)
    assert result["hoist.rollback"] < 1e-3


def test_a_stop_may_close_all_of_64_brakes_but_cannot_pick_among_so_many():
    brakes = list(range(10, 74))
    assert bit_set([10, 12], brakes[:63]) == 0b101
    assert bit_set(brakes, brakes) == 2**63 - 1
    with pytest.raises(cranedyn.InputError, match="at most 63 brakes"):
        bit_set(brakes[:63], brakes)
