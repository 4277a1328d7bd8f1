"""scipy's LSODA, made safe to restart thousands of times and to use from several threads."""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np
import scipy
from scipy.integrate import OdeSolver

log = logging.getLogger("cranedyn")

# Before scipy 1.17, LSODA was Fortran with global state, so only one thread could use it.
_ONE_AT_A_TIME = threading.Lock() if np.lib.NumpyVersion(scipy.__version__) < "1.17.0" else nullcontext()
_spare: defaultdict[int, list[list[np.ndarray]]] = defaultdict(list)


class LsodaError(ArithmeticError):
    """LSODA cannot take another step."""


@contextmanager
def work_arrays(states: int) -> Iterator[list[np.ndarray]]:
    """Wait until LSODA is free, and lend the work arrays of an earlier solver with as many states, if there is one."""
    with _ONE_AT_A_TIME:
        try:
            arrays = _spare[states].pop()
        except IndexError:
            arrays = []
        try:
            yield arrays
        finally:
            _spare[states].append(arrays)


def mend(solver: OdeSolver, arrays: list[np.ndarray]) -> None:
    """Make a new solver reuse the work `arrays`, and raise LsodaError where it would warn.

    scipy 1.17 never frees an array that LSODA has worked in. A warning could only be hidden by a filter, and
    filters are shared between threads. Both remedies need private parts of scipy. If a new version has moved those,
    the solver is left as it is: it gives the same results, and a failure still ends the run.
    """
    try:
        integrator = solver._lsoda_solver._integrator
        fresh, runner, call_args = [integrator.rwork, integrator.iwork], integrator.runner, integrator.call_args
        as_expected = isinstance(call_args, list) and call_args[4] is fresh[0] and call_args[5] is fresh[1]
    except (AttributeError, LookupError):
        as_expected = False
    if not as_expected:
        log.debug("LSODA of scipy %s is used as it is.", scipy.__version__)
        return
    arrays[:] = arrays or fresh
    for kept, new in zip(arrays, fresh, strict=True):
        kept[:] = new
    call_args[4:6] = integrator.rwork, integrator.iwork = arrays

    def raising(*arguments: object) -> object:
        match answer := runner(*arguments):
            case (_, _, int(status)) if status < 0:
                raise LsodaError
        return answer

    integrator.runner = raising
