"""The rules of the checklist: the verdict, protection tested by its hazard, and nothing dropped in silence."""

import json
import math
import threading
from typing import Literal

import pytest
import tomli_w

import cranedyn
from cranedyn.description.design import Design, Service
from cranedyn.description.settings import Checks, Site
from cranedyn.design.cases import case_list, load_cases
from cranedyn.design.checklist import requirements
from cranedyn.design.study import design_study
from cranedyn.elements import catalogue
from cranedyn.elements.sources.inverter import InverterMotor
from cranedyn.scenario.loader import from_document
from hoists import HYDRAULIC, INVERTER, MAINS, RATIO, hoist
from machines import MODELS, G, part

RATED = {"rope.diameter": "11 mm", "rope.breaking_force": "90 kN", "drum.wound_turns": 3}
QUICK = {"group": "m4", "rope_lengths": 1, "loads": [0]}
STOPS = {"brake": 1, "motor.enable": 0}


def sound(values=None, design=None, motor=INVERTER, **tables):
    """Zp = 90/19.6 = 4.6 against 4, D/d = 18.2 against 16, and a brake of 100 N·m against 1.25·43.6."""
    return hoist(motor, RATED | (values or {}), design=QUICK | (design or {}), **tables)


@pytest.fixture(scope="module")
def study():
    return design_study(sound())


def test_a_sound_hoist_passes_and_every_line_says_why(study):
    assert (study.verdict, study.failures, study.missing, study.unused) == ("passes", [], [], {})
    assert {line.status for line in study.lines} == {"passes", "no data", "does not apply"}
    assert all(line.statement for line in study.lines)
    assert all(line.needs for line in study.lines if line.status == "no data")
    assert study.line("resistors_peak_power").needs == ("design.hoist.resistor_peak_power",)
    assert study.line("speed_reached").check.limit == pytest.approx(1450 * math.pi / 30 / RATIO, rel=2e-3)


def test_the_checklist_does_not_depend_on_the_machine_s_parts_or_on_what_was_run(study):
    other = design_study(hoist(MAINS), static_only=True)
    assert {line.id for line in other.lines} == {line.id for line in study.lines}
    assert (other.partial, other.verdict, [case.name for case in other.cases]) == (
        True,
        "incomplete",
        ["hand calculation"],
    )


def test_every_case_exists_because_a_line_needs_it():
    cases = load_cases(MODELS / "foundry_hoist_8t.toml")
    assert all(case.needed_by and case.needed_by <= set(requirements()) for case in cases)
    assert {line for case in cases for line in case.unjudged} <= set(requirements())


@pytest.mark.parametrize(
    ("values", "line", "words"),
    [
        ({"checks.waived": ["RMS torque"]}, "rms_torque", "Waived: motor heating"),
        ({"design.drop": ["power cut*"]}, "stops_end", "design.drop leaves out"),
        ({"design.drop": ["cycle, lifting loaded"]}, "rms_torque", "design.drop leaves out"),
        ({"design.change": {"start*": {"checks.waived": ["speed_reached"]}}}, "speed_reached", "Waived: speed reached"),
    ],
)
def test_an_essential_line_that_is_waived_or_dropped_leaves_the_study_incomplete(values, line, words):
    study = design_study(sound(values))
    assert (study.verdict, study.passes) == ("incomplete", True)
    assert study.line(line) in study.missing
    assert words in " ".join([study.headline, *study.advice])


@pytest.mark.parametrize(
    ("trigger", "line", "words"),
    [
        ({"above": "25 kN", "commands": STOPS}, None, ""),
        ({"above": "25 kN", "commands": {"motor.enable": 0}}, "limiter_holds", "not held. It does not close brake."),
        ({"above": "25 kN", "commands": {"brake": 1}}, "limiter_holds", "It does not switch motor off."),
        ({"above": "25 kN", "commands": {"motor": 0}}, "limiter_holds", "the motor stays on"),
        ({"above": "25 kN"}, "limiter_holds", "the load is not held"),
        ({"above": "25 kN", "commands": STOPS, "delay": "3 s"}, "limiter_delay", "has 3 s, may have at most 1 s"),
        ({"above": "20 kN", "commands": STOPS}, "stays_quiet", "fires in ordinary service"),
        ({"below": "25 kN", "commands": STOPS}, "stays_quiet", "fires in ordinary service"),
    ],
)
def test_a_limiter_is_tested_by_its_hazard_however_it_is_wired(trigger, line, words):
    model = sound(trigger=[{"name": "limiter", "signal": "rope.force"} | trigger])
    first = next(iter(design_study(model, only=["limiter_holds", "start lifting"]).failures), None)
    assert (first and first.id) == line
    assert words in (first.sentence if first else "")


@pytest.mark.parametrize(
    ("keys", "status"),
    [({}, "passes"), ({"commands": {"motor.enable": 0}}, "FAILS"), ({"delay": "4 s"}, "FAILS")],
    ids=["sound", "leaves the brake open", "lets the hook reach the sheaves"],
)
def test_the_hoist_runs_into_its_limit_switch(keys, status):
    """At 0.3 m/s, the metre that is left lasts for 3.3 s."""
    switch = {"name": "top", "signal": "rope.length", "below": "1 m", "commands": STOPS} | keys
    assert design_study(sound(trigger=[switch]), only=["limit_switch"]).line("limit_switch").status == status


def test_a_limit_to_the_drop_makes_a_shaft_fail_even_where_the_model_has_none():
    study = design_study(sound(checks={"drop": "300 mm"}), only=["load_caught"])
    assert study.failures[0].id == "load_caught"
    assert study.line("drop").status == "FAILS"


@pytest.mark.parametrize(
    ("after_the_gear", "broken"),
    [("drum_brake", ["drum_shaft"]), ("shaft drum_brake", ["shaft"]), ("drum_brake shaft", ["shaft"])],
)
def test_a_shaft_after_the_last_gear_is_broken_wherever_the_safety_brake_is(after_the_gear, broken):
    parts = {
        "shaft": part("shaft", stiffness="1e6 N*m/rad"),
        "drum_brake": part("brake", "drum_brake", role="safety", torque="4 kN*m", inertia="1 kg*m^2"),
    }
    document = sound().document()
    document["drive"]["hoist"][3:3] = [parts[name] for name in after_the_gear.split()]
    assert [case.subject for case in load_cases(from_document(document)) if "load_caught" in case.needed_by] == broken


@pytest.mark.parametrize(
    ("model", "signal", "level", "words"),
    [
        ("bridge_long_travel_32t", "crane.position", {"above": "50 m"}, None),
        ("bridge_long_travel_32t", "crane.position", {"above": "60 m"}, "lies 5 m beyond the end"),
        ("bridge_long_travel_32t", "travel.travel", {"below": "50 m"}, "always tripped"),
        ("bridge_long_travel_32t", "crane.position", {"above": "1 m"}, "leaves 6 m of travel"),
        ("harbour_crane", "boom.angle", {"above": "89 deg"}, "beyond the end"),
        ("harbour_crane", "boom.angle", {"below": "89 deg"}, "always tripped"),
        ("harbour_crane", "luff.travel", {"above": "1 deg"}, "off the range in service"),
        ("harbour_crane", "boom.radius", {"above": "1 m"}, "always tripped"),
    ],
)
def test_a_limit_switch_lies_between_the_range_in_service_and_the_end(model, signal, level, words):
    """The bridge's track runs from -5 m to 55 m."""
    document = cranedyn.load(MODELS / f"{model}.toml").document() | {
        "trigger": [{"name": "end", "signal": signal} | level]
    }
    line = design_study(from_document(document, warn=False), static_only=True).line("switch_place", "end")
    assert line.status == ("FAILS" if words else "passes")
    assert (words or "") in line.sentence


def test_the_overrun_behind_a_limit_switch_is_held_against_the_room_that_is_left():
    """The hook goes on for the trigger's delay, and for less than 0.2 s while the brake closes."""
    switch = {"name": "top", "signal": "rope.length", "below": "1 m", "delay": "1 s", "commands": STOPS}
    check = design_study(sound(trigger=[switch]), only=["limit_switch"]).line("switch_overrun").check
    assert check.limit == pytest.approx(1)
    assert 1 < check.demand / (1450 * math.pi / 30 / RATIO) < 1.2


def test_a_brake_that_throws_the_load_up_fails_and_a_high_peak_needs_a_safety_factor():
    """Stopped dead from 0.3 m/s, 2 t on k = 12 MN/m lose v·√(k·m) = 47 kN, which is more than their weight."""
    harsh = {"brake.torque": "3 kN*m", "brake.rise_time": "1 ms", "rope.axial_stiffness": "40 MN"}
    harsh["design.slack_rope"] = "1 mm"
    study = design_study(sound(harsh), only=["emergency stop*"])
    assert study.line("stays_taut").status == "FAILS"
    assert study.line("stays_taut").check.demand < 0.31**2 / (2 * G)
    assert study.line("rope_reserve") in study.missing
    assert "checks.rope_safety" in study.line("rope_reserve").needs[0]


def test_a_long_rope_needs_its_mass_and_a_brakeless_winch_its_valve():
    """600 m of an 11 mm rope weigh about 300 kg, which is 15 % of the load."""
    assert design_study(sound({"rope.length": "600 m"}), static_only=True).line("rope_weight").needs == (
        "rope.mass_per_length",
    )
    document = sound({"motor.relief_pressure": "50 bar"}, motor=HYDRAULIC).document()
    del document["drive"]["hoist"][1]
    study = design_study(from_document(document, warn=False), static_only=True)
    assert study.line("holding_valve").status == "FAILS"
    assert study.line("starting_torque").advice == "Raise motor.relief_pressure, or choose a larger displacement."


def test_a_limit_switch_on_the_wrong_side_of_the_hook_fails():
    switch = {"name": "top", "signal": "rope.length", "above": "1 m", "commands": STOPS}
    assert "always tripped" in design_study(sound(trigger=[switch]), static_only=True).failures[0].sentence


@pytest.mark.parametrize(
    ("values", "has", "needs"),
    [
        ({"rope.longest": "10.2 m", "design.longest_rope": "10.3 m", "design.shortest_rope": "2 m"}, 8.2, 8.3),
        ({"design.shortest_rope": "2 m", "design.hoist.distance": "9 m"}, 8, 9),
    ],
)
def test_a_range_that_the_machine_cannot_reach_fails(values, has, needs):
    line = design_study(sound(values), static_only=True).line("working_range")
    assert (line.status, line.check.limit, line.check.demand) == ("FAILS", pytest.approx(has), pytest.approx(needs))


@pytest.mark.parametrize(("speed", "failing"), [(18, []), (21, ["speed_reached"]), (16, ["speed_kept"])])
def test_a_motor_on_the_mains_must_give_the_stated_speed_to_a_tenth(speed, failing):
    """1440 rpm over 500 rad/m is 18.1 m/min."""
    study = design_study(
        sound({"brake.torque": "60 Nm"}, {"hoist": {"speed": f"{speed} m/min"}}, MAINS), static_only=True
    )
    assert [line.id for line in study.failures] == failing


def test_the_empty_hook_has_its_own_speed_and_the_cycle_stays_inside_the_range():
    service = {"speed": "15 m/min", "empty_speed": "30 m/min", "distance": "7.9 m"}
    study = design_study(sound({"design.shortest_rope": "2 m"}, {"hoist": service}), only=["moves"])
    moves = [case.result for case in study.cases if case.result]
    assert [60 * abs(move["step.1.speed"]) for move in moves] == pytest.approx([15, 15, 30, 30], rel=0.01)
    assert all(move["rope.length.min"] > 2 and move["rope.length.max"] < 10.02 for move in moves)
    assert study.sizings[0].motors[0].starts == pytest.approx(4 * study.sizings[0].cycles_per_hour)


def test_inching_builds_the_bounce_up_and_may_be_judged_as_service():
    """One start adds at most v·√(k·m) to the weight. Jogs in step add more."""
    values = {"brake.torque": "60 Nm", "checks.rope_safety": 3.5}
    as_fault, as_service = (
        design_study(sound(values, {"inching": kind}, MAINS), only=["inching"]).line("inching")
        for kind in ("fault", "service")
    )
    assert as_fault.check.demand > 1500 * G + 0.3 * math.sqrt(4e6 / 10 * 1500)
    assert (as_fault.check.limit, as_service.check.limit) == pytest.approx((90e3, 90e3 / 3.5))
    assert (as_fault.status, as_service.status) == ("passes", "FAILS")


def test_a_winder_has_no_pick_up_unless_it_is_asked_for_and_its_heavy_rope_has_waves():
    winder = {"rope.length": "600 m", "rope.mass_per_length": "2 kg/m", "load.block_mass": "800 kg"}
    cases = {case.name: case for case in load_cases(hoist(INVERTER, winder))}
    assert "pick-up" not in cases
    assert all(case.scenario.element("rope").segments > 1 for case in cases.values())
    assert load_cases(hoist(INVERTER, winder | {"design.hoist.pick_up": True}))[0].name == "pick-up"
    assert load_cases(sound())[0].scenario.element("rope").segments == 1


def test_a_subclass_of_the_inverter_gets_the_inverter_s_study(study, monkeypatch):
    class Servo(InverterMotor):
        kind: Literal["servo"] = "servo"

    monkeypatch.setattr(catalogue, "ELEMENTS", (*catalogue.ELEMENTS, Servo))
    servo = design_study(sound(motor=INVERTER | {"kind": "servo"}))
    assert [line.document() for line in servo.lines] == [line.document() for line in study.lines]


def test_a_limiter_that_the_motor_cannot_reach_is_named():
    """The motor can pull 60·500·0.9 = 27 kN, and its rotor adds v·√(m·k) = 34 kN at most."""
    limiter = {"name": "limiter", "signal": "rope.force", "above": "90 kN", "commands": STOPS}
    study = design_study(sound({"motor.torque_limit": "60 Nm"}, trigger=[limiter]), only=["snag"])
    assert "does not trip" in study.line("limiter_trips").sentence


@pytest.mark.parametrize(
    ("model", "values", "line", "key"),
    [
        ("workshop_hoist_3t", {"gear.efficiency": 1}, "gear_losses", "gear.efficiency, below 1"),
        ("pillar_crane", {"design.wind_speed": "20 m/s"}, "wind_area", "load.wind_area"),
        ("tower_crane", {}, "carries_load", "rope.hangs_from"),
    ],
)
def test_a_key_whose_default_hides_a_load_is_asked_for(model, values, line, key):
    document = cranedyn.load(MODELS / f"{model}.toml", values).document()
    for element in document["drive"].get("hoist", ()):
        element.pop("hangs_from", None)
    study = design_study(from_document(document, warn=False), static_only=True)
    assert study.line(line) in study.missing
    assert study.line(line).needs == (key,)


def test_a_failure_is_a_consequence_only_of_one_that_can_explain_it():
    weak = design_study(sound({"brake.torque": "30 Nm"}), only=["power cut*"]).failures
    assert [line.consequence for line in weak[:1] + weak[-1:]] == [False, True]
    both = sound({"rope.breaking_force": "80 kN", "checks.rope_safety": 3.5}, checks={"stopping_distance": "140 mm"})
    failures = design_study(both, only=["stop lowering", "pick-up"]).failures
    assert [(line.id, line.consequence) for line in failures] == [("strength", False), ("stopping_distance", False)]


def test_keys_that_nothing_uses_are_reported():
    checks = {"stopping_angle": "3 deg", "waived": ["no such line"], "stopping_distance": "1 m"}
    design = {"slew": {"speed": "1 rpm"}, "wind_speed": "9 m/s", "spectrum_factor": 0.5, "holding_factor": 1.0}
    study = design_study(sound(None, design, checks=checks, site={"tilt": "1 deg"}))
    expected = {
        "checks.stopping_angle",
        "design.slew.speed",
        "design.wind_speed",
        "design.spectrum_factor",
        "site.tilt",
    }
    assert set(study.unused) == expected | {'checks.waived "no such line"'}
    assert study.departures == ["Usual limits that the model changes: design.holding_factor."]


def test_the_lines_and_cases_name_only_keys_that_exist():
    tables = {"checks": Checks, "design": Design, "site": Site}
    services = {key for table in (Service, *Service.__subclasses__()) for key in table.model_fields}
    named = {key for line in requirements().values() for key in line.keys}
    named |= {key for case in case_list(cranedyn.load(MODELS / "tower_crane_trolley.toml")).cases for key in case.keys}
    for table, *path in (key.split(".") for key in named):
        assert path[-1] in (services if path[1:] else tables[table].model_fields)


def test_a_bare_shaft_is_not_asked_for_keys_that_it_cannot_have():
    bench = [INVERTER, part("brake", torque="50 Nm"), part("inertia", inertia="1 kg*m^2")]
    study = design_study(from_document({"drive": {"bench": bench}}), only=["start"])
    assert study.line("start_time").needs == ("start_time, which [design] does not take for a bare shaft",)
    assert "design.shaft" not in json.dumps(study.document())


def test_a_study_can_stop_at_its_first_failure_and_be_cancelled():
    weak = sound(checks={"stopping_distance": "100 mm"})
    study = design_study(weak, stop_at_failure=True, first=["stop lowering"])
    assert ([case.name for case in study.cases], study.verdict) == (["stop lowering", "hand calculation"], "fails")
    cancelled, told = threading.Event(), []
    with pytest.raises(KeyboardInterrupt):
        design_study(
            weak, workers=2, cancelled=cancelled, progress=lambda *count: (told.append(count), cancelled.set())
        )
    assert told == [(1, len(load_cases(weak)))]


def test_the_number_of_workers_changes_nothing(study):
    assert design_study(study.model, workers=1).document() == study.document()


def test_the_console_begins_with_the_verdict_and_fits_a_screen(cli, tmp_path):
    (tmp_path / "hoist.toml").write_text(tomli_w.dumps(sound().document()))

    def design(*words, status=0):
        return cli("design", "hoist.toml", "--no-report", *words, status=status).out.splitlines()

    assert design("--complete", "--spectra", "spectra.csv")[0].startswith("Verdict: passes.")
    assert "gear" in (tmp_path / "spectra.csv").read_text(encoding="utf-8")
    waived = ("--set", 'checks.waived=["speed"]')
    assert design("--strict", *waived)[0].endswith("not decided. Waived: motor speed.")
    assert json.loads("".join(design("--complete", "--json", *waived, status=1)))["verdict"] == "incomplete"
    lines = design("--strict", "--set", "brake.torque=30 Nm", status=1)
    assert lines[0].startswith("Verdict: fails.")
    assert "holding torque" in lines[1]
    assert sum(math.ceil(len(line) / 120) or 1 for line in lines) <= 24 < len(design("--all"))


def test_too_many_points_are_refused_as_the_file_is_read():
    with pytest.raises(cranedyn.InputError, match="runs in each load case"):
        hoist(INVERTER, design={"loads": [n / 1000 for n in range(1000)], "rope_lengths": 200})
