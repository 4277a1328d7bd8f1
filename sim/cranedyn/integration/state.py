"""The record that Python and the compiled code share while cases are run."""

import ctypes
from enum import IntEnum
from typing import Any

RUNNING, DONE, ENDED, CHATTERS, TOO_MANY_EVENTS, TOO_MANY_STEPS, STALLED = range(7)
"""A case's status. From CHATTERS on it has failed."""

FINISHED, PAUSED, WANTS_JACOBIAN = range(3)
"""Why the compiled engine has returned."""

AUTO, EXPLICIT, IMPLICIT = range(3)

DEGREE = 7
"""The highest degree of a step's interpolating polynomial."""

PIECE_WIDTH = 8
"""A row of the schedule: a command's piece as the layout has it, then its place in the parameter vector."""

PACE_RECORDS = 2048


class Outcome(IntEnum):
    """The first columns of a case's row. The greatest, least and final signals and the figures follow."""

    STATUS = 0
    TIME = 1
    CULPRIT = 2
    EVENTS = 3
    STEPS = 4
    SAMPLES = 5


_FIELDS: dict[Any, str] = {
    ctypes.c_int64: """
        initial refresh rates observe decide jacobian  begin scan resume tabulate
        states dynamic guards signals ranked watches endings figures milestones
        cases case parameter_count row_width sample_count kept_count event_room max_events max_steps
        status culprit piece last_piece sample logged switches steps degree panels
        stepper implicit restarted patience strikes entries lower upper  calls called waiting event_width
    """,
    ctypes.c_double: """
        duration sample_step rtol  t t_stop t_new origin span longest_step
        burst_began window_began  h explicit_step log_error  until
    """,
    ctypes.POINTER(ctypes.c_double): """
        parameters schedule table samples events atol  p y y_new y_inside polynomial fit nodes
        left middle right probe decisions seen unsettled highest lowest paces
        k1 k2 k3 k4 k5 k6 k7 stage scale increments partials band
    """,
    ctypes.POINTER(ctypes.c_int64): """
        pieces kept guard_owners state_owners reset_starts reset_targets reset_sources
        watch_slots ending_slots figure_slots pace_slots goal_slots pace_counts rows columns pivots call_slots raised
    """,
}


class Run(ctypes.Structure):
    """Addresses of code, sizes, inputs, progress and scratch space. `Workspace` fills it."""

    _fields_ = tuple((name, kind) for kind, names in _FIELDS.items() for name in names.split())
