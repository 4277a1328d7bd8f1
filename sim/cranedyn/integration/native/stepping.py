"""The compiled engine's loop: step control, and the choice between its two methods, for each lane by itself."""

from cranedyn.integration.native.explicit import explicit_step, stability_limits
from cranedyn.integration.native.scanning import replace
from cranedyn.integration.state import AUTO, PAUSED, STALLED, STEPPING, TRIAL, WANTS_JACOBIAN, Lanes, Pack
from cranedyn.kernels.lanes import any_of, exp2, greater, lesser, log2, where
from cranedyn.kernels.runtime import call_entry, call_kernel, native

_STEPS_PER_CALL = 20_000
"""The loop returns after these, so that Python can act on Ctrl-C."""
_IMPLICIT_COST = 3.0
"""About what an implicit step costs, in explicit ones."""
_WORTH_SWITCHING = 5000
"""The explicit steps that must lie ahead for the implicit method to be tried."""


def solve(pack: Pack) -> int:
    """Run the cases that are left. After PAUSED or WANTS_JACOBIAN, a new call carries on."""
    for _ in range(_STEPS_PER_CALL):
        if pack.due:
            reason: int = call_entry(pack.switch_lanes, pack)
            if reason != STEPPING:
                return reason
        t, t_stop = pack.t, pack.t_stop
        busy, implicit = t < t_stop, pack.implicit > 0
        if pack.factor == 0 and any_of(busy & implicit):
            return WANTS_JACOBIAN

        reaches = t + 1.01 * pack.h >= t_stop
        pack.span = h = where(reaches, t_stop - t, pack.h)
        if any_of(busy & ~implicit):
            if pack.restarted:
                call_kernel(pack.rates, t, pack.y, pack.p, pack.k1)
            explicit_step(pack)
        pack.restarted = 0
        if any_of(busy & implicit):
            call_entry(pack.implicit_step, pack)

        error = lesser(pack.error, 1e30)
        accepted = busy & (error <= 1)
        pack.t_new = where(accepted, where(reaches, t_stop, t + h), t)
        # A step that the error does not limit may be long enough for a guard to turn twice in it.
        pack.panels = where((error < 1e-6) | implicit, 4.0, 1.0)
        call_entry(pack.scan, pack)

        over, moved = busy & (pack.width == 0), pack.t > t
        _next_step(pack, over, h, error, implicit)
        _choose_method(pack, moved, h, implicit)
        replace(pack.k1, pack.k7, moved, pack.states)
        stalled = over & ~moved & (pack.h < 1e-15 * greater(t, 1e-3))
        pack.verdict = where(stalled, STALLED, pack.verdict)
        pack.due |= any_of(stalled)
    return PAUSED


@native
def _next_step(pack: Pack, over: Lanes, h: Lanes, error: Lanes, implicit: Lanes) -> None:
    """The explicit step follows its error at half the usual rate, so that it settles where stability limits it."""
    accepted, log_error = error <= 1, 0.5 * log2(greater(error, 1e-12))
    growth = 0.89 * exp2(where(implicit, -0.25, where(accepted, -0.1, -0.22)) * log_error)
    # A step that was cut short by a corner does not show that the longer one is too long.
    least = where(accepted & (h < pack.h) & (growth > 1), pack.h, 0.1 * h)
    pack.h = where(over, lesser(greater(h * lesser(growth, 5.0), least), pack.longest_step), pack.h)


@native
def _choose_method(pack: Pack, accepted: Lanes, h: Lanes, implicit: Lanes) -> None:
    if pack.stepper != AUTO:
        return
    losing = implicit & (pack.h < lesser(_IMPLICIT_COST * pack.explicit_step, pack.longest_step))
    far = accepted & ~implicit & (pack.horizon - pack.t > _WORTH_SWITCHING * h)
    if any_of(far):
        losing |= far & stability_limits(pack)
    pack.strikes = where(accepted, where(losing, pack.strikes + 1, greater(pack.strikes - 1, 0.0)), pack.strikes)
    changes = pack.strikes >= where(implicit, TRIAL, pack.patience)
    if any_of(changes):
        pack.h = where(changes & implicit, lesser(pack.h, pack.explicit_step), pack.h)
        pack.patience = where(changes & implicit, lesser(2 * pack.patience, 50 * TRIAL), pack.patience)
        pack.explicit_step = where(changes & ~implicit, h, pack.explicit_step)
        pack.implicit = where(changes, 1 - pack.implicit, pack.implicit)
        pack.strikes, pack.restarted = where(changes, 0.0, pack.strikes), 1
