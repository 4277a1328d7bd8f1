"""The elements of a drive, one to a file. A new one needs its file and a place in `ELEMENTS`."""

from cranedyn.description.elements.base import Element
from cranedyn.description.elements.brake import Brake
from cranedyn.description.elements.clutch import Clutch
from cranedyn.description.elements.drum import Drum
from cranedyn.description.elements.friction import Friction
from cranedyn.description.elements.gear import Gear
from cranedyn.description.elements.hydraulic import HydraulicMotor
from cranedyn.description.elements.induction import InductionMotor, WoundRotorMotor
from cranedyn.description.elements.inertia import Inertia
from cranedyn.description.elements.inverter import InverterMotor
from cranedyn.description.elements.jib import Jib
from cranedyn.description.elements.load import Load
from cranedyn.description.elements.pillar import Pillar
from cranedyn.description.elements.rope import Rope
from cranedyn.description.elements.shaft import Shaft
from cranedyn.description.elements.slewing_ring import SlewingRing
from cranedyn.description.elements.torque import TorqueSource
from cranedyn.description.elements.wheel import Wheel
from cranedyn.errors import InputError, located
from cranedyn.files.documents import Document, matching

ELEMENTS: tuple[type[Element], ...] = (
    Inertia,
    TorqueSource,
    InductionMotor,
    WoundRotorMotor,
    InverterMotor,
    HydraulicMotor,
    Gear,
    Shaft,
    Brake,
    Clutch,
    Friction,
    Drum,
    Rope,
    Load,
    SlewingRing,
    Pillar,
    Jib,
    Wheel,
)


def tags(element: type[Element]) -> dict[str, str]:
    """The `type`, and a motor's `kind`, that select an element's class."""
    return {tag: element.model_fields[tag].default for tag in ("type", "kind") if tag in element.model_fields}


def element_class(keys: Document) -> type[Element]:
    """The class for a table's `type` and `kind`. The first kind of a type is its default."""
    if "type" not in keys:
        raise InputError('type: is missing. Say what the element is, like type = "gear".')
    found = list(ELEMENTS)
    for tag in ("type", "kind"):
        if tag in keys and tag in tags(found[0]):
            with located(tag):
                name = matching(keys[tag], [tags(element)[tag] for element in found], tag)
            found = [element for element in found if tags(element)[tag] == name]
    return found[0]
