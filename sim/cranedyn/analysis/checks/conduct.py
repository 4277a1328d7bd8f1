"""How one drive behaved, read from a summary alone, so that a sweep is judged like a single run."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from cranedyn.analysis.checks.check import Figures
from cranedyn.analysis.starting import sources
from cranedyn.description.scenario import Scenario
from cranedyn.elements.sources.torque import Source

STILL = 1e-6
"""A speed or a travel, in SI, under which a shaft stands."""
OLD_RESULT = "figures that this result lacks: repeat it with `cranedyn run RESULT`"


def any_of(masks: Any) -> Any:
    """Case by case, whether any of some masks is true."""
    return reduce(np.logical_or, masks, np.False_)


@dataclass(frozen=True)
class Conduct:
    """A drive and the figures of its run. A figure that the result lacks is NaN."""

    scenario: Scenario
    drive: str
    figures: Figures

    def __getitem__(self, figure: str) -> Any:
        return self.of(self.drive, figure)

    def of(self, owner: str, figure: str) -> Any:
        """A figure of any element."""
        return np.asarray(self.figures.get(f"{owner}.{figure}", np.nan), float)

    def parts(self, kind: str) -> list[Any]:
        """The drive's elements of a type."""
        return self.scenario.machine.of_type(kind, self.drive)

    @property
    def observed(self) -> bool:
        """Whether every stop, stall and run-away was recorded, which release 0.1 did not do."""
        return f"{self.drive}.stops" in self.figures

    @cached_property
    def kind(self) -> str:
        """As `Machine.kind` gives it."""
        return self.scenario.machine.kind(self.drive)

    @property
    def unit(self) -> str:
        """Of its travel."""
        return "m" if self.kind in ("hoist", "travel") else "rad"

    @property
    def mover(self) -> str:
        """What it moves, in a word."""
        return {"hoist": "hook", "travel": "trolley", "slew": "jib"}.get(self.kind, "last shaft")

    @cached_property
    def sources(self) -> dict[int, Source]:
        """Its motors and ideal torques, by index."""
        return sources(self.scenario, self.drive)

    @property
    def rollback_limit(self) -> float | None:
        """The permitted unasked travel, if one is set."""
        return self.scenario.checks.rollback if self.unit == "m" else self.scenario.checks.rollback_angle

    @cached_property
    def ends(self) -> list[str]:
        """The elements whose `speed` tells whether it moves: the drums, the jib, the trolley or the last shaft."""
        machine = self.scenario.machine
        last = [machine.elements[machine.working_end(self.drive)]]
        return [part.name for part in (self.parts("drum") if self.kind == "hoist" else last)]

    @property
    def moved(self) -> Any:
        """Whether its working end ever moved."""
        return any_of(np.abs(self.of(name, f"speed.{end}")) > STILL for name in self.ends for end in ("max", "min"))

    @property
    def moves_at_the_end(self) -> Any:
        """Whether its working end has not come to rest."""
        return any_of(np.abs(self.of(name, "speed.final")) > STILL for name in self.ends)

    @property
    def landed(self) -> Any:
        """Whether a load that hung at the start has reached the ground."""
        machine = self.scenario.machine
        return any_of(
            self.of(machine.elements[at].name, "height.min") < STILL - values.clearance
            for at, values in self.scenario.initial.items()
            if at in machine.drives[self.drive] and values.clearance is not None
        )

    @property
    def caught(self) -> Any:
        """Whether a shaft was broken on purpose, and the drive then stands with its load still in the air."""
        return self.suffers("broken") & ~self.moves_at_the_end & ~self.landed

    def fault_time(self, *channels: str) -> float:
        """When the first of some faults is commanded on the drive or on its load; NaN if at no set time."""
        scenario, times = self.scenario, []
        for (index, channel), command in scenario.commands.items():
            if channel in channels and index in scenario.machine.neighbours(self.drive) and command.values.any():
                times.append(command.times[max(int(np.argmax(command.values > 0)) - 1, 0)] * (command.values[0] <= 0))
        return float(min(times, default=np.nan))

    def suffers(self, *channels: str) -> bool:
        """Whether one of some faults is commanded within the run, or a trigger can bring it on."""
        scenario, near = self.scenario, self.scenario.machine.neighbours(self.drive)
        triggered = (key for trigger in scenario.triggers for key in trigger.commands)
        in_time = self.fault_time(*channels) < (scenario.duration or np.inf)
        return in_time or any(channel in channels and index in near for index, channel in triggered)

    @property
    def tripped(self) -> Any:
        """Whether a trigger fired."""
        return any_of(np.isfinite(self.of(trigger.name, "time")) for trigger in self.scenario.triggers)
