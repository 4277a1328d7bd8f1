"""A drive that is told to move and does not. The times here are our own choice."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, weigh
from cranedyn.analysis.checks.conduct import STILL, Conduct, any_of
from cranedyn.analysis.starting import standstill_torque
from cranedyn.description.statics import breakaway_torque
from cranedyn.elements.sources.induction import InductionMotor
from cranedyn.results.display import quantity

_GIVEN_UP, _HOPELESS = 0.25, 0.02
"""The seconds without headway that make a stall if the drive never gets going, and if its torque cannot do."""
_ON_THE_MAINS, _CONTROLLED = 1.0, 3.0
"""The same if it then gets going. A motor that is given its speed may be creeping through its backlash."""


def stall_checks(run: Conduct, runs_away: Any) -> Iterator[Check]:
    """The torque to break away against the torque at a standstill; and a stall for any other reason, by its time."""
    if not run.sources or run.parts("motion"):
        return
    motors, given_up = bool(run.parts("motor")), run["stall_overcome"] != 1
    lasted, way = (run["stall_time"], run["stall_way"]) if run.observed else _never_moved(run)
    on_the_mains = any(isinstance(motor, InductionMotor) for motor in run.sources.values())
    patience = _ON_THE_MAINS if on_the_mains else _CONTROLLED
    rose = any_of(run.of(name, "speed.max") > STILL for name in run.ends)
    way = np.where((lasted > _HOPELESS) & given_up | (lasted > patience), way, np.where(rose, 1.0, -1.0))
    needed, (has, gave) = breakaway_torque(run.scenario.machine, run.drive, way), _torques(run, way)

    stalled = given_up & (lasted > np.where(needed > has, _HOPELESS, _GIVEN_UP)) | motors & (lasted > patience)
    stalled = stalled & ~_protected(run)
    weak, held = stalled & (needed > has), stalled & (needed <= has) & ~runs_away
    # An ideal torque may be braking, holding or reversing, so only plain cases count.
    held = held & (motors or run.suffers("snagged") or (run.kind != "shaft") & ~run.moved)
    if run.kind != "hoist" and motors:
        # The wind or the load's swing may drag along a drive whose motors, at their limit, could never start it.
        at_rest = np.equal(run.scenario.initial_speeds()[next(iter(run.sources))], 0)
        weak = weak | (needed > has) & (gave > 0.99 * has) & at_rest
    started = motors & run.moved & (needed > 0) & (needed <= has) & (gave > 0)
    details = [
        ("from", np.where(stalled, run["stall_start"], np.nan), "s"),
        ("for", np.where(stalled, lasted, np.nan), "s"),
    ]
    if np.any(weak | started):
        source = "The torque that it needs to break away with the brakes open, against the motors' at a standstill"
        yield weigh(
            *(run.drive, "starting torque", needed, has, "N*m", source, (), details),
            untried=(~(weak | started), "a start"),
            trouble=lambda check: f"{_told(check)}. {_torque_words(run, check.limit, check.demand)}.",
        )
    if np.any(held):
        cause = "Look for a closed brake, a slipping clutch, a lost enable or the wind"
        cause = "The snagged load holds it, and no limiter trips" if run.suffers("snagged") else cause

        def trouble(check: Check) -> str:
            torques = _torque_words(run, *(value for _, value, _ in check.details[-2:]))
            return f"{_told(check)} for {check.shown('for')}. {torques} with nothing in the way. {cause}."

        details += [("torque", gave, "N*m"), ("needed", np.maximum(needed, 0.0), "N*m")]
        time, source = np.where(held, lasted, 0.0), "The longest time without headway"
        yield weigh(run.drive, "stall", time, 0.0, "s", source, (), details, trouble=trouble)


def _torques(run: Conduct, way: Any) -> tuple[Any, Any]:
    """At the first shaft: what the sources can give at a standstill, and how much of it they gave that way."""
    has = gave = np.float64(0)
    for index, source in run.sources.items():
        high, low = (run.of(source.name, f"torque.{end}") for end in ("max", "min"))
        given, ratio = np.maximum(np.where(way > 0, high, -low), 0.0), np.abs(run.scenario.machine.ratios[index])
        most = standstill_torque(run.scenario, index) if source.type == "motor" else given
        has, gave = has + most / ratio, gave + np.minimum(most, given) / ratio
    return has, gave


def _told(check: Check) -> str:
    if when := check.shown("from"):
        return f"{check.subject}: stalls. It is told to move, and does not, from {when} on"
    return f"{check.subject}: stalls. It is told to move, and cannot by itself"


def _torque_words(run: Conduct, has: float, needs: float) -> str:
    own, needed = (quantity(torque, "N*m", 3) for torque in (has, needs))
    if len(run.sources) > 1:
        return f"The motors have {own} together, and need {needed}"
    return f"The motor has {own} and needs {needed}"


def _protected(run: Conduct) -> Any:
    """Whether it stood because of a fault that was put in on purpose, which its protection then dealt with."""
    slipped = any_of(run.of(clutch.name, "loss.final") > STILL for clutch in run.parts("clutch"))
    until = run["stall_start"] + run["stall_time"]
    switched_off = run.tripped & (until < run.of("run", "end_time") - STILL)
    dealt_with = run.caught | run.suffers("snagged") & (switched_off | slipped)
    return dealt_with & ~(until < run.fault_time("broken", "snagged"))


def _never_moved(run: Conduct) -> tuple[Any, Any]:
    """For a result without the observers' figures: how long and which way a motor pushed a drive that never moved."""
    lasted, way = 0.0, 1.0
    for index, source in run.sources.items():
        command = run.scenario.commands.get((index, "command"))
        if source.type == "motor" and command and command.values.any():
            times = np.linspace(0, run.scenario.duration or 0.0, 1001)
            lasted = np.mean(np.interp(times, command.times, np.abs(command.values)) > 0) * times[-1]
            way = np.sign(command.values[np.argmax(np.abs(command.values))])
    return np.where(run.moved, 0.0, lasted), np.float64(way)
