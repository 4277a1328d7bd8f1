"""Verdicts, summaries and pictures of trees, faults, steps and the other kinds of drive."""

import math

import pytest

import cranedyn
from cranedyn.analysis.checks import design_checks
from cranedyn.analysis.hand_method import basis, times
from cranedyn.analysis.input_sheets import input_sheets
from cranedyn.analysis.summary import summarise
from cranedyn.equations.reduction import reduce
from cranedyn.plots.histories import overview
from cranedyn.plots.paths import paths
from cranedyn.report.diagram import Wire, drive_tree
from cranedyn.scenario.loader import from_document
from machines import CASES, SCENARIOS, G, changed, run, step

BREAK, SNAG, WORM, PINIONS, DRUMS, BALANCED = (
    CASES / name / "scenario.toml"
    for name in ("shaft_failure", "snag_with_limiter", "worm_hoist", "two_pinions", "twin_drums", "counterweight")
)


def judged(result):
    return {f"{check.subject}: {check.name}": check for check in design_checks(result, hand_methods=False)}


def findings(base, values=None):
    return {name: check.finding for name, check in judged(run(base, values)).items() if check.finding}


def rows(result, title=None):
    sheet = next(sheet for sheet in summarise(result) if sheet.title == (title or result.title))
    return sheet.rows if title else dict(sheet.rows)


def test_a_broken_shaft_that_is_caught_is_judged_by_its_drop():
    result = run(BREAK, {"checks.drop": "100 mm"})
    checks = judged(result)
    assert [name for name, check in checks.items() if check.finding] == ["hoist: drop"]
    assert checks["hoist: drop"].demand == pytest.approx(-result["drum.angle.min"] * 0.2 / 2)
    assert checks["safety_brake: holds"].verdict == "passes"
    story = [text for _, text in rows(result, "What happened, in order")]
    words = ("shaft breaks", "overspeed fires", "safety_brake closes", "force peaks", "after a drop")
    places = [next(at for at, text in enumerate(story) if word in text) for word in words]
    assert places == sorted(places)
    figure = overview(result)
    assert "Drum speed [rpm]" in [axes.get_ylabel() for axes in figure.axes]
    assert all(words in figure.get_supxlabel() for words in ("0.100 s shaft breaks", "overspeed fires"))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"overspeed.below": "-900 rad/s"}, "still going at the end"),
        ({"safety_brake.torque": "4 kNm"}, "still going at the end"),
        ({"initial.load.clearance": "50 mm"}, "hits the ground"),
    ],
)
def test_a_broken_shaft_that_is_not_caught_runs_away(values, words):
    assert words in findings(BREAK, values)["hoist: run-away"]


def test_a_snag_stalls_the_drive_only_if_no_limiter_trips():
    assert not findings(SNAG)
    assert "no limiter trips" in findings(SNAG, {"overload.above": "9 MN"})["hoist: stall"]
    only_a_lamp = cranedyn.load(SNAG).document()
    only_a_lamp["trigger"][0]["commands"] = {"brake": 0}
    assert "hoist: stall" in findings(from_document(only_a_lamp))


def test_a_self_locking_hoist_must_be_pushed_down():
    check = judged(run(WORM, {"commands.motor": "-0.5 Nm"}))["hoist: starting torque"]
    assert (check.demand, check.limit, check.verdict) == (pytest.approx(0.3 * 250 * G * 0.1 / 60), 0.5, "FAILS")


def test_a_counterweight_can_run_a_light_load_upward():
    light = {"load.mass": "500 kg", "commands.motor": 0, "commands.brake": step(0.2, 1, 0)}
    assert "It rises" in findings(BALANCED, light)["hoist: run-away"]


def test_several_motors_stall_together():
    scenario = changed(SCENARIOS / "slew_three_pinions.toml", {"motor.torque_limit": "1 Nm", "duration": "2 s"})
    assert "The motors have 3 N·m together" in findings(scenario)["slew: starting torque"]
    assert times(reduce(scenario)["slew"], basis(scenario, "slew"))[0].time == math.inf
    assert basis(cranedyn.load(PINIONS), "slew").torque == 2 * 45


def test_a_trolley_that_only_its_load_drags_along_has_stalled():
    weak = {"travel_motor.torque_limit": "0.5 Nm", "duration": "8 s"}
    assert "The motor has 0.5 N·m" in findings(SCENARIOS / "tower_three_motions.toml", weak)["travel: starting torque"]


def test_each_branch_is_checked_and_shown_with_its_share():
    limits = {"rope_a.breaking_force": "160 kN", "rope_b.breaking_force": "160 kN", "checks.rope_safety": 4}
    result = run(DRUMS, limits)
    checks, peaks = judged(result), [result[f"rope_{side}.force.max"] for side in "ab"]
    assert [checks[f"rope_{side}: strength"].demand for side in "ab"] == pytest.approx([peak / 2 for peak in peaks])
    assert [checks[f"rope_{side}: strength"].verdict for side in "ab"] == ["FAILS", "passes"]
    assert f"{2 * peaks[0] / sum(peaks):.2f} times" in rows(result)["Peak rope force, rope_a"]


def test_the_diagram_puts_a_branch_between_its_two_joins():
    tree = drive_tree(cranedyn.load(DRUMS).machine, "hoist")
    places = {cell.box.name: (cell.row, cell.column) for cell in tree.cells}
    assert [places[name] for name in ("output", "shaft_a", "shaft_b", "rope_b", "load")] == [
        *((0, 5), (0, 6), (1, 6), (1, 8), (0, 9))
    ]
    assert sorted(tree.wires) == [Wire(0, 6, 1, 6), Wire(0, 9, 1, 9)]


def test_the_load_s_path_follows_the_trolley_out():
    result = run(CASES / "trolley_while_slewing/scenario.toml")
    assert abs(paths(result)[0][0]) == pytest.approx(10 + result["trolley.position"])


def test_steps_are_listed_marked_and_said_back():
    result = run(SCENARIOS / "hoist_cycle.toml")
    steps = [step.text() for step in result.scenario.steps]
    assert [row[1] for row in rows(result, "Steps")] == steps
    assert f"S1: {steps[0]}" in overview(result).get_supxlabel()
    assert any(row[0] == "step 1" for row in input_sheets(result.scenario)[-1].rows)


def test_a_waived_check_is_information_and_own_factors_replace_the_class_s():
    values = {
        "checks.waived": "rms torque",
        "checks.beta_2": 1,
        "checks.phi_2_min": 1.3,
        "checks.hoisting_speed": "0.2 m/s",
    }
    checks = judged(run(SCENARIOS / "hoist_backlash.toml", values))
    assert (checks["motor: RMS torque"].verdict, checks["motor: RMS torque"].utilisation > 1) == ("information", True)
    assert checks["rope: dynamic factor"].limit == pytest.approx(1.5)


def test_a_jib_that_slides_downhill_against_its_motor_runs_away():
    result = run(SCENARIOS / "slew_hydraulic.toml", {"motor.relief_pressure": "15 bar", "site.tilt": "8 deg"})
    check = judged(result)["slew: run-away"]
    assert (check.verdict, check.demand) == ("FAILS", pytest.approx(-result["jib.angle.min"], rel=0.01))
