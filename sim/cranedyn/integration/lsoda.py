"""scipy's LSODA, made safe to restart thousands of times and to use from several threads."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
import scipy

# The Fortran of earlier releases keeps its state in common blocks.
_ONE_AT_A_TIME = threading.Lock() if np.lib.NumpyVersion(scipy.__version__) < "1.17.0" else nullcontext()
_spare: defaultdict[int, list[list[Any]]] = defaultdict(list)


class LsodaError(ArithmeticError):
    """LSODA cannot take another step."""


@contextmanager
def work_arrays(states: int) -> Iterator[list[Any]]:
    """The turn to use LSODA, and the arrays that an earlier solver of this size has left, if any."""
    with _ONE_AT_A_TIME:
        try:
            arrays = _spare[states].pop()
        except IndexError:
            arrays = []
        try:
            yield arrays
        finally:
            _spare[states].append(arrays)


def mend(solver: Any, arrays: list[Any]) -> None:
    """Make a new solver work in `arrays`, and raise where it would warn.

    scipy 1.17 never frees an array that LSODA has worked in. A warning could only be hidden by a filter,
    and filters are shared between threads.
    """
    integrator = solver._lsoda_solver._integrator
    fresh, runner = [integrator.rwork, integrator.iwork], integrator.runner
    arrays[:] = arrays or fresh
    for kept, new in zip(arrays, fresh, strict=True):
        kept[:] = new
    integrator.call_args[4:6] = integrator.rwork, integrator.iwork = arrays

    def raising(*arguments: Any) -> Any:
        answer = runner(*arguments)
        if answer[2] < 0:
            raise LsodaError
        return answer

    integrator.runner = raising
