import json
import math
from collections import Counter

import numpy as np
import pytest
import tomli_w

import cranedyn
from cranedyn import InputError
from cranedyn.analysis.duty import assess_duty, cycles
from cranedyn.analysis.fitting import fit
from cranedyn.analysis.measurement import Trace
from machines import HOIST, MODELS, SCENARIOS, G, changed, inertia, part, run, scenario


def test_rainflow_counts_astm_e1049_s_repeating_history():
    counted = Counter()
    for size, count in cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])):
        counted[size] += count
    assert counted == {3: 1, 4: 1, 7: 1, 9: 1}


def test_a_duty_s_equivalent_range(tmp_path):
    """Two masses ring at 2 Hz for 2 s: four cycles a run, of twice the first torque."""
    stiffness = 0.75 * (2 * math.tau) ** 2
    bench = scenario(inertia(1, "a"), part("shaft", stiffness=f"{stiffness} Nm/rad"), inertia(3, "b"), duration=2)
    (tmp_path / "s.toml").write_text(tomli_w.dumps(bench.document()))
    runs = [
        {"scenario": "s.toml", "share": share, "set": {"shaft.twist": twist}}
        for share, twist in (("25 %", "2 rad"), ("75 %", "1 rad"))
    ]
    (tmp_path / "d.toml").write_text(tomli_w.dumps({"runs": 1000, "reference_cycles": 1e4, "run": runs}))
    (spectrum,) = assess_duty(tmp_path / "d.toml").spectra
    damage = 4 * 250 * (4 * stiffness) ** 5 + 4 * 750 * (2 * stiffness) ** 5
    assert spectrum.equivalent == pytest.approx((damage / 1e4) ** (1 / 5), rel=1e-5)

    (tmp_path / "d.toml").write_text(tomli_w.dumps({"runs": 1000, "run": runs[:1]}))
    with pytest.raises(InputError, match="add up to 25 %"):
        assess_duty(tmp_path / "d.toml")


def test_a_duty_s_ring_life(tmp_path):
    steady = {
        "solver.reduction": "rigid",
        "duration": "2 s",
        "jib.inertia": "1e15 kg*m^2",
        "jib.speed": "3 rpm",
        "commands.brake": 0,
    }
    for name, mass in (("full", "4 t"), ("light", "1 t")):
        cranedyn.write_result(run(MODELS / "truck_crane.toml", steady | {"load.mass": mass}), tmp_path / f"{name}.h5")
    runs = [{"result": "full.h5", "count": 1e5}, {"result": "light.h5", "count": 3e5, "unloaded": True}]
    (tmp_path / "d.toml").write_text(tomli_w.dumps({"run": runs}))
    duty = assess_duty(tmp_path / "d.toml")
    full, light = ((7500 + mass + 4 * (4500 + 8 * mass) / 1.280075) * G for mass in (4000, 1000))
    life = 1e6 * 620e3 ** (10 / 3) / (0.25 * full ** (10 / 3) + 0.75 * light ** (10 / 3))
    assert (duty.checks[0].demand, duty.checks[0].limit) == pytest.approx((4e5 * 0.1, life))
    assert duty.spectra[0].equivalent == pytest.approx(1000 * G * 0.3 ** (1 / 3))


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("duties/*.toml")), ids=lambda path: path.stem)
def test_a_bundled_duty_runs(cli, tmp_path, path):
    assert json.loads(cli("duty", path, "--json", "-o", "d.png").out)["spectra"]["rope.force"]["equivalent"] > 0
    assert (tmp_path / "d.png").stat().st_size > 10_000


TRUE = {"rope.axial_stiffness": 7.5e6, "rope.damping_ratio": 0.035, "stage_2.efficiency": 0.93}
TRUTH = {"rope.axial_stiffness": "7.5 MN", "rope.damping_ratio": 0.035, "stage_2.efficiency": 0.93, "sample": "5 ms"}


def test_fit_recovers_known_keys_from_a_noisy_trace(cli, tmp_path):
    truth, noise = run(HOIST, TRUTH), np.random.default_rng(1)
    force = truth["rope.force"] / 1e3 + noise.normal(0, 2, len(truth.time))
    speed = truth["rotor.speed"] * 30 / math.pi + noise.normal(0, 10, len(truth.time))
    rows = [
        ";".join(f"{value:.4f}" for value in row).replace(".", ",")
        for row in zip(truth.time, force, speed, strict=True)
    ]
    (tmp_path / "m.csv").write_text("\n".join(["t [s];Load cell [kN];rotor.speed [1/min]", *rows]))
    keys = [word for key in TRUE for word in ("--key", key)]
    out = cli(
        "fit", HOIST, "m.csv", *keys, "--signals", "rope.force=Load cell", "rotor.speed", "--json", "-o", "f.png"
    ).out
    found = json.loads(out)
    for key, value in TRUE.items():
        estimate = found["keys"][key]
        assert 0.9 * value < estimate["low"] < value < estimate["high"] < 1.1 * value
    assert found["rms_errors"]["rope.force"] == pytest.approx(2e3, rel=0.1)


def test_the_interval_is_linear_regression_s():
    """The speed is t·T/J, so the estimate of 1/J has the variance σ²/Σ(tT)²."""
    bench = scenario(part("torque"), inertia(2), part("brake", torque="10 Nm"), commands={"torque": "6 Nm", "brake": 0})
    time = np.linspace(0, 1, 101)
    speed = time * 6 / 3 + np.random.default_rng(2).normal(0, 0.01, 101)
    (estimate,) = fit(bench, [Trace("rotor.speed", "rad/s", time, speed)], ["rotor.inertia"]).estimates
    slope = time @ speed / (time @ time)
    error = math.sqrt(np.sum((speed - slope * time) ** 2) / 100 / (time @ time))
    assert (estimate.value, estimate.high - estimate.value) == pytest.approx(
        (6 / slope, 1.984 * error * 6 / slope**2), rel=1e-3
    )


def test_a_key_that_the_trace_cannot_tell_has_an_infinite_interval():
    bench = scenario(part("torque"), inertia(2), part("brake", torque="10 Nm"), commands={"torque": "6 Nm", "brake": 0})
    time = np.linspace(0, 1, 51)
    trace = Trace("rotor.speed", "rad/s", time, 2 * time + np.random.default_rng(2).normal(0, 0.01, 51))
    known, unknown = fit(bench, [trace], ["rotor.inertia", "brake.torque"]).estimates
    assert (known.value, unknown.high) == (pytest.approx(3, rel=0.01), math.inf)
    with pytest.raises(InputError, match="no value to start from"):
        fit(changed(bench, {}), [trace], ["brake.delay"])


def test_an_overlay_gives_the_error(cli, tmp_path):
    result = run(HOIST)
    cranedyn.write_result(result, "a.h5")
    rows = [
        f"{time},{(force - 1500) / 1e3}"
        for time, force in zip(result.time[::10], result["rope.force"][::10], strict=True)
    ]
    (tmp_path / "m.csv").write_text("\n".join(["time [s],rope.force [kN]", *rows]))
    assert cli("plot", "a.h5", "--measured", "m.csv").out.count("1500 N") == 3
    assert (tmp_path / "a_measured.png").exists()
