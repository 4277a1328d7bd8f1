"""A prescribed motion."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Filter, MainValues
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.sources.torque import Source, supply_torque
from cranedyn.elements.spec import Duration, key, positive
from cranedyn.files import units

_RATING = 1e12
"""A prescribed motion counts as this large beside a motor, so it takes the whole load."""


class MotionSource(Source):
    """A source whose command is its shaft's speed, whatever torque that takes.

    The run starts at the command's first value. A step in the command is an impact, which `torque` does not show.
    """

    type: Literal["motion"] = "motion"
    rated_speed: Annotated[float, positive(units.SPEED)] | None = key("the speed at which steps run it", None)
    ramp_time: Duration | None = key("the least time from rest to `rated_speed`", None)
    jerk_time: Duration = key("the time over which a ramp's corners are rounded into an S-curve", 0.0)

    roles: ClassVar = Role.PRESCRIBED_MOTION
    channels: ClassVar = {"command": units.SPEED}
    speed_controlled = variable_speed = prescribes_motion = holds_at_rest = needs_resistor = True
    main_values: ClassVar[MainValues] = (("", "rated_speed", "rad/s"),)
    headlines: ClassVar = {"torque.peak": "Peak drive torque"}
    headline_order = 150

    def check_keys(self) -> None:
        if self.ramp_time is not None:
            self.need("rated_speed", reason="ramp_time needs it.")

    @property
    def top_speed(self) -> Value | None:
        return self.rated_speed

    @property
    def command_filter(self) -> Filter:
        if self.ramp_time is None or self.rated_speed is None:
            return Filter(rounding=self.jerk_time)
        with np.errstate(divide="ignore"):
            return Filter(rate=np.divide(self.rated_speed, self.ramp_time), rounding=self.jerk_time)

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        return None, largest_command or self.rated_speed

    def law(self, port: Port) -> Action:
        supply_torque(port, port.shaft.reaction)
        return Action(motion=(port.command(), port.command_rate()), rating=_RATING)
