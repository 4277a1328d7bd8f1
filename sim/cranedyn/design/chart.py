"""The load chart: how far each drive and each ring is used at every point, or the greatest load at each radius."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cranedyn.analysis.checks.check import FAILS
from cranedyn.design.lines import Line
from cranedyn.design.preparation import has_radius, rated_load
from cranedyn.design.rounding import round_to
from cranedyn.design.running import Outcome
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.errors import InputError
from cranedyn.results.display import finite_or_none
from cranedyn.scenario.scenario import Scenario

_PRECISION = 0.02
"""The greatest load is found to this share of itself."""
_LIGHTEST, _HEAVIEST = 0.01, 16.0
"""The least and the greatest multiple of the model's rated load that is tried."""


class ChartPoint(NamedTuple):
    """One point of a load chart, in SI."""

    radius: float
    load: float
    """The rated load there, without the hook block. It is 0 where no load passes."""
    utilisations: dict[str, float]
    """For each drive and each slewing ring, the highest utilisation among its lines. It fails above 1."""
    verdict: str
    """Either "passes" or "fails"."""
    governing: str
    """The name of the line with the highest utilisation. For a greatest load, the line that a greater one fails."""

    def document(self) -> dict[str, object]:
        """Return the point for JSON. An infinite utilisation is None."""
        uses = {name: finite_or_none(use) for name, use in self.utilisations.items()}
        return self._asdict() | {"utilisations": uses}


class LoadTrial(NamedTuple):
    """One load at one radius, judged."""

    point: ChartPoint
    failures: list[Line]


def chart_point(
    model: Scenario, lines: Sequence[Line], outcomes: Sequence[Outcome], radius: float, load: float
) -> ChartPoint:
    """Return one point of the chart, from the cases that were run at its radius."""
    here = {outcome.name for outcome in outcomes if outcome.radius == radius}
    rings = {ring.name for drive in model.drives.values() for ring in drive.parts(SlewingRing).values()}
    uses, worst, fails = dict[str, float](), (-1.0, ""), False
    for line in lines:
        for check in (finding.check for name, finding in line.cases.items() if name in here):
            if check.informs or math.isnan(check.utilisation) or (line.requirement.tight and check.verdict != FAILS):
                continue
            part = line.subject if line.subject in rings else line.drive
            uses[part], fails = max(uses.get(part, 0.0), check.utilisation), fails or check.verdict == FAILS
            worst = max(worst, (check.utilisation, line.name))
    return ChartPoint(radius, load, uses, "fails" if fails else "passes", worst[1])


def greatest_loads(model: Scenario, judge: Callable[[float, float, list[str] | None], LoadTrial]) -> list[ChartPoint]:
    """Return, for each of `design.chart_radii`, the greatest load with which no line fails.

    `judge` studies a radius and a load, by only some cases or by all.
    """
    if not has_radius(model):
        raise InputError(f"{model.source}: design: chart_radii: the machine has no jib or boom with a load. Remove it.")
    rated = float(rated_load(model).rated_mass)
    points, deciding = list[ChartPoint](), list[str]()
    for radius in sorted(model.design.chart_radii or ()):
        high, governing, found = _HEAVIEST * rated, "the end of the search", None
        while found is None and high > _LIGHTEST * rated:
            # The cases that have failed so far find a candidate quickly. The whole study then confirms it.
            low = 0.0
            while high - low > _PRECISION * max(low, _LIGHTEST * rated):
                load = round_to(math.sqrt(low * high) if low else high / 2, 3)
                if failures := judge(radius, load, deciding).failures:
                    high, governing = load, failures[0].name
                else:
                    low = load
            if not low:
                break
            if failures := (trial := judge(radius, low, None)).failures:
                high, governing = low, failures[0].name
                deciding += [line.finding.case.rpartition(" at ")[0] for line in failures if line.finding]
            else:
                found = trial.point._replace(governing=governing)
        points.append(found or ChartPoint(radius, 0.0, {}, "fails", governing))
    return points
