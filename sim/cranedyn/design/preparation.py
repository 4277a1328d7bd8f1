"""What a study sets in a model before it makes the load cases."""

from cranedyn.design.case import written
from cranedyn.elements.base import given, hanging
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.structure.sea import Heaving
from cranedyn.elements.structure.support import Support
from cranedyn.files.documents import Document
from cranedyn.scenario import envelope
from cranedyn.scenario.protection import safety_brakes
from cranedyn.scenario.scenario import Scenario

_CALM = {"significant_height": 0, "waves": "regular"}


def preparations(model: Scenario, point: tuple[float, float] | None) -> dict[str, Document]:
    """Return the overrides that hold in every case, under the sentence that explains them.

    `point` is a radius and a rated load from the load chart, in SI.
    """
    drives = model.drives.values()
    brakes = [drive.brakes[at] for drive in drives for at in safety_brakes(model, drive.name)]
    platforms = [part for drive in drives for part in drive.parts(Heaving).values() if part.significant_height]
    found: dict[str, Document] = {
        "The load is at the design radius.": dict(
            envelope.radius_values(model, point[0] if point else model.design.radius)
        ),
        "The load is that of the load chart.": _chart_load(model, point[1]) if point else {},
        "A brake that only a trigger closes is a safety brake.": {
            f"{brake.name}.role": "safety" for brake in brakes if brake.role != "safety"
        },
        "The sea is calm, except in a pick-up at sea.": {
            f"{part.name}.{key}": value for part in platforms for key, value in _CALM.items()
        },
        "A support's sag holds for the model's own load, whatever the load of a case.": _sag_loads(model),
        "A rope is so heavy that its waves matter.": _segments(model),
    }
    return {why: values for why, values in found.items() if values}


def has_radius(model: Scenario) -> bool:
    """Return whether a model carries its load at a radius, so that it can have a load chart."""
    return any(drive.load and drive.swings_load and drive.unit == "rad" for drive in model.drives.values())


def rated_load(model: Scenario) -> Load:
    """Return the load that a load chart rates."""
    return next(drive.load for drive in model.drives.values() if drive.load and drive.swings_load)


def _chart_load(model: Scenario, rated: float) -> Document:
    load = rated_load(model)
    return {
        f"{load.name}.rated_load": written(rated, "kg"),
        f"{load.name}.mass": written(rated + load.block_mass, "kg"),
    }


def _sag_loads(model: Scenario) -> Document:
    found = {}
    for index, support in (part for drive in model.drives.values() for part in drive.parts(Support).items()):
        if support.sag is not None and support.sag_load is None and (load := model.machine.peer(index, Load)):
            found[f"{support.name}.sag_load"] = written(given(load.rated_load, load.mass), "kg")
    return found


def _segments(model: Scenario) -> Document:
    """Return the segments that each hoisting rope needs with the rated load, at both ends of the hook's travel."""
    found = {}
    for name, drive in model.drives.items():
        if drive.winds_load:
            lengths = envelope.at_length(model, name, envelope.rope_range(model, name))
            machine = drive.with_values(lengths).with_load(envelope.hook_mass(model, name, 1.0)).machine
            for index in envelope.payout_rates(model, name):
                rope = machine.element_as(index, Rope)
                if (count := rope.segments_needed(hanging(machine.peers_of(index))[0].mass)) != rope.segments:
                    found[f"{rope.name}.segments"] = count
    return found
