"""The three kinds of motor that an enquiry can ask for, and how each is written into a model."""

import math
from dataclasses import dataclass, replace

from cranedyn.errors import InputError
from cranedyn.selection import formulas as f
from cranedyn.selection.catalogues import COLUMNS, FROM_ENQUIRY, Series, Size
from cranedyn.selection.enquiry import Enquiry
from cranedyn.selection.formulas import Datum, Origin, Term, datum
from cranedyn.selection.model_file import Table
from cranedyn.selection.worksheet import rounded, typical

TORQUE_LIMIT = 1.5
"""An inverter's greatest torque over the motor's rated torque."""
JERK_SHARE = 0.2
"""The share of a ramp's time over which its corners are rounded."""
_COLUMNS = COLUMNS["motors"]
_SERIES_FREQUENCY = 50.0
_LARGE_MOTOR = 100e3
"""The power over which a rotor is permitted less overspeed."""
_POLE_RATIO = 4
_MOST_SLOW_SLIP = 0.12
_CREEP_ERROR = 0.5
"""The share by which a motor's ratio of speeds may differ from the enquiry's. Poles come in whole numbers."""


def rated_torque(motor: Size) -> Term:
    """Return a motor's rated torque, for a formula."""
    return motor.term("rated_power") / motor.term("rated_speed")


@dataclass(frozen=True)
class MotorType:
    """A motor direct on line. The other kinds differ from it."""

    words: str
    kind: str
    drive_class: str
    """The hoist drive class that describes how it picks a load up."""
    switch_ons: int = 1
    """How often it is switched on in one move."""
    inertia_factor: float = 1.0
    has_ramp: bool = False
    start_torque: float = 2.0
    """The torque that a start can count on, over the rated torque."""

    def adapted(self, series: Series, enquiry: Enquiry) -> Series:
        """Return a series of motors with its typical values adapted to this kind and to the mains."""
        sizes = []
        for size in series.sizes:
            data, speed, inertia = dict(size.data), size.data["rated_speed"], size.data["inertia"]
            if speed.origin.typical:
                # The field of four poles turns at π·f, and the slip speed stays the same.
                shifted = speed.value + math.pi * (enquiry.frequency - _SERIES_FREQUENCY)
                data["rated_speed"] = _COLUMNS["rated_speed"].entry(shifted, speed.origin)
            if inertia.origin.typical:
                data["inertia"] = _COLUMNS["inertia"].entry(self.inertia_factor * inertia.value, inertia.origin)
            factor = 2.0 if size["rated_power"] < _LARGE_MOTOR else 1.6
            permitted = rounded(factor * data["rated_speed"], f.RPM, typical())
            data.setdefault("max_speed", _COLUMNS["max_speed"].entry(permitted.value, permitted.origin))
            sizes.append(replace(size, data=data))
        return replace(series, sizes=sizes)

    def write(self, table: Table, motor: Size, frequency: float, ramp: Datum | None, speed: Datum) -> None:
        """Add the motor's keys. It takes the time `ramp` to reach its running `speed`."""
        table.write("kind", self.kind, FROM_ENQUIRY)
        table.put("rated_power", motor.data["rated_power"], part="motor")
        for column in ("rated_speed", "max_speed", "inertia"):
            table.put(column, motor.data[column])
        self._write_control(table, motor, frequency, ramp, speed)

    def _write_control(self, table: Table, motor: Size, frequency: float, ramp: Datum | None, speed: Datum) -> None:
        table.put("frequency", datum("", frequency, f.HZ, Origin("of the mains")))
        for column in ("starting_ratio", "breakdown_ratio"):
            table.put(column, motor.data[column])


class _TwoSpeed(MotorType):
    def adapted(self, series: Series, enquiry: Enquiry) -> Series:
        """Also give each motor its slow winding. One whose own slow speed is far from the creep speed is left out."""
        series, wanted = super().adapted(series, enquiry), enquiry.speed_ratio
        sizes = [_with_slow_winding(size, enquiry) for size in series.sizes]
        suited = [s for s in sizes if not wanted or abs(s["rated_speed"] / s["slow_speed"] / wanted - 1) < _CREEP_ERROR]
        if not suited:
            raise InputError(f"creep_speed: no motor in {series.source} has such a slow speed. Change one of the two.")
        return replace(series, sizes=suited)

    def _write_control(self, table: Table, motor: Size, frequency: float, ramp: Datum | None, speed: Datum) -> None:
        super()._write_control(table, motor, frequency, ramp, speed)
        table.put("slow.rated_speed", motor.data["slow_speed"])
        if "slow_poles" in motor.data:
            table.put("slow.poles", motor.data["slow_poles"])


def _with_slow_winding(motor: Size, enquiry: Enquiry) -> Size:
    if "slow_speed" in motor.data:
        return replace(motor, remark=f"slow {motor.data['slow_speed'].text}")
    pairs = max(math.floor(math.tau * enquiry.frequency / motor["rated_speed"]), 1)
    field, ratio = math.tau * enquiry.frequency / pairs, round(enquiry.speed_ratio or _POLE_RATIO)
    slip = min(field - motor["rated_speed"], _MOST_SLOW_SLIP * field / ratio)
    origin = Origin("for the creep speed") if enquiry.speed_ratio else typical(f"{ratio} times the fast winding's")
    slow = {
        "slow_speed": rounded(field / ratio - slip, f.RPM, typical(), digits=3),
        "slow_poles": datum("", 2 * pairs * ratio, f.ONE, origin),
    }
    remark = f"slow {slow['slow_speed'].text}, {2 * pairs} and {2 * pairs * ratio} poles"
    return replace(motor, data={**motor.data, **slow}, remark=remark)


class _Inverter(MotorType):
    def _write_control(self, table: Table, motor: Size, frequency: float, ramp: Datum | None, speed: Datum) -> None:
        assert ramp
        limit = TORQUE_LIMIT * rated_torque(motor)
        table.put("torque_limit", rounded(limit, f.NM, typical(f"{TORQUE_LIMIT:g} times the rated torque"), 3))
        # The key counts to the rated speed, which may be far from the running speed if the ratio is fixed.
        share = motor["rated_speed"] / speed.value
        scaled = rounded(share * ramp.value, f.S, Origin(f"for {ramp.text} to the running speed"))
        table.put("ramp_time", ramp if abs(share - 1) < 0.03 else scaled, part="ramp")
        table.put("jerk_time", rounded(JERK_SHARE * ramp.value, f.S, typical("a fifth of the ramp")))


MOTOR_TYPES = {
    "inverter": _Inverter("on an inverter", "vfd", "hd4", has_ramp=True, start_torque=TORQUE_LIMIT),
    "direct": MotorType("direct on line", "induction", "hd1"),
    "two_speed": _TwoSpeed("with two speeds", "pole_changing", "hd2", switch_ons=3, inertia_factor=2.0),
}
