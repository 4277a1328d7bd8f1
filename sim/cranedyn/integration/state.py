"""The records that Python and the compiled code share while cases are run.

A `RunState` is one case, as the switching logic sees it. A `Pack` is the cases that take their steps together, each in
a lane of the processor's vectors and with a step of its own.
"""

import ctypes
from enum import IntEnum
from typing import Any, TypeAlias

RUNNING, DONE, ENDED, CHATTERS, TOO_MANY_EVENTS, TOO_MANY_STEPS, STALLED = range(7)
"""A case's status. From CHATTERS on it has failed."""

FINISHED, PAUSED, WANTS_JACOBIAN, STEPPING = range(4)
"""Why the compiled engine has returned; or STEPPING, if it need not."""

AUTO, EXPLICIT, IMPLICIT = range(3)

DEGREE = 7
"""The highest degree of a step's interpolating polynomial."""

PIECE_WIDTH = 8
"""A row of the schedule: a command's piece as the layout has it, then its place in the parameter vector."""

RISE_RECORDS, RISE_WIDTH = 2048, 5

MOST_LANES = 4

TRIAL = 20
"""The steps for which a method must look the worse before the other is tried."""


class Outcome(IntEnum):
    """The first columns of a case's row. The greatest, least and final signals and the other summary values follow."""

    STATUS = 0
    TIME = 1
    CULPRIT = 2
    EVENTS = 3
    STEPS = 4
    SAMPLES = 5


EACH_LANE = ctypes.c_double * MOST_LANES
Lanes: TypeAlias = Any
"""In compiled code: a float or a mask for each lane of a pack, or an array of those. Its type depends on the width."""
LANE_ARRAY = ctypes.POINTER(EACH_LANE)
"""An array with as many numbers in each entry as the pack has lanes."""


def _fields(names: dict[type, str]) -> tuple[tuple[str, type], ...]:
    return tuple((name, kind) for kind, words in names.items() for name in words.split())


class RunState(ctypes.Structure):
    """One case: addresses of code, sizes, inputs, progress and scratch space. `Workspace` fills it.

    With steps, triggers or a controller, `prepare`, `update` and `operate` are the sequencer's entry points, and
    `case` picks the case's record among `sequencers`. The sequencer sets `wake`, the time at which it is next due,
    and `horizon`, the time at which the run is expected to end.
    """

    _fields_ = _fields(
        {
            ctypes.c_int64: """
                initial refresh rates observe decide  tabulate  prepare update operate  sequencers buffer
                dynamic guards signals ranked watches endings figures milestones
                case parameter_count row_width sample_count kept_count event_room event_width max_events
                status culprit piece last_piece sample logged switches steps waiting
            """,
            ctypes.c_double: "duration until sample_step rtol  t t_stop wake horizon burst_began",
            ctypes.POINTER(ctypes.c_double): """
                parameters schedule table samples events atol
                p y stage observed decisions seen highest lowest rises
            """,
            ctypes.POINTER(ctypes.c_int64): """
                pieces kept guard_owners state_owners reset_starts reset_targets reset_sources
                watch_slots ending_slots figure_slots speed_slots goal_slots  rise_counts
            """,
        }
    )


class Pack(ctypes.Structure):
    """What steps and their search need.

    `runs` is the address of a `RunState` for each lane. `due` has a bit for each lane that has to switch, and a
    `verdict` other than RUNNING ends its case there.
    """

    _fields_ = _fields(
        {
            EACH_LANE: """
                t t_stop horizon t_new span panels progress width sample steps window_step window_began verdict
                h error implicit explicit_step patience strikes
            """,
            ctypes.c_int64: """
                rates observe sampler factor substitute  begin resume switch_lanes scan implicit_step  runs
                size states dynamic guards signals peaked sampled_states  cases started due degree stepper restarted
            """,
            ctypes.c_double: "sample_step sample_count rtol longest_step max_steps",
            ctypes.POINTER(ctypes.c_double): "atol fit nodes",
            ctypes.POINTER(ctypes.c_int64): "sampled",
            LANE_ARRAY: """
                p y y_new y_inside polynomial  left middle right probe weights highest lowest
                k1 k2 k3 k4 k5 k6 k7 stage scale  argument increments factors
            """,
        }
    )
