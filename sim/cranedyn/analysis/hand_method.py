"""The hand calculation on a reduced model: start and stop times after Volianiuk et al., and the handbook's shortcut."""

import math
from collections.abc import Callable
from typing import NamedTuple

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.drives.kinds import drives_of
from cranedyn.drives.rigid import speed_change_time
from cranedyn.equations.reduction import FLOWS, STRAIGHT, Formula, Reduction
from cranedyn.files.documents import Document
from cranedyn.results.display import Sheet, finite_or_none, number, quantity
from cranedyn.scenario.scenario import Scenario

HANDBOOK_FACTORS = (1.1, 1.2)
_LABELS = {
    "inertia": ("Inertia", "Mass"),
    "stiffness": ("Stiffness", "Stiffness"),
    "static_torque": ("Static torque", "Static force"),
    "friction_torque": ("Other friction", "Other friction"),
    "brake_torque": ("Brake torque", "Brake force"),
}
"""At a shaft, and at a cylinder."""


class Time(NamedTuple):
    """One start or stop. A time is infinite where the torque does not suffice."""

    name: str
    flow: str
    time: float
    by_manoeuvre: float
    """With the driving inertia for every start and the braking one for every stop, as Volianiuk et al. have it."""


class _Manoeuvre(NamedTuple):
    """A start or a stop in a direction. Its `id` is its key in JSON."""

    id: str
    name: str
    starting: bool
    direction: int = 1


_LEVEL = (_Manoeuvre("start", "Start", True), _Manoeuvre("stop", "Stop", False))
_UP_AND_DOWN = (
    _Manoeuvre("start_lifting", "Start, lifting", True),
    _Manoeuvre("stop_lifting", "Stop, lifting", False),
    _Manoeuvre("start_lowering", "Start, lowering", True, -1),
    _Manoeuvre("stop_lowering", "Stop, lowering", False, -1),
)


class Basis(NamedTuple):
    """What the times are worked out for, at the first shaft; None where the scenario does not say."""

    torque: float | None
    speed: float | None
    stalls: tuple[int, ...] = ()
    """The directions, 1 and −1, in which the torque at a standstill cannot break the drive away, whatever its mean."""


def basis(scenario: Scenario, drive: str, torque: float | None = None, speed: float | None = None) -> Basis:
    """The sum of the sources' mean starting torques and the first one's running speed, unless they are given."""
    machine, whole = scenario.machine, drives_of(scenario.machine)[drive]
    mean, at_rest = 0.0, {}
    for index, source in whole.sources.items():
        command, ratio = scenario.largest_command(index), whole.ratio(index)
        own_torque, own_speed = source.hand_figures(command)
        mean, at_rest[index] = mean + (own_torque or 0.0) / ratio, source.standstill_torque(command)
        speed = speed or (own_speed and own_speed * ratio)
    too_weak = (s for s in (1, -1) if whole.motor_torque(s, torques=at_rest) < whole.rigid.breakaway_torque(s))
    stalls = tuple(too_weak) if mean and not torque else ()
    first = machine.steps(drive)[0].element
    speed = speed or abs(scenario.initial_speeds()[first] * machine.ratios[first])
    return Basis(torque or mean or None, speed or None, stalls)


def times(model: Reduction, given: Basis) -> list[Time]:
    """t = J·ω/(T ∓ T_static), with the values for the direction in which power flows.

    A hoist's rope stays taut, so its meshes drive whenever it lifts and brake whenever it lowers.
    """
    return list(_times(model, given).values())


def _times(model: Reduction, given: Basis) -> dict[_Manoeuvre, Time]:
    found = {}
    for manoeuvre in _UP_AND_DOWN if model.lifts else _LEVEL:
        _, name, starting, direction = manoeuvre
        drives = direction > 0 if model.lifts else starting or _stop_drives_load(model)
        flow = "driving" if drives else "braking"
        values = {key: formula.value for key, formula in getattr(model, flow).items()}
        own = given.torque if starting else values["brake_torque"]
        if own is None or given.speed is None:
            continue
        resisting = direction * values["static_torque"] + values["friction_torque"]
        net = own - resisting if starting else own + resisting
        if starting and direction in given.stalls:
            net = 0.0
        inertias = values["inertia"], (model.driving if starting else model.braking)["inertia"].value
        found[manoeuvre] = Time(name, flow, *(float(speed_change_time(j, given.speed, net)) for j in inertias))
    return found


def _stop_drives_load(model: Reduction) -> bool:
    """Whether the load's own resistance would stop it sooner than the brake stops the first shaft."""
    values = {name: formula.value for name, formula in model.driving.items()}
    rest = values["inertia"] - model.first_shaft_inertia
    return bool(values["static_torque"] * model.first_shaft_inertia > values["brake_torque"] * rest)


def handbook_inertia(model: Reduction, flow: str) -> list[float]:
    """c·J of the first shaft + the load's term, for c = 1.1 and 1.2."""
    load = getattr(model, flow)["load_inertia"].value
    return [factor * model.first_shaft_inertia + load for factor in HANDBOOK_FACTORS]


def reduction_document(model: Reduction, given: Basis) -> Document:
    """What `reduce --json` prints for a drive, in SI. An infinite value is null."""
    flows = {
        flow: {name: finite_or_none(formula.value) for name, formula in getattr(model, flow).items()}
        | {"handbook_inertia": handbook_inertia(model, flow)}
        for flow in FLOWS
    }
    return flows | {
        "natural_frequencies": model.natural_frequencies,
        "mode_shapes": [mode.shape for mode in model.modes],
        "ratio": model.ratio,
        "basis": {"torque": given.torque, "speed": given.speed},
        "stalls": list(given.stalls),
        "times": {
            manoeuvre.id: {
                "flow": time.flow,
                "time": finite_or_none(time.time),
                "by_manoeuvre": finite_or_none(time.by_manoeuvre),
            }
            for manoeuvre, time in _times(model, given).items()
        },
    }


def formulas(model: Reduction) -> list[tuple[str, str, dict[str, Formula]]]:
    """The label, the symbol, and each flow's formula, of the quantities that are worth writing out."""
    end = (f"Mass at {model.straight_end}", "m_r") if model.straight_end else ("Inertia at the last shaft", "J_L")
    rows = [
        ("inertia", "Inertia", "J_r"),
        ("compliance", "Compliance", "C_r"),
        ("static_torque", "Static torque", "T_s"),
    ]
    return [
        (label, symbol, {flow: getattr(model, flow)[name] for flow in FLOWS})
        for name, label, symbol in (*rows, ("mass", *end))
        if model.driving[name].value
    ]


def two_mass_figures(model: Reduction) -> list[tuple[str, str, list[str]]]:
    """The kind, the name and the driving and braking values of the two masses and the spring between them."""

    def both(value: Callable[[dict[str, Formula]], float], unit: str) -> list[str]:
        return [f"{flow} {quantity(value(getattr(model, flow)), unit)}" for flow in FLOWS]

    if not model.driving["compliance"].value:
        return [("inertia", "one rigid mass", both(lambda f: f["inertia"].value, model.units["inertia"]))]
    return [
        ("inertia", "drive", both(lambda f: f["inertia"].value - f["far_inertia"].value, model.units["inertia"])),
        ("shaft", "all springs as one", both(lambda f: f["stiffness"].value, model.units["stiffness"])),
        ("inertia", "load side", both(lambda f: f["far_inertia"].value, model.units["inertia"])),
    ]


def symbol_text(expression: Expr) -> str:
    """A formula in one line of plain text."""
    text = sympy.sstr(expression).replace("etab", "ηb").replace("eta", "η").replace("**2", "²").replace("*", "·")
    return str(text).replace("_", "")


def latex(model: Reduction) -> str:
    """The formulas and their values as an align environment."""
    names = {g.symbol: r"\eta_{b," + g.symbol.name[5:] + "}" for g in model.givens if g.symbol.name.startswith("etab")}
    space = r"\,"
    lines = [
        rf"{symbol.replace('_', '_{')},\mathrm{{{flow}}}}} &= {sympy.latex(formula.expression, symbol_names=names)}"
        rf" = {sympy.latex(sympy.Float(formula.value, 5))}\;\mathrm{{{formula.unit.replace('*', space)}}}"
        for _, symbol, flows in formulas(model)
        for flow, formula in flows.items()
        if math.isfinite(formula.value)
    ]
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"


def givens_sheet(drive: str, model: Reduction) -> Sheet:
    """The symbols of the formulas."""
    rows = [[symbol_text(g.symbol), quantity(g.value, g.unit, 5), g.meaning] for g in model.givens]
    return Sheet(f"{drive}: symbols", ["Symbol", "Value", "Meaning"], rows)


def formulas_sheet(drive: str, model: Reduction) -> Sheet:
    """The formulas in plain text."""
    rows = [[label, *(symbol_text(one.expression) for one in flows.values())] for label, _, flows in formulas(model)]
    return Sheet(f"{drive}: formulas", ["", "Driving", "Braking"], rows)


def reduction_sheets(drive: str, model: Reduction, given: Basis) -> list[Sheet]:
    """The numbers of a reduced model."""
    values = Sheet(f"{drive}: reduced model", ["", "Driving", "Braking"])
    end = model.straight_end or "the last shaft"
    at_start = "{1} at the cylinder" if model.units == STRAIGHT else "{0} at the first shaft"
    labels = {name: at_start.format(*label) for name, label in _LABELS.items()} | {
        "mass": f"{'Mass' if model.straight_end else 'Inertia'} at {end}",
        "load_stiffness": f"Stiffness at {end}",
        "load_force": f"Static {'force' if model.straight_end else 'torque'} at {end}",
    }
    for name, label in labels.items():
        if model.driving[name].value and not math.isinf(model.driving[name].value):
            values.add(label, model.driving[name].unit, model.driving[name].value, model.braking[name].value, digits=5)
    if model.ratio != 1:
        for at, factor in enumerate(HANDBOOK_FACTORS):
            shortcut = [handbook_inertia(model, flow)[at] for flow in FLOWS]
            values.add(f"Handbook inertia, {factor}·J₁ + load", model.units["inertia"], *shortcut, digits=5)

    if model.lifts and model.driving["static_torque"].value < 0:
        values.notes.append('The counterweight is the heavier. "Driving" is lifting here, and "Braking" lowering.')
    elif model.lifts and model.braking["static_torque"].value <= 0:
        values.notes.append("The train is self-locking: it holds alone, and the motor must push the load down.")

    clock = Sheet(f"{drive}: start and stop times, t = J·ω/(T ∓ T_static)", ["", "Time", "Power flow", "By manoeuvre"])
    no_stop = "never: the brake is too weak" if model.driving["brake_torque"].value else "– (it has no brake)"
    for manoeuvre, time in _times(model, given).items():
        never = "never: it stalls" if manoeuvre.starting else no_stop
        own, other = (quantity(t, "s") if math.isfinite(t) else "" for t in (time.time, time.by_manoeuvre))
        clock.rows.append([time.name, own or never, time.flow, other or "–"])
    if given.stalls:
        clock.notes.append("The torque at a standstill is less than the drive needs to break away.")
    if given.speed and given.torque:
        speed, torque = quantity(given.speed, model.units["speed"]), quantity(given.torque, model.units["torque"])
        clock.notes.append(
            f"For {speed} and a mean motor torque of {torque}. "
            '"By manoeuvre" takes the driving inertia for every start and the braking one for every stop.'
        )
    else:
        missing = " and ".join(f"--{name}" for name in ("torque", "speed") if not getattr(given, name))
        clock.notes.append(f"The file does not give all that these need: add {missing} to `cranedyn reduce`.")

    masses = list(model.modes[0].shape) if model.modes else []
    modes = Sheet(f"{drive}: natural frequencies and mode shapes", ["Frequency", *masses])
    modes.rows = [
        [quantity(m.frequency, "Hz", 5), *(number(round(x, 6), 3) for x in m.shape.values())] for m in model.modes
    ]
    return [values, clock, modes] if model.modes else [values, clock]
