"""One drive in a run, read from the summary alone, so that a sweep is judged like a single run."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from cranedyn.algebra.numeric import Condition, Value
from cranedyn.analysis.checks.check import Criterion, Figures, identifier
from cranedyn.description.commands import Command
from cranedyn.drives.drive import Drive
from cranedyn.elements.rigging.drum import Drum
from cranedyn.scenario.scenario import Scenario

STILL = 1e-6
"""The speed or the travel, in SI, under which a shaft counts as standing."""


def any_of(conditions: Iterable[Condition]) -> Condition:
    """Whether any of some conditions is true, for each case of a sweep."""
    return reduce(np.logical_or, conditions, np.False_)


@dataclass(frozen=True)
class DriveRun:
    """A drive and the summary of its run. `run["stops"]` is a value of the drive. A missing value is NaN."""

    scenario: Scenario
    name: str
    summary: Figures

    def __getitem__(self, key: str) -> Value:
        return self.of(self.name, key)

    def of(self, owner: str, key: str) -> Value:
        """A summary value of any element, like `of("rope", "force.max")`."""
        return np.asarray(self.summary.get(f"{owner}.{key}", np.nan), float)

    def extreme(self, owner: str, signal: str) -> Value:
        """A signal's value of the greatest size, with its sign."""
        high, low = self.of(owner, f"{signal}.max"), self.of(owner, f"{signal}.min")
        return np.where(high >= -low, high, low)

    def peak(self, owner: str, signal: str) -> Value:
        """A signal's greatest size, without its sign."""
        return np.abs(self.extreme(owner, signal))

    def turns_at_the_end(self, owner: str) -> Condition:
        """Whether an element's shaft has not come to rest when the run ends."""
        return np.abs(self.of(owner, "speed.final")) > STILL

    @property
    def drive(self) -> Drive:
        """What the drive is and what it can do."""
        return self.scenario.drives[self.name]

    @property
    def moves_load(self) -> bool:
        """Whether it lifts or swings a load, which a bare shaft does not."""
        return self.drive.lifts or self.drive.swings_load

    @property
    def has_motors(self) -> bool:
        """Whether it has a source other than an ideal torque."""
        return any(not source.ideal_torque for source in self.drive.sources.values())

    def waives(self, *criteria: Criterion) -> bool:
        """Whether `checks.waived` names all of some criteria, so that costly work on them can be left out."""
        return {criterion.id for criterion in criteria} <= set(map(identifier, self.scenario.checks.waived))

    def command(self, index: int) -> Command | None:
        """The command that the scenario writes for an element."""
        return self.scenario.commands.get((index, "command"))

    @property
    def rollback_limit(self) -> float | None:
        """The permitted uncommanded travel, if one is set."""
        limit: float | None = getattr(self.scenario.checks, self.drive.rollback_key)
        return limit

    @cached_property
    def ends(self) -> list[str]:
        """The elements whose `speed` tells whether it moves: its drums, or else its working end."""
        drums = self.drive.parts(Drum).values() if self.drive.lifts else ()
        return [part.name for part in drums or [self.scenario.machine.elements[self.drive.end]]]

    @property
    def starts_at_rest(self) -> Condition:
        """Whether its first source stands at the start of the run."""
        return np.equal(self.scenario.initial_speeds()[next(iter(self.drive.sources))], 0)

    @property
    def moved(self) -> Condition:
        """Whether its working end ever moved."""
        return any_of(self.peak(name, "speed") > STILL for name in self.ends)

    @property
    def moves_at_the_end(self) -> Condition:
        """Whether its working end has not come to rest."""
        return any_of(map(self.turns_at_the_end, self.ends))

    @property
    def landed(self) -> Condition:
        """Whether a load that hung at the start has reached the ground."""
        return any_of(
            self.of(self.scenario.machine.elements[index].name, "height.min") < STILL - values.clearance
            for index, values in self.scenario.initial.items()
            if index in self.drive.indices and values.clearance is not None
        )

    @property
    def caught(self) -> Condition:
        """Whether a shaft was broken on purpose, and the drive then stands with its load still in the air."""
        return self.has_fault("broken") & ~self.moves_at_the_end & ~self.landed

    @property
    def tripped(self) -> Condition:
        """Whether a trigger fired."""
        return any_of(np.isfinite(self.of(trigger.name, "time")) for trigger in self.scenario.triggers)

    @property
    def clutch_slipped(self) -> Condition:
        """Whether one of its clutches slipped."""
        return any_of(self.of(clutch.name, "loss.final") > STILL for clutch in self.drive.clutches.values())

    def fault_time(self, *channels: str) -> Value:
        """When a command or a step first causes one of some faults in the drive or its load; NaN if none does."""
        times: list[Value] = [np.nan]
        for (index, channel), command in self.scenario.commands.items():
            if channel in channels and index in self._neighbours and command.values.any():
                before = max(int(np.argmax(command.values > 0)) - 1, 0)
                times.append(0.0 if command.values[0] > 0 else command.times[before])
        for step, commands in self.scenario.work.commands.items():
            if self._among(commands, channels):
                times.append(self.of(f"step.{step + 1}", "start"))
        return reduce(np.fmin, times)

    def has_fault(self, *channels: str) -> bool:
        """Whether one of some faults is commanded within the run, or a trigger can cause it."""
        in_time = np.any(self.fault_time(*channels) < (self.scenario.duration or np.inf))
        return bool(in_time) or any(self._among(trigger.commands, channels) for trigger in self.scenario.triggers)

    def _among(self, keys: Iterable[tuple[int, str]], channels: tuple[str, ...]) -> bool:
        return any(channel in channels and index in self._neighbours for index, channel in keys)

    @cached_property
    def _neighbours(self) -> list[int]:
        return self.scenario.machine.neighbours(self.name)
