"""The hybrid system of a whole machine."""

from collections.abc import Iterator

from cranedyn.algebra.system import Output, System, dependencies
from cranedyn.description.connecting import connect
from cranedyn.description.topology import Topology
from cranedyn.elements.base import Signals
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.equations.bodies import Body, build_bodies
from cranedyn.equations.dynamics import move
from cranedyn.equations.energy import balance
from cranedyn.equations.observers.events import label_events
from cranedyn.equations.observers.motion import drive_motion
from cranedyn.equations.observers.operation import observe_operation
from cranedyn.equations.referral import refer
from cranedyn.equations.sticking import switch
from cranedyn.equations.wind_up import wind_up
from cranedyn.errors import LawError
from cranedyn.scenario.scenario import Scenario


def derive(scenario: Scenario) -> System:
    """Return a scenario's equations. They depend on the scenario's structure alone: every number is a parameter."""
    machine, shape, system = scenario.machine, scenario.machine.topology, System()
    ports = connect(system, machine, scenario.solver.reduction, scenario.faults)
    for port in ports:
        port.damped, port.steady = scenario.solver.friction == "damping", scenario.steady
    actions = {port.index: port.element.law(port) for port in ports}
    drives = [build_bodies(shape, number, ports, actions) for number in range(len(machine.drives))]
    for number, bodies in enumerate(drives):
        move(system, bodies)
        switch(system, bodies)
        for first in shape.trains(number):
            wind_up(system, shape, first, ports, actions)
        refer(system, shape, number, bodies, ports, actions)
    every = [body for bodies in drives for body in bodies]
    _join_links(shape, ports, every)

    balance(system, ports)
    for port in ports:
        element = port.element
        element.observe(port)
        port.v.complete([*element.signals, *element.figures, *element.events])
    system.signals[:0] = [output for port in ports for output in _outputs(port, port.element.signals)]
    system.figures[:0] = [output for port in ports for output in _outputs(port, port.element.figures)]
    label_events(system, ports, every)
    motions = [drive_motion(machine, name, bodies, ports) for name, bodies in zip(machine.drives, drives, strict=True)]
    observe_operation(system, scenario, motions, ports)
    _refuse_undefined(system)
    return system


def _join_links(shape: Topology, ports: list[Port], bodies: list[Body]) -> None:
    """A shaft or a clutch slips by the difference between the speeds of its two flanges."""
    speeds = {flange: body.speed / ratio for body in bodies for flange, ratio in body.ratios.items()}
    for port in ports:
        if shape.has(port.index, Role.LINK) and not port.rigid:
            port.shaft.slip = speeds[shape.inputs[port.index]] - speeds[shape.outputs[port.index]]


def _outputs(port: Port, declared: Signals) -> Iterator[Output]:
    """Those of an element's `declared` variables that its law has defined."""
    for name, (unit, _) in declared.items():
        if name in port.v.assigned:
            yield Output(f"{{{port.index}}}.{name}", unit, getattr(port.v, name))


def _refuse_undefined(system: System) -> None:
    """A variable that is used and never defined is a mistake in a law."""
    wanted = [*system.rates.values(), *(output.value for output in (*system.signals, *system.figures))]
    wanted += [guard.value for guard in system.guards]
    missing = {symbol: meaning for symbol, meaning in system.promised.items() if symbol not in system.definitions}
    for symbol in dependencies(system.definitions | dict.fromkeys(missing, system.time), wanted) if missing else ():
        if symbol in missing:
            raise LawError(f"the variable {missing[symbol]} is used, but no law defines it.")
