"""The hybrid system of a whole machine."""

from cranedyn.algebra.system import Output, System
from cranedyn.description.scenario import Scenario
from cranedyn.elements.port import Port
from cranedyn.equations.chain import Body, Member, assemble
from cranedyn.equations.energy import balance
from cranedyn.equations.observers.motion import Motion
from cranedyn.equations.observers.operation import observe_operation
from cranedyn.equations.referral import refer, wind_up


def derive(scenario: Scenario) -> System:
    """The equations. They depend on the scenario's structure alone: every number is a parameter."""
    machine, solver, system = scenario.machine, scenario.solver, System()
    rigid = machine.rigid(solver.reduction)
    ports = [
        Port(system, index, element, index in rigid, solver.friction == "damping")
        for index, element in enumerate(machine.elements)
    ]
    for drive, span in machine.drives.items():
        peers = [ports[index] for index in machine.neighbours(drive)]
        for index in span:
            ports[index].peers = peers
        kept = machine.kept_spring(drive) if not rigid.isdisjoint(span) else None
        if kept is not None and kept not in rigid:
            ports[kept].lumped = machine.elements[kept].type == "shaft" or bool(machine.of_type("drum", drive))

    actions = [port.element.law(port) for port in ports]
    motions = []
    for number, drive in enumerate(machine.drives):
        bodies = [
            Body([Member(ports[at], actions[at]) for at in members], None if link is None else ports[link])
            for members, link in machine.groups(drive, rigid)
        ]
        assemble(system, bodies)
        wind_up(system, bodies)
        refer(system, bodies)
        body = next((body for body in reversed(bodies) if body.clutched), bodies[0])
        own = [member.port for body in bodies for member in body.members]
        timed = next((port for port in own if port.element.type == "jib"), body.owner)
        kind = "hoist" if machine.hoists(drive) else "slew" if machine.of_type("jib", drive) else "shaft"
        end = next((port for port in own if port.element.type == "jib"), own[-2] if kind == "hoist" else own[-1])
        motions.append(Motion(number, own[0].index, timed.index, kind, timed.v.speed, end.v.angle, end.v.speed))

    for port in ports:
        element = port.element
        for declared, outputs in ((element.signals, system.signals), (element.figures, system.figures)):
            outputs += [
                Output(f"{{{port.index}}}.{name}", unit, getattr(port.v, name))
                for name, (unit, _) in declared.items()
                if name in port.v.assigned
            ]
        if element.channels:
            port.watch(system.input(port.index, "command").start, {None: "command corner"})
    balance(system, ports)
    observe_operation(system, scenario, motions)
    return system
