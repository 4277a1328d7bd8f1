"""Checks of a slewing ring, from typed or simulated loads."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import FAILS, Check, Criterion, Detail, known, lacking, weigh
from cranedyn.bearings import ratings, rings
from cranedyn.bearings.hertz import allowed_load
from cranedyn.description.settings import Checks
from cranedyn.elements.supports.slewing_ring import Curve, SlewingRing

STATIC_LOADS = {
    "INA": Criterion("static_load_ina", "static load, INA", signal="moment"),
    "Rothe Erde": Criterion("static_load_rothe_erde", "static load, Rothe Erde", signal="moment"),
}
LIFE = Criterion("life", "life", at_least=True, signal="moment")
DYNAMIC_LOAD = Criterion("dynamic_load", "dynamic load", signal="moment")
BODY_LOAD = Criterion("largest_bodys_load", "largest body's load", signal="moment")
CONTACT_STRESS = Criterion("contact_stress", "contact stress", signal="moment")
ROLLER_END_STRESS = Criterion("roller_end_stress", "roller-end stress", signal="moment")
BOLTS = Criterion("bolts", "bolts", at_least=True, signal="moment")

_MILDEST = {"duty": "mobile", "application_factor": 1.0, "radial_factor": 1.0}
_MILDEST_TEXT = 'No class is given, so the mildest is taken: the duty "mobile", and f_A = f_R = 1'
_THESIS = "Lviv Polytechnic's thesis on cross-roller rings"


class RingLoads(NamedTuple):
    """The greatest of each load, taken to act together, and the least axial force, which relieves bolts."""

    axial: Value
    radial: Value
    moment: Value
    least_axial: Value


class Collective(NamedTuple):
    """Loads with the angle that the ring turns under each, and the time in which it does."""

    axial: Value
    moment: Value
    angles: Value
    seconds: float


def static_points(ring: SlewingRing, checks: Checks, loads: RingLoads) -> dict[str, list[tuple[Value, Value]]]:
    """Each maker's equivalent axial forces and moments. They are NaN where a factor is lacking."""
    factors = (known(checks.application_factor), checks.safety_factor, known(checks.radial_factor))
    duty = ratings.DUTIES[checks.duty].static_factor if checks.duty else np.nan
    return {
        "INA": [ratings.ina_static(loads.axial, loads.moment, *factors)],
        "Rothe Erde": ratings.rothe_erde_static(ring.ball, *loads[:3], duty),
    }


def static_checks(ring: SlewingRing, checks: Checks, loads: RingLoads) -> Iterator[Check]:
    """The checks that need only the extreme loads. Where a maker's factors are missing, the mildest are tried."""
    yield from _or_in_the_mildest_class(checks, lambda settings: _limit_curve_checks(ring, settings, loads))
    yield from _contacts(ring, checks, loads)
    yield _bolts(ring, loads)


def life_checks(ring: SlewingRing, checks: Checks, collective: Collective | None) -> Iterator[Check]:
    """The life from the dynamic rating, and the duty's equivalent loads against the service life curve."""
    return _or_in_the_mildest_class(checks, lambda settings: _life_checks(ring, settings, collective))


def _or_in_the_mildest_class(checks: Checks, judge: Callable[[Checks], Iterator[Check]]) -> Iterator[Check]:
    """The checks that `judge` gives. One that lacks its class still fails if it fails in the mildest class."""
    mildest = checks.model_copy(update={key: value for key, value in _MILDEST.items() if getattr(checks, key) is None})
    for check, mild in zip(judge(checks), judge(mildest), strict=True):
        if check.needs and mild.verdict == FAILS:
            check = replace(mild, source=f"{mild.source}. {_MILDEST_TEXT}")
        yield check


def _limit_curve_checks(ring: SlewingRing, checks: Checks, loads: RingLoads) -> Iterator[Check]:
    makers = {
        "INA": (("application_factor", "radial_factor"), "F_a and M times f_A·f_S·f_R"),
        "Rothe Erde": (("duty",), "F = (a·F_a + b·F_r)·f_stat and M = c·M·f_stat"),
    }
    for maker, points in static_points(ring, checks, loads).items():
        keys, formula = makers[maker]
        needs = lacking(checks, "checks", *keys) + lacking(ring, ring.name, "limit_curve")
        source = f"{maker}, after Gašić et al.: {formula}, against the limit curve along the load's own ray"
        yield _against_curve(ring, STATIC_LOADS[maker], points, ring.limit_curve, source, needs)


def _life_checks(ring: SlewingRing, checks: Checks, collective: Collective | None) -> Iterator[Check]:
    turns = checks.ring_turns or (ratings.DUTIES[checks.duty].full_load_turns if checks.duty else np.nan)
    needs = ["checks.duty or checks.ring_turns"] if np.isnan(turns) else []
    axial = moment = load = speed = np.nan
    if collective is None or not np.sum(collective.angles) > 0:
        needs.append("a single run in which the ring turns")
    else:
        if checks.load_factor is None:
            combined = collective.axial + 4 * collective.moment / ring.diameter
        else:
            combined = checks.load_factor * collective.axial
        axial, moment, load = (
            ratings.equivalent_load(values, collective.angles, ring.ball) for values in (*collective[:2], combined)
        )
        speed = np.sum(collective.angles) / collective.seconds
    life = ratings.life_turns(known(ring.dynamic_rating), load, ring.ball)
    details = [
        ("equivalent load", load, "N"),
        ("life", ratings.life_hours(life, speed), "h"),
        ("at a mean", speed, "rad/s"),
    ]
    source = "Gašić et al.: the turns required, against L = (C/F)^p million, with F = (Σ share·F^p)^(1/p) by angle"
    no_rating = lacking(ring, ring.name, "dynamic_rating")
    yield weigh(ring.name, LIFE, turns, life, "turns", source, needs + no_rating, details)

    factor = ratings.life_factor(turns, ring.ball)
    factor = ratings.DUTIES[checks.duty].life_factor if checks.duty and not checks.ring_turns else factor
    source = "Rothe Erde, after Gašić et al.: f_L·(Σ share·F^p)^(1/p), and M likewise, against the service life curve"
    needs += lacking(ring, ring.name, "service_life_curve")
    points = [(factor * axial, factor * moment)]
    yield _against_curve(ring, DYNAMIC_LOAD, points, ring.service_life_curve, source, needs, ("f_L", factor, "1"))


def _against_curve(
    ring: SlewingRing,
    criterion: Criterion,
    points: list[tuple[Value, Value]],
    curve: Curve | None,
    source: str,
    needs: list[str],
    *details: Detail,
) -> Check:
    """Compare the more favourable point with the curve, by its moment. With no moment, its force is compared."""
    uses = np.array([ratings.curve_utilisation(curve, *point) if not needs else np.nan * point[0] for point in points])
    best = np.argmin(np.nan_to_num(uses), axis=0)
    axial, moment, use = (np.choose(best, list(values)) for values in (*zip(*points, strict=True), uses))
    demand, unit = (moment, "N*m") if np.all(moment != 0) else (axial, "N")
    with np.errstate(invalid="ignore"):
        limit = demand / use
    shown = [("equivalent force", axial, "N"), ("equivalent moment", moment, "N*m"), *details]
    return weigh(ring.name, criterion, demand, limit, unit, source, needs, shown)


def _contacts(ring: SlewingRing, checks: Checks, loads: RingLoads) -> Iterator[Check]:
    needs = lacking(ring, ring.name, "count", "body_diameter", "stress_limit")
    load = stress = allowed = np.nan
    if ring.has_geometry:
        load = checks.frame_allowance * rings.largest_body_load(ring.geometry, *loads[:3])
        contact = rings.contacts(ring.geometry, load)[0]
        stress, allowed = contact.stress, allowed_load(contact, known(ring.stress_limit), ring.ball)
    source = "Gašić et al.: the straight-line law times the frame's allowance, against the load at the stress limit"
    yield weigh(ring.name, BODY_LOAD, load, allowed, "N", source, needs, [("allowance", checks.frame_allowance, "1")])
    yield weigh(ring.name, CONTACT_STRESS, stress, ring.stress_limit, "Pa", "Hertz, under that load", needs)
    if not ring.ball:
        factor = rings.END_STRESS_FACTOR[ring.roller_ends] * rings.ROLLER_CONTACT_FACTOR
        source = f"{_THESIS}: Hertz times the tops of its ranges for {ring.roller_ends} ends and touching rollers"
        details = [("factor", factor, "1"), ("allowed load", allowed / factor**2, "N")]
        yield weigh(ring.name, ROLLER_END_STRESS, factor * stress, ring.stress_limit, "Pa", source, needs, details)


def _bolts(ring: SlewingRing, loads: RingLoads) -> Check:
    source = f"{_THESIS}: the root diameter √(4·β·F/(π·σ)) needed for F = M·y/Σy² − F_a/Z, against the one given"
    if (bolts := ring.bolts) is None:
        return weigh(ring.name, BOLTS, None, None, "m", source, [f"{ring.name}.bolts"])
    pull = np.vectorize(ratings.bolt_force)
    force = pull(
        np.asarray(bolts.count, int), bolts.circle_diameter, bolts.edge_diameter, loads.least_axial, loads.moment
    )
    needed = ratings.bolt_root_diameter(force, bolts.allowed_stress, bolts.tightening_factor)
    needs = lacking(bolts, f"{ring.name}.bolts", "root_diameter")
    return weigh(ring.name, BOLTS, needed, bolts.root_diameter, "m", source, needs, [("bolt force", force, "N")])
