"""Which signals of a run an engineer looks at first, and which of them share a panel."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from cranedyn.analysis.summary import idle_elements
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import MOTION, Element
from cranedyn.elements.roles import Role
from cranedyn.plots.chart import DASHED, Axis, Chart, numbered_line, varies
from cranedyn.plots.marks import RunMarks
from cranedyn.results.result import Result

MOST_PANELS = 12
_MOST_LINES = 8
_FEW_PANELS = 4
_SLOW = 5
"""A brake behind this ratio has a panel of its own, because its torque is far larger than the motor's."""
_LESSER = (
    "slewing_friction",
    "travel_speed",
    "boom_angle",
    "shaft_torque",
    "brake_torque",
    "current",
    "tooth_force",
    "speed",
)
"""The panels that are left out, in this order, where there are too many."""


class Panel(NamedTuple):
    """Signals of one unit that share an axis."""

    label: str
    signals: list[str]
    shows_peak: bool = False


class _Style(NamedTuple):
    """A panel's label, and when it is shown."""

    label: str
    shown: Literal["always", "if it varies", "if the drive lifts", "if there is room"] = "always"
    shows_peak: bool = False


_STYLES = {
    "slewing_speed": _Style("Slewing speed"),
    "travel_position": _Style("Travel position"),
    "travel_speed": _Style("Travel speed", "if it varies"),
    "rail_force": _Style("Force at the rail", "if it varies", shows_peak=True),
    "boom_angle": _Style("Boom angle"),
    "radius": _Style("Radius"),
    "current": _Style("Current"),
    "pressure": _Style("Pressure"),
    "valve_opening": _Style("Valve opening", "if it varies"),
    "tooth_force": _Style("Tooth force", shows_peak=True),
    "shaft_torque": _Style("Shaft torque", shows_peak=True),
    "mast_twist": _Style("Mast twist"),
    "luffing_rope_force": _Style("Luffing rope force", shows_peak=True),
    "rope_force": _Style("Rope force", "if the drive lifts", shows_peak=True),
    "deflection": _Style("Deflection", shows_peak=True),
    "height": _Style("Height", "if the drive lifts"),
    "layer": _Style("Layer", "if it varies"),
    "sway": _Style("Sway", "if it varies"),
    "slewing_friction": _Style("Slewing friction"),
    "friction_torque": _Style("Friction torque", "if there is room"),
}
"""The panels that elements name in `plotted`, in their order. Any other comes last, labelled by its identifier."""


def main_panels(result: Result) -> list[Panel]:
    """The main signals of a run, drive by drive. Of a drive that stands still, only its load's sway is shown."""
    idle, panels = idle_elements(result), []
    for drive in result.scenario.drives.values():
        for key, panel in (*_motor_panels(result, drive), *_element_panels(result, drive)):
            present = [name for name in panel.signals if name in result.signals]
            if kept := [name for name in present if key == "sway" or name.partition(".")[0] not in idle]:
                panels.append((key, panel._replace(signals=kept[:_MOST_LINES])))
    spare = {key for key, style in _STYLES.items() if style.shown == "if there is room"}
    if sum(key not in spare for key, _ in panels) > _FEW_PANELS:
        panels = [(key, panel) for key, panel in panels if key not in spare]
    for lesser in _LESSER:
        if len(panels) > MOST_PANELS:
            panels = [(key, panel) for key, panel in panels if key != lesser]
    return [panel for _, panel in panels[:MOST_PANELS]]


def history_chart(result: Result, panel: Panel, marks: RunMarks) -> Chart:
    """A panel's signals against time. A speed reference is dashed."""
    lines = [numbered_line(at, name, result.time, result[name]) for at, name in enumerate(panel.signals)]
    lines = [line._replace(stroke=DASHED) if line.label.endswith(".reference") else line for line in lines]
    return Chart(Axis(panel.label, result.units[panel.signals[0]]), lines, marks=marks.marks, bands=marks.bands)


def torque_panel(drive: Drive) -> Panel:
    """The torques of a drive's sources, and of the brakes and clutches near them. A cylinder has a force instead."""
    near = {at: brake for at, brake in drive.brakes.items() if drive.ratio(at) < _SLOW}
    signals = [f"{source.name}.{source.effort_signal}" for source in drive.sources.values()]
    signals += [f"{part.name}.torque" for part in (near | drive.clutches).values()]
    return Panel("Force" if drive.straight_start else "Torque", signals)


def _motor_panels(result: Result, drive: Drive) -> Iterator[tuple[str, Panel]]:
    """The speeds of the fast shafts and of the slowest, and the torques that drive and brake, with identifiers."""
    machine = drive.machine
    turning = [at for at in drive.indices if machine.elements[at].signals.get("speed") == MOTION["speed"]]
    heavy = [
        at for at in drive.indices if at in drive.sources or (at in turning and machine.elements[at].rotating_inertia)
    ]
    groups = ([at for at in group.members if at in heavy] for group in machine.groups(drive.name, frozenset()))
    firsts = [members[0] for members in groups if members]
    fast = [at for at in firsts if drive.ratio(at) == drive.ratio(firsts[0]) or at in drive.motors]
    references = [f"{motor.name}.reference" for motor in drive.motors.values()]
    yield "speed", Panel("Speed", [f"{machine.elements[at].name}.speed" for at in fast] + references[:1])
    # Behind a broken shaft or a clutch, the motor's speed no longer tells the speed of the last shaft.
    parted = drive.clutches or any(at in drive.indices and name == "broken" for at, name in result.scenario.faults)
    if (parted or not drive.actions) and firsts and firsts[-1] not in fast and not drive.swings_load:
        last = machine.elements[heavy[-1] if parted else firsts[-1]]
        yield "last_speed", Panel(_in_words(f"{last.type}_speed"), [f"{last.name}.speed"])
    torques, brakes = torque_panel(drive), [f"{brake.name}.torque" for brake in drive.brakes.values()]
    yield "torque", torques
    yield "brake_torque", Panel("Brake torque", [name for name in brakes if name not in torques.signals])


def _element_panels(result: Result, drive: Drive) -> Iterator[tuple[str, Panel]]:
    """The panels of the signals that a drive's elements name, with their identifiers."""
    signals: dict[str, list[str]] = {key: [] for key in _STYLES}
    in_torque_panels = drive.sources.keys() | drive.brakes.keys() | drive.clutches.keys()
    # A load's height comes before that of the vessel under the crane.
    for at in sorted(drive.indices, key=lambda at: drive.machine.topology.has(at, Role.VESSEL)):
        element = drive.machine.elements[at]
        plotted = element.plotted if element.plotted or at in in_torque_panels else _first_own_signal(element)
        for signal, key in plotted.items():
            signals.setdefault(key, []).append(f"{element.name}.{signal}")
    for key, names in signals.items():
        style = _STYLES.get(key, _Style(_in_words(key)))
        names = [name for name in names if name in result.signals]
        names = [name for name in names if not name.endswith(".drum_force") or _differs_at_the_drum(result, name)]
        if style.shown == "if it varies":
            names = [name for name in names if varies(result[name], result.units[name])]
        elif style.shown == "if there is room":
            names = [name for name in names if result[name].any()]
        if style.shown != "if the drive lifts" or drive.lifts:
            yield key, Panel(style.label, names, style.shows_peak)


def _first_own_signal(element: Element) -> dict[str, str]:
    """What stands for `plotted` in an element that has none."""
    own = [name for name, signal in element.signals.items() if signal != MOTION.get(name)]
    return {name: f"{element.type}_{name}" for name in own[:1]}


def _differs_at_the_drum(result: Result, signal: str) -> bool:
    """Whether a rope is heavy enough for its force at the drum to be worth a line beside that at the hook."""
    at_hook = result.signals.get(signal.replace(".drum_force", ".force"), 0.0)
    return bool(np.abs(result[signal] - at_hook).max() > 0.05 * np.abs(at_hook).max())


def _in_words(key: str) -> str:
    return key.replace("_", " ").capitalize()
