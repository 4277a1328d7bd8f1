"""LU decomposition of a band matrix with row pivoting. numba offers only LAPACK's dense one.

Row i holds columns i − lower to i + lower + upper, so entry (i, j) lies at i·(2·lower + upper) + j + lower.
"""

from typing import Any

from cranedyn.kernels.runtime import native


@native
def factor(band: Any, pivots: Any, n: int, lower: int, upper: int) -> None:
    """Decompose in place, leaving the reciprocals on the diagonal."""
    stride = 2 * lower + upper
    for k in range(n):
        last_row, last_column = min(n, k + lower + 1), min(n, k + lower + upper + 1)
        pivot = k
        for i in range(k + 1, last_row):
            if abs(band[i * stride + k + lower]) > abs(band[pivot * stride + k + lower]):
                pivot = i
        pivots[k] = pivot
        here, there = k * stride + lower, pivot * stride + lower
        for j in range(k, last_column):
            band[here + j], band[there + j] = band[there + j], band[here + j]
        band[here + k] = 1 / band[here + k]
        for i in range(k + 1, last_row):
            row = i * stride + lower
            band[row + k] = multiple = band[row + k] * band[here + k]
            for j in range(k + 1, last_column):
                band[row + j] -= multiple * band[here + j]


@native
def substitute(band: Any, pivots: Any, n: int, lower: int, upper: int, x: Any) -> None:
    """Turn the right-hand side `x` into the solution."""
    stride = 2 * lower + upper
    for k in range(n):
        x[k], x[pivots[k]] = x[pivots[k]], x[k]
        for i in range(k + 1, min(n, k + lower + 1)):
            x[i] -= band[i * stride + k + lower] * x[k]
    for back in range(n):
        k = n - 1 - back
        total = x[k]
        for j in range(k + 1, min(n, k + lower + upper + 1)):
            total -= band[k * stride + j + lower] * x[j]
        x[k] = total * band[k * stride + k + lower]
