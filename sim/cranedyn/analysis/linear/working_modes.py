"""A drive's vibrations as it really works: held by its brakes, and running under speed control.

These two states are set up directly, with no run, so that `reduce` compiles nothing.
"""

from collections.abc import Mapping
from dataclasses import replace

from cranedyn.algebra.functions import Expr, sign
from cranedyn.algebra.system import System, dependencies
from cranedyn.analysis.linear.evaluation import Point
from cranedyn.analysis.linear.matrices import linear_model
from cranedyn.analysis.linear.model import Vibration
from cranedyn.description.commands import Command
from cranedyn.drives.drive import Drive
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.equations.derive import derive
from cranedyn.integration.binding import parameter_rows
from cranedyn.results.display import Sheet
from cranedyn.scenario.loader import from_document
from cranedyn.scenario.merging import machine_document
from cranedyn.scenario.scenario import Scenario

HELD, SPEED_CONTROLLED = "held", "speed_controlled"
_WORDS = {HELD: "held by its brakes", SPEED_CONTROLLED: "under speed control"}
_SPEED_SHARE = 0.1
"""The motors run at this share of their rated speed: enough to overcome static friction, and little more."""
_LEAST_PART = 0.05
"""A vibration belongs to a drive if the drive's elements and its load take this part in it."""
_MOST_SWITCHES = 200


def working_modes(scenario: Scenario) -> dict[str, dict[str, list[Vibration]]]:
    """Return each drive's vibrations: "held" if it has service brakes, and "speed_controlled" if it has inverters.

    The machine's other drives stand in their brakes. As for the free modes, backlash is taken up, and no friction
    but that of a closed brake holds anything. The scenario's commands and initial values are not used.
    """
    shafts = (shaft for drive in scenario.drives.values() for shaft in drive.parts(Shaft).values())
    no_backlash = {f"{shaft.name}.backlash": 0 for shaft in shafts}
    model = from_document(machine_document(scenario), no_backlash, source=scenario.source, warn=False)
    drives, found = model.drives, dict[str, dict[str, list[Vibration]]]()
    safety = (at for drive in drives.values() for at in drive.brakes if at not in drive.service_brakes)
    at_rest = {(at, "command"): 0.0 for at in safety}
    held = _modes(model, at_rest) if any(drive.service_brakes for drive in drives.values()) else []
    for name, drive in drives.items():
        found[name] = {HELD: _of_drive(held, drive)} if drive.service_brakes else {}
        if commands := _running(drive):
            constant = {
                key: Command.constant(value, model.machine.elements[key[0]].channels[key[1]])
                for key, value in commands.items()
            }
            running = replace(model, commands=constant, steady=True)
            found[name][SPEED_CONTROLLED] = _of_drive(_modes(running, at_rest | commands), drive)
    return found


def modes_sheet(drive: str, modes: Mapping[str, list[Vibration]]) -> Sheet:
    """Return a drive's entry of `working_modes` as a table."""
    sheet = Sheet(f"{drive}: natural frequencies in service", ["The drive is", "Frequency", "Damping ratio", "Mainly"])
    for state, vibrations in modes.items():
        sheet.rows += [[_WORDS[state], *mode.cells()] for mode in vibrations]
    return sheet


def _running(drive: Drive) -> dict[tuple[int, str], float]:
    """The commands that run a drive forward on its inverters. There are none if it has other motors."""
    motors = drive.motors
    if not motors or not all(motor.has_inverter for motor in motors.values()):
        return {}
    assert drive.rated_speed is not None
    commands = {(at, "command"): 0.0 for at in drive.brakes} | {(at, "enable"): 1.0 for at in motors}
    first_shaft = _SPEED_SHARE * drive.rated_speed * abs(drive.travel_ratio)
    return commands | {(at, "command"): float(first_shaft / drive.machine.ratios[at]) for at in motors}


def _modes(model: Scenario, commands: Mapping[tuple[int, str], float]) -> list[Vibration]:
    system, elements = derive(model), model.machine.elements
    numbers, table = parameter_rows(model, system.parameters, 0, 1, model.initial_speeds())
    values = {system.time: 0.0} | dict(zip(system.parameters.values(), numbers[0].tolist(), strict=True))
    for (index, channel), piece in system.inputs.items():
        idle = elements[index].uncommanded if channel == "command" else 0.0
        values |= dict.fromkeys(piece, 0.0) | {piece.offset: commands.get((index, channel), idle)}
    values = _started(system, values, table)
    brakes = [at for drive in model.drives.values() for at in drive.brakes if commands.get((at, "command"), 1.0)]
    return linear_model(model, system, values | _freed(system, values, brakes), table).modes


def _freed(system: System, values: Mapping[Expr, float], brakes: list[int]) -> dict[Expr, float]:
    """The modes that let every rigid group at rest slide, unless one of the closed `brakes` is on it."""
    speeds = [signal.value for signal in system.signals if signal.name in [f"{{{at}}}.speed" for at in brakes]]
    meanings = [system.definitions[symbol] for symbol in dependencies(system.definitions, speeds)]
    braked = {symbol for meaning in meanings for symbol in meaning.free_symbols}
    # A group's direction is the mode that starts as the sign of its speed.
    signs = {sign(state.symbol) for state in system.states if state.symbol not in braked}
    return {mode: 1.0 for mode, initial in system.modes.items() if initial in signs and not values[mode]}


def _started(system: System, values: dict[Expr, float], table: list[float]) -> dict[Expr, float]:
    """Add the states and modes at the start, after the guards that are violated there have acted."""
    initial = {state.symbol: state.initial for state in system.states} | system.modes
    point = Point(system.definitions | initial, values, table)
    values = values | {symbol: point(symbol) for symbol in initial}
    guards = sorted(system.guards, key=lambda guard: guard.rank)
    for _ in range(_MOST_SWITCHES):
        point = Point(system.definitions, values, table)
        if (violated := next((guard for guard in guards if point(guard.value) < 0), None)) is None:
            break
        values = values | {target: point(source) for target, source in violated.resets.items()}
    return values


def _of_drive(modes: list[Vibration], drive: Drive) -> list[Vibration]:
    own = {drive.machine.elements[at].name for at in drive.indices} | ({drive.load.name} if drive.load else set())

    def part(mode: Vibration) -> float:
        return sum(share for state, share in mode.shares.items() if state.partition(".")[0] in own)

    return [mode for mode in modes if part(mode) >= _LEAST_PART]
