"""Everything that is special about the result files of earlier releases.

| Release | What its files lack | Remedy |
|---|---|---|
| 0.1 and 0.2 | the kind of each event | `event_kind`, `completed_tables` |
| 0.1 | the table of stops | `completed_tables` |
| 0.1 | bearing designations that are unambiguous | `current_inputs` |
| 0.1 | energies drawn and returned; later stops, stalls and rollback | `completed_summary` |

No other module needs to know which release wrote a result.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Value
from cranedyn.bearings.designations import look_up
from cranedyn.errors import InputError
from cranedyn.scenario.scenario import Scenario

Summary = Mapping[str, Value]

# The wording is that of releases 0.1 and 0.2. It must stay as it is when today's messages are reworded.
_RELEASED_EVENTS = {
    "changes its layer": "layer_change",
    "comes taut": "rope_taut",
    "goes slack": "slack",
    "is snagged": "snagged",
    "comes free": "snag_freed",
    "is released": "load_released",
    "is taken up": "load_taken_up",
    "closes": "brake_closes",
    "is open": "brake_opens",
    "takes up its play forward": "play_forward",
    "takes up its play backward": "play_backward",
    "breaks": "shaft_breaks",
    "puts all resistors in": "resistors_in",
    "cuts out a resistor step": "resistor_step",
    "changes to its fast winding": "fast_winding",
    "leaves its fast winding": "slow_winding",
    "opens a relief valve": "relief_opens",
    "closes its relief valve": "relief_closes",
    "passes power toward the load": "power_forward",
    "passes power back": "power_back",
    "locks": "clutch_locks",
    "fires": "trigger_fires",
    "acts": "trigger_acts",
    "starts": "step_starts",
    "ends": "step_ends",
}
_MOTION_EXTREMES = ("speed.max", "speed.min", "angle.max", "angle.min")


class StoredRun(Protocol):
    """The parts of a `Result` that `completed_summary` reads."""

    @property
    def time(self) -> NDArray[np.float64]: ...
    @property
    def signals(self) -> Mapping[str, NDArray[np.float64]]: ...
    @property
    def summary(self) -> Summary: ...
    @property
    def scenario(self) -> Scenario: ...


def event_kind(wording: str) -> str:
    """Return the identifier of an event that has only its wording. "lifts off" gives "lifts_off"."""
    return _RELEASED_EVENTS.get(wording) or "_".join(re.findall(r"\w+", wording.casefold()))


def completed_tables(stored: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return a file's tables "events", "event_kinds" and "stops", given those of them that it has."""
    tables = {"stops": np.zeros(0), **stored}
    if "event_kinds" not in tables:
        kinds = [event_kind(wording.decode()) for wording in stored["events"]["event"]]
        tables["event_kinds"] = np.array(kinds, object)
    return tables


def current_inputs(stored: Any, key: str = "") -> Any:
    """Return a copy of a result's stored inputs that today's loader reads as the machine that was run."""
    if isinstance(stored, dict):
        return {name: current_inputs(entry, key if name == "values" else name) for name, entry in stored.items()}
    if isinstance(stored, list):
        return [current_inputs(entry, key) for entry in stored]
    if isinstance(stored, str) and key.split(".")[-1] == "designation":
        return _unambiguous(stored)
    return stored


def completed_summary(run: StoredRun, repeat: Callable[[], Summary | None] = lambda: None) -> dict[str, Value]:
    """Return the summary of a single run, with the values that release 0.1 did not record.

    Energies are integrated from the samples. The other values come from `repeat`, which simulates the run again
    and returns its summary, or None if it cannot. They are used only if the machine moves as it did in the stored
    run. For a result of any later release, `repeat` is not called and the summary is returned unchanged.
    """
    summary = dict(run.summary)
    if all(f"{drive}.stops" in summary for drive in run.scenario.machine.drives):
        return summary
    repeated = repeat()
    extremes = [name for name in summary if name.endswith(_MOTION_EXTREMES)]
    if repeated and all(np.isclose(repeated.get(name, np.nan), summary[name], 1e-3, 1e-4) for name in extremes):
        summary = {**repeated, **summary}
    for source in (name.removesuffix(".power") for name in run.signals if name.endswith(".power")):
        for term, sign in (("drawn", 1), ("returned", -1)):
            power = np.maximum(sign * run.signals[f"{source}.power"], 0.0)
            summary.setdefault(f"{source}.{term}", float(np.trapezoid(power, run.time)))
    return summary


def _unambiguous(designation: str) -> str:
    """Release 0.1 ignored any suffix, and read a number that both ISO and GOST use as GOST's."""
    try:
        look_up(designation)
    except InputError:
        if match := re.match(r"(N[A-Z]* ?)?(\d+)", designation.strip().upper()):
            return match[0] if match[1] or re.fullmatch(r"6\d{3}", match[2]) else f"GOST {match[2]}"
    return designation
