"""The elements of a drive, one to a file. A new one needs its file and a place in `ELEMENTS`."""

from functools import cache

from cranedyn.elements.base import Element
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.sources.hydraulic import HydraulicMotor
from cranedyn.elements.sources.induction import InductionMotor
from cranedyn.elements.sources.inverter import InverterMotor
from cranedyn.elements.sources.motion import MotionSource
from cranedyn.elements.sources.pole_changing import PoleChangingMotor
from cranedyn.elements.sources.torque import TorqueSource
from cranedyn.elements.sources.wound_rotor import WoundRotorMotor
from cranedyn.elements.structure.jib import Jib
from cranedyn.elements.structure.support import Support
from cranedyn.elements.structure.trolley import Trolley
from cranedyn.elements.supports.pillar import Pillar
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.elements.supports.wheel import Wheel
from cranedyn.elements.transmission.brake import Brake
from cranedyn.elements.transmission.clutch import Clutch
from cranedyn.elements.transmission.friction import Friction
from cranedyn.elements.transmission.gear import Gear
from cranedyn.elements.transmission.inertia import Inertia
from cranedyn.elements.transmission.join import Join
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.elements.transmission.worm import WormGear
from cranedyn.errors import InputError, located
from cranedyn.files.documents import Document, matching

ELEMENTS: tuple[type[Element], ...] = (
    Inertia,
    TorqueSource,
    MotionSource,
    InductionMotor,
    WoundRotorMotor,
    PoleChangingMotor,
    InverterMotor,
    HydraulicMotor,
    Gear,
    WormGear,
    Shaft,
    Brake,
    Clutch,
    Friction,
    Join,
    Drum,
    Rope,
    Load,
    SlewingRing,
    Pillar,
    Jib,
    Trolley,
    Support,
    Wheel,
)


@cache
def tags(element: type[Element]) -> dict[str, str]:
    """The `type`, and a motor's or a gear's `kind`, that select an element's class."""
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
