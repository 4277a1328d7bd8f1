"""The two engines. They differ only in who takes the steps."""

import ctypes
import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from cranedyn.integration import state
from cranedyn.integration.workspace import Workspace, native_entry

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_double, *[ctypes.c_void_p] * 3)
_NODES = (1 - np.cos(np.linspace(0, np.pi, state.DEGREE + 1))) / 2


def engine_for(name: str, space: Workspace, cancelled: threading.Event | None = None) -> Callable[[], None]:
    """A function that runs on until every case is over, or the present one waits."""
    return partial(run_compiled, space, cancelled) if name == "compiled" else _Scipy(space, cancelled).run


def run_compiled(space: Workspace, cancelled: threading.Event | None = None) -> None:
    """Run in machine code, without the GIL."""
    solve = native_entry("stepping", "solve")
    while (reason := solve(space.run)) != state.FINISHED:
        if cancelled is not None and cancelled.is_set():
            raise KeyboardInterrupt
        if reason == state.WANTS_JACOBIAN:
            space.load_jacobian()
        space.make_room_for_events()


def run_scipy(space: Workspace, cancelled: threading.Event | None = None) -> None:
    """Run with solve_ivp."""
    _Scipy(space, cancelled).run()


class _Scipy:
    """solve_ivp, from each event or corner to the next."""

    def __init__(self, space: Workspace, cancelled: threading.Event | None) -> None:
        self.space, self.solver = space, space.scenario.solver
        nodes = np.empty((len(_NODES), space.run.states))
        space.attach(fit=np.linalg.inv(np.vander(_NODES, increasing=True)), nodes=nodes)
        self.rates, jacobian = _callbacks(space)
        # LSODA does as well on its own differences, which spares a first run the Jacobian's compilation.
        self.options: dict[str, Any] = {"jac": jacobian} if self.solver.method in ("Radau", "BDF") else {}
        self.options |= {"rtol": space.run.rtol, "atol": space.arrays["atol"], "t_eval": ()}
        self.method = _scanned(space, cancelled)

    def run(self) -> None:
        run = self.space.run
        begin, resume = native_entry("switching", "begin"), native_entry("switching", "resume")
        with np.errstate(all="ignore"):
            while not run.waiting:
                if run.status == state.RUNNING:
                    if not self._segment():
                        run.status = state.STALLED
                elif run.case + 1 < run.cases:
                    run.case += 1
                    begin(run)
                else:
                    return
                self.space.make_room_for_events()
                resume(run)

    def _segment(self) -> bool:
        from scipy.integrate import solve_ivp

        from cranedyn.integration.lsoda import LsodaError, work_arrays

        run, start = self.space.run, self.space.arrays["y"].copy()
        try:
            with work_arrays(run.states) if self.solver.method == "LSODA" else nullcontext() as arrays:
                options = self.options | {"max_step": run.longest_step, "arrays": arrays}
                return bool(solve_ivp(self.rates, (run.t, run.t_stop), start, self.method, **options).success)
        except LsodaError:
            return False
        except (np.linalg.LinAlgError, ValueError) as error:
            if "infs or NaNs" not in str(error) and "must be finite" not in str(error):
                raise
            return False


def _callbacks(space: Workspace) -> tuple[Any, Any]:
    """The kernels as the functions that solve_ivp calls."""
    run, arrays = space.run, space.arrays
    argument, answer = arrays["stage"], arrays["k2"]
    kernel, y, p, out = _KERNEL(run.rates), *(arrays[name].ctypes.data for name in ("stage", "p", "k2"))

    def rates(time: float, values: Any) -> Any:
        argument[:] = values
        kernel(time, y, p, out)
        return answer.copy()

    def jacobian(time: float, values: Any) -> Any:
        if not run.jacobian:
            space.load_jacobian()
        argument[:] = values
        _KERNEL(run.jacobian)(time, y, p, arrays["partials"].ctypes.data)
        matrix = np.zeros((run.states, run.states + 1))
        matrix[arrays["rows"], arrays["columns"]] = arrays["partials"]
        return matrix[:, :-1].copy()

    return rates, jacobian


def _scanned(space: Workspace, cancelled: threading.Event | None) -> type:
    """The chosen method, made to hand each step to the shared search and to stop at an event.

    solve_ivp's own `events` compare signs at the ends of a step only.
    """
    import scipy.integrate

    from cranedyn.integration.lsoda import mend

    run, nodes, scan = space.run, space.arrays["nodes"], native_entry("switching", "scan_nodes")

    class Scanned(getattr(scipy.integrate, space.scenario.solver.method)):  # type: ignore[misc]
        status: str

        def __init__(self, *problem: Any, arrays: list[Any] | None, **options: Any) -> None:
            super().__init__(*problem, **options)
            if arrays is not None:
                mend(self, arrays)

        def step(self) -> Any:
            if cancelled is not None and cancelled.is_set():
                raise KeyboardInterrupt
            message = super().step()
            if self.status != "failed":
                run.t_new = min(self.t, run.t_stop)
                nodes[:] = self.dense_output()(self.t_old + (run.t_new - self.t_old) * _NODES).T
                if scan(run):
                    self.status = "finished"
            return message

    return Scanned
