"""Drive sizing over a duty, and the mechanism group."""

import math

import pytest
import tomli_w

from cranedyn.analysis.duty import assess_duty
from cranedyn.analysis.mechanism_group import classify, mechanism_group, spectrum_factor
from hoists import INVERTER, RATIO, hoist, switched
from machines import inertia, part, scenario


def duty_of(folder, runs, **keys):
    entries = []
    for at, (run, count) in enumerate(runs):
        (folder / f"{at}.toml").write_text(tomli_w.dumps(run.document()))
        entries.append({"scenario": f"{at}.toml", "count": count})
    (folder / "duty.toml").write_text(tomli_w.dumps(keys | {"run": entries}))
    return assess_duty(folder / "duty.toml")


def flywheel():
    """10 N·m on 2 kg·m² for 2 s, and as much against it: up to 10 rad/s and 100 J."""
    torque = switched("0 Nm", (0.5, "10 Nm"), (2.5, "-10 Nm"), (4.5, "0 Nm"))
    source = part("torque", rated_torque="8 Nm", peak_torque="20 Nm")
    return scenario(source, inertia(2), duration=5, commands={"torque": torque})


def test_a_flywheel_that_is_spun_up_and_down(tmp_path):
    duty = duty_of(tmp_path, [(flywheel(), 1000)], runs_per_hour=360)
    (motor,) = duty.sizings[0].motors
    expected = (10 * math.sqrt(0.4), 0.4, 360, 36e3, 36e3, 100, 50, 0.2)
    assert motor[1:9] == pytest.approx(expected, rel=2e-3)
    uses = {check.name: check.utilisation for check in duty.checks}
    assert uses == pytest.approx({"RMS torque": 10 * math.sqrt(0.4) / 8, "torque at speed": 0.5}, rel=1e-5)


def test_a_long_pause_counts_for_ten_minutes_to_a_motor_and_two_to_a_resistor(tmp_path):
    (motor,) = duty_of(tmp_path, [(flywheel(), 10)], hours="10 h").sizings[0].motors
    assert (motor.rms_torque, motor.braking_share) == pytest.approx((10 * math.sqrt(4 / 600), 2 / 120), rel=2e-3)


def test_a_duty_without_a_pace_is_not_checked_and_one_that_is_too_fast_fails(tmp_path):
    assert duty_of(tmp_path, [(flywheel(), 10)]).checks == []
    assert "do not fit" in duty_of(tmp_path, [(flywheel(), 10)], runs_per_hour=1000).checks[-1].finding


def test_a_hoist_s_duty_gives_its_hours_and_spectrum_and_meets_its_ratings(tmp_path):
    ratings = {"rated_on_time": "25 %", "limit_curve": [["0 rpm", "80 Nm"], ["2000 rpm", "40 Nm"]]}
    ratings |= {"resistor_peak_power": "10 kW", "starts_per_hour": 50}
    tables = {"duration": "4 s", "initial": {"steady": True}, "commands": {"motor": "-1000 rpm", "brake": 0}}
    runs = [
        (hoist(INVERTER, {"load.mass": f"{mass} kg"}, design={"hoist": ratings}, **tables), count)
        for mass, count in ((2000, 1e6), (1000, 3e6))
    ]
    duty = duty_of(tmp_path, runs, runs_per_hour=90)
    found, checks = duty.mechanisms[0], {check.name: check for check in duty.checks}
    assert (found.seconds, found.spectrum_factor) == pytest.approx((16e6, 0.25 + 0.75 / 8))
    assert (found.use, found.spectrum, found.group) == (5, 3, 6)
    torque = 0.9 * 2000 * 9.80665 / RATIO
    assert checks["RMS torque"].demand == pytest.approx(torque * math.sqrt(0.1 * (0.25 + 0.75 / 4)), rel=1e-3)
    assert checks["RMS torque"].limit == pytest.approx(0.5 * 7500 / (1450 * math.pi / 30))
    assert checks["torque at speed"].utilisation == pytest.approx(torque / 60, rel=1e-3)
    assert checks["resistor's peak power"].demand == pytest.approx(torque * 1000 * math.pi / 30, rel=1e-3)


@pytest.mark.parametrize(
    ("hours", "factor", "group"),
    [(200, 0.1, 1), (1600, 0.25, 3), (1601, 0.25, 4), (1600, 0.26, 4), (6300, 1, 7), (50000, 0.125, 7), (1e5, 1, 8)],
)
def test_groups(hours, factor, group):
    assert mechanism_group(hours, factor) == group


def test_the_spectrum_factor_is_the_mean_cube():
    assert spectrum_factor([(1, 1), (1, 0.5), (2, 0.1)]) == pytest.approx((1 + 0.125 + 0.002) / 4)


@pytest.mark.parametrize(("cycle", "seconds"), [("6 s", 4), ("30 s", 4 * 3), ("2 s", 2)])
def test_the_worst_window_of_a_resistor_and_of_an_inverter(tmp_path, cycle, seconds):
    """The hoist lowers steadily for 4 s in every 10 s, at 1.2 times the rated speed."""
    torque, speed = 0.9 * 2000 * 9.80665 / RATIO, 1.2 * 1450 * math.pi / 30
    ratings = {"resistor_mean_power": "1 kW", "overload_factor": 1.5, "inverter_torque": "40 Nm"}
    design = {"hoist": ratings, "resistor_cycle": cycle, "motor_cycle": cycle}
    tables = {"duration": "4 s", "initial": {"steady": True}, "commands": {"motor": "-1740 rpm", "brake": 0}}
    duty = duty_of(tmp_path, [(hoist(INVERTER, design=design, **tables), 100)], runs_per_hour=360)
    checks = {check.id: check.demand for check in duty.checks}
    assert checks["resistors_mean_power"] == pytest.approx(torque * speed * seconds / float(cycle[:-2]), rel=1e-3)
    assert checks["overload_time"] == pytest.approx(seconds, rel=1e-3)
    assert checks["inverter_overload"] == pytest.approx(1.2 * torque / 40, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "seconds", "factor", "classes", "noted"),
    [
        ({}, 1000 * 3600, 0.495, (3, 4), True),
        ({}, 1000 * 3600, 0.48, (3, 3), False),
        ({}, 1590 * 3600, 0.3, (4, 3), True),
        ({"hours": "1600 h", "spectrum_factor": 0.5}, None, 1, (3, 3), False),
    ],
)
def test_a_value_near_a_border_takes_the_higher_class_unless_it_is_stated(keys, seconds, factor, classes, noted):
    model = hoist(INVERTER, design=keys)
    found = classify(model.machine, "hoist", model.design, seconds, factor)
    assert ((found.use, found.spectrum), bool(found.notes)) == (classes, noted)
