"""One design check: a demand against its limit, with its verdict and its wording."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.files.documents import plain_key
from cranedyn.results.display import Sheet, finite_or_none, number, quantity

PASSES, FAILS, NO_DATA, INFORMATION, NOT_APPLICABLE = "passes", "FAILS", "no data", "information", "does not apply"
CAVEAT = "These checks support a design and certify nothing."
_EQUAL = 1e-9
"""A demand that is within this share of its limit equals it, and passes."""

Detail = tuple[str, Value | None, str]
"""A label, a value in SI and its unit. The unit "m/min" shows a value in m/s as metres a minute."""
Figures = Mapping[str, Value]
"""The summary of a result. In a sweep, each entry holds one value for each case."""


class Criterion(NamedTuple):
    """A kind of check. Waivers, checklists and plots match its `id`, and its `name` is only shown."""

    id: str
    name: str
    at_least: bool = False
    """True where the machine has the limit and needs at least the demand, like a brake's torque."""
    consequence: bool = False
    """True where a failure usually follows from another one, like a run-away from a weak brake."""
    signal: str = ""
    """The subject's signal that shows the demand in a plot, like "force"."""
    measure: str = ""
    """What the machine's value is, where the name does not say it, like "breaking force"."""


def identifier(name: str) -> str:
    """The identifier for a name: "RMS torque" is rms_torque, and "static load, INA" is static_load_ina."""
    return re.sub(r"[^\w]", "", plain_key(name))


@dataclass(frozen=True)
class Check:
    """A demand against its limit, in SI. Either is NaN where the data that `needs` names are missing."""

    subject: str
    name: str
    demand: float
    limit: float
    unit: str
    source: str
    needs: tuple[str, ...] = ()
    details: list[tuple[str, float, str]] = field(default_factory=list)
    case: int | None = None
    """In a sweep, the worst case."""
    case_values: str = ""
    trouble: str = ""
    """A sentence that says what went wrong, where the demand and the limit alone do not."""
    informs: bool = False
    """True for a value that is shown for information, and neither passes nor fails."""
    id: str = ""
    """The identifier of its `Criterion`. By default it is made from the name."""
    at_least: bool = False
    consequence: bool = False
    signal: str = ""
    """The full name of the signal that shows the demand, like "rope.force", if there is one."""
    measure: str = ""
    formula: str = ""
    """The hand formula. A detail's label in braces stands for its value."""
    waived: bool = False
    not_applicable: str = ""
    """The reason why the check does not apply to this machine, if it does not."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", self.id or identifier(self.name))

    @property
    def title(self) -> str:
        """The subject and the name, like "rope: strength"."""
        return f"{self.subject}: {self.name}"

    @property
    def utilisation(self) -> float:
        """The demand over the limit."""
        if self.needs or math.isnan(self.demand + self.limit):
            return math.nan
        if self.limit > 0:
            return self.demand / self.limit
        return math.inf if self.demand > 0 else 0.0

    @property
    def verdict(self) -> str:
        """The verdict in a word or two. A check without data never passes, nor does one that was not exercised."""
        if self.not_applicable:
            return NOT_APPLICABLE
        if self.informs:
            return INFORMATION
        if math.isnan(self.utilisation):
            return NO_DATA
        return PASSES if self.utilisation <= 1 + _EQUAL else FAILS

    @property
    def statement(self) -> str:
        """The two values in words, like "has 75 N·m, needs at least 92 N·m". An unknown value is left out."""
        demand, limit, _ = self.cells()
        measure = f" of {self.measure}" if self.measure else ""
        if self.at_least:
            parts = [(self.limit, f"has {limit}{measure}"), (self.demand, f"needs at least {demand}")]
        else:
            parts = [(self.demand, f"has {demand}{measure}"), (self.limit, f"may have at most {limit}")]
        return ", ".join(text for value, text in parts if not math.isnan(value))

    @property
    def working(self) -> str:
        """The hand formula with the numbers put in. An unknown number is a question mark."""
        values = defaultdict(lambda: "?", {label: _text(value, unit) for label, value, unit in self.details})
        return self.formula.format_map(values)

    @property
    def finding(self) -> str:
        """A sentence that says why the check fails. It is empty for any other verdict."""
        if self.verdict != FAILS:
            return ""
        text = self.trouble or f"{self.title}: {self.statement}."
        return text if self.case is None else f"{text} Worst in case {self.case} ({self.case_values})."

    def detail(self, label: str) -> float:
        """One of the details in SI, or NaN if it is unknown."""
        return next((value for name, value, _ in self.details if name == label), math.nan)

    def shown(self, label: str) -> str:
        """One of the details as text, or an empty string if it is unknown."""
        return next((_text(value, unit) for name, value, unit in self.details if name == label), "")

    @property
    def explanation(self) -> str:
        """The missing data, the source, the hand formula and the other values behind the check, as sentences."""
        return self.explained(with_working=True)

    def explained(self, *, with_working: bool) -> str:
        """The `explanation`, without the hand formula where that is shown elsewhere."""
        needs = f"Needs {', '.join(self.needs)}" if self.needs else ""
        parts = [self.not_applicable, needs, self.source, self.working if with_working else ""]
        rest = ", ".join(
            f"{label} {_text(value, unit)}" for label, value, unit in self.details if f"{{{label}}}" not in self.formula
        )
        case = "" if self.case is None else f"Worst in case {self.case} ({self.case_values})"
        parts.append(f"{case or 'Here'}: {rest}" if rest else case)
        return ". ".join(filter(None, parts)) + "."

    def cells(self) -> list[str]:
        """The demand, the limit and the utilisation as text. Values that differ get the digits to show it."""
        values, unit = (self.demand, self.limit), "m/min" if self.unit == "m/s" else self.unit
        size = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
        for digits in range(4, 11):
            demand, limit = (_text(value, unit, digits, size) for value in values)
            if demand != limit or self.verdict != FAILS:
                break
        return [demand, limit, quantity(self.utilisation, "%", 3)]


def _text(value: float, unit: str, digits: int = 4, size: float | None = None) -> str:
    if unit == "m/min" and math.isfinite(value):
        return f"{number(60 * value, digits)} m/min"
    return quantity(value, unit, digits, size)


def known(value: Value | None) -> Value:
    """The value, or NaN for a key that was left out. NaN then spreads to all that is worked out from it."""
    return np.nan if value is None else value


def where_true(condition: Condition, value: Value) -> Value:
    """The value in the cases where a condition is true, and NaN in the others. A detail that is NaN is not shown."""
    return np.where(condition, value, np.nan)


def lacking(owner: object, prefix: str, *keys: str) -> list[str]:
    """Those of a table's keys that were left out, as a file would name them."""
    return [f"{prefix}.{key}" for key in keys if getattr(owner, key) is None]


def weigh(
    subject: str,
    name: Criterion | str,
    demand: Value | None,
    limit: Value | None,
    unit: str,
    source: str,
    needs: Sequence[str] = (),
    details: Sequence[Detail] = (),
    *,
    untried: tuple[Condition, str] = (False, ""),
    trouble: Callable[[Check], str] | str = "",
    formula: str = "",
) -> Check:
    """Compare a demand with its limit. Given one value for each case of a sweep, it returns the worst case.

    Args:
        subject: The name of the element or the drive.
        name: The criterion. A plain name also serves, and then gives the identifier.
        demand, limit: In the SI `unit`. None or NaN stands for a value that is unknown.
        source: What is compared, and where the rule comes from.
        needs: The keys that are missing.
        details: Further values to show.
        untried: A mask of the cases that did not exercise the check, and the kind of run that would.
        trouble: The sentence that reports a failure, or a function that makes it from the failed check.
        formula: The hand formula, in which a detail's label in braces stands for its value.
    """
    criterion = Criterion(identifier(name), name) if isinstance(name, str) else name
    not_exercised, needed_run = untried
    numbers = [np.asarray(known(value), float) for value in (demand, limit, *(value for _, value, _ in details))]
    skipped, demand, limit, *values = np.broadcast_arrays(np.asarray(not_exercised, bool), *numbers)
    with np.errstate(all="ignore"):
        use = np.where(np.isnan(limit), demand, np.where(demand == 0, 0, demand / np.maximum(limit, 0.0)))
    if skipped.all():
        needs = [*needs, needed_run]
    else:
        use = np.where(skipped, np.nan, use)
    worst = int(np.argmax(np.nan_to_num(use, nan=-np.inf)))
    shown = [(label, float(cases.flat[worst]), own) for (label, _, own), cases in zip(details, values, strict=True)]
    check = Check(
        subject,
        **criterion._replace(signal=f"{subject}.{criterion.signal}" if criterion.signal else "")._asdict(),
        demand=float(demand.flat[worst]),
        limit=float(limit.flat[worst]),
        unit=unit,
        source=source,
        needs=tuple(needs),
        details=[detail for detail in shown if not math.isnan(detail[1])],
        case=worst if demand.ndim else None,
        formula=formula,
    )
    if check.verdict != FAILS:
        return check
    return replace(check, trouble=trouble(check) if callable(trouble) else trouble)


def not_applicable(subject: str, criterion: Criterion, reason: str) -> Check:
    """A check that does not apply to the machine, with the reason."""
    return replace(weigh(subject, criterion, None, None, "1", ""), not_applicable=reason)


def waive(check: Check, names: Iterable[str]) -> Check:
    """The check as information only, if one of the names gives its identifier."""
    if check.waived or check.id not in map(identifier, names):
        return check
    return replace(check, informs=True, waived=True, trouble="", source=f"Waived by checks.waived. {check.source}")


def in_order(checks: Iterable[Check]) -> list[Check]:
    """Failures come first, with causes before their consequences. Information comes last."""

    def place(check: Check) -> tuple[bool, ...]:
        fails = check.verdict == FAILS
        return not fails, fails and check.consequence, not check.trouble, check.informs

    return sorted(checks, key=place)


def tally(checks: Iterable[Check]) -> str:
    """The count of each verdict, in a sentence. Information is not counted."""
    count = Counter(check.verdict for check in checks if not (check.informs or check.not_applicable))
    return (
        f"Of {count.total()} checks: {count[FAILS]} failed, {count[PASSES]} passed, "
        f"{count[NO_DATA]} not exercised or without the data to decide."
    )


def findings_sheet(checks: Iterable[Check]) -> list[Sheet]:
    """One sheet that says what went wrong, or no sheet if nothing did."""
    lines = [f"{FAILS}  {check.finding}" for check in in_order(checks) if check.finding]
    return [Sheet("What went wrong", [], notes=lines)] if lines else []


def check_sheet(checks: list[Check]) -> Sheet:
    """The checks as a table, with each one's details and source under it."""
    sheet = Sheet("Design checks", ["", "Check", "Demand", "Limit", "Use", "Verdict"], notes=[tally(checks)])
    for count, check in enumerate(checks, 1):
        sheet.rows.append([str(count), check.title, *check.cells(), check.verdict])
        sheet.notes.append(f"{count}. {check.explanation}")
    sheet.notes.append(CAVEAT)
    return sheet


def check_document(check: Check) -> dict[str, object]:
    """A check for JSON, in SI. A value that is unknown or infinite is None."""
    texts = ("id", "subject", "name", "verdict", "waived", "unit", "source", "statement", "working", "needs", "case")
    return {
        **{name: getattr(check, name) for name in texts},
        **{name: finite_or_none(getattr(check, name)) for name in ("demand", "limit", "utilisation")},
        "details": {label: finite_or_none(value) for label, value, _ in check.details},
        "finding": check.finding or None,
    }
