"""Warnings about input that can be run but is unlikely to be meant."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.initial import initial_warnings
from cranedyn.description.machine import Machine
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import KINDS, drives_of
from cranedyn.elements.base import Element, prefixed
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Rule
from cranedyn.elements.supports.slewing_ring import SlewingRing
from cranedyn.elements.transmission.gear import Gear
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import command_key

_OVERSIZED_BRAKE = 30


def holding_margin(machine: Machine, drive: str) -> Value:
    """The margin of a drive's strongest set of brakes against the weight that hangs on it."""
    return drives_of(machine)[drive].holding_margin


def input_warnings(scenario: Scenario) -> Iterator[Rule]:
    """Every warning about a scenario whose rules hold."""
    machine = scenario.machine
    yield from scenario.examine("warnings")
    for index, element in enumerate(machine.elements):
        yield from prefixed(f'element "{element.name}": ', element.working_warnings(machine.peers_of(index)))
        yield from prefixed(f'element "{element.name}": ', _unused_keys(scenario, index))
    for drive in scenario.drives.values():
        for brakes in drive.brake_sets() if drive.lifts else ():
            message = "the brake is weaker than the load: it holds {} % of the static torque. Check its size."
            name, margin = machine.elements[brakes.brakes[0]].name, brakes.margin
            yield Rule(margin < 1, f'element "{name}": torque', message, np.round(100 * margin))
    for drive in scenario.drives.values():
        yield from _sizes(drive)
        yield from _stated_inertias(drive)
    yield from _bare_carriers(scenario)
    yield from initial_warnings(machine, scenario.initial, {index for index, _ in scenario.commands})
    yield from _commands(scenario)
    yield from _open_clutches(scenario)
    yield from _site(scenario)
    yield from _unused_limits(scenario)


def _unused_keys(scenario: Scenario, index: int) -> Iterator[Rule]:
    """Keys that are given, and that nothing reads where the element stands."""
    shape, element = scenario.machine.topology, scenario.machine.elements[index]
    if shape.has(index, Role.ROPE) and shape.hoisting(index):
        rope = cast(Rope, element)
        no_sheave = (rope.reeving == 1) & (rope.guide_sheaves == 0)
        reason = "where one fall to each drum line passes no sheave. Give guide_sheaves, or efficiency."
        for rule in rope.without_effect("sheave_efficiency", "sheaves", reason=reason):
            yield rule._replace(broken=no_sheave & rule.broken)
    elif shape.has(index, Role.ROPE):
        keys = ("efficiency", "back_efficiency", "sheave_efficiency", "guide_sheaves", "longest")
        yield from element.without_effect(*keys, reason="where no drum winds the rope. Remove it.")
    elif shape.has(index, Role.LOAD) and index not in shape.carriers:
        reason = "where no jib or trolley lets the load swing."
        yield from element.without_effect("wind_area", "sway_damping_ratio", reason=reason)


def _sizes(drive: Drive) -> Iterator[Rule]:
    """Parts that are far out of proportion to each other, as after a slip in a unit."""
    rated = [(motor.nominal_torque, index) for index, motor in drive.motors.items()]
    motors = sum(torque / drive.ratio(index) for torque, index in rated if torque is not None)
    for index, brake in drive.brakes.items() if np.all(motors) else ():
        times = brake.torque / drive.ratio(index) / motors
        message = "is {} times the motors' rated torque. Check it and its unit."
        yield Rule(times > _OVERSIZED_BRAKE, f'element "{brake.name}": torque', message, np.round(times))
    for ring_index, ring in drive.parts(SlewingRing).items():
        for index, gear in drive.parts(Gear).items():
            if gear.pinion_diameter is not None and np.allclose(drive.ratio(index), drive.ratio(ring_index)):
                teeth = gear.pinion_diameter * gear.ratio
                message = f'times the ratio gives a toothed ring of {{}} m, unlike "{ring.name}". Check both.'
                unlike = (teeth > 2 * ring.diameter) | (teeth < ring.diameter / 2)
                yield Rule(unlike, f'element "{gear.name}": pinion_diameter', message, teeth)


def _stated_inertias(drive: Drive) -> Iterator[Rule]:
    """An element of the user's must give `rotating_inertia` the inertia of its law."""
    for index, element in drive.parts(Element).items():
        if not element.roles and not element.is_built_in():
            inertia = drive.rigid.shaft_loads(0.0)[index].inertia
            message = "its law has an inertia of {} kg*m^2, which `reduce` misses. Return it from rotating_inertia too."
            differs = ~np.isclose(inertia, element.rotating_inertia, atol=0)
            yield Rule(differs, f'element "{element.name}"', message, inertia)


def _bare_carriers(scenario: Scenario) -> Iterator[Rule]:
    """A hoist beside a jib, a boom or a trolley that carries nothing has probably lost its `hangs_from`."""
    drives, carriers = scenario.drives.values(), scenario.machine.topology.carriers
    bare = [drive for drive in drives if drive.swings_load and drive.load is None]
    for hoist in (drive for drive in drives if bare and drive.lifts and not drive.swings_load):
        if hoist.rope and hoist.load and scenario.machine.index(hoist.load.name) not in carriers:
            name = scenario.machine.elements[bare[-1].end].name
            message = f'is not given, so "{name}" carries no load. Give "{name}" if the rope hangs from it.'
            yield Rule(hoist.rope.hangs_from is None, f'element "{hoist.rope.name}": hangs_from', message)


def _commands(scenario: Scenario) -> Iterator[Rule]:
    for (index, channel), command in scenario.commands.items():
        element = scenario.machine.elements[index]
        yield from command.warnings(element.name, scenario.duration)
        if not element.channels[channel].unit:
            key = f"commands: {command_key(scenario.machine, index, channel)}"
            most = element.greatest_command
            largest, least = np.abs(command.values).max(), command.values.min()
            yield Rule(largest > most, key, f"{{}} is clipped to {most:g}. Give at most {most:g}.", largest)
            if channel != "command" or element.command_is_closure:
                yield Rule(-most <= least < 0, key, "{} is clipped to 0. Give a value from 0 to 1.", least)


def _open_clutches(scenario: Scenario) -> Iterator[Rule]:
    """A group with no initial speed takes its neighbour's, whatever lies between them."""
    machine, shape = scenario.machine, scenario.machine.topology
    for (index, _), command in scenario.commands.items():
        if not shape.has(index, Role.FRICTION_LINK) or command.sine:
            continue
        behind = set(shape.downstream(shape.outputs[index]))
        span = machine.drives[machine.drive_of(index)]
        given = {at: values.speed for at, values in scenario.initial.items() if at in span and values.speed is not None}
        if len({at in behind for at in given}) == 1 and np.interp(0.0, command.times, command.values) <= 0:
            at, speed = next(iter(given.items()))
            message = (
                f'also starts what lies across "{machine.elements[index].name}", although that clutch is open. '
                "Give the other side a speed of its own, such as 0."
            )
            yield Rule(np.not_equal(speed, 0), f"initial: {machine.elements[at].name}.speed", message)


def _site(scenario: Scenario) -> Iterator[Rule]:
    machine, site = scenario.machine, scenario.site
    if not any(drive.swings_load for drive in scenario.drives.values()):
        message = "wind and tilt act only on a jib, a trolley and their loads, and this machine has none."
        yield Rule((site.wind_speed > 0) | (site.tilt > 0), "site", message)
    else:
        area = sum(getattr(element, "wind_area", 0.0) for element in machine.elements)
        message = "has no effect, since nothing has a wind_area. Give the load or the jib one."
        yield Rule((site.wind_speed > 0) & (area == 0), "site.wind_speed", message)


def _unused_limits(scenario: Scenario) -> Iterator[Rule]:
    """A limit that nothing is held against would look like a pass."""
    machine, checks = scenario.machine, scenario.checks
    in_use = {key for drive in scenario.drives.values() for key in drive.limit_keys()}
    applies = {key: key in in_use for kind in KINDS.values() for key in kind.limit_keys()} | {
        "rope_safety": any(element.roles & (Role.ROPE | Role.WOUND_ROPE) for element in machine.elements),
        "deflection": any(element.roles & Role.SUPPORT for element in machine.elements),
        "residual_sway": bool(set(machine.topology.hooks.values()) & set(machine.topology.carriers)),
    }
    for key, used in applies.items():
        if getattr(checks, key) is not None and not used:
            cure = "Give stopping_angle." if key == "stopping_distance" else "Remove it."
            yield Rule(True, f"checks.{key}", f"has no effect, since this machine has nothing that it limits. {cure}")


doubts = input_warnings
"""The name of `input_warnings` in release 0.1."""
