"""The static lines against the steady state of a simulation, on random machines."""

import math

import pytest

import cranedyn
from cranedyn.analysis.checks.rating_checks import rating_checks
from cranedyn.scenario.loader import from_document
from design_mistakes import BRIDGE, DIRECT, INVERTER, SLEW, Times, altered, number
from machines import CASES, ROOT, G, run
from sound_machines import SOUND, WIND

SEEDS = range(4)


def lines(document):
    model = from_document(document, warn=False)
    return {check.id: check for drive in model.drives for check in rating_checks(model, drive)}


def simulated(document, steps, **tables):
    """Driven by steps, as the study does, so that its kernels serve."""
    tables = {"step": steps, "solver": {"engine": "compiled"}, "sample": "20 ms"} | tables
    return cranedyn.simulate(from_document(document | tables, warn=False))


def creeping(document, move, speed, seconds=4, **tables):
    return simulated(document, [move | {"speed": speed, "stop": "none", "cruise": f"{seconds} s"}], **tables)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_hoist_s_starting_torque_and_power_are_those_that_it_runs_with(seed):
    sound = SOUND[INVERTER](seed)
    found, block = lines(sound), number(sound, "load.block_mass")
    tested = altered(sound, {"load.mass": f"{block + 1.1 * (number(sound, 'load.mass') - block)} kg"})
    slowly = creeping(tested, {"lift": "1 m"}, "0.5 m/min")
    assert found["starting_torque"].demand == pytest.approx(slowly["motor.torque.final"], rel=2e-3)
    at_speed = creeping(sound, {"lift": "5 m"}, sound["design"]["hoist"]["speed"])
    assert found["steady_power"].demand == pytest.approx(at_speed["motor.power.final"], rel=5e-3)
    assert found["required_speed"].demand == pytest.approx(at_speed["motor.speed.final"], rel=1e-3)
    pull = at_speed["drum.pull.final"] / number(sound, "rope.drum_lines")
    assert next(value for label, value, _ in found["safety_factor_zp"].details if label == "pull") == pytest.approx(
        pull, rel=5e-3
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_brake_slips_just_under_a_holding_margin_of_one(seed):
    sound = SOUND[DIRECT](seed)
    margin = lines(sound)["holding_margin"].limit
    for share, slips in ((1.01, False), (0.99, True)):
        weak = altered(sound, {"brake.torque": Times(share / margin)})
        result = simulated(weak, [{"wait": "1 s", "drive": "hoist"}])
        assert (result["brake.speed.final"] < 0) == slips


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limiter_trips_at_the_load_that_its_line_gives(seed):
    sound = SOUND[INVERTER](seed)
    block, share = number(sound, "load.block_mass"), lines(sound)["limiter_setting"].demand
    heavy = altered(sound, {"load.mass": f"{block + share * (number(sound, 'load.mass') - block)} kg"})
    result = simulated(heavy, [{"wait": "0.1 s", "drive": "hoist"}])
    assert result["rope.force.final"] == pytest.approx(number(sound, "overload.above"), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("kind", "move", "speed", "against"),
    [(SLEW, {"slew": "5 deg"}, "0.002 rpm", "-90 deg"), (BRIDGE, {"travel": "5 m"}, "0.2 m/min", "180 deg")],
)
def test_the_starting_torque_in_the_wind_is_the_one_that_a_slow_move_settles_at(seed, kind, move, speed, against):
    changes = {"load.sway_damping_ratio": 0.7, "load.wind_area": "12 m^2", "design.wind_speed": f"{WIND} m/s"}
    sound = altered(SOUND[kind](seed), changes | {"site.tilt": "0.2 deg"})
    site = {"wind_speed": f"{WIND} m/s", "wind_direction": against, "tilt": "0.2 deg", "tilt_direction": against}
    result = creeping(sound, move, speed, 25, site=site)
    torque = sum(result[f"{motor.name}.torque.final"] for motor in result.scenario.machine.of_type("motor"))
    assert lines(sound)["starting_torque"].demand == pytest.approx(torque, rel=0.02)


def test_twin_ropes_share_their_load_as_they_do_once_it_is_picked_up():
    model = cranedyn.load(ROOT / "tests/faults/designs/twin_drum_share.toml", {"r1.length": "4 m", "r2.length": "4 m"})
    values = {"duration": "8 s", "commands.motor": "100 rpm", "commands.brake": 0}
    for rope in ("r1", "r2"):
        values |= {f"{rope}.damping_ratio": 0.5, f"initial.{rope}.slack": "0.1 mm"}
    result = run(model, values)
    lifted = model.with_values(dict.fromkeys(("r1.length", "r2.length"), f"{result['r1.length.final']} m"))
    lifted = lifted.with_values({"design.shortest_rope": f"{result['r1.length.final']} m"})
    shares = [check.shown("share of the load") for check in rating_checks(lifted, "hoist") if check.id.endswith("zp")]
    expected = [100 * result[f"{rope}.force.final"] / (37.5e3 * G) for rope in ("r1", "r2")]
    assert [float(share.removesuffix(" %")) for share in shares] == pytest.approx(expected, abs=0.2)


def test_a_luffing_rope_is_rated_by_the_moments_about_the_boom_s_pin():
    model = cranedyn.load(CASES / "luffing_while_slewing/scenario.toml", {"design.group": "m4"})
    (check,) = [check for check in rating_checks(model, "luff") if check.id == "safety_factor_zp"]
    x, z = 22 * math.cos(math.radians(40)), 22 * math.sin(math.radians(40))
    lever = abs(-3 * z - 7 * x) / math.hypot(x + 3, z - 7)
    moment = G * (3000 * 11 + 3000 * 24) * math.cos(math.radians(40))
    assert check.demand == pytest.approx(4 * moment / lever / 6)
