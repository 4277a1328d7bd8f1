"""RODAS, Hairer and Wanner's linearly implicit method of order 4(3) (Solving ODEs II, section VI.4)."""

from typing import Any

import numpy as np

from cranedyn.integration.native.banded import factor, substitute
from cranedyn.kernels.runtime import call_kernel, native

GAMMA = 0.25
NODES = np.array([0.0, 0.386, 0.21, 0.63, 1.0, 1.0])
TIME_WEIGHTS = np.array([0.25, -0.1043, 0.1035, -0.03620000000000023, 0.0, 0.0])
_FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
ARGUMENTS = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_FIFTH, 0],
        [*_FIFTH, 1],
    ]
)
COUPLINGS = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ]
)
INTERPOLANT = np.array(
    [
        [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
        [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
    ]
)


@native
def implicit_step(run: Any, h: float) -> float:
    """Try a step from `y`. Returns the squared error over the tolerance."""
    n, dynamic, u, side, stage = run.states, run.dynamic, run.increments, run.k2, run.stage
    rows, columns, partials = run.rows, run.columns, run.partials
    call_kernel(run.jacobian, run.t, run.y, run.p, partials)
    width = 2 * run.lower + run.upper + 1
    for at in range(dynamic * width):
        run.band[at] = 0.0
    for i in range(dynamic):
        run.band[i * width + run.lower] = 1 / (GAMMA * h)
    for at in range(run.entries):
        if rows[at] < dynamic and columns[at] < n:
            run.band[rows[at] * (width - 1) + columns[at] + run.lower] -= partials[at]
    factor(run.band, run.pivots, dynamic, run.lower, run.upper)

    for s in range(6):
        for i in range(n):
            stage[i] = run.y[i]
        for j in range(s):
            weight = ARGUMENTS[s, j]
            for i in range(n):
                stage[i] += weight * u[j * n + i]
        call_kernel(run.rates, run.t + NODES[s] * h, stage, run.p, side)
        for j in range(s):
            weight = COUPLINGS[s, j] / h
            for i in range(n):
                side[i] += weight * u[j * n + i]
        for at in range(run.entries):
            if columns[at] == n:
                side[rows[at]] += h * TIME_WEIGHTS[s] * partials[at]
        substitute(run.band, run.pivots, dynamic, run.lower, run.upper, side)
        # The rows of the mere integrals are triangular.
        for at in range(run.entries):
            if rows[at] >= dynamic and columns[at] < n:
                side[rows[at]] += partials[at] * side[columns[at]]
        for i in range(n):
            u[s * n + i] = side[i] if i < dynamic else GAMMA * h * side[i]

    total = 0.0
    for i in range(n):
        run.y_new[i] = stage[i] + u[5 * n + i]
        error = u[5 * n + i] / (run.atol[i] + run.rtol * max(abs(run.y[i]), abs(run.y_new[i])))
        total += error * error
    mean: float = total / n
    return mean


@native
def implicit_polynomial(run: Any) -> None:
    """The cubic interpolant of the step just taken."""
    n, c = run.states, run.polynomial
    for i in range(n):
        second = third = 0.0
        for j in range(5):
            second += INTERPOLANT[0, j] * run.increments[j * n + i]
            third += INTERPOLANT[1, j] * run.increments[j * n + i]
        c[i], c[n + i] = run.y[i], run.y_new[i] - run.y[i] + second
        c[2 * n + i], c[3 * n + i], c[4 * n + i] = third - second, -third, 0.0
