"""The steps of a run, one group after another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cranedyn.description.scenario import Scenario
from cranedyn.description.steps import MOVES
from cranedyn.description.work import least_time
from cranedyn.integration.profiles import Profile
from cranedyn.operation.axis import Axis, CannotFinishError, Wait
from cranedyn.operation.moves import move
from cranedyn.operation.replanning import Planner


def time_allowed(scenario: Scenario) -> float:
    """For a run without a duration, a time that no sound set of steps needs."""
    pairs = zip(scenario.steps, scenario.work.drives, strict=True)
    times = [(least_time(scenario.machine, step, drive, scenario.work), step.action in MOVES) for step, drive in pairs]
    delays = sum(trigger.delay for trigger in scenario.triggers)
    return float(sum(20 * time + 300 if moves else time for time, moves in times) + delays + 1)


@dataclass
class _Task:
    number: int
    script: Iterator[Wait]
    call: int | None
    wake: float = 0.0


class Sequence:
    """Each step is a generator, which gives its commands and then yields the time until which it can wait."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._live = planner, planner.live
        self._scenario = scenario = planner.live.scenario
        self._axes = {drive: Axis(planner, drive, hands) for drive, hands in scenario.work.hands.items()}
        self._tasks: list[_Task] = []
        self._next = 0
        for number, step in enumerate(scenario.steps, 1):
            unit = "rad" if step.action == "slew" else "m"
            names = {"start": "s", "end": "s"} | (
                dict.fromkeys(("travel", "overtravel"), unit) if step.action in MOVES else {}
            )
            for name, in_unit in names.items():
                self._live.add_figure(f"step.{number}.{name}", in_unit, math.nan)

    @property
    def done(self) -> bool:
        """Whether every step has ended."""
        return not self._tasks and self._next == len(self._scenario.steps)

    @property
    def wake(self) -> float:
        """The time at which a step next has to go on, unless a guard calls before."""
        return min((task.wake for task in self._tasks), default=math.inf)

    def go_on(self, calls: list[int], now: float) -> None:
        """Carry on with the steps whose time has come or whose guard has called."""
        due = [task for task in self._tasks if task.wake <= now or task.call in calls]
        while not self._live.over:
            for task in due:
                self._resume(task)
            if self._tasks or self.done:
                return
            due = self._start_group()

    def conclude(self) -> None:
        """Say of a run that is over which step it has left unfinished. A last wait may be cut short."""
        live, tasks, self._tasks, steps = self._live, self._tasks, [], self._scenario.steps
        for task in tasks:
            self._note_travel(task.number)
        left = [*(task.number for task in tasks), *range(self._next + 1, len(steps) + 1)]
        left = [number for number in left if steps[number - 1].action != "wait"]
        if left and not live.message and live.time >= self._planner.schedule.duration * (1 - 1e-9):
            cure = "Give a longer duration, or leave it out" if live.scenario.duration else "It is far too slow"
            live.message = self._ending(left[0], f"has not finished when the time is up. {cure}")

    def _start_group(self) -> list[_Task]:
        steps, drives, first = self._scenario.steps, self._scenario.work.drives, self._next
        self._next += 1
        while self._next < len(steps) and steps[self._next].with_previous:
            self._next += 1
        for at in range(first, self._next):
            self._mark(at + 1, "start")
            call = self._axes[drives[at]].call if steps[at].action in MOVES else None
            self._tasks.append(_Task(at + 1, self._script(at, range(first, self._next)), call))
        return list(self._tasks)

    def _script(self, at: int, group: range) -> Iterator[Wait]:
        steps, work = self._scenario.steps, self._scenario.work
        step, drive = steps[at], work.drives[at]
        if step.action in MOVES:
            beside = [(steps[other], work.drives[other]) for other in group if steps[other].action in ("lift", "lower")]
            yield from move(self._axes[drive], step, beside)
        elif step.action != "wait":
            self._planner.command((work.loads[drive], "released"), Profile.constant(float(step.action == "release")))
        elif step.amount > 0:
            yield self._live.time + step.amount

    def _resume(self, task: _Task) -> None:
        if self._live.over:
            return
        try:
            task.wake = next(task.script)
        except StopIteration:
            self._tasks.remove(task)
            self._mark(task.number, "end")
            self._note_travel(task.number, ended=True)
        except CannotFinishError as error:
            self._live.end(self._ending(task.number, f"cannot finish: {error}"))

    def _ending(self, number: int, text: str) -> str:
        step = self._scenario.steps[number - 1]
        return f"ended at t = {self._live.time:.6g} s: step {number}, {step.text()}, {text}."

    def _mark(self, number: int, what: str) -> None:
        self._live.add_event(f"step {number}", f"{what}s")
        self._live.add_figure(f"step.{number}.{what}", "s", self._live.time)

    def _note_travel(self, number: int, ended: bool = False) -> None:
        if self._scenario.steps[number - 1].action in MOVES:
            axis = self._axes[self._scenario.work.drives[number - 1]]
            self._live.add_figure(f"step.{number}.travel", axis.unit, axis.travel - axis.origin)
            if ended:
                self._live.add_figure(f"step.{number}.overtravel", axis.unit, axis.heading * (axis.travel - axis.goal))
