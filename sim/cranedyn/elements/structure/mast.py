"""A tower or a mast that twists."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import MainValues, given
from cranedyn.elements.peers import Peers
from cranedyn.elements.spec import DampingRatio, Length, Rule, key, positive
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.files import units

_RIGIDITY = units.Dimension("a torsional rigidity", "N*m^2", "500 MN*m^2", ("N*m^2/rad", 1.0))


class Mast(Shaft):
    """The tower's twist, as a torsion spring between the slewing ring and the jib.

    The ring's friction and the motor see the drive's angle, and the jib's angle is absolute. The ring's loads pass
    through unchanged. The damper is c = 2ζ·√(k·J), with J the inertia of the jib and its trolley or boom at the start.
    """

    type: Literal["mast"] = "mast"  # type: ignore[assignment]
    torsional_rigidity: Annotated[float, positive(_RIGIDITY, 1e5, 1e12)] | None = key(
        "GJ, to work the stiffness out as GJ/height", None
    )
    height: Length | None = key("the height that twists, with `torsional_rigidity`", None)
    damping_ratio: DampingRatio = key("ζ of the jib on the mast, without the load; in place of `damping`", 0.0)

    alternatives: ClassVar = (("stiffness", "torsional_rigidity", "length"), ("stiffness", "height", "diameter"))
    plotted: ClassVar = {"torque": "shaft_torque", "twist": "mast_twist"}
    main_values: ClassVar[MainValues] = (("", "spring_rate", "N*m/rad"),)
    headlines: ClassVar = {"torque.peak": "Peak mast torque"}
    headline_order = 100

    def check_keys(self) -> None:
        self.need_together("height", "torsional_rigidity")
        if self.torsional_rigidity is None:
            self.need("stiffness", "torsional_rigidity", "length")
            super().check_keys()

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        yield Rule((self.damping > 0) & (self.damping_ratio > 0), "damping", "cannot go with damping_ratio. Keep one.")

    def working_rules(self, peers: Peers) -> Iterator[Rule]:
        yield Rule("jib" not in peers, "type", 'a mast needs a jib after it. Anywhere else, use type = "shaft".')

    @property
    def spring_rate(self) -> Value:
        if self.torsional_rigidity is None:
            return super().spring_rate
        return self.torsional_rigidity / given(self.height, 1.0)

    def coupled(self, peers: Peers) -> dict[str, Value]:
        jib = peers["jib"]
        inertia = jib.rotating_inertia
        if "trolley" in peers:
            inertia = inertia + peers["trolley"].mass * jib.radius**2
        if "boom" in peers:
            inertia = inertia + peers["boom"].slewing_inertia
        return {"damping": self.damping + 2 * self.damping_ratio * np.sqrt(self.spring_rate * inertia)}
