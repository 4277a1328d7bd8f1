"""The steps of the hand calculation that all drives share, from the load to the braking resistor."""

from collections.abc import Callable

from cranedyn.description.design import HOUR, Design
from cranedyn.design.rounding import round_down, round_up
from cranedyn.selection import formulas as f
from cranedyn.selection.catalogues import Size
from cranedyn.selection.formulas import Datum, Origin, Term, datum, largest, least, term
from cranedyn.selection.method import Method
from cranedyn.selection.model_file import Table
from cranedyn.selection.motors import JERK_SHARE
from cranedyn.selection.worksheet import Worksheet, rounded, typical

STANDARD = Design.parse({})
"""The study's own defaults, which include the factors of the mechanism groups."""
STEEL_DENSITY = 7850.0
_SPEED_ERROR = 0.07
"""A ratio suits if it gives the speed to this share. The study allows a motor on the mains a little more."""
_DUTIES = {1: (0.15, 90), 2: (0.2, 120), 3: (0.25, 150), 4: (0.3, 180), 5: (0.4, 240), 6: (0.5, 300)}
"""By group, the on-time share and the starts in an hour."""
_HEAVIEST_DUTY = (0.6, 360)
_SOURCED_GROUPS = range(3, 7)


def group_number(group: str) -> int:
    """Return 6 for "m6"."""
    return int(group[1])


def hook_mass(sheet: Worksheet) -> tuple[Datum, Datum]:
    """Return the mass on the rope, and that of the hook block."""
    load = sheet.given("load", "m_L", f.T)
    usual = round_up(max(0.025 * load.value, 10))
    block = sheet.given_or("block_mass", "m_B", f.KG, usual, typical("2.5 % of the rated load, and at least 10 kg"))
    return sheet.work("Mass on the rope", "m", load + block, f.T), block


def write_load(table: Table, mass: Datum, block: Datum) -> None:
    """Add the keys of the load."""
    table.put("mass", datum("", mass.value, f.T, Origin("the rated load and the hook block")))
    table.put("block_mass", block)


def write_size(table: Table, sheet: Worksheet, part: str) -> None:
    """Add each column of a part's chosen size as a key of the same name."""
    size = sheet.size(part)
    for column, value in size.data.items():
        table.put(column, value, part=part if value is size.main else "")


def write_motor_to_gear(
    method: Method, sheet: Worksheet, drive: str, ramp: Datum | None, speed: Datum, count: float = 1
) -> None:
    """Add the motor, its brake, its flywheel if it has one, and its gearbox to a list that is there `count` times."""
    model = sheet.model
    motor = model.element(drive, "motor")
    method.motor_type.write(motor, sheet.size("motor"), method.enquiry.frequency, ramp, speed)
    if count > 1 and method.motor_type.has_ramp:
        motor.write("follows", "motor", Origin("all inverters follow the first one's torque"))
    if "flywheel" in sheet.chosen and sheet.size("flywheel").main.value:
        model.element(drive, "inertia", "flywheel").put("inertia", sheet.size("flywheel").main, part="flywheel")
    for part in ("brake", "gear"):
        write_size(model.element(drive, part), sheet, part)


def choose_geared_motor(
    sheet: Worksheet, wanted_ratio: Callable[[Size], Term], needed_power: Callable[[Size, Size], Term]
) -> tuple[Size, Size]:
    """Choose the smallest motor that has the needed power, and the gearbox that gives the speed with it.

    `wanted_ratio` is given a motor, and `needed_power` a motor and its gearbox.
    """

    def fits(motor: Size) -> bool:
        return needed_power(motor, sheet.look_up("gear", wanted_ratio(motor))).value <= motor["rated_power"]

    motor = sheet.smallest("motor", fits)
    return motor, sheet.nearest("gear", sheet.work("Ratio for the speed", "i_v", wanted_ratio(motor), f.ONE))


def matches_a_ratio(sheet: Worksheet, output_speed: float) -> bool:
    """Return whether some gearbox turns a usual motor's speed into about this one."""
    motors = sheet.series["motor"].sizes
    wanted = motors[len(motors) // 2]["rated_speed"] / output_speed
    return abs(sheet.look_up("gear", term(wanted))["ratio"] / wanted - 1) < _SPEED_ERROR


def choose_ramp(sheet: Worksheet, usual: Term, stop_key: str, speed: Datum, shortest: Term | None = None) -> Datum:
    """Choose the ramp: the `usual` one, unless the enquiry's limit on a stop, `stop_key`, needs a steeper one."""
    if getattr(sheet.enquiry, stop_key) is not None:
        usual = least(usual, sheet.given(stop_key, "s_max", f.M if speed.unit == f.M_MIN else f.DEG) / speed)
    time = sheet.work("Least time of the ramp", "t_min", largest(usual, shortest) if shortest else usual, f.S)
    return sheet.at_least("ramp", time).term()


def start_limit(method: Method, ramp: Datum, speed_up: float = 1.0) -> Datum:
    """Return the longest permitted time of a start, to `speed_up` times the speed for which the ramp holds."""
    if not method.motor_type.has_ramp:
        return ramp
    time = (speed_up + JERK_SHARE) * ramp.value + 0.5
    return rounded(time, f.S, typical("the ramp with its corners, and 0.5 s for the brake"))


def working_cycle(method: Method, sheet: Worksheet, group: str, moves: int, move_time: Datum) -> Datum:
    """Write how often the drive works, and return the time of one cycle of some `moves`."""
    table, number = sheet.model.table(f"design.{method.drive}"), group_number(group)
    on_time, starts = _DUTIES.get(number, _HEAVIEST_DUTY)
    source = Origin(f"FEM's duty for M{number}") if number in _SOURCED_GROUPS else typical(f"for M{number}")
    permitted = sheet.given_or("starts_per_hour", "z", f.ONE, starts, source)
    if method.enquiry.starts_per_hour or not method.motor_type.has_ramp:
        table.put("starts_per_hour", permitted)
    hour = f.seconds(HOUR)
    if method.enquiry.cycles_per_hour:
        cycles = sheet.given("cycles_per_hour", "n_c", f.ONE)
        table.put("cycles_per_hour", cycles)
        return sheet.work("Time of a working cycle", "t_c", hour / cycles, f.S)
    share = sheet.given_or("on_time", "ED", f.PERCENT, on_time, source)
    running = f.constant("n_m", moves, "moves in a cycle") * move_time / share
    if method.enquiry.on_time:
        table.put("on_time", share)
        return sheet.work("Time of a working cycle", "t_c", running, f.S)
    switching = f.constant("n_s", moves * method.motor_type.switch_ons, "switch-ons in a cycle") * hour / permitted
    cycle = sheet.work("Time of a working cycle", "t_c", largest(running, switching), f.S)
    reason = f"for {share.text} on-time and at most {permitted.text} starts an hour"
    table.write("cycles_per_hour", round_down(HOUR / cycle.value), Origin(reason))
    return cycle


def resistor(method: Method, sheet: Worksheet, power: Datum, energy: Term, cycle: Datum) -> None:
    """Choose the braking resistor for a peak `power`, and for the energy that one working cycle returns."""
    window = f.constant("t_R", STANDARD.resistor_cycle, "longest time over which a resistor averages", f.S)
    returned = sheet.work("Energy returned in a cycle", "W", energy, f.KJ)
    mean = sheet.work("Mean braking power", "P_m", least(returned / least(cycle, window), power), f.KW)

    def fits(size: Size) -> bool:
        return size["power"] >= mean.value and size["peak_power"] >= power.value

    chosen, table = sheet.smallest("resistor", fits), sheet.model.table(f"design.{method.drive}")
    table.put("resistor_mean_power", chosen.data["power"], part="resistor")
    table.put("resistor_peak_power", chosen.data["peak_power"])
