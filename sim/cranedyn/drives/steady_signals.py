"""What a limiter or a valve senses while a drive lifts slowly or stands. The values come from the rigid model."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY
from cranedyn.drives.drive import Drive
from cranedyn.drives.rope_loads import carried_mass
from cranedyn.elements.base import hanging
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.sources.counterbalance import Counterbalance
from cranedyn.elements.sources.hydraulic import HydraulicSource
from cranedyn.elements.structure.support import Support


def lifting_signal(drive: Drive, index: int, signal: str) -> Value:
    """An element's force, deflection, torque or pressure while the drive lifts slowly; NaN for any other signal."""
    machine = drive.machine
    element, peers = machine.elements[index], machine.peers_of(index)
    if isinstance(element, Rope):
        force = GRAVITY * carried_mass(drive, index)
        values = {"force": force, "drum_force": force + GRAVITY * element.hanging_mass}
        return (values | {"stretch": force / element.hook_stiffness}).get(signal, np.nan)
    if isinstance(element, Support):
        weight = sum(rope.weight for rope in hanging(peers))
        return weight if signal == "force" else weight / element.spring_rate(peers)
    if signal == "pull":
        ropes = [(machine.element_as(machine.index(one.rope.name), Rope), one) for one in hanging(peers)]
        return sum(one.weight / rope.reeving / rope.efficiencies(one.mass)[0] for rope, one in ropes)
    alike = next((len(indices) for indices in machine.parallel(drive.name) if index in indices), 1)
    torque = drive.rigid.running_torque(1.0) / drive.rigid.torque_ratios(1.0).get(index, np.nan) / alike
    if isinstance(element, HydraulicSource) and signal in ("pressure", "pressure_a"):
        return torque / element.area_a
    return torque if signal == "torque" else np.nan


def valve_pressures(drive: Drive) -> Iterator[tuple[str, Counterbalance, Value]]:
    """Each counterbalance valve, with the name of its source and the pressure that the standing load puts on it."""
    sources = drive.parts(HydraulicSource)
    # Sources side by side have one pressure.
    area = sum(source.area_a / drive.ratio(at) for at, source in sources.items())
    for source in sources.values():
        if valve := source.counterbalance:
            yield source.name, valve, source.load_pressure(drive.holding([]).load_torque / area * source.area_a)
