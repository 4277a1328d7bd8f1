"""What the steps and the triggers have done, as values for the summary, events and messages."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Value
from cranedyn.integration.state import DONE, Outcome
from cranedyn.operation.failures import Failure
from cranedyn.operation.records.steps import Action, Phase
from cranedyn.operation.workspace import SequencedWorkspace

_SYMPTOMS = {
    Failure.NO_HEADWAY: "makes no progress",
    Failure.WRONG_DIRECTION: "runs the other way",
    Failure.NOT_AT_REST: "does not come to rest",
    Failure.OFF_TARGET: "comes to rest",
}


def _failures(space: SequencedWorkspace) -> NDArray[np.int64]:
    """Each case's `Failure` by step. Where the time is up, the first step that is left has failed, unless it waits."""
    table, steps = space.arrays["table"], space.steps
    limit = np.minimum(space.sequencers["time_limit"], space.run.duration)
    left = (steps["phase"] != Phase.ENDED) & (steps["action"] != Action.WAIT)
    late = (table[:, Outcome.STATUS] == DONE) & (table[:, Outcome.TIME] >= limit * (1 - 1e-9))
    failures = np.array(steps["failure"], np.int64)
    for case in np.flatnonzero(late & left.any(axis=1) & ~failures.any(axis=1)):
        failures[case, left[case].argmax()] = Failure.OUT_OF_TIME
    return failures


def sequence_values(space: SequencedWorkspace, cases: int | slice) -> Iterator[tuple[str, str, Value]]:
    """Yield the name, the unit and the value of each, for one case or for several. What has not happened is NaN."""
    scenario, failures = space.scenario, _failures(space)
    for at, trigger in enumerate(scenario.triggers):
        yield f"{trigger.name}.time", "s", _finite(space.channels.triggers["fired"][cases, at])
    for at, (step, drive) in enumerate(zip(scenario.steps, scenario.work.drives, strict=True)):
        record, prefix = space.steps[cases, at], f"step.{at + 1}."
        yield prefix + "start", "s", _finite(record["start"])
        yield prefix + "end", "s", _finite(record["end"])
        yield prefix + "failure", "1", failures[cases, at].astype(float)
        if step.moves or step.action == "stop":
            unit = scenario.drives[drive].unit
            yield prefix + "travel", unit, np.where(record["start"] < np.inf, record["travel"], np.nan)
            yield prefix + "speed", f"{unit}/s", _finite(record["last_speed"])
            if step.moves:
                distance = record["goal"] - record["origin"]
                arrived = (record["end"] < np.inf) & (record["by_distance"] > 0)
                past = np.where(distance < 0, -1, 1) * (record["travel"] - distance)
                yield prefix + "overtravel", unit, np.where(arrived, past, np.nan)
            if step.cruise is not None:
                yield prefix + "at_speed", "s", _finite(record["at_speed"])
                yield prefix + "cruise_speed", f"{unit}/s", _finite(record["cruise_speed"])


def _finite(values: Value) -> Value:
    return np.where(np.isfinite(values), values, np.nan)


def sequence_events(space: SequencedWorkspace) -> Iterator[tuple[float, str, str, str]]:
    """The time, the name, the wording and the identifier of each event of the first case."""
    found = []
    for trigger, record in zip(space.scenario.triggers, space.channels.triggers[0], strict=True):
        found.append((record["fired"], trigger.name, "fires", "trigger_fires"))
        if record["delay"]:
            found.append((record["acted"], trigger.name, "acts", "trigger_acts"))
    for number, record in enumerate(space.steps[0], 1):
        found += [(record[field], f"step {number}", f"{field}s", f"step_{field}s") for field in ("start", "end")]
    return ((float(time), name, wording, kind) for time, name, wording, kind in found if time < math.inf)


def failed_steps(space: SequencedWorkspace) -> Iterator[tuple[int, str]]:
    """Each case in which a step has failed, with the message that says why."""
    failures = _failures(space)
    for case in np.flatnonzero(failures.any(axis=1)).tolist():
        at, time = int(failures[case].nonzero()[0][0]), space.arrays["table"][case, Outcome.TIME]
        step, reason = space.scenario.case(case).steps[at], _reason(space, case, at, Failure(failures[case, at]))
        yield case, f"ended at t = {time:.6g} s: step {at + 1}, {step.text()}, {reason}."


def _reason(space: SequencedWorkspace, case: int, at: int, failure: Failure) -> str:
    scenario, record = space.scenario, space.steps[case, at]
    if failure == Failure.OUT_OF_TIME:
        cure = "Give a longer duration, or leave it out" if scenario.duration else "It is far too slow"
        return f"has not finished when the time is up. {cure}"
    drive = scenario.drives[scenario.work.drives[at]]
    names = [trigger.name for trigger in scenario.triggers]
    own = {key: space.channels.of(*key)[case] for key in sorted(space.channels.keys) if key[0] in drive.indices}
    held = {key: names[channel["held_by"] - 1] for key, channel in own.items() if channel["held_by"]}
    if failure == Failure.TAKEN_OVER:
        key = next(key for key in held if own[key]["used_by_moves"])
        trigger, element = held[key], scenario.machine.elements[key[0]].name
        return f'cannot finish: trigger "{trigger}" has taken "{element}" over'
    gone = -record["travel"] if record["goal"] < record["origin"] else record["travel"]
    place = f"{math.degrees(gone):.4g}°" if drive.unit == "rad" else f"{round(gone, 4) + 0.0:.4g} m"
    in_order = (names[number] for number in np.argsort(space.channels.triggers["acted"][case], kind="stable"))
    triggers = " and ".join(f'"{name}"' for name in in_order if name in held.values())
    cause = f", after trigger {triggers}" if triggers else ""
    symptom = "has been stopped" if triggers and failure == Failure.NO_HEADWAY else _SYMPTOMS[failure]
    return f'cannot finish: drive "{drive.name}" {symptom} at {place}{cause}'
