"""What can go wrong in a run whatever limits the user has set: a stall, a run-away, an overspeed.

The floors and the factors here are our own choice, and no standard's.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Check, known, weigh
from cranedyn.analysis.checks.conduct import OLD_RESULT, STILL, Conduct
from cranedyn.analysis.checks.stalls import stall_checks
from cranedyn.analysis.starting import largest_command
from cranedyn.operation.speeds import commanded_speeds
from cranedyn.results.display import quantity

OVERSPEED, FAST = 1.5, 1.2
"""Times a motor's rated or commanded speed: the default `max_speed`, and what is worth a remark."""
_ADRIFT = {"m": 0.01, "rad": 0.02}
"""The unasked travel that makes a run-away if it goes on at the end."""
_FAR = {"m": 0.1, "rad": 0.2}
"""The same if it is caught, unless the user has set a limit to the rollback."""
_ENDS = ("max", "min")


def motion_checks(run: Conduct) -> Iterator[Check]:
    """Whether a drive moved when it was told to, and only then."""
    yield from _runaway(run)
    yield from stall_checks(run, runs_away(run) > 0)
    if not run.observed and (run.sources or run.kind == "hoist"):
        source = "Whether the drive moved when it was told to, and only then"
        yield weigh(run.drive, "moves as told", None, None, "1", source, [OLD_RESULT])


def usual_speed(run: Conduct, index: int) -> Any:
    """A source's rated or commanded speed, whichever is more. NaN if it has neither."""
    source, scenario = run.sources[index], run.scenario
    written = source.commanded_speed(largest_command(scenario, index))
    asked = np.fmax(np.abs(known(written)), commanded_speeds(scenario).get(index, np.nan))
    # A controller of the user's own gives its commands outside the scenario, and they show in these signals.
    for name in (f"{signal}.{end}" for signal in ("reference", "flow") for end in _ENDS):
        if f"{source.name}.{name}" in run.figures:
            asked = np.fmax(asked, np.abs(source.commanded_speed(run.of(source.name, name))))
    return np.fmax(known(source.top_speed), np.where(asked > 0, asked, np.nan))


def fastest(run: Conduct, name: str) -> Any:
    """An element's speed of the greatest size, with its sign."""
    high, low = (run.of(name, f"speed.{end}") for end in _ENDS)
    return np.where(high >= -low, high, low)


def speed_check(run: Conduct, index: int) -> Iterator[Check]:
    """A source's greatest speed against `max_speed`, where it has one or a default."""
    source, usual = run.sources[index], usual_speed(run, index)
    limit = OVERSPEED * usual if source.max_speed is None else source.max_speed
    if np.all(np.isnan(limit)):
        return
    speed = fastest(run, source.name)
    why = f"Greatest speed, against {source.name}.max_speed"
    why += f", by default {OVERSPEED} times the rated or commanded speed (our own choice)" * (source.max_speed is None)

    def trouble(check: Check) -> str:
        text = f"{source.name}: overspeed. It reaches {check.shown('speed')}, past a max_speed of {check.cells()[1]}."
        return text + (f" It is rated or told to run at {own}." if (own := check.shown("rated or commanded")) else "")

    details = [("speed", speed, "rad/s"), ("rated or commanded", usual, "rad/s")]
    untried = (np.abs(speed) <= STILL, "a run in which it turns")
    yield weigh(source.name, "speed", np.abs(speed), limit, "rad/s", why, (), details, untried=untried, trouble=trouble)


def runs_away(run: Conduct) -> Any:
    """The unasked travel that counts as a run-away, and else 0."""
    motors = any(source.type != "torque" for source in run.sources.values())
    if not run.observed:
        return _backward(run) if motors else np.float64(0)
    # An ideal torque on anything but a hoist may be braking or reversing: it tells no way to go.
    if run.kind != "hoist" and not motors:
        return np.float64(0)
    going = np.where(run["runaway"] > _ADRIFT[run.unit], run["runaway"], 0.0)
    if run.suffers("broken"):
        dropped = (run["drop"] > _ADRIFT["m"]) & ~run.caught
        return np.maximum(going, np.where(dropped, run["drop"], 0.0))
    if run.kind != "hoist" and run.rollback_limit is None:
        going = np.maximum(going, _backward(run))  # It may have been adrift before it was told anything.
    far = (run["rollback"] > _FAR[run.unit]) & (run.rollback_limit is None)
    return np.maximum(going, np.where(far, run["rollback"], 0.0))


def _backward(run: Conduct) -> Any:
    """How far behind its start a drive got, if it started at rest and all its commands point one way; else 0."""
    scenario, end = run.scenario, run.scenario.machine.elements[run.scenario.machine.working_end(run.drive)].name
    written = [command for index in run.sources if (command := scenario.commands.get((index, "command")))]
    ways = {np.sign(value) for command in written for value in (command.values.min(), command.values.max())} - {0.0}
    ways = ways or {1.0} if run.kind == "hoist" else ways
    overruled = any(index in run.sources for trigger in scenario.triggers for index, _ in trigger.commands)
    if len(ways) != 1 or scenario.steps or overruled or any(command.sine for command in written):
        return np.float64(0)
    if run.kind == "hoist":
        high, low = (scenario.element(end).length - run.of(end, f"length.{side}") for side in ("min", "max"))
    else:
        high, low = (run.of(end, f"{'position' if run.kind == 'travel' else 'angle'}.{side}") for side in _ENDS)
    behind = -low if ways == {1.0} else high
    at_rest = np.equal(scenario.initial_speeds()[next(iter(run.sources))], 0)
    return np.where((behind > _FAR[run.unit]) & at_rest, behind, 0.0)


def _runaway(run: Conduct) -> Iterator[Check]:
    travel = runs_away(run)
    if not np.any(travel > 0):
        return

    def trouble(check: Check) -> str:
        def here(values: Any) -> bool:
            return bool(np.broadcast_to(values, np.shape(travel)).flat[check.case or 0])

        what = "the load" if run.kind == "hoist" else f"the {run.mover}"
        why = "against its command" if run.sources else "with nothing to hold it"
        why = "after its shaft breaks" if run.suffers("broken") else why
        goes = "moves" if run.kind != "hoist" else "falls" if here(fastest(run, run.ends[0]) < 0) else "rises"
        end = ", and is still going at the end" * here(run.moves_at_the_end)
        end = ", and hits the ground" if here(run.landed) else end
        return f"{run.drive}: {what} runs away {why}. It {goes} {quantity(check.demand, run.unit, 3)}{end}."

    yield weigh(run.drive, "run-away", travel, 0.0, run.unit, "Travel that no command asked for", trouble=trouble)
