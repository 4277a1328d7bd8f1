"""Runs a scenario whose commands depend on the run: it acts whenever a trigger fires or a step has to go on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from cranedyn.description.scenario import Scenario
from cranedyn.description.triggers import Trigger
from cranedyn.integration.live import LiveRun
from cranedyn.integration.orders import Halt
from cranedyn.integration.profiles import Profile
from cranedyn.operation.replanning import Planner
from cranedyn.operation.sequence import Sequence, time_allowed

Start = Callable[[Scenario], LiveRun]
_SAME_TIME, _MOMENT = 1e-12, 1e-6


def needs_supervisor(scenario: Scenario) -> bool:
    """Whether its schedule cannot be known beforehand."""
    return bool(scenario.steps or scenario.triggers)


def supervise(scenario: Scenario, start: Start) -> LiveRun:
    """Run one case to its end. `start` makes the run."""
    supervisor = Supervisor(scenario, start)
    supervisor.advance(math.inf)
    return supervisor.live


def lasting(scenario: Scenario, duration: float) -> Scenario:
    """A copy with another duration."""
    return replace(scenario, header=scenario.header.with_value(["duration"], duration))


class Supervisor:
    """A run with its triggers and its steps."""

    def __init__(self, scenario: Scenario, start: Start) -> None:
        open_ended = scenario.duration is None and bool(scenario.steps)
        self.live = live = start(lasting(scenario, time_allowed(scenario)) if open_ended else scenario)
        self.planner = Planner(live)
        self._sequence = Sequence(self.planner) if scenario.steps else None
        # The result keeps the inputs as they were given.
        live.scenario, self._open_ended = scenario, open_ended
        self._armed = {live.layout.handles[f"trigger.{at}"]: trigger for at, trigger in enumerate(scenario.triggers)}
        self._due: list[tuple[float, Trigger]] = []
        for trigger in scenario.triggers:
            live.add_figure(f"{trigger.name}.time", "s", math.nan)
        self._act(live.advance(0.0))

    def advance(self, until: float) -> None:
        """Run on to a time, or to the end."""
        live, sequence = self.live, self._sequence
        while not live.over:
            self.planner.flush()
            wake = min(until, self._due[0][0] if self._due else until, sequence.wake if sequence else until)
            calls = live.advance(wake)
            if calls or self._due or sequence:
                self._act(calls)
            if not calls and live.time + _SAME_TIME * max(live.time, 1.0) >= until:
                break
        if live.over and sequence:
            sequence.conclude()

    def _act(self, calls: list[int]) -> None:
        live, sequence = self.live, self._sequence
        for place in calls:
            if place in self._armed:
                self._fire(self._armed.pop(place))
        now = live.time + _SAME_TIME * max(live.time, 1.0)
        while self._due and self._due[0][0] <= now and not live.over:
            self._command(self._due.pop(0)[1])
        if sequence and not live.over:
            sequence.go_on(calls, now)
            if self._open_ended and sequence.done and not self._due:
                self.planner.flush()
                live.end()

    def _fire(self, trigger: Trigger) -> None:
        live = self.live
        live.add_event(trigger.name, "fires")
        live.add_figure(f"{trigger.name}.time", "s", live.time)
        self._due = sorted([*self._due, (live.time + trigger.delay, trigger)], key=lambda entry: entry[0])
        # The request outlasts the delay, so that the commands take it over with no gap.
        for drive, ways in self._stopped_by(trigger):
            self.planner.halt(
                drive, f"{trigger.name} {ways}", Halt(live.time, live.time + trigger.delay + _MOMENT, ways)
            )

    def _stopped_by(self, trigger: Trigger) -> Iterator[tuple[str, tuple[int, ...]]]:
        """A stop counts from the firing, so that its distance has the trigger's delay in it."""
        schedule = self.planner.schedule
        for (index, channel), command in trigger.commands.items():
            drive, last = schedule.drives[index], float(command.values[-1])
            crew = schedule.crews[drive]
            if (index in crew.brakes and last > 0) or (index in crew.sources and last == 0):
                yield drive, (1, -1)
            elif index in crew.sources and channel == "command":
                yield drive, (-1,) if last > 0 else (1,)

    def _command(self, trigger: Trigger) -> None:
        if trigger.delay:
            self.live.add_event(trigger.name, "acts")
        for key, command in trigger.commands.items():
            self.planner.command(key, Profile.of(command).delayed(self.live.time), trigger.name)
