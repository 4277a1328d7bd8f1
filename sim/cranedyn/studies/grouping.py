"""Many cases of one scenario: the valid ones in groups that share their kernels, and their results side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Condition
from cranedyn.description.sweep import Axis
from cranedyn.integration.profiles import Floats
from cranedyn.results.result import FAILED, OK
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.batch import Batch

Indices = NDArray[np.intp]


@dataclass
class Chunk:
    """The results of a run of consecutive cases. What a case lacks is NaN."""

    number: int
    statuses: list[str]
    messages: list[str]
    summary: dict[str, Floats] = field(default_factory=dict)
    signals: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)

    def take(self, cases: Indices, batch: Batch, samples: int) -> None:
        """Fill in some of the cases. One that has failed keeps its reason, and has no values."""
        count = len(self.statuses)
        for case, status, message in zip(cases.tolist(), batch.statuses, batch.messages, strict=True):
            self.statuses[case], self.messages[case] = status, message
        self.units |= batch.units
        if len(cases) == count and FAILED not in batch.statuses:
            self.summary = batch.summary
        else:
            good = np.array(batch.statuses) != FAILED
            for name, values in batch.summary.items():
                self.summary.setdefault(name, np.full(count, np.nan))[cases[good]] = values[good]
        for name, values in batch.signals.items():
            if values.shape == (count, samples):
                self.signals[name] = values
            else:
                rows = self.signals.setdefault(name, np.full((count, samples), np.nan))
                rows[cases, : values.shape[1]] = values[:, :samples]


def sweep_status(failed: int, total: int) -> tuple[str, str]:
    """Return a sweep's status and message. It has failed only if all its cases have."""
    return FAILED if failed == total else OK, f"{failed} of {total} cases failed." if failed else ""


def axis_units(axes: Iterable[Axis]) -> dict[str, str]:
    """Return the unit of each swept key that is a number."""
    return {axis.target.key: axis.target.quantity.dimension.unit or "1" for axis in axes if axis.target.quantity}


def valid_groups(
    variant: Scenario, arrays: Mapping[str, Floats], cases: Indices, refused: dict[int, str], wanted: Condition = True
) -> Iterator[tuple[Indices, Scenario]]:
    """Yield the cases that are `wanted` and valid, in groups that share their kernels, each with its scenario.

    `cases` index the arrays. For each case that breaks a rule, the reason goes into `refused`.
    """

    def subset(some: Indices) -> Scenario:
        return variant.with_arrays({key: column[some] for key, column in arrays.items()})

    valid = np.array(np.broadcast_to(wanted, len(cases)))
    with np.errstate(all="ignore"):
        for rule in subset(cases).rules():
            if rule.broken is not False and np.count_nonzero(rule.broken):
                refused |= {int(cases[at]): rule.text(at) for at in np.flatnonzero(valid & rule.broken).tolist()}
                valid &= np.logical_not(rule.broken)
                if not valid.any():
                    break
    if valid.any():
        machine = subset(cases[valid]).machine
        springs = map(machine.kept_springs, machine.drives if variant.solver.reduction == "two_mass" else ())
        for part in alike([kept for kept in springs if np.ndim(kept)], cases[valid]):
            yield part, subset(part)


def alike(columns: list[np.ndarray], cases: Indices) -> list[Indices]:
    """The cases, grouped by equal values in all columns."""
    if not columns:
        return [cases]
    which = np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1]
    return [cases[which == group] for group in range(which.max() + 1)]
