"""A whole sweep, into one result file."""

import logging
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import tomli_w

from cranedyn.errors import InputError, InputWarning, located
from cranedyn.files.writing import check_target
from cranedyn.results.hdf5 import TEXT, add_dataset, destination, writing
from cranedyn.results.result import FAILED, Result
from cranedyn.scenario.plausibility import input_warnings
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.executors import finished_chunks
from cranedyn.studies.grouping import axis_units, sweep_status
from cranedyn.studies.journal import Journal
from cranedyn.studies.plan import Chunk, Plan

log = logging.getLogger("cranedyn")

_BLOCK = 4096
"""The cases whose summary values are written at a time."""


def run_sweep(
    scenario: Scenario,
    path: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: Callable[[int], None] = lambda cases: None,
) -> Path:
    """Run every case of a sweep into one result file, and return that file's path.

    Args:
        scenario: A scenario with a `[sweep]`.
        path: Where to write the result.
        workers: The number of cores to use; by default all.
        scheduler: The address of a Dask scheduler to run on instead.
        resume: Whether to keep the cases that an interrupted run of the same sweep has finished.
        progress: Is called with the number of further cases each time that some have finished.

    Raises:
        InputError: The scenario is refused, or has no sweep.
        SimulationError: A worker or the cluster has failed.
        StorageError: The result cannot be written.
    """
    if scenario.sweep is None:
        raise InputError(f"{scenario.source}: has no [sweep]. Add one, or run it as a single case.")
    check_target(target := Path(path))
    with located(scenario.source):
        plan = Plan(tomli_w.dumps(scenario.document()))
    journal = Journal(target, plan.inputs)
    with journal.held():
        done = _already_done(journal, resume)
        statuses = sum(done.values(), Counter[str]())
        progress(statuses.total())
        waiting = [number for number in range(plan.chunks) if number not in done]
        with closing(finished_chunks(plan, waiting, workers, scheduler)) as chunks:
            for chunk in chunks:
                if not resume and not statuses:  # Only now, so that a start that fails costs no earlier work.
                    journal.remove()
                journal.write(chunk)
                statuses.update(chunk.statuses)
                progress(len(chunk.statuses))

        status, message = sweep_status(statuses[FAILED], len(plan.sweep))
        target = destination(target, status)
        head = Result(scenario.title, status, message, plan.time, {}, {}, {}, [], plan.inputs)
        # The file grows among the chunks, so that a kill leaves nothing that the next start would not clear.
        with writing(target, head, within=journal.folder) as file:
            found = _merge(file, plan, journal)
        journal.remove()
    known = {rule.key for rule in input_warnings(scenario) if rule.broken}
    for key in [key for key in found if key not in known]:
        warnings.warn(f"{scenario.source}: {found[key]}", InputWarning, stacklevel=2)
    return target


def _already_done(journal: Journal, resume: bool) -> dict[int, Counter[str]]:
    done = journal.finished()
    if not resume:
        if done:
            log.warning("This sweep was interrupted before, and starts afresh. --resume would keep its finished cases.")
        elif journal.holds_another_sweep():
            log.warning(f"An interrupted sweep with other inputs lies in {journal.root}. This one replaces it.")
        return {}
    if not done and journal.holds_another_sweep():
        raise InputError(
            f"--resume: the sweep in {journal.root} had other inputs or another release. "
            "Put them back, or start afresh without --resume."
        )
    log.info(f"Resuming after {len(done)} finished chunks." if done else "There is nothing to resume: starting afresh.")
    return done


def _merge(file: h5py.File, plan: Plan, journal: Journal) -> dict[str, str]:
    """Copy the chunks in, a block at a time. Returns their warnings."""
    total, datasets, units = len(plan.sweep), {}, axis_units(plan.sweep.axes)
    found: dict[str, str] = {}

    def put(group: str, name: str, start: int, values: np.ndarray) -> None:
        if (group, name) not in datasets:
            form: dict[str, object] = {"shape": (total, *values.shape[1:])}
            form |= {"dtype": TEXT} if values.dtype == object else {"dtype": "f8", "fillvalue": np.nan}
            if values.ndim == 2:
                form["chunks"] = (1, min(values.shape[1], 2**17))
            datasets[group, name] = add_dataset(file, group, name, units.get(name), **form)
        datasets[group, name][start : start + len(values)] = values

    def copy_signals(number: int) -> Chunk:
        """Copy a chunk's signals at once, since they are large, and return the rest of it."""
        chunk = journal.read(number)
        units.update(chunk.units)
        for key, text in chunk.warnings.items():
            found.setdefault(key, text)
        while chunk.signals:
            name = next(iter(chunk.signals))
            put("signals", name, plan.span(number)[0], chunk.signals.pop(name))
        return chunk

    for numbers in _blocks(plan):
        chunks = list(map(copy_signals, numbers))
        start, stop = plan.span(numbers[0])[0], plan.span(numbers[-1])[1]
        for name in dict.fromkeys(name for chunk in chunks for name in chunk.summary):
            parts = [c.summary[name] if name in c.summary else np.full(len(c.statuses), np.nan) for c in chunks]
            put("summary", name, start, np.concatenate(parts))
        for name, values in plan.case_values(start, stop).items():
            put("cases", name, start, values)
        put("outcomes", "status", start, np.array([text for chunk in chunks for text in chunk.statuses], object))
        put("outcomes", "message", start, np.array([text for chunk in chunks for text in chunk.messages], object))
    return found


def _blocks(plan: Plan) -> Iterator[range]:
    step = max(_BLOCK // plan.size, 1)
    return (range(first, min(first + step, plan.chunks)) for first in range(0, plan.chunks, step))
