"""What all hydraulic sources share, and the hydraulic motor."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import Expr, Select
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Events, MainValues, Signals
from cranedyn.elements.port import Parameters, Port
from cranedyn.elements.sources.counterbalance import Counterbalance, hunting_figures
from cranedyn.elements.sources.motor import Motor
from cranedyn.elements.sources.oil_lines import Pair, counterbalanced_lines, one_loaded_line
from cranedyn.elements.sources.torque import Source, SpeedResponse, apply_torque
from cranedyn.elements.spec import Rule, key, not_negative, positive
from cranedyn.files import units

_TIGHT = 1e-24
"""A leakage that stands for none."""

OIL_SIGNALS: Signals = {
    "pressure_a": ("Pa", "the pressure in the line that drives forward"),
    "pressure_b": ("Pa", "the pressure in the other line"),
    "flow": ("m^3/s", "the commanded flow"),
    "relief_flow": ("m^3/s", "the flow over the relief valves"),
    "valve_opening": ("1", "with a counterbalance valve: its opening, from 0 to 1"),
}


class HydraulicSource(Source):
    """A source whose command is an oil flow. Line a drives it forward, and line b back."""

    relief_pressure: Annotated[float, positive(units.PRESSURE, 1e6, 7e7)] = key(
        "the pressure, over the return line's, at which the relief valves open"
    )
    volume: Annotated[float, positive(units.VOLUME, 1e-6, 0.5)] = key("the oil in one line, from its valve on")
    bulk_modulus: Annotated[float, positive(units.PRESSURE, 5e7, 3e9)] = key("β of the oil with its hoses", 1.2e9)
    leakage: Annotated[float, not_negative(units.LEAKAGE)] = key("the flow past the pistons, per pressure", 0.0)
    return_pressure: Annotated[float, not_negative(units.PRESSURE)] = key("the pressure in the unloaded line", 0.0)
    counterbalance: Counterbalance | None = key("a counterbalance valve in line a", None)

    channels: ClassVar = {"command": units.FLOW}
    events: ClassVar[Events] = {
        "relieving": {1: ("relief_opens", "opens a relief valve"), 0: ("relief_closes", "closes its relief valve")}
    }

    variable_speed = hydraulic = True
    usable_share = 0.4  # The oil is a spring, which doubles the torque at the start of a ramp.
    on_signal = "flow"
    plotted: ClassVar = {"pressure_a": "pressure", "pressure_b": "pressure", "valve_opening": "valve_opening"}

    @property
    def area_a(self) -> Value:
        """The volume that line a fills for one unit of travel. It is also the torque for one unit of pressure."""
        raise NotImplementedError

    @property
    def area_b(self) -> Value:
        """The same for line b."""
        return self.area_a

    @property
    def volume_a(self) -> Value:
        """The oil in line a at the start."""
        return self.volume

    def load_pressure(self, torque: Value) -> Value:
        """The pressure in line a that gives a torque while line b is open to the return."""
        return (torque - oil_torque(self, 0.0, 0.0)) / self.area_a

    def warnings(self) -> Iterator[Rule]:
        if valve := self.counterbalance:
            message = "is so high that line b cannot open the valve with no load, even at relief_pressure. Check both."
            yield Rule(
                valve.setting >= (1 + valve.pilot_ratio) * self.relief_pressure, "counterbalance.setting", message
            )

    def _area(self, direction: Value) -> Value:
        return np.where(np.asarray(direction) < 0, self.area_b, self.area_a)[()]

    def command_for(self, speed: Value) -> Value:
        return speed * self._area(speed)

    def commanded_speed(self, command: Value) -> Value:
        return command / self._area(command)

    def available_torque(self, speed: Value) -> Value:
        return oil_torque(self, self.relief_pressure, 0.0)

    @property
    def has_holding_valve(self) -> bool:
        return self.counterbalance is not None

    @property
    def holding_torque(self) -> Value:
        setting = self.counterbalance.setting if self.counterbalance else np.inf
        return oil_torque(self, np.minimum(setting, self.relief_pressure), 0.0)

    @property
    def dead_band(self) -> Value:
        """To open a counterbalance valve with no load, the oil in both lines is compressed. It expands at the stop."""
        if (valve := self.counterbalance) is None:
            return 0.0
        pressure = valve.setting / (1 + valve.pilot_ratio * self.area_a / self.area_b)
        return 2 * pressure * self.volume_a / (self.bulk_modulus * self.area_a)

    def slip_speed(self, torque: Value, standing_torque: Value = 0.0) -> Value:
        return self.leakage * torque / self.area_a**2

    def speed_response(self, inertia: Value) -> SpeedResponse:
        return SpeedResponse(self.volume_a / self.bulk_modulus / self.area_a**2)

    def steady_torque(self, speed: Value, command: float) -> Value:
        lag = self.commanded_speed(command) - speed
        pressure = self._area(command if self.counterbalance else lag) * lag / np.maximum(self.leakage, _TIGHT)
        return oil_torque(self, np.clip(pressure, 0, self.relief_pressure), np.clip(-pressure, 0, self.relief_pressure))

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        return self.available_torque(0.0), largest_command / self.area_a or None

    def structure(self) -> tuple[object, ...]:
        return (self.has_holding_valve,)

    def _pressures(self, port: Port, volumes: Pair, first_torque: Expr) -> Pair:
        """State the equations of both lines, which hold `volumes` of oil. Return their pressures over the return's."""
        p, v = port.p, port.v
        v.flow = port.command()
        v.reference = v.flow / Select(-v.flow, p.area_b, p.area_a)
        lines = counterbalanced_lines if self.counterbalance else one_loaded_line
        a, b = lines(port, volumes, port.let(first_torque - oil_torque(p, 0, 0)))
        v.pressure_a, v.pressure_b = p.return_pressure + a, p.return_pressure + b

        stored = (volumes[0] * a**2 + volumes[1] * b**2) / (2 * p.bulk_modulus)
        port.ledger.add(work=oil_torque(p, 0, 0) * port.shaft.speed, elastic=stored)
        return a, b


def oil_torque(keys: HydraulicSource | Parameters, a: Expr, b: Expr) -> Expr:
    """The torque or the force under the pressures in both lines, which count from the return pressure."""
    return keys.area_a * a - keys.area_b * b + (keys.area_a - keys.area_b) * keys.return_pressure


class HydraulicMotor(Motor, HydraulicSource):
    """A fixed-displacement motor whose command is the oil flow: (V/β)·dΔp/dt = Q − D·ω − leakage·Δp.

    Make-up valves keep the unloaded line at `return_pressure`, so only the loaded one is compressed.
    Ideal cross-port relief valves hold Δp at ±`relief_pressure`, which sets the starting and braking torque.
    With a `counterbalance` valve each line has a pressure of its own, and the torque is D·(a − b).
    """

    kind: Literal["hydraulic"] = "hydraulic"
    displacement: Annotated[float, positive(units.DISPLACEMENT, 1e-7, 0.05)] = key("the volume per turn")

    signals: ClassVar[Signals] = {
        **Motor.signals,
        "pressure": ("Pa", "the pressure difference Δp, positive when it drives forward"),
        **OIL_SIGNALS,
        "reference": ("rad/s", "the speed that the commanded flow would give without leakage"),
    }
    figures: ClassVar[Signals] = Motor.figures | hunting_figures("rad/s")
    main_values: ClassVar[MainValues] = (*Motor.main_values, ("valve ", "counterbalance.setting", "Pa"))
    size_key = "displacement"

    @property
    def area_a(self) -> Value:
        return self.displacement

    def law(self, port: Port) -> Action:
        p = port.p
        a, b = self._pressures(port, (p.volume, p.volume), port.shaft.holding)
        port.v.pressure = a - b
        torque = apply_torque(port, p.displacement * port.v.pressure)
        return Action(inertia=p.rotating_inertia, torque=torque, rating=p.displacement * p.relief_pressure)
