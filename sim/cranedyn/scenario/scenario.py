"""A machine and what is done with it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.commands import Command
from cranedyn.description.design import Design
from cranedyn.description.initial import STEADY, Initial, given_speeds, initial_rules, spread_speeds
from cranedyn.description.machine import Machine
from cranedyn.description.measurement import Measurement
from cranedyn.description.settings import Checks, Figure, Header, Site, Solver
from cranedyn.description.steps import Step
from cranedyn.description.sweep import Sweep
from cranedyn.drives.drive import Drive
from cranedyn.drives.kinds import drives_of
from cranedyn.elements.base import prefixed
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Rule, Spec
from cranedyn.files.cache import class_key
from cranedyn.files.documents import Document
from cranedyn.scenario.first_speeds import commanded_speeds, steady_rules
from cranedyn.scenario.step_drives import Work
from cranedyn.scenario.step_speeds import steady_speeds, step_rules
from cranedyn.scenario.triggers import Trigger, command_key

TABLES: dict[str, type[Spec]] = {
    "solver": Solver,
    "site": Site,
    "checks": Checks,
    "figure": Figure,
    "measurement": Measurement,
    "design": Design,
}
"""The tables of a file that are plain sets of keys. Each is the attribute of that name."""


@dataclass(frozen=True)
class Scenario:
    """A checked description, in SI. `load` makes one; `with_values` makes a changed copy."""

    header: Header
    machine: Machine
    solver: Solver
    site: Site
    checks: Checks
    figure: Figure
    initial: dict[int, Initial] = field(default_factory=dict)
    commands: dict[tuple[int, str], Command] = field(default_factory=dict)
    """The timed commands, by an element's index and its channel."""
    sweep: Sweep | None = None
    source: str = "scenario"
    """What messages call it: the file's path."""
    measurement: Measurement = field(default_factory=Measurement)
    steady: bool = False
    """Whether it starts in steady running."""
    reader: "Callable[..., Scenario] | None" = field(default=None, repr=False, compare=False)
    """What made it from a document, and so can make a changed copy."""
    design: Design = field(default_factory=lambda: Design.parse({}))
    triggers: tuple[Trigger, ...] = ()
    steps: tuple[Step, ...] = ()
    work: Work = field(default_factory=lambda: Work([], {}, {}, {}))
    """Which drive and which elements do the steps."""
    arrays: Mapping[str, Value] = field(default_factory=dict, repr=False, compare=False)
    """What `with_arrays` has put in."""

    @property
    def title(self) -> str:
        """The title."""
        return self.header.title

    @property
    def duration(self) -> float | None:
        """The time to simulate; None for a bare model, and where the steps decide it."""
        return self.header.duration

    @cached_property
    def drives(self) -> dict[str, Drive]:
        """The machine's drives on this site, by name."""
        return drives_of(self.machine, self.site)

    def element(self, name: str) -> Any:
        """The element with a name; in a counted branch, its first copy."""
        return self.machine.elements[self.machine.named(name)[0]]

    def largest_command(self, index: int) -> float:
        """The size of the largest value under `[commands]` for the element at an index; 0 if it has no command."""
        if (command := self.commands.get((index, "command"))) is None:
            return 0.0
        return float(abs(command.sine.amplitude if command.sine else np.abs(command.values).max()))

    @property
    def faults(self) -> set[tuple[int, str]]:
        """The faults that may befall the run, by element index and channel. Only these are in its equations."""
        keys = [*self.commands, *(key for trigger in self.triggers for key in trigger.commands)]
        keys += self.work.commanded
        return {(index, name) for index, name in keys if name in self.machine.elements[index].faults}

    def structure(self) -> tuple[object, ...]:
        """All that the equations depend on. It holds no name and no number of the user's."""
        solver, machine = self.solver, self.machine
        stepped = sorted((machine.number(drive), own.braked) for drive, own in self.work.actuators.items())
        operation = sorted(self.faults), [trigger.output for trigger in self.triggers], stepped
        kinds = [class_key(type(drive)) for drive in self.drives.values()]
        return (*machine.structure(solver.reduction), kinds, solver.friction, self.steady, *operation)

    def with_values(self, values: Mapping[str, object], *, warn: bool = True) -> "Scenario":
        """Return a checked copy with some keys changed.

        Args:
            values: New values by dotted key, with their units, as for `--set`: {"load.mass": "8 t"}.
            warn: False to issue no InputWarning about unlikely values.

        Raises:
            InputError: A key is unknown, or a value breaks a rule.
        """
        assert self.reader is not None, "a scenario comes from `load`"
        document = self.document()
        # The default tolerances follow from the rest, which may now become a sweep or cease to be one.
        for name in {"rtol", "atol"} - self.solver.model_fields_set:
            del document["solver"][name]
        return self.reader(document, values, source=self.source, warn=warn)

    def with_arrays(self, arrays: Mapping[str, Value]) -> "Scenario":
        """Return an unchecked copy in which numeric keys hold `arrays` in SI, with one value for each case."""
        of_elements, initial, site = {}, dict(self.initial), self.site
        steps, triggers = list(self.steps), {trigger.name: trigger for trigger in self.triggers}
        for name, values in arrays.items():
            owner, *path = name.split(".")
            if owner == "step" and path[0].isdecimal():
                steps[int(path[0]) - 1] = steps[int(path[0]) - 1].with_value(path[1:], values)
            elif owner in triggers:
                triggers[owner] = triggers[owner].with_value(path, values)
            elif owner == "site":
                site = site.with_value(path, values)
            elif owner == "initial":
                for index in self.machine.named(path[0]):
                    initial[index] = initial[index].with_value(path[1:], values)
            else:
                of_elements[name] = values
        return replace(
            self,
            machine=self.machine.with_values(of_elements),
            initial=initial,
            site=site,
            steps=tuple(steps),
            triggers=tuple(triggers.values()),
            arrays={**self.arrays, **arrays},
        )

    def case(self, at: int) -> "Scenario":
        """Return the case with the index `at` of a scenario from `with_arrays`, in plain numbers."""
        numbers = {name: float(np.ravel(values)[at]) for name, values in self.arrays.items() if np.ndim(values)}
        return self.with_arrays(numbers) if numbers else self

    def document(self) -> Document:
        """Everything as one TOML document that stands alone, with SI units and every default."""
        names = [element.name for element in self.machine.elements]
        tables = {name: getattr(self, name).document() for name in TABLES} | {
            "initial": {names[index]: values.document() for index, values in self.initial.items()}
            | ({STEADY: True} if self.steady else {}),
            "commands": {command_key(self.machine, *key): command.document() for key, command in self.commands.items()},
            "step": [step.document() for step in self.steps],
            "trigger": [trigger.document(self.machine) for trigger in self.triggers],
            "sweep": self.sweep.document() if self.sweep else {},
            "drive": self.machine.document(),
        }
        return self.header.document() | {name: content for name, content in tables.items() if content}

    def examine(self, kind: str) -> Iterator[Rule]:
        """Yield the "rules" or the "warnings" of every table, as `kind` says."""
        yield from self.header.examine(kind)
        for name in TABLES:
            yield from prefixed(f"{name}.", getattr(self, name).examine(kind))
        for element in self.machine.elements:
            yield from prefixed(f'element "{element.name}": ', element.examine(kind))
        for index, values in self.initial.items():
            yield from prefixed(f"initial: {self.machine.elements[index].name}.", values.examine(kind))
        for number, step in enumerate(self.steps, 1):
            yield from prefixed(f"step {number}: ", step.examine(kind))

    def rules(self) -> Iterator[Rule]:
        """All that must hold for a case to be run. Later rules may rely on the earlier ones."""
        yield from self.examine("rules")
        for drive in self.drives.values():
            yield from drive.rules()
        yield from self.machine.rules(self.solver.reduction)
        yield from initial_rules(self.machine, self.initial, self.solver.reduction)
        if self.steady:
            yield from steady_rules(self.machine, self._first_speeds)
        for index, channel in sorted(self.faults):
            element = self.machine.elements[index]
            reduced = self.solver.reduction != "full" and (
                self.machine.topology.has(index, Role.ELASTIC_LINK) or self.solver.reduction == "rigid"
            )
            message = f'a {self.solver.reduction} model cannot show this. Use the reduction "full".'
            yield Rule(reduced, f"commands: {element.name}.{channel}", message)
        for trigger in self.triggers:
            yield from trigger.rules()
        if self.steps:
            yield from step_rules(self.drives, self.steps, self.work, self.initial_speeds(), self.steady)

    def initial_speeds(self) -> list[Value]:
        """Each element's speed at the start, on its output side."""
        return spread_speeds(self.machine, self._first_speeds, self.solver.reduction)

    @cached_property
    def _first_speeds(self) -> dict[int, Value]:
        known = given_speeds(self.machine, self.initial)
        if self.steady:
            known = steady_speeds(self.drives, self.steps, self.work) | known
        if self.steady or any(s.prescribes_motion for drive in self.drives.values() for s in drive.sources.values()):
            return commanded_speeds(self.drives.values(), self.commands, known, self.steady) | known
        return known
