"""One case, run piece by piece, with its commands and parameters open to change between the pieces."""

import math
import threading
from collections.abc import Collection
from typing import Any

import numpy as np

from cranedyn import limits
from cranedyn.description.scenario import Scenario
from cranedyn.errors import InputError
from cranedyn.integration import state
from cranedyn.integration.engines import Progress, engine_for
from cranedyn.integration.entries import compile_ahead, native_entry
from cranedyn.integration.names import names_of
from cranedyn.integration.profiles import FREQUENCY, Floats
from cranedyn.integration.workspace import Workspace, longest_step
from cranedyn.kernels.kernels import load_kernels

_FIRST_SAMPLES = 2**14


class LiveRun:
    """A run that waits at time 0. The scenario's duration is only the latest that it may end."""

    def __init__(
        self,
        scenario: Scenario,
        engine: str = "compiled",
        keep: Collection[str] | bool = True,
        log_events: bool = True,
        cancelled: threading.Event | None = None,
        progress: Progress | None = None,
    ) -> None:
        """`keep` says which signals to sample."""
        compile_ahead(engine)
        kernels = load_kernels(scenario)
        self.scenario, self.layout, self.names = scenario, kernels.layout, names_of(scenario, kernels.layout)
        self.columns, kept = self.names.select(keep)
        self.space = space = Workspace(scenario, kernels, 1, kept, log_events, sample_room=_FIRST_SAMPLES)
        self.p: Floats = space.arrays["p"]
        """The parameter vector. What is written to it counts from the next `advance` or `settle`."""
        self.message = ""
        self.events: list[tuple[float, str, str]] = []
        self.figures: dict[str, tuple[str, float]] = {}
        self._run, self._raised, self._room = space.run, space.arrays["raised"], _FIRST_SAMPLES
        self._tabulate = native_entry("switching", "tabulate")
        self._go = engine_for(engine, space, cancelled, progress)
        self._run.calls, self._run.until = len(self.layout.calls), 0.0
        self._go()

    @property
    def time(self) -> float:
        """The time that has been reached."""
        return float(self._run.t)

    @property
    def over(self) -> bool:
        """Whether it has finished, been ended or failed."""
        return bool(self._run.status != state.RUNNING)

    def advance(self, until: float = math.inf) -> list[int]:
        """Run on to a time, to the end, or to a switch that sets call modes. Returns those modes' places in `p`."""
        run = self._run
        while run.status == state.RUNNING:
            # The run halts here whether it keeps samples or not, so that keeping them changes no figure.
            full = (self._room - 1) * run.sample_step
            run.until = min(until, full)
            self._go()
            if run.called or until <= full or self.over:
                break
            self._grow()
        if not run.called:
            return []
        places = [place for place, raised in zip(self.layout.calls, self._raised, strict=True) if raised]
        run.called = self._raised[:] = 0
        return places

    def settle(self) -> None:
        """Let the modes and signals follow what has been written, with no time passing."""
        self.space.attend()

    def signal(self, name: str) -> float:
        """A signal's present value."""
        return float(self._run.observed[self._run.guards + self.names.slots[name]])

    def signals(self) -> dict[str, float]:
        """Every signal's present value."""
        values = self._run.observed[self._run.guards : self._run.guards + self._run.signals]
        return {name: values[slot] for name, slot in self.names.slots.items()}

    def figure(self, name: str) -> float:
        """A figure as it would be if the run ended now."""
        self._tabulate(self._run)
        return float(self.space.arrays["table"][0, self.names.columns[name]])

    @property
    def pending(self) -> Floats:
        """The rows of the schedule that have not been passed."""
        return np.array(self.space.arrays["schedule"][self._run.piece : self._run.last_piece])

    def reschedule(self, rows: Any) -> None:
        """Replace the pending rows by these, which are in the order of time."""
        run, pack, rows = self._run, self.space.pack, np.array(rows, float).reshape(-1, state.PIECE_WIDTH)
        self.space.attach(schedule=rows)
        run.piece, run.last_piece = 0, len(rows)
        pack.longest_step = min(pack.longest_step, longest_step(rows[:, FREQUENCY].max(initial=0.0)))

    def end(self, message: str = "") -> None:
        """End the run now: as "ok", or with a message as "ended"."""
        self._run.until = 0.0
        self.settle()
        if not self.over:
            self.message, self.space.pack.verdict[0] = message, state.DONE
            self.settle()

    def add_event(self, element: str, label: str, time: float | None = None) -> None:
        """Put an event into the result, by default at the present time."""
        self.events.append((self.time if time is None else time, element, label))

    def add_figure(self, name: str, unit: str, value: float) -> None:
        """Put a figure into the result."""
        self.figures[name] = unit, value

    def _grow(self) -> None:
        run = self._run
        if run.kept_count:
            most = min(limits.SAMPLES, limits.VALUES_IN_MEMORY // run.kept_count)
            if self._room >= most:
                raise InputError(
                    f"sample: at t = {run.t:.6g} s the run has {most} samples, its limit. Give a longer one."
                )
            self.space.make_room_for_samples(min(2 * self._room, most))
            self._room = min(2 * self._room, most)
        else:
            self._room *= 2
