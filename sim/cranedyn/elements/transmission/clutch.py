"""A slip clutch or torque limiter."""

from typing import ClassVar, Literal

from cranedyn.algebra.functions import Expr, clip
from cranedyn.elements.base import Action, Element, MainValues, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import StaticFactor, Torque, key
from cranedyn.files import units


class Clutch(Element):
    """Dry friction between two rigid groups. Its command, from 0 to 1, scales the torque."""

    type: Literal["clutch"] = "clutch"
    kind: Literal["friction"] = "friction"
    torque: Torque = key("the torque while it slips")
    static_factor: StaticFactor = key("the torque at which it starts to slip, over `torque`", 1.0)

    roles: ClassVar = Role.FRICTION_LINK
    channels: ClassVar = {"command": units.NUMBER}
    default_command: ClassVar[float] = 1.0
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque that it carries toward the load"),
        "slip": ("rad/s", "the input's speed less the output's"),
    }
    main_values: ClassVar[MainValues] = (("", "torque", "N*m"),)
    headlines: ClassVar = {"loss.final": "Clutch heat"}
    headline_order = 120
    limits_torque: ClassVar[bool] = True
    """Whether it is meant to slip at its `torque`, so that it protects the drive from an overload."""

    def law(self, port: Port) -> Action:
        """The drive's equations decide whether it slips, and so define its torque."""
        engaged = port.let(clip(port.command(), 0, 1))
        port.v.torque = port.shaft.passed
        return Action(dry=lambda side: engaged * self._friction(port, side), static_factor=port.p.static_factor)

    def _friction(self, port: Port, direction: Expr) -> Expr:
        """The torque while it slips in a direction, fully engaged."""
        return port.p.torque
