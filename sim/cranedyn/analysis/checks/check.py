"""One design check."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cranedyn.results.display import Sheet, quantity

PASSES, FAILS, NO_DATA, INFORMATION = "passes", "FAILS", "no data", "information"
CAVEAT = "These checks support a design and certify nothing."

Detail = tuple[str, Any, str]
"""A label, a value and its unit."""
Figures = Mapping[str, Any]
"""A summary. Each figure may hold one value for each case of a sweep."""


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
    trouble: str = ""
    """What went wrong, as a sentence, where the run itself did: a stall, a run-away, an end at a limit."""
    informs: bool = False
    """True for a figure that is shown for information, and neither passes nor fails."""

    @property
    def utilisation(self) -> float:
        """The demand over the limit."""
        if self.needs or math.isnan(self.demand + self.limit):
            return math.nan
        return self.demand / self.limit if self.limit > 0 else math.inf if self.demand > 0 else 0.0

    @property
    def verdict(self) -> str:
        """A check without data never passes, nor does one that the run did not exercise."""
        if self.informs:
            return INFORMATION
        return NO_DATA if math.isnan(self.utilisation) else PASSES if self.utilisation <= 1 else FAILS

    @property
    def finding(self) -> str:
        """Why it fails, in a sentence. Empty if it does not."""
        if self.verdict != FAILS:
            return ""
        demand, limit, _ = self.cells()
        text = self.trouble or f"{self.subject}: {self.name} is {demand}, against a limit of {limit}."
        return text + f" Worst in case {self.case} ({self.case_values})." * (self.case is not None)

    def shown(self, label: str) -> str:
        """One of the details as text, or nothing if it is unknown."""
        return next((quantity(value, unit) for name, value, unit in self.details if name == label), "")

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
    *,
    untried: tuple[Any, str] = (False, ""),
    trouble: Callable[[Check], str] | None = None,
) -> Check:
    """The check of one case, or of the worst among the cases of a sweep.

    `untried` is the cases that did not exercise it, and the run that would. `trouble` words a failure.
    """
    skipped, demand, limit, *values = np.broadcast_arrays(
        np.asarray(untried[0], bool), *(np.asarray(known(x), float) for x in (demand, limit, *(d[1] for d in details)))
    )
    with np.errstate(all="ignore"):
        use = np.where(np.isnan(limit), demand, np.where(demand == 0, 0, demand / np.maximum(limit, 0.0)))
    if skipped.all():
        needs = [*needs, untried[1]]
    else:
        use = np.where(skipped, np.nan, use)
    worst = int(np.argmax(np.nan_to_num(use, nan=-np.inf)))
    shown = [(label, float(v.flat[worst]), u) for (label, _, u), v in zip(details, values, strict=True)]
    shown = [detail for detail in shown if not math.isnan(detail[1])]
    case = worst if demand.ndim else None
    check = Check(
        subject, name, float(demand.flat[worst]), float(limit.flat[worst]), unit, source, tuple(needs), shown, case
    )
    return replace(check, trouble=trouble(check)) if trouble and check.verdict == FAILS else check


def in_order(checks: Iterable[Check]) -> list[Check]:
    """What went wrong comes first, and information last."""
    return sorted(checks, key=lambda check: (not check.trouble, check.informs))


def tally(checks: Iterable[Check]) -> str:
    """The count of each verdict, in a sentence. Information is no check."""
    count = Counter(check.verdict for check in checks if not check.informs)
    return (
        f"Of {count.total()} checks: {count[FAILS]} failed, {count[PASSES]} passed, "
        f"{count[NO_DATA]} not exercised or without the data to decide."
    )


def findings_sheet(checks: Iterable[Check]) -> list[Sheet]:
    """One sheet that says what went wrong, or none if nothing did."""
    lines = [f"{FAILS}  {check.finding}" for check in in_order(checks) if check.finding]
    return [Sheet("What went wrong", [], notes=lines)] * bool(lines)


def check_sheet(checks: list[Check]) -> Sheet:
    """The checks as a table, with each one's details and source under it."""
    sheet = Sheet("Design checks", ["", "Check", "Demand", "Limit", "Use", "Verdict"], notes=[tally(checks)])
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
        "finding": check.finding or None,
    }
