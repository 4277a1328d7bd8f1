"""A port for each element, with the connections that the machine's shape gives it."""

from collections.abc import Collection

from cranedyn.description.initial import Initial
from cranedyn.description.machine import Machine
from cranedyn.description.settings import Site
from cranedyn.description.topology import Topology
from cranedyn.elements.connections import BoomFoot, Equations, Footing, Hook, LuffingSpan, Seat, Sling, Tip, Winding
from cranedyn.elements.port import Port, names_in
from cranedyn.elements.roles import Role


def connect(
    system: Equations, machine: Machine, reduction: str, faults: Collection[tuple[int, str]] = ()
) -> list[Port]:
    """Return the port of each element, in the machine's order."""
    shape = machine.topology
    rigid = machine.rigid(reduction)
    shared = {
        "initial.": [prefix + name for name in Initial.model_fields for prefix in ("", "has_")],
        "site.": set(Site.model_fields),
    }
    ports = []
    for index, element in enumerate(machine.elements):
        own = {*names_in(element), *element.coupled(machine.peers_of(index)), "table_start"}
        ports.append(port := Port(system, index, element, shared | {"": own}))
        port.rigid, port.reduction = index in rigid, reduction
        port.faults = [channel for channel in element.faults if (index, channel) in faults]
        if shape.has(index, Role.CARRIER):
            port.tip = Tip(system, element.name)
            if index not in shape.carriers.values():
                port.tip.carry_nothing()
            if not shape.has(index, Role.LUFFING):
                port.tip.rise = port.tip.rise_rate = 0
    for port in ports:
        port.peers = {kind: ports[index] for kind, index in shape.peers[port.index].items()}
        if shape.has(port.index, Role.SEAT):
            port.seats = port.peers["jib"].seats = [Seat(system, port.name)]
        if shape.has(port.index, Role.WOUND_ROPE):
            port.span = port.peers["boom"].span = LuffingSpan(system, port.name)
    _rig(system, shape, ports)
    for span in machine.drives.values():
        for index in span:
            ports[index].drive = [ports[at] for at in span]
        for index in span if not rigid.isdisjoint(span) and reduction == "two_mass" else ():
            port = ports[index]
            port.lumped = shape.yields(index, rigid) or bool(port.hooks and port.windings) or bool(port.footings)
    return ports


def _rig(system: Equations, shape: Topology, ports: list[Port]) -> None:
    """Connect ropes to their drums and loads, and loads to what they swing from and stand on."""
    for rope in (*shape.hooks, *shape.slings):
        ports[rope].hooks = [Hook(system, ports[rope].name)]
        ports[shape.lower_end(rope)].hooks += ports[rope].hooks
    for rope, anchor in shape.anchors.items():
        if shape.hoisting(rope):
            ports[rope].windings = [Winding(system, ports[rope].name)]
            ports[anchor].windings += ports[rope].windings
    for sling in shape.slings:
        ports[sling - 1].below = ports[sling + 1].above = Sling(system, ports[sling].name)
    for carried, carrier in shape.carriers.items():
        ports[carried].carrier = ports[carrier].tip
        if shape.has(carried, Role.LUFFING):
            ports[carried].boom_foot = ports[carrier].boom_foot = BoomFoot(system, ports[carried].name)
    for load, base in (shape.vessels | shape.supports).items():
        top = ports[shape.lower_end(shape.ropes_of(load)[0])]
        top.footings = [Footing(system, top.name)]
        ports[base].footings += top.footings
    borne = {support: shape.vessels[load] for load, support in shape.supports.items() if load in shape.vessels}
    for upper, platform in (borne | shape.decks).items():
        ports[upper].platform = footing = Footing(system, ports[upper].name)
        ports[platform].footings.append(footing)
