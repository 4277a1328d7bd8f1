"""Warnings about input that can be run but is unlikely to be meant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.description.statics import brake_sets, holding_margin
from cranedyn.elements.base import prefixed
from cranedyn.elements.spec import Rule

__all__ = ["doubts", "holding_margin"]

_HOIST_LIMITS = ("hoisting_class", "drive_class", "hoisting_speed", "creep_speed", "brake_margin", "drop")
_LIMITS = dict.fromkeys(_HOIST_LIMITS, ("hoist",)) | {
    "stopping_distance": ("hoist", "travel"),
    "rollback": ("hoist", "travel"),
    "trolley_stopping_distance": ("travel",),
    "stopping_angle": ("slew", "shaft"),
    "rollback_angle": ("slew", "shaft"),
}
"""The kinds of drive that a key of `[checks]` applies to."""


def doubts(scenario: Scenario) -> Iterator[Rule]:
    """Every doubt about a scenario whose rules hold."""
    machine = scenario.machine
    yield from scenario.examine("doubts")
    for index, element in enumerate(machine.elements):
        yield from prefixed(f'element "{element.name}": ', element.working_doubts(machine.peers_of(index)))
        yield from prefixed(f'element "{element.name}": ', _idle_keys(scenario, index))
    for gear in machine.of_type("gear"):
        if gear.back_efficiency is None and gear.kind != "worm":
            message = (
                "{} is under 50 %, where a gear usually locks, but this one is left to back-drive as easily. "
                'Give back_efficiency, or kind = "worm".'
            )
            yield Rule(gear.efficiency < 0.5, f'element "{gear.name}": efficiency', message, gear.efficiency)
    for drive in machine.drives:
        for brakes, held in brake_sets(machine, drive):
            message = "the brake is weaker than the load: it holds {} % of the static torque. Check its size."
            name = machine.elements[brakes[0]].name
            yield Rule(held < 1, f'element "{name}": torque', message, np.round(100 * held))
    yield from _commands(scenario)
    yield from _open_clutches(scenario)
    yield from _site(scenario)
    yield from _idle_limits(scenario)


def _idle_keys(scenario: Scenario, index: int) -> Iterator[Rule]:
    """Keys that are given, and that nothing reads where the element stands."""
    shape = scenario.machine.topology
    element: Any = scenario.machine.elements[index]

    def idle(keys: tuple[str, ...], reason: str, where: Any = True) -> Iterator[Rule]:
        for key in keys:
            if (value := getattr(element, key)) is not None:
                differs = np.not_equal(value, type(element).model_fields[key].default) if key != "sheaves" else True
                yield Rule(where & differs, key, f"has no effect, {reason}")

    if element.type == "rope" and shape.hoisting(index):
        bare = (element.reeving == 1) & (element.guide_sheaves == 0)
        reason = "since one fall to each drum line passes no sheave. Give guide_sheaves, or efficiency."
        yield from idle(("sheave_efficiency", "sheaves"), reason, bare)
    elif element.type == "rope":
        keys = ("efficiency", "back_efficiency", "sheave_efficiency", "guide_sheaves", "longest")
        yield from idle(keys, "since no drum winds this rope. Remove it.")
    elif element.type == "load" and index not in shape.carriers:
        yield from idle(("wind_area", "sway_damping_ratio"), "since no jib or trolley lets this load swing.")
    elif getattr(element, "kind", "") == "vfd" and element.gain is not None and element.integral_time is not None:
        yield from idle(("bandwidth",), "since gain and integral_time are both given. Remove one of the three.")


def _commands(scenario: Scenario) -> Iterator[Rule]:
    for (index, channel), command in scenario.commands.items():
        element = scenario.machine.elements[index]
        yield from command.doubts(element.name, scenario.duration)
        if not element.channels[channel].unit:
            key = f"commands: {element.name}" + f".{channel}" * (channel != "command")
            most = 2 if getattr(element, "kind", "") == "pole_changing" else 1
            largest, least = np.abs(command.values).max(), command.values.min()
            yield Rule(largest > most, key, f"{{}} is clipped to {most}. Give at most {most}.", largest)
            if element.type != "motor" or channel != "command":
                yield Rule(-most <= least < 0, key, "{} is clipped to 0. Give a value from 0 to 1.", least)


def _open_clutches(scenario: Scenario) -> Iterator[Rule]:
    """A group with no initial speed takes its neighbour's, whatever lies between them."""
    machine, shape = scenario.machine, scenario.machine.topology
    for (index, _), command in scenario.commands.items():
        if machine.elements[index].type != "clutch" or command.sine:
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
    if not (machine.of_type("jib") or machine.of_type("trolley")):
        message = "wind and tilt act only on a jib, a trolley and their loads, and this machine has none."
        yield Rule((site.wind_speed > 0) | (site.tilt > 0), "site", message)
    else:
        area = sum(getattr(element, "wind_area", 0.0) for element in machine.elements)
        message = "has no effect, since nothing has a wind_area. Give the load or the jib one."
        yield Rule((site.wind_speed > 0) & (area == 0), "site.wind_speed", message)


def _idle_limits(scenario: Scenario) -> Iterator[Rule]:
    """A limit that nothing is held against would look like a pass."""
    machine, checks = scenario.machine, scenario.checks
    kinds = set(map(machine.kind, machine.drives))
    applies = {key: bool(kinds & set(wanted)) for key, wanted in _LIMITS.items()} | {
        "rope_safety": bool(machine.of_type("rope")),
        "deflection": bool(machine.of_type("support")),
        "residual_sway": bool(set(machine.topology.hooks.values()) & set(machine.topology.carriers)),
    }
    for key, used in applies.items():
        if getattr(checks, key) is not None and not used:
            cure = "Give stopping_angle." if key == "stopping_distance" else "Remove it."
            yield Rule(True, f"checks.{key}", f"has no effect, since this machine has nothing that it limits. {cure}")
