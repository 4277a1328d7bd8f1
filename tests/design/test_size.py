"""Ranges of a key."""

import json
import math
import operator
import os
import re
import time

import pytest
import tomli_w

from cranedyn.cli.designing import _listed
from cranedyn.design.ranges import REFUSED, Search, Trial
from cranedyn.design.sheets import sizing_sheets
from cranedyn.design.sizing import size_key
from cranedyn.studies.processes import helpers
from hoists import INVERTER, MAINS, RATIO, hoist, switched

LOWERING = {"duration": "2 s", "commands": {"motor": switched(-1, (0.6, 0)), "brake": switched(0, (0.6, 1))}}
LIMITS = {"stopping_distance": "40 mm", "rope_safety": 4}


def searched(uses, low, high, points=9, whole=False):
    search = Search(lambda value: Trial(value, uses(value)), low, high, whole)
    return search.run(points), len(search.known)


def test_each_end_is_found_with_its_check_in_few_trials():
    (found,), trials = searched(lambda x: {"weak": 37 / x, "harsh": (x / 411) ** 2}, 1, 5000)
    assert 37 <= found.low <= 37.037
    assert 410.6 <= found.high <= 411
    assert (found.low_check, found.high_check) == ("weak", "harsh")
    assert trials <= 25


def test_a_range_that_is_narrower_than_the_grid_is_found():
    (found,), _ = searched(lambda x: {"weak": 100 / x, "harsh": x / 102}, 1, 5000)
    assert (found.low, found.high) == pytest.approx((100, 102), rel=1e-3)


def test_a_resonance_parts_two_ranges():
    ranges, _ = searched(lambda x: {"swing": 1.1 / (1 + ((x - 5.13) / 0.3) ** 2)}, 0, 10, 41)
    half = 0.3 * math.sqrt(0.1)
    assert ranges == [
        (0, pytest.approx(5.13 - half, rel=1e-3), None, "swing"),
        (pytest.approx(5.13 + half, rel=1e-3), 10, "swing", None),
    ]


def test_jumps_refusals_and_whole_numbers():
    def uses(x):
        return {REFUSED: math.inf} if x < 0 else {"holds": 0 if x < math.pi else math.inf}

    assert searched(uses, -1, 20)[0] == [(0, pytest.approx(math.pi, rel=1e-3), REFUSED, "holds")]
    assert searched(lambda x: {"falls": 6.5 / x}, 1, 100, whole=True)[0] == [(7, 100, "falls", None)]


def test_a_scenario_s_range_agrees_with_run_strict(cli, tmp_path):
    scenario = hoist(MAINS, {"rope.breaking_force": "100 kN"}, checks=LIMITS, **LOWERING)
    (tmp_path / "lower.toml").write_text(tomli_w.dumps(scenario.document() | {"solver": {}}))
    words = ("size", "lower.toml", "--key", "Brake.Torque", "--from", "-5 Nm", "--to", "400 Nm")
    document = json.loads(cli(*words, "--json", "-o", "range.png").out)
    (found,) = document["ranges"]
    assert (document["key"], found["high_check"]) == ("brake.torque", "rope: strength")
    for end, inward in (("low", 1), ("high", -1)):
        for side, status in ((1, 0), (-1, 1)):
            value = f"brake.torque={found[end] * (1 + 0.005 * inward * side)} Nm"
            ran = cli("run", "lower.toml", "--no-plot", "--strict", "--set", value, status=status)
            assert (found[f"{end}_check"] in ran.err) == bool(status)
    assert (tmp_path / "range.png").stat().st_size > 10_000

    words = ("size", "lower.toml", "--key", "brake.torque", "--no-plot", "--strict")
    listed = json.loads(cli(*words, "--json", "--values", f"20, {found['low'] + 1}, 400 Nm").out)["values"]
    assert [value["passes"] for value in listed] == [False, True, False]
    text = " ".join(cli(*words, "--from", "45 Nm", "--to", "50 Nm", "--points", "3", status=1).out.split())
    assert "The nearest is 50 N·m" in text
    assert "stopping distance" in text
    assert "every value of brake.torque is refused" in cli(*words, "--values", "-1 Nm", status=2).err
    assert "--from and --to" in cli(*words, "--from", "1 Nm", status=2).err


def test_a_model_is_sized_by_its_whole_study():
    design = {"drop": ["pick-up", "st*", "emergency*", "dynamic*", "working cycle"], "rope_lengths": 1}
    model = hoist(INVERTER, {"motor.max_speed": "9000 rpm"}, checks={"brake_margin": 2.2}, design=design)
    (found,) = size_key(model, "brake.torque", "60 Nm", "90 Nm", points=3).ranges
    assert found == (pytest.approx(2.2 * 0.9 * 2000 * 9.80665 / RATIO, rel=1e-3), 90, "hoist: holding margin", None)


def test_the_suggested_waiver_works_for_a_check_whose_name_does_not_spell_its_identifier():
    """The motor gives 18.1 m/min, whatever the brake. That fails "speed not exceeded", which is `speed_kept`."""
    design = {"drop": ["pick-up", "st*", "emergency*", "dynamic*", "working cycle", "inching"], "rope_lengths": 1}
    model = hoist(MAINS, design=design | {"hoist": {"speed": "15 m/min"}})
    sizing = size_key(model, "brake.torque", values=["60 Nm"])
    waived = json.loads(re.search(r"checks.waived=(.*)'", " ".join(sizing_sheets(sizing)[0].notes))[1])
    assert not sizing.passes
    assert size_key(model.with_values({"checks.waived": waived}), "brake.torque", values=["60 Nm"]).passes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("250 N*m,400 N*m", ["250 N*m", "400 N*m"]),
        ("250,400,630 Nm", ["250 Nm", "400 Nm", "630 Nm"]),
        ("1,5 kW; 2,2 kW", ["1,5 kW", "2,2 kW"]),
        ("1,5 kW, 2,2 kW", ["1,5 kW", "2,2 kW"]),
        ("hc1,hc2", ["hc1", "hc2"]),
    ],
)
def test_lists_of_values(text, values):
    assert _listed([text]) == values


def test_an_end_that_only_some_checks_have_found_is_confirmed_by_all():
    """The check "hidden" fails only just inside the range that "weak" leaves, where the grid does not look."""

    def judge_all(values, quickly, checks):
        uses = [{"weak": 30 / x, "hidden": 2.0 if 29 < x < 33 else 0.5} for x in values]
        return [
            Trial(x, {n: u[n] for n in checks or u}, partial=bool(checks)) for x, u in zip(values, uses, strict=True)
        ]

    (found,) = Search(None, 10, 150, judge_all=judge_all).run(3)
    assert (found.low, found.low_check) == (pytest.approx(33, rel=1e-3), "hidden")


def test_helper_processes_change_no_answer():
    with helpers(2, "math") as others:
        while not any(pid != os.getpid() for pid in others.map(operator.call, [os.getpid] * 4)):
            time.sleep(0.05)
        assert list(others.map(math.factorial, range(40))) == list(map(math.factorial, range(40)))
        with pytest.raises(ValueError, match="negative"):
            list(others.map(math.factorial, [1, -1, 2]))
