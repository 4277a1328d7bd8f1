"""The two engines. They differ only in who takes the steps."""

import ctypes
import threading
import warnings
from typing import Any

import numpy as np

from cranedyn.integration import state
from cranedyn.integration.workspace import Workspace, native_entry

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_double, *[ctypes.c_void_p] * 3)
_STEPPERS = {"auto": state.AUTO, "explicit": state.EXPLICIT, "implicit": state.IMPLICIT}
_NODES = (1 - np.cos(np.linspace(0, np.pi, state.DEGREE + 1))) / 2


def run_compiled(space: Workspace, cancelled: threading.Event | None = None) -> None:
    """Run every case in machine code, without the GIL."""
    solve = native_entry("stepping", "solve")
    space.run.stepper = _STEPPERS[space.scenario.solver.stepper]
    while (reason := solve(space.run)) != state.FINISHED:
        if cancelled is not None and cancelled.is_set():
            raise KeyboardInterrupt
        if reason == state.WANTS_JACOBIAN:
            space.load_jacobian()
        space.make_room_for_events()


def run_scipy(space: Workspace, cancelled: threading.Event | None = None) -> None:
    """Run every case with solve_ivp from each event or corner to the next."""
    from scipy.integrate import solve_ivp

    run, solver = space.run, space.scenario.solver
    begin, resume = native_entry("switching", "begin"), native_entry("switching", "resume")
    space.attach(fit=np.linalg.inv(np.vander(_NODES, increasing=True)), nodes=np.empty((len(_NODES), run.states)))
    rates, jacobian = _callbacks(space)
    # LSODA does as well on its own differences, which spares a first run the Jacobian's compilation.
    options: dict[str, Any] = {"jac": jacobian} if solver.method in ("Radau", "BDF") else {}
    options |= {"rtol": solver.rtol, "atol": space.arrays["atol"], "max_step": run.longest_step, "t_eval": ()}
    method = _scanned(space, cancelled)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy")  # A failure is reported with its time and element.
        for case in range(run.cases):
            run.case = case
            begin(run)
            while resume(run) == state.RUNNING:
                space.make_room_for_events()
                try:
                    failed = not solve_ivp(
                        rates, (run.t, run.t_stop), space.arrays["y"].copy(), method, **options
                    ).success
                except (np.linalg.LinAlgError, ValueError) as error:
                    if "infs or NaNs" not in str(error):
                        raise
                    failed = True
                if failed:
                    run.status = state.STALLED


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

    run, nodes, scan = space.run, space.arrays["nodes"], native_entry("switching", "scan_nodes")

    class Scanned(getattr(scipy.integrate, space.scenario.solver.method)):  # type: ignore[misc]
        status: str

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
