"""One hand calculation: it picks a size for each part, and keeps its steps and the model that they lead to."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cranedyn.design.rounding import round_up
from cranedyn.elements.spec import Spec
from cranedyn.selection.catalogues import FROM_ENQUIRY, Series, Size
from cranedyn.selection.formulas import Datum, Origin, Term, Unit, datum, term
from cranedyn.selection.model_file import ModelFile

Test = Callable[[Size], bool]
Choice = Mapping[str, int]
"""For each part, the place of a size in its series."""


class Step(NamedTuple):
    """One line of the hand calculation."""

    label: str
    formula: Term
    result: Datum


@dataclass
class Worksheet:
    """A hand calculation for an enquiry.

    The formulas choose each part, unless the search has `pinned` its size or has set its `least` size.
    """

    enquiry: Spec
    series: Mapping[str, Series]
    model: ModelFile
    pinned: Choice = field(default_factory=dict)
    least: Choice = field(default_factory=dict)
    chosen: dict[str, int] = field(default_factory=dict)
    """The parts in the order in which they were chosen."""
    steps: list[Step] = field(default_factory=list)
    assumptions: list[tuple[str, Datum]] = field(default_factory=list)
    """Each key of the enquiry that was left out, with the value that was taken for it."""

    def size(self, part: str) -> Size:
        """Return the size that was chosen for a part."""
        return self.series[part].sizes[self.chosen[part]]

    def smallest(self, part: str, fits: Test, preferred: Test | None = None) -> Size:
        """Choose the smallest size that fits, and if possible is `preferred`. If none fits, take the largest."""
        sizes = self.series[part].sizes

        def by_formula() -> int:
            first = next((at for at, size in enumerate(sizes) if fits(size)), len(sizes) - 1)
            better = (at for at in range(first, len(sizes)) if preferred and preferred(sizes[at]) and fits(sizes[at]))
            return next(better, first)

        return self._choose(part, by_formula)

    def at_least(self, part: str, needed: Term, preferred: Test | None = None) -> Size:
        """Choose the smallest size that is at least what is needed, and if possible is `preferred`."""
        return self.smallest(part, lambda size: size.main.value >= needed.value * (1 - 1e-9), preferred)

    def at_most(self, part: str, most: float) -> Size:
        """Make a part that has been chosen smaller, until its size is within a bound."""
        while self.chosen[part] and self.size(part).main.value > most:
            self.chosen[part] -= 1
        return self.size(part)

    def nearest(self, part: str, wanted: Term) -> Size:
        """Choose the size that is nearest to a value."""
        sizes = self.series[part].sizes
        return self._choose(part, lambda: sizes.index(self.look_up(part, wanted)))

    def look_up(self, part: str, wanted: Term) -> Size:
        """Return the size that is nearest to a value, without choosing it."""
        return min(self.series[part].sizes, key=lambda size: abs(math.log(size.main.value / wanted.value)))

    def given(self, key: str, symbol: str, unit: Unit) -> Datum:
        """Return a value that the enquiry must have."""
        return datum(symbol, getattr(self.enquiry, key), unit, FROM_ENQUIRY).called(symbol, key.replace("_", " "))

    def given_or(self, key: str, symbol: str, unit: Unit, default: float, origin: Origin) -> Datum:
        """Return a value of the enquiry, or else a default, which is listed as an assumption."""
        if getattr(self.enquiry, key) is not None:
            return self.given(key, symbol, unit)
        self.assumptions.append((key, datum(symbol, default, unit, origin).called(symbol, key.replace("_", " "))))
        return self.assumptions[-1][1]

    def work(self, label: str, symbol: str, formula: Term, unit: Unit) -> Datum:
        """Add a step to the calculation, and return its result."""
        self.steps.append(Step(label, formula, datum(symbol, formula.value, unit, Origin(formula.symbols))))
        return self.steps[-1].result

    def _choose(self, part: str, by_formula: Callable[[], int]) -> Size:
        self.chosen[part] = self.pinned[part] if part in self.pinned else max(by_formula(), self.least.get(part, 0))
        return self.size(part)


def typical(reason: str = "") -> Origin:
    """Return the origin of a value that is our own assumption."""
    return Origin(f"typical: {reason}" if reason else "typical", typical=True)


def rounded(value: Term | float, unit: Unit, origin: Origin, digits: int = 2) -> Datum:
    """Return a value for the model, rounded up in its unit."""
    exact = term(value).value / unit.size
    return datum("", round_up(max(exact, 0.0), digits) * unit.size, unit, origin)
