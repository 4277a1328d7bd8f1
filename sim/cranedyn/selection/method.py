"""What every kind of drive's hand calculation provides, and the parts that all kinds have."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from cranedyn.selection import catalogues
from cranedyn.selection.catalogues import FROM_ENQUIRY, Series, Size
from cranedyn.selection.enquiry import Enquiry
from cranedyn.selection.formulas import M_MIN, S, Unit, datum
from cranedyn.selection.motors import MOTOR_TYPES
from cranedyn.selection.worksheet import Worksheet, typical


class Part(NamedTuple):
    """Something that the selection chooses."""

    label: str
    pattern: str
    """How a size is described, with the names of its columns in braces."""
    keys: Mapping[str, str]
    """For a column, the enquiry's key that fixes it. The first one fixes the size."""
    catalogue: str = ""
    matched_to: str = ""
    """What decides the size, if it is not the smallest that passes."""
    limit_only: bool = False
    """Whether its size is only a limit of the study, and has no effect on any run."""


MOTOR = Part(
    "Motor",
    "{rated_power} at {rated_speed}",
    {"rated_power": "motor_power", "rated_speed": "motor_speed", "inertia": "motor_inertia"},
    "motors",
)
GEAR = Part("Gearbox", "{ratio}:1", {"ratio": "ratio", "efficiency": "gear_efficiency"}, "ratios", "the speed")
BRAKE = Part("Brake", "{torque}", {"torque": "brake_torque"}, "brakes")
RESISTOR = Part(
    "Braking resistor", "{power}, peak {peak_power}", {"power": "resistor_power"}, "resistors", limit_only=True
)
RAMP = Part("Time to full speed", "{value}", {"value": "ramp_time"}, matched_to="the usual acceleration")
_RAMP_TIMES = (0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.6, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20)

MOTOR_LINES = (
    "starting_torque",
    "steady_power",
    "rms_torque",
    "peak_torque",
    "torque_at_speed",
    "stall",
    "run_away",
    "rollback",
    "start_time",
    "lowering_speed",
    "moves",
)
BRAKE_LINES = ("holding_margin", "holding_torque", "holding_alone", "wind_holding", "holds", "heat", "stops_end")
RESISTOR_LINES = ("resistors_peak_power", "resistors_mean_power")
"""The lines of the study that a larger motor, brake or resistor may mend."""
LIMITS = {
    "start_time": ("ramp_time",),
    "starts_an_hour": ("starts_per_hour", "cycles_per_hour", "on_time"),
    "rms_torque": ("cycles_per_hour", "on_time"),
    "stopping_distance": ("stopping_distance",),
    "on_time_share": ("cycles_per_hour",),
}
"""The part of `Method.limits` that all kinds of drive share."""


class Method(ABC):
    """The hand calculation of one kind of drive, for one enquiry."""

    drive: ClassVar[str]
    """The name of the drive in the model, and of its tables in the enquiry and under `[design]`."""
    speed_unit: ClassVar[Unit] = M_MIN
    parts: ClassVar[Mapping[str, Part]]
    remedies: ClassVar[Mapping[str, tuple[str, ...]]]
    """For a failing line of the study, the parts whose next size may mend it, with the likeliest first."""
    limits: ClassVar[Mapping[str, tuple[str, ...]]]
    """For a line of the study, the enquiry's keys that set its limit or its demand, and that may be left out."""

    def __init__(self, enquiry: Enquiry, own_catalogues: Mapping[str, Series]) -> None:
        self.enquiry, self.own_catalogues = enquiry, own_catalogues
        self.motor_type = MOTOR_TYPES[enquiry.motor]

    @property
    @abstractmethod
    def title(self) -> str:
        """The enquiry in a line."""

    @abstractmethod
    def calculate(self, sheet: Worksheet) -> None:
        """Choose every part, and write the model."""

    def series(self) -> dict[str, Series]:
        """Return the sizes from which each part is chosen."""
        found = {"ramp": self.plain("ramp_time", "t_a", _RAMP_TIMES, S)}
        for name, part in self.parts.items():
            if part.catalogue:
                listed = self.own_catalogues.get(part.catalogue) or catalogues.bundled(part.catalogue)
                values = {column: getattr(self.enquiry, key) for column, key in part.keys.items()}
                given = {column: value for column, value in values.items() if value is not None}
                found[name] = catalogues.fixed(listed, part.catalogue, given, next(iter(part.keys.values())))
        found["motor"] = self.motor_type.adapted(found["motor"], self.enquiry)
        return found

    def plain(self, key: str, symbol: str, values: tuple[float, ...], unit: Unit) -> Series:
        """Return a series of bare values, such as counts, in a column called `value`.

        If the enquiry gives `key`, the series has only that value.
        """
        given = getattr(self.enquiry, key)
        values, origin, fixed_by = (values, typical(), "") if given is None else ((given,), FROM_ENQUIRY, key)
        sizes = [Size({"value": datum(symbol, value, unit, origin)}, what=key) for value in values]
        return Series(sizes, fixed_by=fixed_by)
