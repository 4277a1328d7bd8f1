"""A rigid rotating mass."""

from typing import Literal

from cranedyn.elements.base import Action, Rotor
from cranedyn.elements.port import Port


class Inertia(Rotor):
    """A rigid rotating mass: a rotor, a coupling, a gear wheel."""

    type: Literal["inertia"] = "inertia"

    def law(self, port: Port) -> Action:
        return Action(inertia=port.p.rotating_inertia)
