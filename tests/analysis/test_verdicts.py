"""Runs that went wrong must never pass. The right values of tests/faults were worked out apart from the summary."""

import json
import math
import warnings
from dataclasses import replace

import pytest

import cranedyn
from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.hand_method import basis
from cranedyn.analysis.summary import summarise
from cranedyn.results.display import quantity, small_share
from cranedyn.scenario.loader import from_document
from machines import HOIST, ROOT, SCENARIOS, G, changed, inertia, part, run, scenario, step

FAULTS, RELEASED = ROOT / "tests/faults", ROOT / "tests/released"
MAINS, INVERTER = FAULTS / "second_stop.toml", FAULTS / "runaway.toml"
RPM = math.pi / 30
LIFT = {"duration": "2 s", "commands.motor": step(0.2, 0, 1), "commands.brake": step(0.15, 1, 0)}


def judged(base, values=None):
    checks = design_checks(run(base, values), hand_methods=False)
    return {f"{check.subject}: {check.name}": check for check in checks}


def failing(checks):
    return {name for name, check in checks.items() if check.verdict == "FAILS"}


def text_of(result):
    sheets = summarise(result)
    return "\n".join(line for s in sheets for line in (s.title, *(" ".join(row) for row in s.rows), *s.notes))


def warnings_of(base, values):
    quiet = changed(base, values)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        quiet.with_values({})
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "check", "demand", "limit", "words"),
    [
        ("second_stop", "stopping distance", 0.0977, 0.04, "at most 40 mm"),
        ("power_cut", "stopping distance", 0.3237, 0.25, "323.7 mm"),
        ("power_cut", "speed", 3766 * RPM, 1.5 * 1450 * RPM, "-3766 rpm"),
        ("stall", "starting torque", 1000 * G * 0.1 / 20 / 0.85, 1.4 * 5500 / (1440 * RPM), "needs 57.7 N·m"),
        ("runaway", "run-away", 5.6, 0, "runs away"),
        ("two_blocking", "ends at a limit", 1, 0, "the hook reaches the sheaves"),
        ("two_weak_brakes", "holding margin", 1.5, 1250 / (1500 * G * 0.1), "only 0.83 of the load"),
        ("hd4_pick_up", "dynamic factor", 1.325, 1.2 + 0.68 * 1450 * RPM / 500 / 2, "at most 1.303"),
        ("already_lowering", "stopping distance", 0.0985, 0.04, "at most 40 mm"),
    ],
)
def test_a_fault_fails_and_is_named_first(cli, name, check, demand, limit, words):
    options = ("--no-plot", "--strict", "--set", "solver.engine=compiled", "-o", "a.h5")
    summary = cli("run", FAULTS / f"{name}.toml", *options, status=1).out
    for said in (summary, cli("check", "a.h5", "--strict", status=1).out):
        assert said.startswith("What went wrong")
        assert words in said.partition("\n\n")[0]
    (found,) = [entry for entry in json.loads(cli("check", "a.h5", "--json").out) if entry["name"] == check]
    assert (found["demand"], found["limit"]) == pytest.approx((demand, limit), rel=0.01 if name == "runaway" else 1e-3)
    assert (found["verdict"], bool(found["finding"])) == ("FAILS", True)


def test_the_report_names_a_stall_and_gives_it_no_start_time(cli, tmp_path):
    cranedyn.write_result(run(FAULTS / "stall.toml"), "a.h5")
    cli("report", "a.h5", "--strict", status=1)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.index("The motor has 51.1 N·m and needs 57.7 N·m") < page.index("<table>")
    assert "never: it stalls" in page
    assert "paper " not in page.lower()
    times = json.loads(cli("reduce", FAULTS / "stall.toml", "--json").out)["hoist"]["times"]
    assert (times["start_lifting"]["time"], times["start_lowering"]["time"] > 0) == (None, True)


def test_a_run_away_has_no_start_time_and_a_second_stop_its_row():
    assert "Start time" not in text_of(run(INVERTER))
    text = text_of(run(MAINS))
    assert "Longest stopping distance 97.6" in text
    assert "hoist 6 s -15" in text


def test_rollback_is_reported_and_can_be_limited():
    """With its memory the inverter holds the load at the second release. With no pretorque it cannot."""
    limit = {"checks.rollback": "1 mm"}
    assert not failing(judged(FAULTS / "second_release.toml", limit))
    forgetful = {"motor.pretorque": False}
    assert failing(judged(FAULTS / "second_release.toml", forgetful | limit)) == {"hoist: rollback"}
    assert "Rollback" in text_of(run(FAULTS / "second_release.toml", forgetful))


def test_a_load_that_falls_far_and_is_then_braked_has_still_run_away():
    late = {"commands.brake": [["0.2 s", 1], ["0.2 s", 0], ["0.7 s", 0], ["0.7 s", 1]], "commands.motor": "0 rpm"}
    assert "hoist: run-away" in failing(judged(INVERTER, late | {"motor.max_speed": "9000 rpm"}))


def test_a_motor_against_its_closed_brake_stalls():
    checks = judged(MAINS, LIFT | {"commands.brake": 1, "brake.torque": "200 Nm"})
    assert checks["hoist: stall"].demand == pytest.approx(1.8, abs=0.1)
    assert "closed brake" in checks["hoist: stall"].finding


def test_the_starting_torque_s_utilisation_passes_through_one():
    has = 1.4 * 5500 / (1440 * RPM)
    for share, verdict in ((0.98, "passes"), (1.02, "FAILS")):
        mass = share * has * 20 * 0.85 / (0.1 * G)
        check = judged(FAULTS / "stall.toml", {"load.mass": f"{mass} kg"})["hoist: starting torque"]
        assert (check.utilisation, check.verdict) == (pytest.approx(share), verdict)


def test_a_run_and_the_hand_method_count_the_starting_torque_through_a_clutch():
    document = changed(FAULTS / "stall.toml", {"load.mass": "500 kg", "solver.engine": "compiled"}).document()
    document["drive"]["hoist"][1:1] = [part("clutch", torque="35 Nm"), inertia(0.01)]
    needs = 500 * G * 0.1 / 20 / 0.85
    hoist = from_document(document)
    check = judged(hoist)["hoist: starting torque"]
    assert (check.demand, check.limit) == pytest.approx((needs, 35))
    assert basis(hoist, "hoist").stalls == ()

    weak = changed(hoist, {"clutch.torque": "25 Nm"})
    finding = judged(weak)["hoist: starting torque"].finding
    assert "The motor has 25 N·m through the clutch and needs 28.8 N·m" in finding
    assert basis(weak, "hoist").stalls == (1,)
    # Each generated load case waives the starting torque, which the study works out by hand.
    assert "hoist: stall" in failing(judged(weak, {"checks.waived": ["starting_torque"], "brake.delay": "0 s"}))


def test_a_commanded_speed_raises_the_default_limit_only_to_twice_the_rated():
    lowering = {"commands.motor.enable": 1, "commands.motor": step(0.3, "0 rpm", "-2400 rpm"), "load.mass": "200 kg"}
    assert judged(INVERTER, lowering)["motor: speed"].limit == pytest.approx(2 * 1450 * RPM)
    assert "motor: speed" in failing(judged(INVERTER, lowering | {"motor.max_speed": "2000 rpm"}))
    assert "Remark: motor reaches -" in text_of(run(FAULTS / "power_cut.toml", {"motor.max_speed": "4000 rpm"}))


@pytest.mark.parametrize(
    ("drive_class", "more", "least", "speed"),
    [
        ("hd1", {}, 1.2, 1450 * RPM / 500),
        ("hd2", {"checks.creep_speed": "1.2 m/min"}, 1.2, 0.02),
        ("hd3", {"checks.creep_speed": "1.2 m/min"}, 1.05, 0.02),
        ("hd5", {}, 1.05, 0),
        ("hd5", {"checks.exceptional": True}, 1.05, 1450 * RPM / 1000),
        ("hd4", {"checks.hoisting_speed": "0.1 m/s"}, 1.2, 0.1),
    ],
)
def test_v_h_follows_the_drive_class(drive_class, more, least, speed):
    check = judged(FAULTS / "hd4_pick_up.toml", {"checks.drive_class": drive_class} | more)["rope: dynamic factor"]
    assert check.limit == pytest.approx(least + 0.68 * speed)


def test_what_a_run_did_not_exercise_is_no_pass():
    creeping = judged(FAULTS / "hd4_pick_up.toml", {"checks.drive_class": "hd2"})["rope: dynamic factor"]
    assert (creeping.verdict, creeping.needs) == ("no data", ("checks.creep_speed",))
    limits = {"checks.hoisting_class": "hc4", "checks.drive_class": "hd1", "checks.rollback": "1 mm"}
    limits |= {"motor.peak_torque": "100 Nm", "brake.heat_limit": "1 kJ"}
    idle = judged(MAINS, limits | {"commands.motor": 0, "commands.brake": 1})
    passed = {name for name, check in idle.items() if check.verdict != "no data"}
    assert passed == {"rope: strength", "hoist: holding margin", "brake: holds"}
    assert "taken over 8 s" in idle["motor: RMS torque"].explanation


@pytest.mark.filterwarnings("ignore:.*weaker than the load")
def test_each_brake_in_series_must_hold_alone_and_the_strongest_reach_the_margin():
    checks = judged(FAULTS / "two_weak_brakes.toml", {"drum_brake.torque": "3000 Nm"})
    assert failing(checks) == {"brake: holding alone"}
    assert checks["brake: holding alone"].limit == pytest.approx(22 / (1500 * G * 0.1 / 50 * 0.9))
    assert checks["hoist: holding margin"].limit == pytest.approx(3000 / (1500 * G * 0.1))
    assert not failing(judged(FAULTS / "two_weak_brakes.toml", {"drum_brake.torque": "3 kNm", "brake.torque": "28 Nm"}))


def test_a_sweep_fails_by_a_case_that_stalls_is_refused_or_ends_at_a_limit():
    def swept(base, values):
        checks = design_checks(cranedyn.simulate(changed(base, values), workers=1))
        return {check.name: check for check in checks if check.verdict == "FAILS"}

    found = swept(FAULTS / "stall.toml", {"sweep.load.mass": ["300 kg", "1000 kg", "400 kg"]})
    assert found["starting torque"].case == 1
    assert "needs 57.7 N·m. Worst in case 1 (mass 1000 kg)" in found["starting torque"].finding
    assert "1 of 2 cases failed" in swept(MAINS, LIFT | {"sweep.motor.starting_ratio": [2, 3]})["failed cases"].finding
    ended = swept(FAULTS / "two_blocking.toml", {"sweep.rope.length": ["5 m", "0.6 m"]})
    assert "reaches the sheaves" in ended["cases that end at a limit"].finding


def test_a_slew_s_stop_is_judged_by_the_jib_s_angle():
    result = run(SCENARIOS / "slew_hydraulic.toml", {"checks.stopping_angle": "1 deg"})
    (check,) = [check for check in design_checks(result) if check.name == "stopping angle"]
    after = result["jib.angle"][result.time >= 7]
    turning = result["jib.speed"][result.time >= 7] > 0
    assert (check.demand, check.verdict) == (pytest.approx(after[turning.argmin()] - after[0], rel=1e-3), "FAILS")


@pytest.mark.parametrize("name", ["v1_run.h5", "v1_sweep.h5"])
def test_a_result_of_the_first_release_passes_nothing_that_it_did_not_record(name):
    result = cranedyn.read_result(RELEASED / name)
    checks = {check.name: check for check in design_checks(result, hand_methods=False)}
    assert "repeat it" in checks["moves as told"].explanation
    assert all(check.verdict == "no data" for name, check in checks.items() if name.startswith(("stopping", "moves")))
    assert summarise(result)[-1].rows


def test_a_result_without_the_observers_figures_is_repeated_for_them():
    result = run(MAINS)
    old = replace(result, summary={name: v for name, v in result.summary.items() if not name.startswith("hoist.")})
    old = replace(old, summary=old.summary | {"hoist.stop_time": 0.1, "hoist.stopping_distance": 0.0186})

    def stop(checks):
        return next(check for check in checks if check.name == "stopping distance")

    assert stop(design_checks(old, hand_methods=False)).verdict == "no data"
    assert stop(design_checks(old)).demand == pytest.approx(0.0977, rel=1e-3)


def test_the_summary_signs_its_speeds_and_parts_the_energy():
    lowering = {"duration": "2 s", "commands.motor": step(0.2, 0, -1), "commands.brake": step(0.15, 1, 0)}
    text = text_of(run(MAINS, lowering))
    assert all(words in text for words in ("to 95 % of -15", "Energy drawn", "Energy returned"))
    assert [quantity(x, "%", 3) for x in (8.51e-9, -1e-12, 2.34e-5, 0.5)] == ["0 %", "0 %", "0.002 %", "50 %"]
    assert (small_share(-0.0), quantity(-0.0, "m")) == ("0", "0 mm")


@pytest.mark.parametrize(
    ("values", "cure", "words"),
    [
        ({"rope.sheave_efficiency": 0.98}, {"rope.guide_sheaves": 1}, "sheave_efficiency: has no effect"),
        ({"gear.efficiency": 0.4}, {"gear.back_efficiency": 0.1}, "left to back-drive"),
        ({"load.wind_area": "2 m^2"}, {"load.wind_area": "0 m^2"}, "wind_area: has no effect"),
        ({"commands.motor": 2}, {"commands.motor": -1}, "2 is clipped to 1"),
    ],
)
def test_a_warning_is_raised_until_it_is_cured(values, cure, words):
    assert words in warnings_of(MAINS, values)
    assert not warnings_of(MAINS, values | cure)


def test_a_limit_that_limits_nothing_and_a_speed_through_an_open_clutch_warn():
    assert "checks.stopping_angle: has no effect" in warnings_of(HOIST, {"checks.stopping_angle": "3 deg"})
    pillar = SCENARIOS / "slew_plugging.toml"
    clutch = cranedyn.load(pillar).machine.of_type("clutch")[0].name
    spinning = {"initial.motor.speed": "900 rpm", f"commands.{clutch}": step(1, 0, 1)}
    assert "that clutch is open" in warnings_of(pillar, spinning)
    assert not warnings_of(pillar, spinning | {"initial.jib.speed": "0 rpm"})
    assert not warnings_of(pillar, spinning | {f"commands.{clutch}": 1})


def test_a_second_winding_and_wind_on_a_trolley_s_load_raise_no_warning():
    lift, tower = SCENARIOS / "lift_counterweight.toml", SCENARIOS / "tower_three_motions.toml"
    assert not warnings_of(lift, {"commands.motor": -2})
    assert "3 is clipped to 2" in warnings_of(lift, {"commands.motor": 3})
    rail = [part("motion"), part("trolley", mass="400 kg", wheel_diameter="0.2 m")]
    rail += [part("rope", length="6 m", axial_stiffness="2 MN"), part("load", mass="1 t")]
    assert "nothing has a wind_area" in warnings_of(scenario(*rail), {"site.wind_speed": "10 m/s"})
    assert not warnings_of(scenario(*rail), {"site.wind_speed": "10 m/s", "load.wind_area": "2 m^2"})
    assert not warnings_of(tower, {"site.tilt": "1 deg"})
