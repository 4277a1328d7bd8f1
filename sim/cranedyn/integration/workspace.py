"""The memory in which a batch of cases of one structure is run."""

import ctypes
import math
from collections.abc import Collection, Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.integration import state
from cranedyn.integration.binding import parameters
from cranedyn.integration.entries import IMPLICIT, SCANNING, SWITCHING, native_address, native_entry
from cranedyn.integration.memory import Memory
from cranedyn.integration.names import names_of
from cranedyn.integration.schedule import schedules
from cranedyn.integration.state import DEGREE, RISE_RECORDS, RISE_WIDTH, Outcome
from cranedyn.kernels.kernels import Kernels, load_jacobian, load_kernels
from cranedyn.kernels.layout import Layout
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import check_size, sample_count

_STEPPERS = {"auto": state.AUTO, "explicit": state.EXPLICIT, "implicit": state.IMPLICIT}
_STEPS_PER_SINE = 16
_FIRST_EVENTS = 256


def _longest_step(frequency: float) -> float:
    """The longest step under a sine of this angular frequency. Nothing else limits the steps of a drive at rest."""
    return math.tau / frequency / _STEPS_PER_SINE if frequency else math.inf


class Workspace(Memory):
    """The records, filled for a structure and bound to its cases."""

    def __init__(
        self,
        scenario: Scenario,
        kernels: Kernels,
        cases: int,
        keep: Collection[str] | bool,
        log_events: bool,
        sample_room: int | None = None,
        width: int = 1,
    ) -> None:
        """`keep` says which signals to sample, and `sample_room` how many samples to make room for at first.

        Events are logged only with one lane.
        """
        super().__init__(width)
        self.kernels, self.layout, self.sample_room = kernels, kernels.layout, sample_room
        self.names = names_of(scenario, kernels.layout)
        self.columns, self.kept = self.names.select(keep)
        self._lay_out_runs(log_events)
        self._lay_out_pack()
        self.bind(scenario, cases)

    def fits(self, scenario: Scenario) -> bool:
        """Tell whether a scenario has the structure and the duration of the present one."""
        return load_kernels(scenario).library is self.kernels.library and scenario.duration == self.scenario.duration

    def bind(self, scenario: Scenario, cases: int) -> None:
        """Make ready to run the cases of a scenario that `fits`."""
        self.scenario, layout, solver = scenario, self.layout, scenario.solver
        speeds = scenario.initial_speeds()
        rows, tables = parameters(scenario, layout, cases, speeds)
        self.attach(parameters=rows, atol=solver.atol * np.array(layout.state_scales))
        duration, frequency = self._bind_commands(cases, speeds)
        samples = sample_count(scenario, duration) if self.kept else 0
        if self.kept and scenario.duration is not None and self.sample_room is None:
            check_size(scenario, cases * len(self.kept))
        self.assign(
            cases=cases,
            duration=duration,
            sample_step=scenario.header.sample,
            sample_count=min(samples, self.sample_room or samples),
            rtol=solver.rtol,
            max_events=int(solver.max_events),
            max_steps=solver.max_steps,
            stepper=_STEPPERS[solver.stepper],
            longest_step=_longest_step(frequency),
        )
        size = layout.size + len(tables)
        self.reserve_for_runs(p=size)[:, layout.size :] = tables
        self.reserve_for_pack(p=size).T[:, layout.size :] = tables
        self.rewind()

    def _bind_commands(self, cases: int, speeds: Sequence[Value]) -> tuple[float, float]:
        """Attach the cases' commands. Returns the longest that a case may last, and the highest frequency of a sine."""
        schedule, pieces, frequency = schedules(self.scenario, self.layout, cases, speeds)
        self.attach(schedule=schedule, pieces=np.asarray(pieces, np.int64))
        return self.scenario.duration or 0.0, frequency

    def rewind(self) -> None:
        """Go back to before the first case, with new arrays for the results."""
        run, cases = self.run, self.pack.cases
        self.attach(table=np.empty((cases, run.row_width)), samples=np.empty((cases, run.sample_count, run.kept_count)))
        self.assign(case=-1, status=state.DONE, started=0, logged=0)

    def switch(self) -> int:
        """Switch the only lane's case, or start the next. Returns STEPPING unless it waits, or none is left."""
        self.make_room_for_events()
        self.pack.due = 1
        return native_entry(SCANNING, "switch_lanes")(self.pack)

    def make_room_for_events(self) -> None:
        """See that the next switch can log all its events."""
        run = self.run
        if 0 < run.event_room < run.logged + run.watches:
            self.attach(events=np.resize(self.arrays["events"], (2 * run.event_room, run.event_width)))
            run.event_room *= 2

    def make_room_for_samples(self, count: int) -> None:
        """Lengthen the samples of a single case, at most to its duration."""
        run, old = self.run, self.arrays["samples"]
        self.assign(sample_count=min(count, sample_count(self.scenario, run.duration)))
        self.attach(samples=np.empty((1, run.sample_count, run.kept_count)))
        self.arrays["samples"][:, : run.sample] = old[:, : run.sample]

    def load_sampler(self) -> None:
        """Sample by a kernel of the kept signals alone, which is compiled once for each choice of them."""
        self.pack.sampler, self.pack.sampled_states = self.kernels.sampler(self.kept, self.width)
        self.attach_indices(sampled=range(len(self.kept)))

    def load_implicit(self) -> None:
        """Add the implicit method, its kernels and its scratch space."""
        pack = self.pack
        library, sparsity = load_jacobian(self.scenario, ("factor", "substitute"), self.width)
        pack.implicit_step = native_address(IMPLICIT, "implicit_step", self.width)
        self.reserve_for_pack(argument=pack.states + 1, increments=6 * pack.states, factors=sparsity.factors)
        pack.factor, pack.substitute = library.address("factor"), library.address("substitute")

    def _lay_out_runs(self, log_events: bool) -> None:
        run, layout = self.run, self.layout
        signals, watches, milestones = layout.signal_slots, len(layout.watches), len(layout.milestones)
        address = self.kernels.library.address
        self.assign(
            **{name: address(name) for name in ("initial", "refresh", "rates", "observe", "decide")},
            **{name: native_address(SWITCHING, name) for name in ("begin", "resume", "tabulate")},
            size=layout.size,
            states=len(layout.state_owners),
            dynamic=layout.dynamic_states,
            guards=layout.searched_guards,
            ranked=len(layout.guard_owners),
            signals=signals,
            peaked=layout.peaked_slots,
            watches=watches,
            endings=len(layout.endings),
            figures=len(layout.figures),
            milestones=milestones,
            parameter_count=len(layout.parameters),
            kept_count=len(self.kept),
            row_width=len(Outcome) + 3 * signals + len(layout.figures) + milestones,
            event_width=3 + max((len(further) for *_, further in layout.watches), default=0),
            event_room=_FIRST_EVENTS + watches if log_events else 0,
            until=math.inf,
        )
        self.attach(events=np.empty((run.event_room, run.event_width)))
        kept = [run.guards + slot for slot in self.kept]
        self.attach_indices(**_index_lists(layout, run.event_width - 2), kept=kept, sampled=kept)
        self.reserve_for_runs(
            **dict.fromkeys(("y", "stage"), self.pack.states),
            **dict.fromkeys(("highest", "lowest"), signals),
            observed=run.guards + signals,
            decisions=layout.decisions,
            seen=watches,
            rise_counts=milestones,
            rises=RISE_WIDTH * RISE_RECORDS * milestones,
        )

    def _lay_out_pack(self) -> None:
        pack, library = self.pack, self.kernels.in_lanes(self.width)
        pack.rates, pack.observe = library.address("rates"), library.address("observe")
        pack.switch_lanes, pack.scan = (native_address(SCANNING, at, self.width) for at in ("switch_lanes", "scan"))
        pack.runs, pack.degree = ctypes.addressof(self.runs), 4
        pack.sampler, pack.sampled_states = pack.observe, pack.states
        vectors = ["y", "y_new", "y_inside", "k1", "k2", "k3", "k4", "k5", "k6", "k7", "stage", "scale"]
        self.reserve_for_pack(
            **dict.fromkeys(vectors, pack.states),
            **dict.fromkeys(("left", "middle", "right", "probe"), pack.guards + pack.signals),
            **dict.fromkeys(("highest", "lowest"), pack.signals),
            weights=pack.guards,
            polynomial=(DEGREE + 1) * pack.states,
        )


def _index_lists(layout: Layout, logged: int) -> dict[str, Sequence[int]]:
    """What the switching logic looks up. Each watch has so many `logged` slots, of which the first is its own."""
    watched = [[own, *more.values(), *[own] * logged][:logged] for _, own, _, more in layout.watches]
    return {
        "guard_owners": layout.guard_owners,
        "state_owners": layout.state_owners,
        "reset_starts": layout.reset_starts,
        "reset_targets": layout.reset_targets,
        "reset_sources": layout.reset_sources,
        "watch_slots": [slot for slots in watched for slot in slots],
        "ending_slots": layout.endings,
        "figure_slots": [figure.at for figure in layout.figures],
        "speed_slots": [speed for speed, _ in layout.milestones],
        "goal_slots": [goal.at for _, goal in layout.milestones],
    }
