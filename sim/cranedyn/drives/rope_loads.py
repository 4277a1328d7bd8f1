"""What the ropes of a drive carry at rest, and how far a hoist's hook gives under a load."""

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Drive
from cranedyn.drives.sharing import rope_share
from cranedyn.elements.base import hanging
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.luffing_rope import LuffingRope
from cranedyn.elements.rigging.reeving import ReevedRope, stiffness_at
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.structure.support import Support
from cranedyn.elements.transmission.shaft import Shaft


def wound_ropes(drive: Drive) -> dict[int, tuple[ReevedRope, Drum]]:
    """The ropes that lie on a drum, each with its drum, by index."""
    return {at: (rope, drum) for at, rope in drive.parts(ReevedRope).items() if (drum := drive.machine.drum_of(at))}


def carried_mass(drive: Drive, rope: int) -> Value:
    """The mass that hangs on a rope at rest, by its `rope_share`."""
    own = hanging(drive.machine.peers_of(rope))[0]
    return own.mass / own.share * rope_share(drive, rope)


def static_pull(drive: Drive, rope: int) -> Value:
    """The pull in one fall of a rope at rest."""
    if isinstance(element := drive.machine.elements[rope], LuffingRope):
        return element.static_pull(drive.machine.peers_of(rope))
    return drive.machine.element_as(rope, Rope).static_pull(carried_mass(drive, rope))


def hook_compliance(drive: Drive, length: Value) -> Value:
    """How far a hoist's hook gives under a newton, with the brakes closed and the rope at a hanging length."""
    machine, load = drive.machine, drive.machine.topology.hooks[drive.end]
    ropes = [machine.element_as(at, Rope) for at in machine.ropes_of(load)]
    found: Value = 1 / sum(stiffness_at(rope, length) for rope in ropes)
    for at in machine.topology.slings_of(load):
        found += 1 / machine.element_as(at, Rope).hook_stiffness
    for at, shaft in drive.parts(Shaft).items():
        found += 1 / (drive.motor_ratio(at) ** 2 * shaft.spring_rate * len(ropes))
    return found + sum(1 / frame.spring_rate(machine.peers_of(at)) for at, frame in drive.parts(Support).items())
