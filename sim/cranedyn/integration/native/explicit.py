"""Dormand and Prince's explicit 5(4) pair (1980), with Shampine's fourth-order interpolant (1986)."""

from cranedyn.integration.state import Lanes, Pack
from cranedyn.kernels.lanes import fused, greater, weighted
from cranedyn.kernels.runtime import call_kernel, native

_THIRD = (3 / 40, 9 / 40)
_FOURTH = (44 / 45, -56 / 15, 32 / 9)
_FIFTH = (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729)
_SIXTH = (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656)
# From here on the second stage has no weight.
_SOLUTION = (35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84)
_ERROR = (71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)
_BULGE = (
    -12715105075 / 11282082432,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
)


@native
def explicit_step(pack: Pack) -> None:
    """Try a step from `y`, whose rates are in `k1`. Sets its polynomial, and the squared `error` over the tolerance.

    The stages leave out the states that no rate depends on.
    """
    t, h, y, p, stage, y_new, rates = pack.t, pack.span, pack.y, pack.p, pack.stage, pack.y_new, pack.rates
    k1, k2, k3, k4, k5, k6, k7 = pack.k1, pack.k2, pack.k3, pack.k4, pack.k5, pack.k6, pack.k7
    n, dynamic = pack.states, pack.dynamic
    for i in range(dynamic):
        stage[i] = fused(0.2 * h, k1[i], y[i])
    call_kernel(rates, t + 0.2 * h, stage, p, k2)
    for i in range(dynamic):
        stage[i] = fused(h, weighted(_THIRD, (k1[i], k2[i])), y[i])
    call_kernel(rates, t + 0.3 * h, stage, p, k3)
    for i in range(dynamic):
        stage[i] = fused(h, weighted(_FOURTH, (k1[i], k2[i], k3[i])), y[i])
    call_kernel(rates, t + 0.8 * h, stage, p, k4)
    for i in range(dynamic):
        stage[i] = fused(h, weighted(_FIFTH, (k1[i], k2[i], k3[i], k4[i])), y[i])
    call_kernel(rates, t + 8 / 9 * h, stage, p, k5)
    for i in range(dynamic):
        stage[i] = fused(h, weighted(_SIXTH, (k1[i], k2[i], k3[i], k4[i], k5[i])), y[i])
    call_kernel(rates, t + h, stage, p, k6)
    for i in range(n):
        y_new[i] = fused(h, weighted(_SOLUTION, (k1[i], k3[i], k4[i], k5[i], k6[i])), y[i])
    call_kernel(rates, t + h, y_new, p, k7)

    c, scale, atol, rtol = pack.polynomial, pack.scale, pack.atol, pack.rtol
    for i in range(n):
        scale[i] = 1 / fused(rtol, greater(abs(y[i]), abs(y_new[i])), atol[i])
    for i in range(n):
        c[i] = weighted(_ERROR, (k1[i], k3[i], k4[i], k5[i], k6[i], k7[i])) * scale[i]
    total = 0.0
    for i in range(n):
        total = fused(c[i], c[i], total)
    pack.error = total * h * h / n

    # Hermite's cubic, plus bulge·θ²(1 − θ)².
    for i in range(n):
        c[4 * n + i] = h * weighted(_BULGE, (k1[i], k3[i], k4[i], k5[i], k6[i], k7[i]))
    for i in range(n):
        old, change, first, bulge = y[i], y_new[i] - y[i], h * k1[i], c[4 * n + i]
        cubic = fused(-2.0, change, fused(h, k7[i], first))
        c[i], c[n + i] = old, first
        c[2 * n + i], c[3 * n + i] = change - first - cubic + bulge, fused(-2.0, bulge, cubic)


@native
def stability_limits(pack: Pack) -> Lanes:
    """Whether |hλ| of the fastest mode is near 1 or above. Where the error sets the step, it is far below.

    λ comes from the last two stages, which share their time (Hairer and Wanner).
    """
    rates = states = 0.0
    for i in range(pack.dynamic):
        rate, state = (pack.k7[i] - pack.k6[i]) * pack.scale[i], (pack.y_new[i] - pack.stage[i]) * pack.scale[i]
        rates, states = rates + rate * rate, states + state * state
    return (states > 0) & (pack.span * pack.span * rates > 0.8**2 * states)
