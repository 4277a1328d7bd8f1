"""A machine and what is done with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cranedyn.description.commands import Command
from cranedyn.description.machine import Machine
from cranedyn.description.measurement import Measurement
from cranedyn.description.settings import Checks, Figure, Header, Initial, Site, Solver
from cranedyn.description.sweep import Sweep
from cranedyn.elements.base import given, prefixed
from cranedyn.elements.spec import Rule
from cranedyn.files.documents import Document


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
    """By element index and channel."""
    sweep: Sweep | None = None
    source: str = "scenario"
    """What messages call it: the file's path."""
    measurement: Measurement = field(default_factory=Measurement)

    @property
    def title(self) -> str:
        """The title."""
        return self.header.title

    @property
    def duration(self) -> float | None:
        """The time to simulate; None for a bare model."""
        return self.header.duration

    def element(self, name: str) -> Any:
        """The element with a name."""
        return self.machine.elements[self.machine.index(name)]

    def structure(self) -> tuple[object, ...]:
        """All that the equations depend on. It holds no name and no number of the user's."""
        machine, drives = self.machine, list(self.machine.drives)
        return (
            [(type(element).__name__, *element.structure()) for element in machine.elements],
            list(machine.drives.values()),
            [tuple(map(drives.index, pair)) for pair in machine.joints],
            sorted(machine.rigid(self.solver.reduction)),
            self.solver.friction,
        )

    def with_values(self, values: Mapping[str, Any], *, warn: bool = True) -> "Scenario":
        """A copy with keys changed as by `--set`, such as {"load.mass": "8 t"}."""
        from cranedyn.description.loader import from_document

        return from_document(self.document(), values, source=self.source, warn=warn)

    def with_arrays(self, arrays: Mapping[str, Any]) -> "Scenario":
        """A copy, unchecked, in which keys that are `Target.arrayed` hold one SI value a case."""
        elements, initial, site = list(self.machine.elements), dict(self.initial), self.site
        for name, values in arrays.items():
            owner, *path = name.split(".")
            if owner == "site":
                site = site.with_value(path, values)
            elif owner == "initial":
                index = self.machine.index(path[0])
                initial[index] = initial[index].with_value(path[1:], values)
            else:
                index = self.machine.index(owner)
                elements[index] = elements[index].with_value(path, values)
        return replace(self, machine=Machine(tuple(elements), self.machine.drives), initial=initial, site=site)

    def document(self) -> Document:
        """Everything as one TOML document that stands alone, with SI units and every default."""
        names = [element.name for element in self.machine.elements]
        tables = {
            "solver": self.solver.document(),
            "site": self.site.document(),
            "checks": self.checks.document(),
            "figure": self.figure.document(),
            "measurement": self.measurement.document(),
            "initial": {names[index]: values.document() for index, values in self.initial.items()},
            "commands": {
                names[index] + ("" if channel == "command" else f".{channel}"): command.document()
                for (index, channel), command in self.commands.items()
            },
            "sweep": self.sweep.document() if self.sweep else {},
            "drive": {
                drive: [self.machine.elements[index].document() for index in span]
                for drive, span in self.machine.drives.items()
            },
        }
        return self.header.document() | {name: content for name, content in tables.items() if content}

    def examine(self, kind: str) -> Iterator[Rule]:
        """The "rules" or the "doubts" of every table."""
        yield from self.header.examine(kind)
        for name in ("solver", "site", "checks", "measurement"):
            yield from prefixed(f"{name}.", getattr(self, name).examine(kind))
        for element in self.machine.elements:
            yield from prefixed(f'element "{element.name}": ', element.examine(kind))
        for index, values in self.initial.items():
            yield from prefixed(f"initial: {self.machine.elements[index].name}.", values.examine(kind))

    def rules(self) -> Iterator[Rule]:
        """All that must hold for a case to be run. Later rules may rely on the earlier ones."""
        yield from self.examine("rules")
        yield from self.machine.rules(self.solver.reduction)
        for index, values in self.initial.items():
            element, peers = self.machine.elements[index], self.machine.peers(self.machine.drive_of(index))
            if values.slack is not None:
                message = "{} m is not under the rope's length. Check both."
                yield Rule(
                    values.slack >= peers["rope"].length, f"initial: {element.name}.slack", message, values.slack
                )
            if element.type == "load":
                sway = np.hypot(given(values.sway_radial, 0.0), given(values.sway_tangential, 0.0))
                message = "a sway of {} m is not under the rope's length. Check both."
                yield Rule(sway >= peers["rope"].length, f"initial: {element.name}", message, sway)
        yield from self._speed_rules()

    def initial_speeds(self) -> list[Any]:
        """Each element's speed at the start, on its output side.

        A group with no speed of its own follows the nearest one before it that has, or else the first after.
        """
        machine = self.machine
        speeds: list[Any] = [0.0] * len(machine.elements)
        for drive in machine.drives:
            groups = self._given_speeds(drive)
            first_shaft = next((known[0][1] for _, known in groups if known), 0.0)
            for members, known in groups:
                first_shaft = known[0][1] if known else first_shaft
                for index in members:
                    speeds[index] = first_shaft / machine.ratios[index]
        for index, element in enumerate(machine.elements):
            if element.type == "load" and not machine.of_type("drum", machine.drive_of(index)):
                speeds[index] = given(self.initial[index].speed, 0.0) if index in self.initial else 0.0
        return speeds

    def _given_speeds(self, drive: str) -> list[tuple[list[int], list[tuple[int, Any]]]]:
        """The drive's bodies, each with the speeds given in it, reduced to the first shaft."""
        machine = self.machine
        rigid = machine.rigid(self.solver.reduction)
        bodies = [list(group.members) for group in machine.groups(drive, rigid)]
        last = bodies[-1][-1]
        if machine.elements[last].type == "load" and not (last in rigid and machine.of_type("drum", drive)):
            bodies[-1].pop()
            bodies += [[last]] * len(machine.of_type("drum", drive))
        known = {index: values.speed for index, values in self.initial.items() if values.speed is not None}
        return [(body, [(at, known[at] * machine.ratios[at]) for at in body if at in known]) for body in bodies]

    def _speed_rules(self) -> Iterator[Rule]:
        names = [element.name for element in self.machine.elements]
        for drive in self.machine.drives:
            for _, known in self._given_speeds(drive):
                for index, speed in known[1:]:
                    message = f'contradicts the speed of "{names[known[0][0]]}" in the same rigid group. Keep one.'
                    differs = abs(speed - known[0][1]) > 1e-6 * abs(speed)
                    yield Rule(differs, f"initial: {names[index]}.speed", message)
