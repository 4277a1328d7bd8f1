"""Every command of a case as one list of pieces in the order of time."""

from typing import Any, NamedTuple

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.description.commands import Command
from cranedyn.description.scenario import Scenario
from cranedyn.integration.profiles import FREQUENCY, OFFSET, SLOPE, START, Floats, Profile, shaper_impulses
from cranedyn.kernels.layout import Layout

_FRICTION = ("brake", "clutch")


class Timing(NamedTuple):
    """The numbers, besides its command, on which an element's schedule depends."""

    delay: Any
    rate: Any
    rounding: Any
    build_up: Any
    speed: Any
    """At the start; for all but an inverter, only whether it turns."""
    swing: Any
    """The frequency that its shaper cancels."""


def schedules(scenario: Scenario, layout: Layout, cases: int, speeds: list[Any]) -> tuple[Floats, Any, float]:
    """The pieces of all cases, each case's first and last row, and the highest frequency of a sine.

    Cases with the same timings share their rows.
    """
    commanded = [index for index, element in enumerate(scenario.machine.elements) if element.channels]
    numbers = [value for index in commanded for value in _timing(scenario, index, speeds[index])]
    distinct, which = [numbers], np.zeros(cases, int)
    if any(getattr(value, "ndim", 0) for value in numbers):
        columns = np.column_stack([np.broadcast_to(value, cases) for value in numbers])
        unique, which = np.unique(columns, axis=0, return_inverse=True)
        distinct = unique.tolist()
    width = len(Timing._fields)
    built = [
        _schedule(scenario, layout, {index: Timing(*row[at * width :][:width]) for at, index in enumerate(commanded)})
        for row in distinct
    ]
    ends = np.cumsum([0, *map(len, built)])
    rows = np.concatenate(built)
    return rows, np.column_stack([ends[which], ends[which + 1]]), float(rows[:, FREQUENCY].max())


def _command(scenario: Scenario, index: int) -> Command:
    element = scenario.machine.elements[index]
    given = scenario.commands.get((index, "command"))
    return given or Command.constant(element.default_command, element.channels["command"])


def _timing(scenario: Scenario, index: int, speed: Any) -> Timing:
    element = scenario.machine.elements[index]
    inverter = "enable" in element.channels
    build_up = getattr(element, "build_up_time", 0.0)
    return Timing(
        *element.command_filter[:3], build_up, speed if inverter else 1.0 * (speed != 0), _swing(scenario, index)
    )


def _swing(scenario: Scenario, index: int) -> Any:
    """A speed-controlled jib swings its load at √(g/l). One driven by a torque recoils, which is faster."""
    shaper, machine = _command(scenario, index).shaper, scenario.machine
    if shaper is None or shaper.frequency is not None:
        return shaper.frequency if shaper else 0.0
    drive = machine.drive_of(index)
    peers, span = machine.peers(drive), machine.drives[drive]
    length, recoil = shaper.length, 0.0
    if length is None:
        length = peers["rope"].pendulum_length(peers["load"].mass)
    if machine.elements[index].type == "torque" and machine.of_type("jib", drive) and "load" in peers:
        reach = machine.ratios[machine.index(peers["jib"].name)]
        inertia = sum(machine.elements[at].rotating_inertia * (reach / machine.ratios[at]) ** 2 for at in span)
        recoil = peers["load"].mass * peers["jib"].radius ** 2 / inertia
    return np.sqrt(GRAVITY / length * (1 + recoil)) / (2 * np.pi)


def _schedule(scenario: Scenario, layout: Layout, timings: dict[int, Timing]) -> Floats:
    machine, duration = scenario.machine, scenario.duration or 0.0
    written = {index: Profile.of(_command(scenario, index)) for index in timings}
    felt = {index: _filtered(scenario, index, written[index], timing) for index, timing in timings.items()}
    parts = []
    for owner, channel, place in layout.inputs:
        span = machine.drives[machine.drive_of(owner)]
        if channel == "command":
            profile = felt[owner]
        elif channel == "stop":
            stop = _stop_time(scenario, {index: written[index] for index in span if index in written}, timings)
            profile = Profile.through(np.array([stop, stop]), np.array([0.0, 1.0]))
        elif (owner, channel) in scenario.commands:
            profile = Profile.of(scenario.commands[owner, channel])
        else:
            brakes = [felt[index] for index in span if machine.elements[index].type == "brake"]
            profile = _enable(felt[owner], brakes, timings[owner].build_up, duration)
        rows = profile.between(duration)
        parts.append(np.column_stack([rows, np.full(len(rows), place)]))
    rows = np.concatenate(parts)
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _filtered(scenario: Scenario, index: int, profile: Profile, timing: Timing) -> Profile:
    element, duration = scenario.machine.elements[index], scenario.duration or 0.0
    shaper = _command(scenario, index).shaper
    if element.type in _FRICTION:
        profile = profile.clipped(duration)
    elif "enable" in element.channels or (shaper and not timing.speed):
        profile = profile.after(timing.speed)
    if timing.rate < np.inf:
        profile = profile.rate_limited(timing.rate, duration)
    if timing.rounding > 0:
        profile = profile.averaged(timing.rounding, duration)
    if shaper:
        profile = profile.convolved(shaper_impulses(shaper.kind, timing.swing, shaper.damping_ratio))
    return profile.delayed(timing.delay) if timing.delay else profile


def _stop_time(scenario: Scenario, written: dict[int, Profile], timings: dict[int, Timing]) -> float:
    """When a drive is first told to stop.

    That is when a brake's command starts to rise, or a motor's heads for zero or beyond. An ideal torque's
    counts only where no brake closes, since it also passes zero in the course of a move.
    """
    duration = scenario.duration or 0.0
    found: dict[str, list[float]] = {"brake": [], "motor": [], "torque": [], "clutch": []}
    for index, profile in written.items():
        kind = scenario.machine.elements[index].type
        if profile.rows[:, FREQUENCY].any():
            continue
        rows, turning = profile.rows, timings[index].speed
        starts, values = rows[1:, START].tolist(), rows[:, OFFSET].tolist()
        ends = (rows[:-1, OFFSET] + rows[:-1, SLOPE] * np.diff(rows[:, START])).tolist()
        if turning and (values[0] > 0 if kind == "brake" else kind == "motor" and values[0] * turning <= 0):
            found[kind].append(0.0)
        # Each piece is reached by a step from the end of the one before, and runs on to its own end.
        for start, before, first, last in zip(starts, ends, values[1:], [*ends[1:], values[-1]], strict=True):
            for old, new in ((before, first), (first, last)):
                if (new > old + 1e-12) if kind == "brake" else (abs(old) > 1e-12 and new / old <= 1e-12):
                    found[kind].append(start)
    closing = [time for time in found["brake"] if time < duration]
    return min([*closing, *found["motor"], *([] if closing else found["torque"])], default=duration)


def _enable(reference: Profile, brakes: list[Profile], build_up: float, duration: float) -> Profile:
    """An inverter is on while it has a speed to keep or no brake is closed, with a ramp on either side."""
    corners = np.unique(np.concatenate([profile.between(duration)[:, 0] for profile in (reference, *brakes)]))
    edges = np.append(corners, duration)
    middles = (edges[:-1] + edges[1:]) / 2
    closed = np.any([brake.at(middles) > 1 - 1e-9 for brake in brakes], axis=0) if brakes else False
    on = ~np.asarray(closed) | (np.abs(reference.at(middles)) > 1e-9)
    changes = np.diff(np.concatenate([[0], on, [0]]))
    points = [(0.0, 0.0)] if not on.any() else []
    for first, last in zip(edges[changes > 0], edges[changes < 0], strict=True):
        if points and points[-1][0] > first - build_up:
            del points[-2:]
        else:
            points += [(max(first - build_up, 0.0), 0.0), (first, 1.0)]
        points += [(last, 1.0), (last + build_up, 0.0)]
    return Profile.through(*np.array(points).T)
