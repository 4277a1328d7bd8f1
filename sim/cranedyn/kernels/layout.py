"""Where a structure's kernels keep each number. Stored beside the machine code.

Every kernel is `f(t, y, p, out)`: the time, then pointers to the states, the parameter vector and its output.

| kernel | job |
|---|---|
| initial | fills `y` and the modes in `p` |
| refresh | after a switch, works out into `p` all that stays constant until the next |
| rates | the right-hand side |
| observe | what is needed all through a step: the guards that are searched for, then the signals |
| decide | what is needed at a switch: all guards by rank, then watches, summary values and reset values |
| sample | just the signals that are kept |
| jacobian | the entries listed in `Sparsity` |
| factor, substitute | an implicit step's linear equations: see `elimination` |

The last four are compiled only when they are asked for. So are the forms for several cases at once, in which each
number is a vector of lanes.
"""

from typing import NamedTuple

INPUT_WIDTH = 7
"""The numbers of one command's piece in `p`: start, offset, slope, curve, amplitude, frequency, phase."""


class Slot(NamedTuple):
    """A named output and its index: a signal's among the signals, a summary value's in the output of `decide`."""

    name: str
    unit: str
    at: int


class Layout(NamedTuple):
    """Plain lists and numbers, so that it can be stored as JSON."""

    parameters: list[tuple[int, str]]
    """The owner and the key of each number at the start of `p`."""
    inputs: list[tuple[int, str, int]]
    """The owner, the channel and the place in `p` of each command."""
    size: int
    """The length of `p` without the elements' tables, which follow."""
    state_owners: list[int]
    state_scales: list[float]
    dynamic_states: int
    """The leading states that rates depend on. The rest are only integrated, as an energy is."""
    searched_guards: int
    signal_slots: int
    peaked_slots: int
    """The leading slots, whose peaks are searched for between the points of a step."""
    signals: list[Slot]
    guard_owners: list[int]
    reset_starts: list[int]
    reset_targets: list[int]
    """An index into `p`, or for a state −1 less its index."""
    reset_sources: list[int]
    watches: list[tuple[int, int, dict[str, str | tuple[str, str]], dict[str, int]]]
    """The owner, the index in `decide`, the event labels by value with "" for any other, and what is logged with it."""
    endings: list[int]
    ending_labels: list[tuple[int, str]]
    figures: list[Slot]
    milestones: list[tuple[int, Slot]]
    """The speed's index among the signals, and the goal."""
    decisions: int
    handles: dict[str, int]
    """The places in `p` of the modes that have names."""
    gauges: dict[str, int]
    """The index in the output of `decide` of each value that the sequencer reads."""


class Sparsity(NamedTuple):
    """The row and the column of each output of the Jacobian's kernel, sorted by row."""

    rows: list[int]
    columns: list[int]
    factors: int
    """The number of outputs of `factor`."""
