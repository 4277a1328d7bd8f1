"""One case that is run piece by piece, with commands that can be set between the pieces."""

import math

from cranedyn.errors import InputError
from cranedyn.integration import state
from cranedyn.integration.engines import engine_for
from cranedyn.integration.entries import compile_ahead, compile_parts_ahead, native_entry
from cranedyn.integration.feed import is_closure
from cranedyn.kernels.kernels import load_kernels
from cranedyn.operation.workspace import SEQUENCER, SequencedWorkspace
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Key, command_key

_FIRST_SAMPLES = 2**14


class _ControlledWorkspace(SequencedWorkspace):
    spare_pieces = 10_000


class LiveRun:
    """A run that waits at time 0. The scenario's duration is only the latest that it may end."""

    def __init__(self, scenario: Scenario, engine: str = "compiled", keep_signals: bool = True) -> None:
        compile_ahead(engine)
        compile_parts_ahead([SEQUENCER])
        kernels = load_kernels(scenario)
        self.space = space = _ControlledWorkspace(scenario, kernels, 1, keep_signals, True, _FIRST_SAMPLES)
        self._run, self._go, self._request = space.run, engine_for(engine, space), native_entry(SEQUENCER, "request")
        # Views of the tables are taken once, since a controller sets its commands many times.
        channels, elements = space.channels.table[0], scenario.machine.elements
        self._held_by = channels["held_by"]
        self._counts = [(channels[track]["count"], channels[track]["room"]) for track in ("written", "ramped")]
        self._closures = {key for key in space.channels.keys if is_closure(elements[key[0]], key[1])}
        self._channel, self._value = space.sequencers["requested_channel"], space.sequencers["requested_value"]
        self._run.until = 0.0
        self._go()

    @property
    def time(self) -> float:
        """The time that has been reached."""
        return float(self._run.t)

    @property
    def over(self) -> bool:
        """Whether it has finished, been ended or failed."""
        return bool(self._run.status != state.RUNNING)

    def advance(self, until: float = math.inf) -> None:
        """Run on to a time, or to the end."""
        run = self._run
        while run.status == state.RUNNING:
            full = (run.sample_count - 1) * run.sample_step if run.kept_count else math.inf
            grows = full < min(until, run.duration - run.sample_step)
            run.until = full if grows else until
            self._go()
            if not grows or self.over:
                break
            self.space.check_samples(run.sample_count + 1, run.t)
            self.space.make_room_for_samples(min(2 * run.sample_count, self.space.most_samples(1)))

    def hold(self, key: Key, value: float) -> bool:
        """Replace a command by a constant from now on. Returns False if a trigger holds that command."""
        at = self.space.channels.index[key]
        if self._held_by[at]:
            return False
        if any(count[at] + 16 > room[at] for count, room in self._counts):
            name = command_key(self.space.scenario.machine, *key)
            raise InputError(f"{name}: is set too often within its delay or its jerk_time. Advance by longer pieces.")
        self._channel[0], self._value[0] = at, min(max(value, 0.0), 1.0) if key in self._closures else value
        self._request(self._run)
        return True

    def signal(self, name: str) -> float:
        """A signal's present value."""
        return float(self._run.observed[self._run.guards + self.space.names.slots[name]])

    def signals(self) -> dict[str, float]:
        """Every signal's present value."""
        values = self._run.observed[self._run.guards : self._run.guards + self._run.signals]
        return {name: values[slot] for name, slot in self.space.names.slots.items()}

    def end(self) -> None:
        """End the run now, once what has been set has taken effect."""
        self._run.until = 0.0
        self.space.switch()
        if not self.over:
            self.space.pack.verdict[0] = state.DONE
            self.space.switch()
