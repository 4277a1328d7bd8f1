"""Writes the steps of one drive, and turns a manoeuvre that is made of them into a load case."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cranedyn.design.case import FAULT, TEST, WAIVED, Column, LoadCase, Manoeuvre, written
from cranedyn.design.departures import changed_keys
from cranedyn.design.placement import Placement
from cranedyn.design.preparation import has_radius
from cranedyn.design.rounding import round_up
from cranedyn.design.service import DriveInService
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.files.documents import Document
from cranedyn.scenario.protection import Protection, disarmed
from cranedyn.scenario.scenario import Scenario

_SAMPLES = 4000
"""About so many samples of each signal are stored."""
_SOLVER = {"rtol": 1e-6, "atol": 1e-8, "max_steps": 5e6}
"""A verdict needs four digits. These tolerances take under half the steps of a single run's defaults."""


@dataclass(frozen=True, eq=False)
class Planner(DriveInService):
    """Makes the load cases of one drive."""

    original: Scenario
    """The model as the user's file gives it."""
    document: Document
    """Its machine as a document."""
    placed: Document = field(default_factory=dict)
    """The overrides by which `model` differs from `original`."""
    radius: float | None = None
    """The radius, in metres, of the point of the load chart that is studied."""
    heaviest: bool = True
    """False at a point of the load chart that has less than the greatest load."""

    @property
    def as_written(self) -> Drive:
        """The drive as the user's file gives it."""
        return self.original.drives[self.name]

    @property
    def design_radius(self) -> float | None:
        """The radius that the load must reach, if the load chart or `design.radius` gives one."""
        return given(self.radius, self.model.design.radius)

    def named(self, name: str) -> str:
        """Return a case's full name, with its drive and its point of the load chart where there are several."""
        name = f"{self.name}: {name}" if len(self.model.drives) > 1 else name
        return name if self.radius is None else f"{name} at {self.radius:g} m"

    def move(self, direction: int, distance: float, speed: float | None = None, /, **keys: object) -> Document:
        """Return the step that moves the drive by a distance, by default at its full speed."""
        drive, actions = self.drive, self.actions
        if len(actions) > 1 and drive.unit == "m":  # Lifting and lowering have a key each.
            step: Document = {actions[direction < 0]: written(distance, drive.unit)}
        else:
            step = {actions[0]: written(direction * distance, drive.unit)}
        step |= self.speed_key(speed)
        if self.needs_ramp:
            step["ramp_time"] = written(self.service.ramp_time, "s")
        return step | self._drive_key | keys

    def wait(self, seconds: float, until: str | None = None) -> Document:
        """Return the step that waits for a time, or `until` the drive rests."""
        step: Document = {"wait": written(round_up(seconds), "s")}
        if until:
            step |= {"until": until} | self._drive_key
        return step

    @property
    def _drive_key(self) -> Document:
        """The key that names the drive in a step, where the machine has several."""
        return {"drive": self.name} if len(self.model.drives) > 1 else {}

    def case(
        self,
        name: str,
        purpose: str,
        kind: str,
        manoeuvre: Manoeuvre,
        loads: Sequence[float] = (1.0,),
        *,
        columns: Mapping[str, Column] | None = None,
        values: Mapping[str, object] | None = None,
        unjudged: Iterable[str] = (),
        keys: Iterable[str] = (),
        tag: str = "",
        subject: str = "",
    ) -> LoadCase:
        """Return a manoeuvre as a load case.

        Args:
            name, purpose: What the report calls it, and a sentence on what happens.
            kind: SERVICE, EMERGENCY, TEST, FAULT or CYCLE. It decides which checks judge the case.
            loads: The shares of the rated load at which it is run.
            columns: Its points, in place of the usual ones.
            values: Further overrides, as under `[set]`.
            unjudged: The identifiers of further checks that do not judge it.
            keys: The further keys of `[checks]`, `[design]` and `[site]` that shape it.
            tag, subject: See `LoadCase`.
        """
        model, name, placement = self.model, self.named(name), Placement(self, manoeuvre)
        used = {*keys, *self._usual_keys(placement, loads, searched=columns is None)}
        columns = dict(placement.usual_points(loads, kind) if columns is None else columns)
        columns |= placement.step_columns(columns, kind)
        unjudged = dict.fromkeys([*WAIVED[kind], *unjudged, *self._without_meaning])
        checks: Document = {"waived": list(dict.fromkeys([*model.checks.waived, *unjudged]))}
        if kind in (TEST, FAULT) and self.rigging:
            used.add("design.exceptional_rope_safety")
            if model.checks.rope_safety is not None or model.design.exceptional_rope_safety != 1:
                checks["rope_safety"] = model.design.exceptional_rope_safety
        overrides = self.placed | placement.room(columns)
        overrides |= disarmed(model, Protection.SWITCH, *([Protection.LIMITER] if kind == TEST else []))
        solver = {key: value for key, value in _SOLVER.items() if key not in changed_keys(model.solver)}
        tables = {
            "title": f"{model.title}: {name}",
            "note": purpose,
            "sample": written(max(1, round(1e3 * manoeuvre.time / _SAMPLES)) / 1e3, "s"),
            "initial": dict(manoeuvre.initial),
            "commands": dict(manoeuvre.commands),
            "step": list(manoeuvre.steps),
            "set": overrides | dict(values or {}),
            "solver": solver | {"engine": model.solver.engine or "compiled", "reduction": "full"},
            "checks": checks,
        }
        idle = tuple(other for other, drive in model.drives.items() if drive.motors and len(model.drives) > 1)
        case = LoadCase(
            name,
            purpose,
            kind,
            self.name,
            self.document,
            tables,
            columns,
            tag=tag,
            subject=subject,
            direction=manoeuvre.direction,
            unjudged=frozenset(unjudged),
            keys=frozenset(used),
            idle_drives=idle,
        )
        return replace(case, tables=case.tables_at(0))

    @property
    def _without_meaning(self) -> tuple[str, ...]:
        """The checks that compare a motion with its command, if no command says which way a hanging load goes."""
        uncommanded = self.drive.lifts and (self.motor is None or self.motor.ideal_torque)
        return ("run_away", "rollback", "stall") if uncommanded else ()

    def _usual_keys(self, placement: Placement, loads: Sequence[float], *, searched: bool) -> list[str]:
        """Return the keys of `[design]` that shape a case, whatever it is for."""
        uses = {"design.radius": has_radius(self.original)}
        if self.rigging is not None:
            uses |= {
                "design.shortest_rope": True,
                "design.longest_rope": True,
                "design.loads": tuple(loads) == self.loads or len(loads) > 1,
                "design.empty_hook": 0 in loads and not self.rigging.load.block_mass,
                "design.rope_lengths": searched,
                "design.rope_positions": searched and self.varies_position,
            }
        if placement.action and not self.on_mains:
            own = {"speed": True, "ramp_time": self.needs_ramp, "empty_speed": 0 in loads}
            uses |= {self.key(name): used for name, used in own.items()}
        return [key for key, used in uses.items() if used]
