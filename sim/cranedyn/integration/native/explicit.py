"""Dormand and Prince's explicit 5(4) pair (1980), with Shampine's fourth-order interpolant (1986)."""

import math
from typing import Any

from cranedyn.kernels.runtime import call_kernel, native


@native
def explicit_step(run: Any, h: float) -> float:
    """Try a step from `y`, whose rates are in `k1`. Returns the squared error over the tolerance.

    The stages leave out the mere integrals, which no rate depends on.
    """
    t, y, p, stage, y_new, rates = run.t, run.y, run.p, run.stage, run.y_new, run.rates
    k1, k2, k3, k4, k5, k6, k7 = run.k1, run.k2, run.k3, run.k4, run.k5, run.k6, run.k7
    dynamic = run.dynamic
    for i in range(dynamic):
        stage[i] = y[i] + h * (1 / 5) * k1[i]
    call_kernel(rates, t + h / 5, stage, p, k2)
    for i in range(dynamic):
        stage[i] = y[i] + h * (3 / 40 * k1[i] + 9 / 40 * k2[i])
    call_kernel(rates, t + 3 / 10 * h, stage, p, k3)
    for i in range(dynamic):
        stage[i] = y[i] + h * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i])
    call_kernel(rates, t + 4 / 5 * h, stage, p, k4)
    for i in range(dynamic):
        stage[i] = y[i] + h * (19372 / 6561 * k1[i] - 25360 / 2187 * k2[i] + 64448 / 6561 * k3[i] - 212 / 729 * k4[i])
    call_kernel(rates, t + 8 / 9 * h, stage, p, k5)
    for i in range(dynamic):
        stage[i] = y[i] + h * (
            9017 / 3168 * k1[i] - 355 / 33 * k2[i] + 46732 / 5247 * k3[i] + 49 / 176 * k4[i] - 5103 / 18656 * k5[i]
        )
    call_kernel(rates, t + h, stage, p, k6)
    for i in range(run.states):
        y_new[i] = y[i] + h * (
            35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i] - 2187 / 6784 * k5[i] + 11 / 84 * k6[i]
        )
    call_kernel(rates, t + h, y_new, p, k7)

    scale, atol, rtol, total = run.scale, run.atol, run.rtol, 0.0
    for i in range(run.states):
        scale[i] = 1 / (atol[i] + rtol * max(abs(y[i]), abs(y_new[i])))
        error = 71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i] - 17253 / 339200 * k5[i]
        error = h * (error + 22 / 525 * k6[i] - 1 / 40 * k7[i]) * scale[i]
        total += error * error
    mean: float = total / run.states
    return mean


@native
def explicit_polynomial(run: Any, h: float) -> None:
    """The interpolant of the step just taken."""
    n, c, y, y_new = run.states, run.polynomial, run.y, run.y_new
    k1, k3, k4, k5, k6, k7 = run.k1, run.k3, run.k4, run.k5, run.k6, run.k7
    for i in range(n):
        change, first, last = y_new[i] - y[i], h * k1[i], h * k7[i]
        bulge = h * (
            -12715105075 / 11282082432 * k1[i]
            + 87487479700 / 32700410799 * k3[i]
            - 10690763975 / 1880347072 * k4[i]
            + 701980252875 / 199316789632 * k5[i]
            - 1453857185 / 822651844 * k6[i]
            + 69997945 / 29380423 * k7[i]
        )
        # Hermite's cubic, plus bulge·θ²(1 − θ)².
        c[i], c[n + i] = y[i], first
        c[2 * n + i] = 3 * change - 2 * first - last + bulge
        c[3 * n + i] = first + last - 2 * change - 2 * bulge
        c[4 * n + i] = bulge


@native
def step_times_eigenvalue(run: Any, h: float) -> float:
    """|hλ| for the fastest mode, from the last two stages, which share their time (Hairer and Wanner)."""
    rates = states = 0.0
    for i in range(run.dynamic):
        rate, state = (run.k7[i] - run.k6[i]) * run.scale[i], (run.y_new[i] - run.stage[i]) * run.scale[i]
        rates, states = rates + rate * rate, states + state * state
    return h * math.sqrt(rates / states) if states > 0 else 0.0
