"""How well the traces determine each unknown."""

from typing import NamedTuple

import numpy as np
from scipy import special

from cranedyn.analysis.least_squares.residuals import STEP, Mask, Residuals, scale_at
from cranedyn.files.channels import Floats

CONFIDENCE = 0.95


class Spread(NamedTuple):
    """The interval of each unknown and the reasons to distrust it. Values are scaled as in the search."""

    low: Floats
    high: Floats
    determined: Mask
    at_bound: Mask
    at_threshold: Mask
    correlation: Floats


def spread(residuals: Residuals, x: Floats) -> Spread:
    """Intervals from s²·(JᵀJ)⁻¹ and Student's t, cut back to the values that the scenarios allow."""
    errors, (slopes, jumps) = residuals(x), residuals.slopes(x)
    freedom = len(errors) - len(x)
    _, sizes, directions = np.linalg.svd(slopes * scale_at(x), full_matrices=False)
    # Below this, a direction's slope is the integrator's noise.
    seen = sizes > 1e-5 * max(sizes[0], 1e-300)
    inverse = directions[seen].T / sizes[seen] ** 2 @ directions[seen]
    deviations = np.sqrt(np.diag(inverse))
    determined = np.abs(directions[~seen]).max(axis=0, initial=0.0) <= 1e-2
    student, noise = special.stdtrit(freedom, (1 + CONFIDENCE) / 2), np.sqrt(errors @ errors / freedom)
    half = np.where(determined, student * noise * deviations * scale_at(x), np.inf)
    low, high = np.maximum(x - half, residuals.bounds[0]), np.minimum(x + half, residuals.bounds[1])
    at_bound = np.minimum(x - residuals.bounds[0], residuals.bounds[1] - x) < STEP
    for at, one in enumerate(residuals.unknowns):
        for ends in (low, high) if not one.role else ():
            allowed = _allowed(residuals, x, at, ends[at])
            at_bound[at] |= allowed != ends[at] and abs(allowed - x[at]) < STEP
            ends[at] = allowed
    correlation = inverse / np.maximum(np.outer(deviations, deviations), 1e-300)
    return Spread(low, high, determined, at_bound, jumps, correlation)


def _allowed(residuals: Residuals, x: Floats, at: int, end: float) -> float:
    """How far toward `end` a key can go before it breaks a rule that ties it to another."""

    def valid(value: float) -> bool:
        return residuals.valid(np.where(np.arange(len(x)) == at, value, x))

    good, bad = x[at], x[at] + (1 - 1e-9) * np.clip(end - x[at], -1e6, 1e6)
    if valid(bad):
        return end
    for _ in range(50):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if valid(middle) else (good, middle)
    return float(good)
