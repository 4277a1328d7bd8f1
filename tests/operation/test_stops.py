"""Stops, rollback, run-away and stall. Expected travel is read off the drum's sampled angle."""

import math

import numpy as np
import pytest

import cranedyn
from hoists import HYDRAULIC, INVERTER, MAINS, hoist, ran, switched
from machines import at, inertia, part, run, scenario

UP_THEN_DOWN = {
    "motor": switched(0, (0.2, 1), (2, 0), (4, -1), (6, 0)),
    "brake": switched(1, (0.15, 0), (2, 1), (3.95, 0), (6, 1)),
}


def travel(result, start, end):
    return (at(result, "drum.angle", end) - at(result, "drum.angle", start)) * 0.1


@pytest.mark.parametrize("engine", ["compiled", "scipy"])
def test_every_stop_is_a_row_and_the_longest_is_a_figure(engine):
    result = ran(MAINS, {"solver.engine": engine}, duration="8 s", commands=UP_THEN_DOWN)
    first, second = result.stops
    assert (first.start, second.start, result["hoist.stops"]) == (2, 6, 2)
    assert first.speed > 0 > second.speed
    assert math.isnan(first.angle)
    assert result["hoist.stopping_distance"] == first.distance == pytest.approx(travel(result, 2, 3), rel=1e-6)
    assert result["hoist.longest_stopping_distance"] == second.distance == pytest.approx(0.0977, abs=5e-5)
    assert result["hoist.longest_stop_time"] == second.duration
    assert result["hoist.rollback"] == result["hoist.stall_time"] == 0


def test_a_lost_enable_begins_a_stop():
    commands = {"motor": "-1450 rpm", "motor.enable": switched(1, (1, 0)), "brake": switched(0, (1.3, 1))}
    result = ran(INVERTER, {"motor.speed": "-1450 rpm"}, duration="3 s", commands=commands)
    assert [result["hoist.stop_command"], result["hoist.stops"], result["hoist.stall_time"]] == [1, 1, 0]
    assert result["hoist.stopping_distance"] == pytest.approx(0.3237, abs=5e-5)


def test_a_run_that_starts_lowering_stops_when_it_is_told():
    commands = {"motor": switched(-1, (2, 0)), "brake": switched(0, (2, 1))}
    result = ran(MAINS, {"motor.speed": "-1540 rpm"}, duration="3 s", commands=commands)
    assert [result["hoist.stop_command"], result["hoist.stopping_distance"]] == pytest.approx([2, 0.0985], abs=5e-5)


def test_a_stop_that_never_ends_is_infinite():
    result = ran(MAINS, {"brake.torque": "20 Nm", "load.mass": "1.5 t"}, duration="8 s", commands=UP_THEN_DOWN)
    assert result["hoist.longest_stop_time"] == result["hoist.longest_stopping_distance"] == math.inf
    assert (result.stops[-1].start, result.stops[-1].distance) == (6, math.inf)


@pytest.mark.parametrize(
    ("speeds", "starts"),
    [
        (switched("1450 rpm", (0.5, "300 rpm"), (2, 0)), [2]),
        (switched("1450 rpm", (0.5, 0), (0.9, "1450 rpm"), (2, 0)), [2]),
        (switched("1450 rpm", (0.5, "-300 rpm"), (2.5, 0)), [0.5, 2.5]),
        ([["1 s", "1450 rpm"], ["1.5 s", "1000 rpm"], ["2.5 s", "200 rpm"], ["3 s", 0]], [1]),
    ],
    ids=["a slower speed", "countermanded", "reversed", "a bent ramp"],
)
def test_what_counts_as_a_stop(speeds, starts):
    commands = {"motor": speeds, "brake": switched(0, (3.3, 1))}
    result = ran(INVERTER, {"motor.speed": "1450 rpm"}, duration="4 s", commands=commands)
    assert [stop.start for stop in result.stops] == starts


def test_a_hoist_that_stops_through_zero_falls_back_and_stops_again():
    commands = {"motor": switched(1, (0.5, 0)), "brake": switched(0, (0.9, 1))}
    result = ran(MAINS, {"motor.speed": "1450 rpm"}, duration="2 s", commands=commands)
    assert [stop.start for stop in result.stops] == [0.5, 0.9]
    assert result["hoist.rollback_start"] == pytest.approx(0.5 + result["hoist.stop_time"], abs=0.02)
    assert result["hoist.rollback"] == pytest.approx(0.1 * (result["drum.angle.max"] - result["drum.angle.final"]))
    assert result["hoist.runaway"] == 0


def test_a_run_away_has_no_start_time():
    commands = {"motor": switched(0, (0.3, "1450 rpm")), "motor.enable": 0, "brake": switched(1, (0.2, 0))}
    result = ran(INVERTER, duration="3 s", commands=commands)
    assert result["hoist.runaway"] == result["hoist.rollback"] == pytest.approx(-travel(result, 0, 3))
    assert math.isnan(result["hoist.start_time"])


@pytest.mark.parametrize(
    ("values", "brake", "expected"),
    [
        ({"motor.starting_ratio": 0.8}, switched(1, (0.2, 0)), [0.28, 1.72, 0]),
        ({"brake.torque": "200 Nm"}, 1, [0.2, 1.8, 0]),
        ({"brake.torque": "200 Nm"}, switched(1, (1, 0)), [0.2, 0.8, 1]),
    ],
    ids=["too weak", "brake left closed", "brake opened late"],
)
def test_a_stall_leaves_out_the_brake_s_opening(values, brake, expected):
    result = ran(MAINS, values, duration="2 s", commands={"motor": switched(0, (0.2, 1)), "brake": brake})
    assert [result[f"hoist.stall_{name}"] for name in ("start", "time", "overcome")] == pytest.approx(expected)
    assert result["hoist.stall_way"] == 1


def test_a_stall_after_a_move():
    commands = {"motor": -1, "brake": switched(0, (1, 1))}
    result = ran(MAINS, {"brake.torque": "200 Nm"}, duration="3 s", commands=commands)
    assert result["hoist.stall_start"] == pytest.approx(1 + result["hoist.stop_time"])
    assert result["hoist.stall_time"] == pytest.approx(2 - result["hoist.stop_time"])
    assert result["hoist.stall_way"] == -1


def test_slowing_a_drifting_drive_down_is_no_stall():
    commands = {"torque": switched(0, (1, "-1 Nm"))}
    result = run(scenario(part("torque"), inertia(2), duration=4, commands=commands), {"rotor.speed": "5 rad/s"})
    assert result["rotor.speed.final"] == pytest.approx(3.5)
    assert result["bench.stall_time"] == result["bench.rollback"] == 0


def test_a_drift_that_gains_on_its_order_is_a_run_away():
    """The slope gives it −1 rad/s by the time of the order, and −0.5 rad/s² from then on."""
    motor = HYDRAULIC | {
        "relief_pressure": "10 bar",
        "displacement": "1e-6 m^3/rad",
        "leakage": "1 L/min/bar",
        "inertia": "2 kg*m^2",
    }
    commands = {"motor": switched(0, (1, "1000 L/min")), "slope": "-2 Nm"}
    result = run(scenario(motor, part("torque", "slope"), duration=3, commands=commands))
    assert result["bench.runaway"] == result["bench.rollback"] == pytest.approx(1 * 2 + 0.5 * 2**2 / 2, rel=1e-3)
    assert [result["bench.rollback_start"], result["bench.stall_time"]] == pytest.approx([1, 2])


def test_a_shaft_without_friction_is_timed_too():
    torque = switched("4 Nm", (1, "-8 Nm"), (2, "2 Nm"))
    result = run(scenario(part("torque"), inertia(2), duration=5, commands={"torque": torque}))
    rows = [value for stop in result.stops for value in (stop.start, stop.duration, stop.speed, stop.angle)]
    assert rows == pytest.approx([1, 0.5, 2, 0.5, 2, 2, -2, 2])


def test_a_sweep_has_the_single_runs_figures():
    base = hoist(MAINS, duration="8 s", commands=UP_THEN_DOWN, solver={"rtol": 1e-8})
    swept = cranedyn.simulate(base.with_values({"sweep.brake.delay": ["30 ms", "200 ms"]}), workers=1)
    single = run(base, {"brake.delay": "200 ms"})
    for name in ("stops", "longest_stopping_distance", "rollback", "stall_time"):
        assert swept[f"hoist.{name}"][1] == single[f"hoist.{name}"]
    assert np.all(np.diff(swept["hoist.longest_stop_time"]) > 0)
