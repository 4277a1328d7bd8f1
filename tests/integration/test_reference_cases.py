"""Each case's expected.toml credits its source."""

import tomllib

import numpy as np
import pytest
from scipy.linalg import expm

from machines import CASES, run

SOLVERS = {
    "default": {"solver.engine": "scipy"},
    "radau": {"solver.engine": "scipy", "solver.method": "Radau", "solver.rtol": 1e-6, "solver.atol": 1e-8},
    "compiled": {},
    "implicit": {"solver.stepper": "implicit"},
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir()))
def test_a_reference_case_agrees(case, solver):
    result = run(CASES / case / "scenario.toml", SOLVERS[solver])
    for check in tomllib.loads((CASES / case / "expected.toml").read_text())["check"]:
        signal, tolerance = check["signal"], check["tolerance"]
        assert np.interp(check["times"], result.time, result[signal]) == pytest.approx(check["values"], abs=tolerance)
        for end in {"max", "min"} & set(check):
            assert getattr(result[signal], end)() == pytest.approx(check[end], abs=tolerance)
            # The references give the extremes of their samples, which miss a peak of the mains' frequency.
            if case != "direct_on_line":
                assert result[f"{signal}.{end}"] == pytest.approx(check[end], abs=tolerance)


@pytest.mark.parametrize("method", ["LSODA", "RK45", "RK23", "DOP853", "Radau", "BDF", "explicit", "implicit"])
def test_every_method_meets_the_matrix_exponential_of_the_linear_case(method):
    compiled = method.islower() and "plicit" in method
    values = {"solver.stepper": method} if compiled else {"solver.engine": "scipy", "solver.method": method}
    result = run(CASES / "elastic_gear_train/scenario.toml", values | {"duration": "0.2 s", "sample": "10 ms"})
    wheel, w = 2 + 0.1 * 10**2, 10 * np.pi
    # twist, wheel's speed, flywheel's speed, sin, cos
    system = [
        [0, 1, -1, 0, 0],
        [-1e4 / wheel, -10 / wheel, 0, 100 / wheel, 0],
        [5e3, 0, 0, 0, 0],
        [0, 0, 0, 0, w],
        [0, 0, 0, -w, 0],
    ]
    exact = [expm(np.array(system) * time)[2, 4] for time in result.time]
    assert result["flywheel.speed"] == pytest.approx(exact, abs=1e-6)
