"""Cases of one structure, run together.

Every run takes the same three steps: `workspace_for`, `run_cases`, and then `collect` or `simulate.single_result`.
Only a controller's run, in `operation.live`, goes piece by piece instead.
"""

import threading
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from time import thread_time
from typing import cast

import numpy as np
from numpy.typing import NDArray

from cranedyn.integration.engines import Progress, engine_for
from cranedyn.integration.entries import compile_ahead, compile_parts_ahead
from cranedyn.integration.names import names_of
from cranedyn.integration.profiles import Floats
from cranedyn.integration.state import MOST_LANES, Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_kernels
from cranedyn.operation.workspace import SEQUENCER, SequencedWorkspace, needs_sequencer
from cranedyn.results.result import Event
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.outcome import Record, events_of, records_of, statuses_of, summary_of

_FEWEST_IN_LANES = 3
_LANES_COMPILE_SECONDS = 2.0
_seconds_without_lanes: defaultdict[str, float] = defaultdict(float)
"""For each structure, the time that its batches have taken which could have used lanes."""


@dataclass
class Batch:
    """The results of several cases. Each summary value has one entry for each case, and each signal one row."""

    statuses: list[str]
    messages: list[str]
    summary: dict[str, Floats]
    signals: dict[str, Floats]
    units: dict[str, str]
    samples: NDArray[np.int_]
    """How many samples each case reached."""
    events: list[Event]
    records: list[Record] = field(default_factory=list)
    plain: bool = False
    """Always False, since the summary holds arrays. Programs that were written for release 0.2 may read it."""


def signal_units(scenario: Scenario) -> dict[str, str]:
    """Return the unit of every signal, by name."""
    names = names_of(scenario, load_kernels(scenario).layout)
    return {name: names.units[name] for name in names.slots}


def run_batch(
    scenario: Scenario,
    cases: int,
    engine: str,
    keep: Collection[str] | bool,
    *,
    log_events: bool = False,
    cancelled: threading.Event | None = None,
    progress: Progress | None = None,
    lean: bool = False,
    lanes: bool | None = None,
) -> Batch:
    """Run a scenario whose keys may hold one value for each case.

    Args:
        scenario: The scenario, with arrays of `cases` numbers for the keys that vary.
        cases: The number of cases.
        engine: "compiled" or "scipy".
        keep: The signals to sample: True for all, False for none, or their names.
        log_events: Whether to log the events, which needs a single case.
        cancelled: KeyboardInterrupt is raised once this is set.
        progress: Is called with the simulated time that has been reached, in seconds.
        lean: Whether to compile a kernel for just the kept signals. That takes about a second once, and makes each
            sample much cheaper.
        lanes: Whether to step several cases at once, which changes no result. By default that is done once its code
            is in the cache, or once batches without it have taken as long as it takes to compile that code.

    Raises:
        InputError: The cases would keep too many samples.
    """
    several = engine == "compiled" and cases >= _FEWEST_IN_LANES and not log_events
    space = workspace_for(scenario, cases, engine, keep, log_events=log_events, lean=lean, lanes=several and lanes)
    began = thread_time()
    run_cases(space, engine, cancelled, progress)
    if several:
        _seconds_without_lanes[space.kernels.library.digest] += thread_time() - began
    return collect(space)


def workspace_for(
    scenario: Scenario,
    cases: int,
    engine: str,
    keep: Collection[str] | bool,
    *,
    log_events: bool,
    lean: bool = False,
    lanes: bool | None = False,
) -> Workspace:
    """Load or compile all that some cases need, and return their workspace. The arguments are as for `run_batch`."""
    compile_ahead(engine, MOST_LANES if lanes else 1)
    if sequenced := needs_sequencer(scenario):
        compile_parts_ahead([SEQUENCER])
    kernels = load_kernels(scenario)
    if lanes is None:
        lanes = kernels.has_lanes(MOST_LANES) or _seconds_without_lanes[kernels.library.digest] > _LANES_COMPILE_SECONDS
    kind = SequencedWorkspace if sequenced else Workspace
    space = kind(scenario, kernels, cases, keep, log_events, width=MOST_LANES if lanes else 1)
    if lean and space.kept and keep is not True:
        space.load_sampler()
    return space


def run_cases(
    space: Workspace, engine: str, cancelled: threading.Event | None = None, progress: Progress | None = None
) -> None:
    """Run all cases of a workspace. Steps that outlast the room for their samples are run again with more room."""
    run = engine_for(engine, space, cancelled, progress)
    run()
    if isinstance(space, SequencedWorkspace) and space.make_room_for_all_samples():
        run()


def collect(space: Workspace) -> Batch:
    """Return the results of cases that have been run. The samples that a case has not reached are NaN."""
    samples, reached = space.arrays["samples"], space.arrays["table"][:, Outcome.SAMPLES].astype(int)
    if space.scenario.duration is None:
        samples = samples[:, : reached.max()]
    for case in np.flatnonzero(reached < samples.shape[1]):
        samples[case, reached[case] :] = np.nan
    signals = {name: samples[:, :, column] for name, column in space.columns.items()}
    (statuses, messages), (summary, units) = statuses_of(space), summary_of(space, slice(None))
    arrays = cast(dict[str, Floats], summary)
    records = sorted(records_of(space), key=lambda record: record.time)
    return Batch(statuses, messages, arrays, signals, units, reached, events_of(space), records)
