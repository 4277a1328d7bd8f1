"""The wheels of a drive whose working end runs on rails."""

from dataclasses import dataclass

from cranedyn.algebra.numeric import Value
from cranedyn.drives.rigid import RigidModel
from cranedyn.elements.structure.trolley import Trolley


@dataclass(frozen=True)
class Wheels:
    """The wheels of the `vehicle` at an index of the machine."""

    vehicle: Trolley
    index: int
    rigid: RigidModel

    @property
    def loads(self) -> tuple[Value, Value]:
        """The loads on the lightest and on the heaviest wheel at rest. A bridge has its trolley at one end."""
        return self.vehicle.wheel_loads(self.rigid.machine.peers_of(self.index))

    @property
    def stress(self) -> Value:
        """The contact stress under the heaviest wheel at rest. It needs the vehicle's `rail`."""
        return self.vehicle.wheel_stress(self.rigid.machine.peers_of(self.index))

    def traction(self, direction: Value, acceleration: Value) -> Value:
        """The force along a motion that the driven wheels pass to the rail, while the load follows without swinging.

        `acceleration` is the vehicle's, along that motion. What the rotors need never reaches the wheels.
        """
        own, radius = self.rigid.shaft_loads(direction)[self.index], self.vehicle.travel_per_radian
        return own.inertia / radius**2 * acceleration + direction * (own.load + own.friction) / radius
