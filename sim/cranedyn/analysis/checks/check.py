"""One design check."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cranedyn.results.display import Sheet, quantity

PASSES, FAILS, NO_DATA = "passes", "FAILS", "no data"
CAVEAT = "These checks support a design and certify nothing."

Detail = tuple[str, Any, str]
"""A label, a value and its unit."""


@dataclass(frozen=True)
class Check:
    """A demand against its limit, in SI. Either is NaN where the data that `needs` names are lacking."""

    subject: str
    name: str
    demand: float
    limit: float
    unit: str
    source: str
    needs: tuple[str, ...] = ()
    details: list[Detail] = field(default_factory=list)
    case: int | None = None
    """In a sweep, the worst case."""
    case_values: str = ""

    @property
    def utilisation(self) -> float:
        """The demand over the limit."""
        if self.needs or math.isnan(self.demand + self.limit):
            return math.nan
        return self.demand / self.limit if self.limit > 0 else math.inf if self.demand > 0 else 0.0

    @property
    def verdict(self) -> str:
        """A check without data never passes."""
        return NO_DATA if math.isnan(self.utilisation) else PASSES if self.utilisation <= 1 else FAILS

    @property
    def explanation(self) -> str:
        """What it needs, its source, and the figures behind it."""
        details = ", ".join(f"{label} {quantity(value, unit)}" for label, value, unit in self.details)
        parts = [f"Needs {', '.join(self.needs)}"] * bool(self.needs) + [self.source]
        case = "Here" if self.case is None else f"Worst in case {self.case} ({self.case_values})"
        parts += [f"{case}: {details}"] if details else [case] * (self.case is not None)
        return ". ".join(parts) + "."

    def cells(self) -> list[str]:
        """The demand, the limit and the utilisation as text."""
        size = max((abs(value) for value in (self.demand, self.limit) if math.isfinite(value)), default=0.0)
        return [
            *(quantity(v, self.unit, 4, size) for v in (self.demand, self.limit)),
            quantity(self.utilisation, "%", 3),
        ]


def known(value: Any) -> Any:
    """A value, or NaN for a key that was left out, which then spreads through what is worked out from it."""
    return np.nan if value is None else value


def lacking(owner: Any, prefix: str, *keys: str) -> list[str]:
    """Those of a table's keys that were left out, as a file would name them."""
    return [f"{prefix}.{key}" for key in keys if getattr(owner, key) is None]


def weigh(
    subject: str,
    name: str,
    demand: Any,
    limit: Any,
    unit: str,
    source: str,
    needs: Sequence[str] = (),
    details: Sequence[Detail] = (),
) -> Check:
    """The check of one case, or of the worst among the cases of a sweep."""
    demand, limit, *values = np.broadcast_arrays(
        *(np.asarray(known(x), float) for x in (demand, limit, *(d[1] for d in details)))
    )
    with np.errstate(all="ignore"):
        use = np.where(np.isnan(limit), demand, np.where(demand == 0, 0, demand / limit))
    worst = int(np.argmax(np.nan_to_num(use, nan=-np.inf)))
    shown = [(label, float(v.flat[worst]), u) for (label, _, u), v in zip(details, values, strict=True)]
    shown = [detail for detail in shown if not math.isnan(detail[1])]
    case = worst if demand.ndim else None
    return Check(
        subject, name, float(demand.flat[worst]), float(limit.flat[worst]), unit, source, tuple(needs), shown, case
    )


def check_sheet(checks: list[Check]) -> Sheet:
    """The checks as a table, with each one's details and source under it."""
    sheet = Sheet("Design checks", ["", "Check", "Demand", "Limit", "Use", "Verdict"])
    for number, check in enumerate(checks, 1):
        sheet.rows.append([str(number), f"{check.subject}: {check.name}", *check.cells(), check.verdict])
        sheet.notes.append(f"{number}. {check.explanation}")
    sheet.notes.append(CAVEAT)
    return sheet


def check_document(check: Check) -> dict[str, Any]:
    """A check for JSON."""
    numbers = {name: getattr(check, name) for name in ("demand", "limit", "utilisation")}
    return {
        **{name: getattr(check, name) for name in ("subject", "name", "verdict", "unit", "source", "needs", "case")},
        **{name: value if math.isfinite(value) else None for name, value in numbers.items()},
        "details": {label: value if math.isfinite(value) else None for label, value, _ in check.details},
    }
