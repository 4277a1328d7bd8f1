"""The search for the least sum of squares.

Plain least squares is not enough: oscillating traces have many local minima, and friction makes the residuals jump.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from cranedyn.analysis.least_squares.residuals import STEP, Mask, Residuals, scale_at
from cranedyn.files.channels import Floats

_WIDE = np.geomspace(1 / 4, 4, 57)
"""The factors on a key that the first search tries. `_NEAR` has those that are tried around a minimum."""
_NEAR = np.array([0.8, 0.9, 0.95, 0.98, 0.995, 1.005, 1.02, 1.05, 1.1, 1.25])
_EITHER_WAY = 1 + np.concatenate([-np.geomspace(1, 4096, 7), np.geomspace(1, 4096, 7)])
"""The scaled values that are tried for an initial value, which may have either sign."""
_SCATTERED = 24
"""The number of random starting points for each key."""
_ROUNDS = 6


class Minimum(NamedTuple):
    """A point, its cost, and whether least squares ended there by its own tests."""

    x: Floats
    cost: float
    converged: bool


class _KnownMinimum(Exception):
    """Ends a descent, since least_squares takes a callback only from scipy 1.16 on."""

    def __init__(self, minimum: Minimum) -> None:
        self.minimum = minimum


def find_minimum(residuals: Residuals) -> Minimum | None:
    """Return the best minimum from the start, from a search along each key, and from scattered points.

    It is None if no run reaches the end of its measurement.
    """
    first = np.ones(len(residuals.unknowns))
    starts = [first, _along_keys(residuals, first), *_scattered(residuals)]
    points = np.unique(starts, axis=0)
    costs = residuals.costs(points)
    found: list[Minimum] = []
    for at in np.argsort(costs)[: np.isfinite(costs).sum()]:
        found.append(descend(residuals, points[at], known=found))
    return settle(residuals, min(found, key=lambda one: one.cost)) if found else None


def settle(residuals: Residuals, best: Minimum) -> Minimum:
    """Least squares stops where the residuals jump. So try points nearby, across any jump, until none is better."""
    for _ in range(_ROUNDS):
        slopes, jumps = residuals.slopes(best.x)
        step = scale_at(best.x) * np.linalg.lstsq(slopes * scale_at(best.x), -residuals(best.x), rcond=1e-5)[0]
        stalled = jumps.any() or np.linalg.norm(slopes @ step) ** 2 / 2 > 1e-3 * best.cost + 1e-12 * len(slopes)
        trials = np.vstack([*_moves(residuals, best.x, _NEAR), best.x + np.outer([0.25, 0.5, 1], step)])
        trials = np.clip(trials, *residuals.bounds)
        costs = residuals.costs(trials)
        starts = [trials[np.argmin(costs)]] if costs.min() < best.cost else []
        found = []
        if stalled:
            # Over the threshold the other keys are wrong at first, so those points are tried although they are worse.
            hops = np.diag(3 * STEP * scale_at(best.x))
            across = np.clip(best.x + np.vstack([hops, -hops]), *residuals.bounds)
            starts += [trials[-1], *across[np.tile(jumps, 2)]]
            found.append(_along_threshold(residuals, best, jumps))
        found += [descend(residuals, x) for x in starts if np.isfinite(residuals.costs(x[None])[0])]
        better = min([best, *found], key=lambda one: one.cost)
        if better.cost > (1 - 1e-4) * best.cost - 1e-14 * len(slopes):
            return better
        best = better
    return best


def descend(residuals: Residuals, start: Floats, free: Mask | None = None, known: Sequence[Minimum] = ()) -> Minimum:
    """scipy's bounded least squares, on the unknowns that are `free`. It ends early if it heads for a `known` one."""
    free = np.ones(len(start), bool) if free is None else free
    low, high = (bound[free] for bound in residuals.bounds)

    def whole(part: Floats) -> Floats:
        x = start.copy()
        x[free] = part
        return x

    def slopes(part: Floats) -> Floats:
        x = whole(part)
        for other in known:
            if np.allclose(x, other.x, rtol=3e-3, atol=3e-3) and residuals.costs(x[None])[0] >= other.cost:
                raise _KnownMinimum(other)
        return residuals.slopes(x, quick=True)[0][:, free]

    try:
        with np.errstate(all="ignore"):  # Where nothing moves, the Jacobian is zero.
            solution = optimize.least_squares(
                lambda part: residuals(whole(part)),
                np.clip(start[free], low, high),
                slopes,
                (low, high),
                ftol=1e-7,
                x_scale="jac",
                max_nfev=60 + 10 * len(start),
            )
    except _KnownMinimum as reached:
        return reached.minimum
    except ValueError:  # It moves a start off its bound, which may make it invalid.
        return Minimum(start, residuals.costs(start[None])[0], False)
    return Minimum(whole(solution.x), solution.cost, bool(solution.success))


def _along_threshold(residuals: Residuals, best: Minimum, jumps: Mask) -> Minimum:
    """Hold the keys that make the jump and fit the rest. If several make it, a simplex follows their edge."""
    if jumps.any() and not jumps.all():
        best = min(best, descend(residuals, best.x, ~jumps), key=lambda found: found.cost)
    if jumps.sum() < 2:
        return best
    corners = best.x + np.vstack([np.zeros(len(jumps)), 0.02 * np.eye(len(jumps))])
    options = {"initial_simplex": corners, "maxfev": 100 * len(jumps), "xatol": STEP / 10, "fatol": 1e-6 * best.cost}
    with np.errstate(invalid="ignore"):
        found = optimize.minimize(lambda x: residuals.costs(x[None])[0], best.x, method="Nelder-Mead", options=options)
    inside = (found.x >= residuals.bounds[0]).all() and (found.x <= residuals.bounds[1]).all()
    return Minimum(found.x, found.fun, best.converged) if inside and found.fun < best.cost else best


def _moves(residuals: Residuals, x: Floats, factors: Floats) -> list[Floats]:
    """For each key of the machine, points that differ from `x` in that key alone."""
    unit = np.eye(len(x), dtype=bool)
    return [np.where(unit[at], factors[:, None] * x[at], x) for at in _magnitudes(residuals)]


def _magnitudes(residuals: Residuals) -> list[int]:
    """Return the indices of the unknowns that change a run and are varied by factors, like a stiffness."""
    return [
        at for at, one in enumerate(residuals.unknowns) if not one.role and one.size == one.start and not one.signed
    ]


def _along_keys(residuals: Residuals, first: Floats) -> Floats:
    """Return a better point, found by changing one key at a time and taking the change that gains most."""
    unit, x = np.eye(len(first), dtype=bool), first.copy()
    unknowns, magnitudes = residuals.unknowns, _magnitudes(residuals)
    states = [at for at, one in enumerate(unknowns) if one.always_own and not one.role and at not in magnitudes]
    # Runs with different commands share no batch, so a command's gain gets fewer.
    factors = {at: _WIDE[::7] if unknowns[at].command else _WIDE for at in magnitudes}
    for _ in range(min(len(factors), 5) or 1):
        trials = [x[None], *(np.where(unit[at], own[:, None], x) for at, own in factors.items())]
        points = np.clip(np.vstack(trials), *residuals.bounds)
        costs = residuals.costs(points, align=True)
        moved = points[np.argmin(costs)]
        for at in states:
            points = np.clip(np.where(unit[at], np.append(moved[at], _EITHER_WAY)[:, None], moved), *residuals.bounds)
            moved = points[np.argmin(residuals.costs(points, align=True))]
        if np.array_equal(moved, x):
            break
        x = moved
    return x


def _scattered(residuals: Residuals) -> list[Floats]:
    """Return the two best of some seeded points. Sometimes only two keys together free a stuck drive."""
    sizes = _magnitudes(residuals)
    if len(sizes) < 2:
        return []
    points = np.ones((_SCATTERED * len(sizes), len(residuals.unknowns)))
    points[:, sizes] = 4 ** np.random.default_rng(0).uniform(-1, 1, (len(points), len(sizes)))
    points = np.clip(points, *residuals.bounds)
    return list(points[np.argsort(residuals.costs(points, align=True))[:2]])
