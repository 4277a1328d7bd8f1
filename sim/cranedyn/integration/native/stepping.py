"""The compiled engine's loop: step control, and the choice between its two methods."""

import math
from typing import Any

from cranedyn.integration.native.explicit import explicit_polynomial, explicit_step, step_times_eigenvalue
from cranedyn.integration.native.implicit import implicit_polynomial, implicit_step
from cranedyn.integration.state import AUTO, FINISHED, IMPLICIT, PAUSED, RUNNING, STALLED, WANTS_JACOBIAN
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_STEPS_PER_CALL = 100_000
"""The loop returns after these, so that Python can act on Ctrl-C."""
_IMPLICIT_COST = 3.0
"""About what an implicit step costs, in explicit ones."""
_WORTH_SWITCHING = 5000
"""The explicit steps that must lie ahead for the implicit method to be tried."""
_TRIAL = 20


def solve(run: Any) -> int:
    """Run the cases from `case` on. After PAUSED or WANTS_JACOBIAN, a new call carries on."""
    for _ in range(_STEPS_PER_CALL):
        if run.waiting:
            return FINISHED
        if run.status != RUNNING:
            if run.case + 1 == run.cases:
                return FINISHED
            run.case += 1
            call_entry(run.begin, run)
            call_entry(run.resume, run)
            run.h, run.log_error, run.restarted = 1e-5, 0.0, 1
            run.implicit, run.patience, run.strikes = run.stepper == IMPLICIT, _TRIAL, 0
            continue
        if run.implicit and run.jacobian == 0:
            return WANTS_JACOBIAN
        if 0 < run.event_room < run.logged + run.watches:
            return PAUSED

        reaches = run.t + 1.01 * run.h >= run.t_stop
        h = run.t_stop - run.t if reaches else run.h
        if run.restarted and not run.implicit:
            call_kernel(run.rates, run.t, run.y, run.p, run.k1)
        run.restarted = 0
        error = implicit_step(run, h) if run.implicit else explicit_step(run, h)
        if not error <= 1:
            run.h = h * (max(0.1, 0.9 * math.pow(error, -0.11)) if error < math.inf else 0.1)
            if run.h < 1e-15 * max(run.t, 1e-3):
                run.status = STALLED
                call_entry(run.resume, run)
            continue

        if run.implicit:
            implicit_polynomial(run)
        else:
            explicit_polynomial(run, h)
        run.origin, run.span, run.t_new = run.t, h, run.t_stop if reaches else run.t + h
        # A step that the error does not limit may be long enough for a guard to turn twice in it.
        run.panels = 4 if error < 1e-6 or run.implicit else 1
        _next_step(run, h, error)
        if call_entry(run.scan, run):
            call_entry(run.resume, run)
            run.restarted = 1
        run.k1, run.k7 = run.k7, run.k1
    return PAUSED


@native
def _next_step(run: Any, h: float, error: float) -> None:
    """A proportional-integral controller on the error's logarithm (Gustafsson, 1991), and the method's choice."""
    log_error = 0.5 * math.log(max(error, 1e-12))
    growth = 0.9 * math.exp(-0.25 * log_error if run.implicit else 0.04 * run.log_error - 0.17 * log_error)
    run.h = min(max(h * min(growth, 5.0), run.h if h < run.h and growth > 1 else 0.0), run.longest_step)
    run.log_error = log_error
    if run.stepper != AUTO:
        return
    if run.implicit:
        losing = run.h < min(_IMPLICIT_COST * run.explicit_step, run.longest_step)
    else:
        # Where the error sets the step, |hλ| is far below 1. Above, stability sets it.
        losing = run.duration - run.t > _WORTH_SWITCHING * h and step_times_eigenvalue(run, h) > 0.8
    run.strikes = run.strikes + 1 if losing else max(run.strikes - 1, 0)
    if run.strikes >= (_TRIAL if run.implicit else run.patience):
        if run.implicit:
            run.h, run.patience = min(run.h, run.explicit_step), min(2 * run.patience, 50 * _TRIAL)
        else:
            run.explicit_step = h
        run.implicit, run.strikes, run.restarted = 1 - run.implicit, 0, 1
