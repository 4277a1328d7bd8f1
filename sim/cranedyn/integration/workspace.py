"""The memory in which a batch of cases of one structure is run."""

import ctypes
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import sample_count
from cranedyn.integration.binding import parameters
from cranedyn.integration.schedule import schedules
from cranedyn.integration.state import AUTO, DEGREE, DONE, EXPLICIT, IMPLICIT, PACE_RECORDS, Outcome, Run
from cranedyn.kernels.cache import ENGINE, cached
from cranedyn.kernels.kernels import Kernels, load_jacobian

_PARTS = {"switching": "the switching logic", "stepping": "the compiled engine"}
_STEPPERS = {"auto": AUTO, "explicit": EXPLICIT, "implicit": IMPLICIT}
_STEPS_PER_SINE = 16
_FIRST_EVENTS = 256
_WORD_OF = {name: at for at, (name, *_) in enumerate(Run._fields_)}


def native_address(part: str, name: str) -> int:
    """The address of one of the engine's entry points."""

    def build() -> Any:
        from cranedyn.integration.native.build import build

        return build(part)

    return cached(part, ENGINE, _PARTS[part], build).library.address(name)


@cache
def native_entry(part: str, name: str) -> Callable[[Run], int]:
    """An entry point as a function, which releases the GIL."""
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.POINTER(Run))(native_address(part, name))


def longest_step(frequency: float) -> float:
    """A drive at rest has no error to limit its steps, yet a sine of this angular frequency may free it."""
    return math.tau / frequency / _STEPS_PER_SINE if frequency else math.inf


class Workspace:
    """A `Run` record, and the arrays that it points to."""

    def __init__(
        self,
        scenario: Scenario,
        kernels: Kernels,
        cases: int,
        kept: Sequence[int],
        log_events: bool,
        sample_room: int | None = None,
    ) -> None:
        """`kept` are the slots of the signals to sample, and `sample_room` the samples to make room for at first."""
        self.scenario, self.layout = scenario, kernels.layout
        self.run = run = Run()
        self._words = (ctypes.c_uint64 * len(_WORD_OF)).from_buffer(run)
        self.arrays: dict[str, Any] = {}
        layout, solver = self.layout, scenario.solver
        for name in ("initial", "refresh", "rates", "observe", "decide"):
            setattr(run, name, kernels.library.address(name))
        for name in ("begin", "scan", "resume", "tabulate"):
            setattr(run, name, native_address("switching", name))

        run.states, run.dynamic = len(layout.state_owners), layout.dynamic_states
        run.guards, run.signals, run.ranked = (layout.searched_guards, layout.signal_slots, len(layout.guard_owners))
        run.watches, run.endings = len(layout.watches), len(layout.endings)
        run.figures, run.milestones = len(layout.figures), len(layout.milestones)
        run.cases, run.case, run.status = cases, -1, DONE
        run.parameter_count = len(layout.parameters)
        run.row_width = len(Outcome) + 3 * run.signals + run.figures + run.milestones
        run.sample_count, run.kept_count = sample_count(scenario) if kept else 0, len(kept)
        run.sample_count = min(run.sample_count, sample_room or run.sample_count)
        run.event_width = 3 + max((len(further) for *_, further in layout.watches), default=0)
        run.until, run.stepper = math.inf, _STEPPERS[solver.stepper]
        run.max_events, run.max_steps = int(solver.max_events), int(solver.max_steps)
        run.event_room = _FIRST_EVENTS + run.watches if log_events else 0
        run.duration, run.sample_step, run.rtol = scenario.duration, scenario.header.sample, solver.rtol
        run.degree, run.panels = 4, 4

        speeds = scenario.initial_speeds()
        rows, tables = parameters(scenario, layout, cases, speeds)
        schedule, pieces, frequency = schedules(scenario, layout, cases, speeds)
        run.longest_step = longest_step(frequency)
        self.attach(
            parameters=rows,
            schedule=schedule,
            p=np.concatenate([np.zeros(layout.size), tables]),
            atol=solver.atol * np.array(layout.state_scales),
            table=np.empty((cases, run.row_width)),
            samples=np.empty((cases, run.sample_count, len(kept))),
            events=np.empty((run.event_room, run.event_width)),
        )
        self._pack(
            pieces=pieces.ravel(),
            kept=kept,
            guard_owners=layout.guard_owners,
            state_owners=layout.state_owners,
            reset_starts=layout.reset_starts,
            reset_targets=layout.reset_targets,
            reset_sources=layout.reset_sources,
            watch_slots=[
                at
                for _, slot, _, more in layout.watches
                for at in [slot, *more.values(), *[slot] * (run.event_width - 3 - len(more))]
            ],
            call_slots=layout.calls,
            raised=[0] * len(layout.calls),
            ending_slots=layout.endings,
            figure_slots=[figure.at for figure in layout.figures],
            pace_slots=[pace for pace, _ in layout.milestones],
            goal_slots=[goal.at for _, goal in layout.milestones],
            pace_counts=[0] * run.milestones,
        )
        vectors = ["y", "y_new", "y_inside", "k1", "k2", "k3", "k4", "k5", "k6", "k7", "stage", "scale"]
        self.reserve(
            **dict.fromkeys(vectors, run.states),
            **dict.fromkeys(("left", "middle", "right", "probe"), run.guards + run.signals),
            **dict.fromkeys(("highest", "lowest"), run.signals),
            polynomial=(DEGREE + 1) * run.states,
            decisions=layout.decisions,
            seen=run.watches,
            unsettled=len(layout.calls),
            paces=3 * PACE_RECORDS * run.milestones,
        )

    def attach(self, **arrays: Any) -> None:
        """Point fields of the record at arrays, and keep those alive."""
        for name, array in arrays.items():
            self.arrays[name] = array = np.ascontiguousarray(array)
            self._point(name, array.ctypes.data)

    def reserve(self, **sizes: int) -> None:
        """Point fields at zeroed scratch space."""
        self._carve(np.zeros(sum(sizes.values())), sizes)

    def make_room_for_events(self) -> None:
        """See that the next switch can log all its events."""
        run = self.run
        if 0 < run.event_room < run.logged + run.watches:
            self.attach(events=np.resize(self.arrays["events"], (2 * run.event_room, run.event_width)))
            run.event_room *= 2

    def make_room_for_samples(self, count: int) -> None:
        """Lengthen the samples of a single case, at most to its duration."""
        run, old = self.run, self.arrays["samples"]
        run.sample_count = min(count, sample_count(self.scenario))
        self.attach(samples=np.empty((1, run.sample_count, run.kept_count)))
        self.arrays["samples"][:, : run.sample] = old[:, : run.sample]

    def load_jacobian(self) -> None:
        """Add the Jacobian's kernel, and room for the implicit method."""
        run = self.run
        run.jacobian, (rows, columns) = load_jacobian(self.scenario)
        inside = [row - column for row, column in zip(rows, columns, strict=True) if max(row, column) < run.dynamic]
        run.entries, run.lower, run.upper = len(rows), max([0, *inside]), -min([0, *inside])
        self._pack(rows=rows, columns=columns, pivots=[0] * run.dynamic)
        band = run.dynamic * (2 * run.lower + run.upper + 1)
        self.reserve(partials=run.entries, band=band, increments=6 * run.states)

    def _pack(self, **lists: Any) -> None:
        block = np.concatenate([np.asarray(values, np.int64) for values in lists.values()])
        self._carve(block, {name: len(values) for name, values in lists.items()})

    def _carve(self, block: Any, sizes: dict[str, int]) -> None:
        address, start = block.ctypes.data, 0
        for name, size in sizes.items():
            self.arrays[name] = block[start : start + size]
            self._point(name, address + start * block.itemsize)
            start += size

    def _point(self, name: str, address: int) -> None:
        self._words[_WORD_OF[name]] = address
