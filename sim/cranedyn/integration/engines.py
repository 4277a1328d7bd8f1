"""The two engines. They differ only in what takes the steps: solve_ivp, or our own compiled methods."""

import ctypes
import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

import numpy as np

from cranedyn.integration import state
from cranedyn.integration.entries import FITTING, STEPPING, native_entry
from cranedyn.integration.profiles import Floats
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.kernels import load_jacobian

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_double, *[ctypes.c_void_p] * 3)
_NODES = (1 - np.cos(np.linspace(0, np.pi, state.DEGREE + 1))) / 2


Progress = Callable[[float], None]
"""Is called with the simulated time that has been reached."""


def engine_for(
    name: str, space: Workspace, cancelled: threading.Event | None = None, progress: Progress | None = None
) -> Callable[[], None]:
    """A function that runs on until every case is over, or the present one waits."""

    def poll() -> None:
        if cancelled is not None and cancelled.is_set():
            raise KeyboardInterrupt
        if progress is not None:
            progress(space.pack.t[0])

    return partial(run_compiled, space, poll) if name == "compiled" else _Scipy(space, poll).run


def run_compiled(space: Workspace, poll: Callable[[], None] = lambda: None) -> None:
    """Run in machine code, without the GIL."""
    solve, pack = native_entry(STEPPING, "solve", space.width), space.pack
    pack.due, reason = 2**space.width - 1, state.PAUSED
    while reason != state.FINISHED:
        if reason == state.WANTS_JACOBIAN:
            space.load_implicit()
        space.make_room_for_events()
        reason = solve(pack)
        poll()


class _Scipy:
    """solve_ivp, from each event or corner to the next."""

    def __init__(self, space: Workspace, poll: Callable[[], None]) -> None:
        self.space, self.solver = space, space.scenario.solver
        nodes = np.empty((len(_NODES), space.pack.states))
        space.attach(fit=np.linalg.inv(np.vander(_NODES, increasing=True)), nodes=nodes)
        self.rates = _function(space, space.run.rates, space.pack.states)
        self.options: dict[str, object] = {"rtol": space.run.rtol, "atol": space.arrays["atol"], "t_eval": ()}
        # LSODA does as well on its own differences, which spares a first run the Jacobian's compilation.
        if self.solver.method in ("Radau", "BDF"):
            self.options["jac"] = jacobian_of(space)
        self.method = _scanned(space, poll)

    def run(self) -> None:
        with np.errstate(all="ignore"):
            while self.space.switch() == state.STEPPING:
                if not self._segment():
                    self.space.pack.verdict[0] = state.STALLED

    def _segment(self) -> bool:
        from scipy.integrate import solve_ivp

        from cranedyn.integration.lsoda import LsodaError, work_arrays

        run, pack, start = self.space.run, self.space.pack, self.space.arrays["y"].copy()
        try:
            with work_arrays(pack.states) if self.solver.method == "LSODA" else nullcontext() as arrays:
                options = self.options | {"max_step": pack.longest_step, "arrays": arrays}
                return bool(solve_ivp(self.rates, (run.t, run.t_stop), start, self.method, **options).success)
        except LsodaError:
            return False
        except (np.linalg.LinAlgError, ValueError) as error:
            if "infs or NaNs" not in str(error) and "must be finite" not in str(error):
                raise
            return False


def _function(space: Workspace, address: int, outputs: int) -> Callable[[float, Floats], Floats]:
    """A kernel as a function of the time and the states, for the present case."""
    argument, answer = np.empty(space.pack.states), np.empty(outputs)
    kernel, y, p, out = _KERNEL(address), *(array.ctypes.data for array in (argument, space.arrays["p"], answer))

    def function(time: float, values: Floats) -> Floats:
        argument[:] = values
        kernel(time, y, p, out)
        return answer.copy()

    return function


def jacobian_of(space: Workspace, with_time: bool = False) -> Callable[[float, Floats], Floats]:
    """The present case's Jacobian as a function. `with_time` adds a last column, of the derivatives by time."""
    library, (rows, columns, _) = load_jacobian(space.scenario, ("jacobian",))
    entries, states = _function(space, library.address("jacobian"), len(rows)), space.pack.states

    def jacobian(time: float, values: Floats) -> Floats:
        matrix = np.zeros((states, states + 1))
        matrix[rows, columns] = entries(time, values)
        return matrix if with_time else matrix[:, :-1].copy()

    return jacobian


def _scanned(space: Workspace, poll: Callable[[], None]) -> type:
    """The chosen method, made to hand each step to the shared search and to stop at an event.

    solve_ivp's own `events` compare signs at the ends of a step only.
    """
    import scipy.integrate

    from cranedyn.integration.lsoda import mend

    run, pack, nodes, scan = space.run, space.pack, space.arrays["nodes"], native_entry(FITTING, "scan_nodes")
    t_new = pack.t_new

    class Scanned(getattr(scipy.integrate, space.scenario.solver.method)):  # type: ignore[misc]
        status: str

        def __init__(self, *problem: object, arrays: list[np.ndarray] | None, **options: object) -> None:
            super().__init__(*problem, **options)
            if arrays is not None:
                mend(self, arrays)

        def step(self) -> str | None:
            poll()
            message: str | None = super().step()
            if self.status != "failed":
                t_new[0] = end = min(self.t, run.t_stop)
                nodes[:] = self.dense_output()(self.t_old + (end - self.t_old) * _NODES).T
                if scan(pack):
                    self.status = "finished"
            return message

    return Scanned
