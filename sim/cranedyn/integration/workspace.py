"""The memory in which a batch of cases of one structure is run."""

import ctypes
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from cranedyn.description.scenario import Scenario
from cranedyn.description.sizes import sample_count
from cranedyn.integration import state
from cranedyn.integration.binding import parameters
from cranedyn.integration.schedule import schedules
from cranedyn.integration.state import DEGREE, MOST_LANES, PACE_RECORDS, PACE_WIDTH, Outcome, Pack, Run
from cranedyn.kernels.cache import ENGINE, cached
from cranedyn.kernels.kernels import Kernels, load_jacobian
from cranedyn.kernels.layout import Layout

_PARTS = {
    "switching": "the switching logic",
    "scanning": "the search for events",
    "fitting": "the link to solve_ivp",
    "stepping": "the compiled engine",
    "implicit": "the implicit method",
}
_STEPPERS = {"auto": state.AUTO, "explicit": state.EXPLICIT, "implicit": state.IMPLICIT}
_STEPS_PER_SINE = 16
_FIRST_EVENTS = 256
_FEWEST_IN_LANES = 3
_ALIGNMENT = 8 * MOST_LANES
_WORDS = {record: {name: getattr(record, name).offset // 8 for name, *_ in record._fields_} for record in (Run, Pack)}


@cache
def native_address(part: str, name: str, width: int = 1) -> int:
    """The address of one of the engine's entry points."""

    def build() -> Any:
        from cranedyn.integration.native.build import build

        return build(part, width)

    what = _PARTS[part] + (" for many cases at once" if width > 1 else "")
    return cached((part, width), ENGINE, what, build).library.address(name)


@cache
def native_entry(part: str, name: str, width: int = 1) -> Callable[[Any], int]:
    """An entry point as a function, which releases the GIL."""
    record = Run if part == "switching" else Pack
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.POINTER(record))(native_address(part, name, width))


def lanes_for(cases: int) -> int:
    """How many cases to step at once. The results are the same to the last bit for any number."""
    return MOST_LANES if cases >= _FEWEST_IN_LANES else 1


def longest_step(frequency: float) -> float:
    """A drive at rest has no error to limit its steps, yet a sine of this angular frequency may free it."""
    return math.tau / frequency / _STEPS_PER_SINE if frequency else math.inf


class Workspace:
    """A `Pack`, a `Run` for each of its lanes, and the arrays that they point to."""

    def __init__(
        self,
        scenario: Scenario,
        kernels: Kernels,
        cases: int,
        kept: Sequence[int],
        log_events: bool,
        sample_room: int | None = None,
        width: int = 1,
    ) -> None:
        """`kept` are the slots of the signals to sample, and `sample_room` the samples to make room for at first.

        Events are logged only with one lane.
        """
        self.kernels, self.layout, self.kept, self.width = kernels, kernels.layout, tuple(kept), width
        self.runs, self.pack = (Run * width)(), Pack()
        self.run: Run = self.runs[0]
        self.arrays: dict[str, Any] = {}
        """By their names in the records. Of those that each lane has for itself, the first lane's."""
        self._run_words = np.frombuffer(self.runs, np.uint64).reshape(width, -1)
        self._pack_words = np.frombuffer(self.pack, np.uint64)
        self._blocks: list[Any] = []
        self._attend, self._sample_room = native_entry("scanning", "attend", width), sample_room
        self._lay_out_runs(log_events)
        self._lay_out_pack()
        self.bind(scenario, cases)

    def bind(self, scenario: Scenario, cases: int) -> None:
        """Make ready to run the cases of a scenario, which has the structure of the first."""
        self.scenario, layout, solver, pack = scenario, self.layout, scenario.solver, self.pack
        speeds = scenario.initial_speeds()
        rows, tables = parameters(scenario, layout, cases, speeds)
        schedule, pieces, frequency = schedules(scenario, layout, cases, speeds)
        samples = sample_count(scenario) if self.kept else 0
        self.assign(
            duration=scenario.duration,
            sample_step=scenario.header.sample,
            sample_count=min(samples, self._sample_room or samples),
            rtol=solver.rtol,
            max_events=int(solver.max_events),
        )
        pack.cases, pack.max_steps, pack.stepper = cases, solver.max_steps, _STEPPERS[solver.stepper]
        pack.longest_step = longest_step(frequency)
        self.attach(
            parameters=rows,
            schedule=schedule,
            pieces=np.asarray(pieces, np.int64),
            atol=solver.atol * np.array(layout.state_scales),
        )
        self._own_p, self._lanes_p = (
            self._for_runs(p=layout.size + len(tables)),
            self._for_pack(p=layout.size + len(tables)),
        )
        self._own_p[:, layout.size :] = tables
        self._lanes_p[layout.size :] = self._own_p.T[layout.size :]
        self.rewind()

    def rewind(self) -> None:
        """Go back to before the first case, with new arrays for the results."""
        run, cases = self.run, self.pack.cases
        self.attach(table=np.empty((cases, run.row_width)), samples=np.empty((cases, run.sample_count, run.kept_count)))
        self.assign(case=-1, status=state.DONE, started=0, logged=0)

    def assign(self, **values: Any) -> None:
        """Set fields of the pack and of every run, wherever they have them."""
        for name, value in values.items():
            for record in self.runs if name in _WORDS[Run] else ():
                setattr(record, name, value)
            if name in _WORDS[Pack]:
                setattr(self.pack, name, value)

    def attach(self, **arrays: Any) -> None:
        """Point fields at arrays that all lanes share, and keep those alive."""
        for name, array in arrays.items():
            self.arrays[name] = array = np.ascontiguousarray(array)
            self._point(name, array.ctypes.data)

    def attend(self) -> int:
        """Switch the only lane's case, or start the next. Returns STEPPING unless it waits, or none is left."""
        self.make_room_for_events()
        self.pack.due = 1
        return self._attend(self.pack)

    def make_room_for_events(self) -> None:
        """See that the next switch can log all its events."""
        run = self.run
        if 0 < run.event_room < run.logged + run.watches:
            self.attach(events=np.resize(self.arrays["events"], (2 * run.event_room, run.event_width)))
            run.event_room *= 2

    def make_room_for_samples(self, count: int) -> None:
        """Lengthen the samples of a single case, at most to its duration."""
        run, old = self.run, self.arrays["samples"]
        self.assign(sample_count=min(count, sample_count(self.scenario)))
        self.attach(samples=np.empty((1, run.sample_count, run.kept_count)))
        self.arrays["samples"][:, : run.sample] = old[:, : run.sample]

    def load_sampler(self) -> None:
        """Sample by a kernel of the kept signals alone, which is compiled once for each choice of them."""
        self.pack.sampler, self.pack.sampled_states = self.kernels.sampler(self.kept, self.width)
        self._blocks.append(slots := np.arange(len(self.kept), dtype=np.int64))
        self._pack_words[_WORDS[Pack]["kept"]] = slots.ctypes.data

    def load_implicit(self) -> None:
        """Add the implicit method, its kernels and its scratch space."""
        pack = self.pack
        library, sparsity = load_jacobian(self.scenario, ("factor", "substitute"), self.width)
        pack.implicit_step = native_address("implicit", "implicit_step", self.width)
        pack.factor, pack.substitute = library.address("factor"), library.address("substitute")
        self._blocks.append(
            self._for_pack(argument=pack.states + 1, increments=6 * pack.states, factors=sparsity.factors)
        )

    def _lay_out_runs(self, log_events: bool) -> None:
        run, layout = self.run, self.layout
        for name in ("initial", "refresh", "rates", "observe", "decide"):
            setattr(run, name, self.kernels.library.address(name))
        run.tabulate = native_address("switching", "tabulate")
        run.dynamic, run.guards, run.signals = layout.dynamic_states, layout.searched_guards, layout.signal_slots
        run.ranked, run.watches, run.endings = len(layout.guard_owners), len(layout.watches), len(layout.endings)
        run.figures, run.milestones = len(layout.figures), len(layout.milestones)
        run.parameter_count, run.kept_count, run.until = len(layout.parameters), len(self.kept), math.inf
        run.row_width = len(Outcome) + 3 * run.signals + run.figures + run.milestones
        run.event_width = 3 + max((len(further) for *_, further in layout.watches), default=0)
        run.event_room = _FIRST_EVENTS + run.watches if log_events else 0
        self._run_words[1:] = self._run_words[0]

        self.attach(events=np.empty((run.event_room, run.event_width)))
        lists = _index_lists(layout, run.event_width - 2) | {"kept": [run.guards + slot for slot in self.kept]}
        block = np.array([index for indices in lists.values() for index in indices], np.int64)
        for name, address in _addresses(block, {name: len(indices) for name, indices in lists.items()}):
            self._point(name, address)
        states, paces, calls = len(layout.state_owners), PACE_WIDTH * PACE_RECORDS * run.milestones, len(layout.calls)
        scratch = {"y": states, "stage": states, "observed": run.guards + run.signals, "decisions": layout.decisions}
        scratch |= {"seen": run.watches, "unsettled": calls, "highest": run.signals, "lowest": run.signals}
        self._blocks += [block, self._for_runs(**scratch, raised=calls, pace_counts=run.milestones, paces=paces)]

    def _lay_out_pack(self) -> None:
        pack, run, library = self.pack, self.run, self.kernels.in_lanes(self.width)
        pack.rates, pack.observe = library.address("rates"), library.address("observe")
        pack.begin, pack.resume = (native_address("switching", name) for name in ("begin", "resume"))
        pack.attend, pack.scan = (native_address("scanning", name, self.width) for name in ("attend", "scan"))
        pack.runs, pack.size, pack.states = ctypes.addressof(self.runs), self.layout.size, len(self.layout.state_owners)
        pack.dynamic, pack.guards, pack.signals, pack.degree = run.dynamic, run.guards, run.signals, 4
        pack.sampler, pack.sampled_states = pack.observe, pack.states
        pack.peaked = self.layout.peaked_slots
        vectors = ["y", "y_new", "y_inside", "k1", "k2", "k3", "k4", "k5", "k6", "k7", "stage", "scale"]
        sizes = dict.fromkeys(vectors, pack.states) | {"polynomial": (DEGREE + 1) * pack.states}
        sizes |= dict.fromkeys(("left", "middle", "right", "probe", "weights"), run.guards + run.signals)
        self._blocks.append(self._for_pack(**sizes, highest=run.signals, lowest=run.signals))

    def _for_runs(self, **sizes: int) -> Any:
        """Zeroed arrays for each run, in one block with a row for each."""
        block = np.zeros((self.width, sum(sizes.values())))
        rows, first = np.arange(self.width, dtype=np.uint64) * np.uint64(block.strides[0]), block.ctypes.data
        for name, address in _addresses(block, sizes):
            self._run_words[:, _WORDS[Run][name]] = rows + np.uint64(address)
            self.arrays[name] = block[0, (address - first) // 8 :][: sizes[name]]
        return block

    def _for_pack(self, **sizes: int) -> Any:
        """Zeroed arrays with a column for each lane, in one block that is aligned for the widest vector."""
        spare = np.zeros(sum(sizes.values()) * self.width + MOST_LANES)
        block = spare[-spare.ctypes.data % _ALIGNMENT // 8 :][: len(spare) - MOST_LANES].reshape(-1, self.width)
        for name, address in _addresses(block, {name: size * self.width for name, size in sizes.items()}):
            self._pack_words[_WORDS[Pack][name]] = address
        return block

    def _point(self, name: str, address: int) -> None:
        if name in _WORDS[Run]:
            self._run_words[:, _WORDS[Run][name]] = address
        if name in _WORDS[Pack]:
            self._pack_words[_WORDS[Pack][name]] = address


def _addresses(block: Any, sizes: Mapping[str, int]) -> list[tuple[str, int]]:
    address, found = block.ctypes.data, []
    for name, size in sizes.items():
        found.append((name, address))
        address += 8 * size
    return found


def _index_lists(layout: Layout, logged: int) -> dict[str, Sequence[int]]:
    """What the switching logic looks up. Each watch has so many `logged` slots, of which the first is its own."""
    return {
        "guard_owners": layout.guard_owners,
        "state_owners": layout.state_owners,
        "reset_starts": layout.reset_starts,
        "reset_targets": layout.reset_targets,
        "reset_sources": layout.reset_sources,
        "watch_slots": [
            at for _, own, _, more in layout.watches for at in [own, *more.values(), *[own] * logged][:logged]
        ],
        "call_slots": layout.calls,
        "ending_slots": layout.endings,
        "figure_slots": [figure.at for figure in layout.figures],
        "pace_slots": [pace for pace, _ in layout.milestones],
        "goal_slots": [goal.at for _, goal in layout.milestones],
    }
