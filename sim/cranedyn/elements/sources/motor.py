"""What all motors share."""

from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import SHOWN_INERTIA, MainValues, Rotor, given
from cranedyn.elements.sources.torque import Rating, Source
from cranedyn.elements.spec import key, positive
from cranedyn.files import units

RatedPower = Annotated[float, positive(units.POWER, 10, 2e7)]
RatedSpeed = Annotated[float, positive(units.SPEED, 2, 1300)]


class Motor(Source, Rotor):
    """A motor of any kind."""

    type: Literal["motor"] = "motor"
    kind: str = key("the kind of motor")
    main_values: ClassVar[MainValues] = (("", "nominal_torque", "N*m"), SHOWN_INERTIA)
    headlines: ClassVar = {
        "torque.peak": "Peak motor torque",
        "pressure.peak": "Peak pressure",
        "current.peak": "Peak current",
        "speed.peak": "Peak motor speed",
    }
    headline_order = 130


class ElectricMotor(Motor):
    """A motor with an electrical nameplate."""

    rated_power: RatedPower | None = key("the rated shaft power", None)
    rated_torque: Rating | None = key("the rated torque, in place of `rated_power`", None)
    rated_speed: RatedSpeed = key("the rated speed")

    alternatives: ClassVar = (*Rotor.alternatives, ("rated_power", "rated_torque"))

    def check_keys(self) -> None:
        super().check_keys()
        self.need("rated_power", "rated_torque")

    @property
    def top_speed(self) -> Value:
        return self.rated_speed

    @property
    def nominal_torque(self) -> Value:
        """The rated torque."""
        return given(self.rated_torque, given(self.rated_power, 0.0) / self.rated_speed)
