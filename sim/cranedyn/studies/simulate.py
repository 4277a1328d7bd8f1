"""Running a scenario."""

import os
import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cranedyn.errors import SimulationError, located
from cranedyn.integration.engines import Progress
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.operation.live import LiveRun
from cranedyn.results.result import FAILED, Result
from cranedyn.scenario.loader import load
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import check_size
from cranedyn.studies.batch import run_cases, workspace_for
from cranedyn.studies.outcome import events_of, records_of, statuses_of, summary_of
from cranedyn.studies.stops import stops_of


def simulate(
    scenario: Scenario | str | os.PathLike[str],
    values: Mapping[str, object] | None = None,
    *,
    workers: int | None = None,
    cancelled: threading.Event | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a scenario, or every case of its sweep, and return the result in memory.

    A sweep records its failed cases and goes on. `studies.sweeps.run_sweep` streams a large one to a file instead.

    Args:
        scenario: A scenario, or the path of its file.
        values: Keys to change, as for `load`, like {"load.mass": "8 t"}.
        workers: For a sweep, the number of cores to use; by default all.
        cancelled: A single run raises KeyboardInterrupt once this is set.
        progress: A single run calls this with the simulated time that it has reached, in seconds.

    Raises:
        InputError: The scenario is refused.
        SimulationError: A single run has failed. The error's `result` holds what had been computed.
    """
    if not isinstance(scenario, Scenario):
        scenario = load(scenario, values)
    elif values:
        scenario = scenario.with_values(values)
    if scenario.sweep:
        return _sweep_in_memory(scenario, workers)
    with located(scenario.source):
        check_size(scenario)
        engine = scenario.solver.engine or "scipy"
        space = workspace_for(scenario, 1, engine, True, log_events=True)
        run_cases(space, engine, cancelled, progress)
    return single_result(scenario, space)


def result_of(live: LiveRun, scenario: Scenario | None = None) -> Result:
    """End a run that goes piece by piece, and return its result. That keeps `scenario`, by default the run's own."""
    live.end()
    return single_result(scenario or live.space.scenario, live.space)


def single_result(scenario: Scenario, space: Workspace) -> Result:
    """Return the result of a workspace's only case, once it has been run. Raises SimulationError if it has failed."""
    ([status], [message]), (summary, units) = statuses_of(space), summary_of(space, 0)
    samples = space.arrays["samples"][0, : int(space.arrays["table"][0, Outcome.SAMPLES])]
    result = Result(
        title=scenario.title,
        status=status,
        message=message,
        time=np.arange(float(len(samples))) * scenario.header.sample,
        signals={name: samples[:, column] for name, column in space.columns.items()},
        summary=summary,
        units=units,
        events=events_of(space),
        source=scenario,
        stops=stops_of(scenario, records_of(space), summary),
    )
    if status == FAILED:
        raise SimulationError(f"{scenario.source}: {message}", result)
    return result


def _sweep_in_memory(scenario: Scenario, workers: int | None) -> Result:
    from cranedyn.results.hdf5 import read_result
    from cranedyn.studies.sweeps import run_sweep

    with tempfile.TemporaryDirectory() as folder:
        return read_result(run_sweep(scenario, Path(folder) / "sweep.h5", workers=workers))
