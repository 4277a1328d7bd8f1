"""A worm gear."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import given
from cranedyn.elements.spec import AcuteAngle, Efficiency, FrictionCoefficient, Rule, key
from cranedyn.elements.transmission.gear import Gear
from cranedyn.errors import InputError


class WormGear(Gear):
    """η = tan λ/tan(λ + ρ) and η_back = tan(λ − ρ)/tan λ, or from `efficiency` alone η_back ≈ 2 − 1/η.

    It is self-locking where the friction angle ρ reaches the lead angle λ, which is at about η = 0.5.
    """

    kind: Literal["worm"] = "worm"  # type: ignore[assignment]
    efficiency: Efficiency | None = key("the efficiency η, in place of the lead angle and the friction", None)  # type: ignore[assignment]
    lead_angle: AcuteAngle | None = key("the worm's lead angle λ", None)
    friction: FrictionCoefficient | None = key("the flanks' friction coefficient, tan ρ", None)
    friction_angle: AcuteAngle | None = key("the friction angle ρ, in place of `friction`", None)

    alternatives: ClassVar = (("efficiency", "lead_angle"), ("efficiency", "friction", "friction_angle"))

    def check_keys(self) -> None:
        self.need("lead_angle", "efficiency")
        if self.lead_angle is not None:
            self.need("friction", "friction_angle")
            if self.back_efficiency is not None:
                raise InputError("back_efficiency: follows from lead_angle and the friction. Remove it.")

    def rules(self) -> Iterator[Rule]:
        if self.lead_angle is not None:
            message = "with the friction angle it makes 90 deg or more, so the worm cannot drive. Check both."
            yield Rule(self.lead_angle + self._rho >= np.pi / 2, "lead_angle", message)

    @property
    def _rho(self) -> Value:
        return given(self.friction_angle, np.arctan(given(self.friction, 0.0)))

    @property
    def efficiency_forward(self) -> Value:
        if self.lead_angle is None:
            return self.efficiency
        return np.tan(self.lead_angle) / np.tan(self.lead_angle + self._rho)

    @property
    def efficiency_back(self) -> Value:
        if self.lead_angle is None:
            return given(self.back_efficiency, 2 - 1 / self.efficiency_forward)
        return np.tan(self.lead_angle - self._rho) / np.tan(self.lead_angle)
