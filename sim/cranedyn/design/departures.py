"""Where a model departs from the usual study, in ways that could let it pass more easily."""

from collections.abc import Iterator, Sequence

from cranedyn.design.case import LoadCase
from cranedyn.drives.drive import Drive
from cranedyn.elements.rigging.reeving import ReevedRope
from cranedyn.elements.spec import Spec
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.elements.transmission.gear import Gear
from cranedyn.scenario.scenario import Scenario

_USUAL_LIMITS = (
    *("static_test", "dynamic_test", "lowering_speed", "speed_tolerance", "spare_turns", "slack_rope"),
    *("holding_factor", "holding_factor_each", "wind_holding_factor"),
    *("limiter_setting", "limiter_delay", "overspeed_setting"),
    *("class_border", "class_hours", "spectrum_classes", "rope_factors", "drum_ratios", "sheave_ratios"),
)


def departures(model: Scenario, dropped: Sequence[LoadCase]) -> list[str]:
    """Return the sentences that say where a study departs from the usual one. They are shown beside the verdict."""
    lists = {
        "Dropped by design.drop": [case.name for case in dropped],
        "Changed by design.change": list(model.design.change),
        "Usual limits that the model changes": [
            key for key in given_keys(model) if key.rpartition(".")[2] in _USUAL_LIMITS
        ],
    }
    notes = [f"{words}: {'; '.join(names)}." for words, names in lists.items() if names]
    for load in dict.fromkeys(drive.load.name for drive in model.drives.values() if drive.load):
        if (own := model.element(load)).mass > 1.001 * (own.rated_mass + own.block_mass):
            notes.append(f"Not studied: {load}.mass, which is more than its rated_load and its block_mass.")
    if unloaded := [drive.name for drive in model.drives.values() if drive.lifts and drive.load is None]:
        notes.append(f"Given no test load and no empty hook, since no load hangs on a rope: {'; '.join(unloaded)}.")
    if ideal := [name for drive in model.drives.values() for name in loss_free_parts(drive)]:
        notes.append(f"Taken to have no losses, since no efficiency is given: {'; '.join(ideal)}.")
    rings = [ring for drive in model.drives.values() for ring in drive.parts(SlewingRing).values()]
    if unrated := [ring.name for ring in rings if ring.limit_curve is None and ring.stress_limit is None]:
        notes.append(
            f"Static load not judged, since no limit_curve and no stress_limit is given: {'; '.join(unrated)}."
        )
    trolleys = [wheels.vehicle for drive in model.drives.values() if (wheels := drive.wheels)]
    if gripping := [trolley.name for trolley in trolleys if trolley.adhesion is None]:
        notes.append(f"Taken never to skid, since no driven_wheels and no adhesion are given: {'; '.join(gripping)}.")
    return notes


def loss_free_parts(drive: Drive) -> list[str]:
    """Return the names of a drive's gears and reeved ropes that have no losses."""
    ropes = [at for at, rope in drive.parts(ReevedRope).items() if rope.reeving > 1 or rope.guide_sheaves]
    meshes = {at: drive.machine.mesh(at) for at in (*drive.parts(Gear), *ropes)}
    return [drive.machine.elements[at].name for at, mesh in meshes.items() if mesh and mesh.efficiency == 1]


def given_keys(model: Scenario) -> list[str]:
    """Return the keys of `[checks]`, `[design]` and `[site]` whose values are not the defaults."""
    return [f"{name}.{key}" for name in ("checks", "design", "site") for key in changed_keys(getattr(model, name))]


def changed_keys(table: Spec) -> Iterator[str]:
    """Yield the dotted keys of a table whose values are not the defaults."""
    for name, field in type(table).model_fields.items():
        if isinstance(value := getattr(table, name), Spec):
            yield from (f"{name}.{key}" for key in changed_keys(value))
        elif value != field.default:
            yield name
