"""Where chunks are run: on threads, in processes, or on a Dask cluster. All give the same numbers."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent import futures
from contextlib import contextmanager
from itertools import islice

from cranedyn.errors import InputError, SimulationError
from cranedyn.studies.plan import Chunk, Plan, run_remote_chunk
from cranedyn.studies.processes import core_count as core_count
from cranedyn.studies.processes import process_pool
from cranedyn.version import __version__

Pool = tuple[Callable[[int], "futures.Future[Chunk]"], Callable[[], int]]
"""How to submit a chunk, and how many can run at once."""

log = logging.getLogger("cranedyn")

_CONNECT_SECONDS = 10


def finished_chunks(
    plan: Plan, numbers: list[int], workers: int | None, scheduler: str | None
) -> Generator[Chunk, None, None]:
    """The chunks as they finish. Few are in flight at a time, so memory does not grow with the sweep."""
    workers = min(workers or core_count(), max(len(numbers), 1))
    if scheduler:
        pool = _cluster(plan, scheduler)
    elif plan.engine == "scipy" and workers > 1 and plan.scenario.machine.is_built_in:
        pool = _processes(plan, workers)
    else:
        pool = _threads(plan, workers)
    waiting = iter(numbers)
    with pool as (submit, width):
        flying = set(map(submit, islice(waiting, 2 * width())))
        while flying:
            # The timeout lets Ctrl-C through on every system.
            done, flying = futures.wait(flying, timeout=0.5, return_when=futures.FIRST_COMPLETED)
            flying |= set(map(submit, islice(waiting, max(2 * width() - len(flying), 0))))
            yield from (future.result() for future in done)


@contextmanager
def _threads(plan: Plan, workers: int) -> Iterator[Pool]:
    cancelled = threading.Event()
    pool = futures.ThreadPoolExecutor(workers)
    try:
        yield lambda number: pool.submit(plan.run, number, cancelled), lambda: workers
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _processes(plan: Plan, workers: int) -> Iterator[Pool]:
    """solve_ivp holds the GIL, so threads would gain nothing."""
    try:
        with process_pool(workers) as pool:
            yield lambda number: pool.submit(run_remote_chunk, plan.inputs, number), lambda: workers
    except futures.BrokenExecutor:
        raise SimulationError("a worker process died. Carry on with --resume.") from None


@contextmanager
def _cluster(plan: Plan, address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install cranedyn with its extra, cranedyn[cluster].") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error}). Check it.") from None
    idle = False

    def width() -> int:
        nonlocal idle
        threads: int = sum(client.nthreads().values())
        if not threads and not idle:  # Workers may be queued on a batch system, so this is no error.
            log.warning(f"The scheduler at {address} has no workers. Waiting for one: `dask worker {address}`.")
        idle = not threads
        return max(threads, 1)

    with client:
        executor = client.get_executor(pure=False)
        try:
            yield lambda number: executor.submit(_same_release, __version__, plan.inputs, number), width
        except (OSError, futures.CancelledError, distributed.KilledWorker) as error:
            raise SimulationError(f"the cluster at {address} failed: {error!r}. Carry on with --resume.") from None


def _same_release(version: str, inputs: str, number: int) -> Chunk:
    if version != __version__:
        raise InputError(f"a worker has cranedyn {__version__}, and this machine {version}. Install the same.")
    return run_remote_chunk(inputs, number)
