"""Turns a manoeuvre of one drive into a load case: its steps, its points and its tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.design.case import CYCLE, FAULT, TEST, WAIVED, Column, LoadCase, written
from cranedyn.design.points import LENGTH, LOAD, repeated
from cranedyn.design.preparation import has_radius
from cranedyn.design.service import DriveInService, fastest
from cranedyn.elements.base import given
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.spec import Spec
from cranedyn.files.documents import Document
from cranedyn.scenario import envelope
from cranedyn.scenario.protection import Protection, disarmed
from cranedyn.scenario.scenario import Scenario

_SAMPLES = 4000
_POSITIONS = 5
"""How many positions are tried where the loads change with them. The worst one may lie between the ends."""
_SOLVER = {"rtol": 1e-6, "atol": 1e-8, "max_steps": 5e6}
"""A verdict needs four digits. These tolerances take under half the steps of a single run's defaults."""


class Manoeuvre(NamedTuple):
    """What a drive does in a load case."""

    steps: Sequence[Document]
    direction: int = 1
    travel: float = 0.0
    """The room that it needs in that direction."""
    time: float = 10.0
    """About how long it takes, in seconds. This only sets the spacing of the stored signals."""
    initial: Mapping[str, object] = {}
    commands: Mapping[str, object] = {}
    winding_speed: float | None = None
    """The speed by which its first step picks a slow winding, on the model's own layer of the drum."""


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

    def named(self, name: str) -> str:
        """Return a case's full name, with its drive and its point of the load chart where there are several."""
        name = f"{self.name}: {name}" if len(self.model.drives) > 1 else name
        return name if self.radius is None else f"{name} at {self.radius:g} m"

    def move(self, direction: int, distance: float, speed: float | None = None, /, **keys: object) -> Document:
        """Return the step that moves the drive by a distance, by default at its full speed."""
        drive, actions = self.drive, self._actions
        if len(actions) > 1 and drive.unit == "m":  # Lifting and lowering have a key each.
            step: Document = {actions[direction < 0]: written(distance, drive.unit)}
        else:
            step = {actions[0]: written(direction * distance, drive.unit)}
        if speed is None and not self.on_mains and (self.stated_speed is not None or drive.rated_speed is None):
            speed = self.speed
        if speed is not None:
            step["speed"] = written(speed, f"{drive.unit}/s")
        if self.needs_ramp:
            step["ramp_time"] = written(self.service.ramp_time, "s")
        return step | self.addressed() | keys

    def wait(self, seconds: float, until: str | None = None) -> Document:
        """Return the step that waits for a time, or `until` the drive rests."""
        return {"wait": written(rounded_up(seconds), "s")} | ({"until": until} | self.addressed() if until else {})

    def addressed(self) -> Document:
        """Return the key that names the drive in a step, where the machine has several."""
        return {"drive": self.name} if len(self.model.drives) > 1 else {}

    def columns(self, manoeuvre: Manoeuvre, loads: Sequence[float], kind: str) -> dict[str, Column]:
        """Return the usual points of a case: its loads, at the lengths of rope that leave it room."""
        rigging, design = self.rigging, self.model.design
        if self.drive.travel_range.position_name:
            return self._over_the_range(manoeuvre, loads)
        if rigging is None:
            return {}
        rise, fall = self.rise_and_fall(manoeuvre)
        lengths = rigging.start_lengths(rise, fall, int(design.rope_lengths))
        if fall or (kind == TEST and self.drive.winds_load):
            # Motor and brake work hardest on the top layer. A snatch on so short a rope is left to `shortest_rope`.
            lengths = list(dict.fromkeys([*lengths, *rigging.layer_lengths(rise, fall)]))
        return rigging.columns(loads, lengths, rise, fall, design.rope_positions if self.varies_position else ())

    def cycle_columns(self, manoeuvre: Manoeuvre, share: float) -> dict[str, Column]:
        """Return the one point at which a move of the working cycle begins."""
        found = self._at(np.array(self.drive.travel_range.start_positions(manoeuvre.direction, manoeuvre.travel)[:1]))
        if (rigging := self.rigging) is None:
            return found
        rise, fall = self.rise_and_fall(manoeuvre)
        # Each lowering begins where the lifting has ended, so that the cycle stays inside the range of rope.
        bottom = rigging.start_lengths(rise + fall, 0.0, 0, envelope.top_length(self.model, self.name))[0]
        return rigging.columns((share,), [max(bottom - fall, rigging.ends[0])], rise, fall) | found

    def _over_the_range(self, manoeuvre: Manoeuvre, loads: Sequence[float]) -> dict[str, Column]:
        """Return the points of a drive whose loads change with its own position, as a boom's do."""
        low, high = self.drive.travel_range.start_positions(manoeuvre.direction, manoeuvre.travel)
        positions = np.linspace(low, high, _POSITIONS if high > low else 1)
        if (rigging := self.rigging) is None:
            return self._at(positions)
        # The rope's length matters less than the position, so only the two ends of its range are tried.
        lengths = rigging.start_lengths(0.0, 0.0, min(2, int(self.model.design.rope_lengths)))
        points = rigging.columns(loads, lengths[1:] or lengths, 0.0, 0.0)
        count = len(next(iter(points.values())).values)
        return repeated(points, len(positions)) | self._at(np.tile(positions, count))

    def _at(self, positions: NDArray[np.float64]) -> dict[str, Column]:
        own = self.drive.travel_range
        settings = own.settings_at(positions).items()
        return {key: Column(np.asarray(values), unit, own.position_name) for key, (values, unit) in settings}

    @property
    def cycle_distance(self) -> float:
        """The distance of one move of the working cycle, in the drive's unit."""
        usual, rigging = self.drive.travel_range.usual_distance, self.rigging
        if rigging and self.drive.winds_load:
            usual = min(rigging.lengths[1] - rigging.lengths[0], rigging.span_travel) / 2 or rigging.lengths[1] / 3
        return float(given(self.service.distance, usual))

    @property
    def varies_position(self) -> bool:
        """Whether the rope's place on the drum matters, and is free to be varied."""
        drum = self.model.machine.drum_of(self.drive.end)
        return drum is not None and drum.bearings is not None and drum.flange_position is None

    def room(self, manoeuvre: Manoeuvre, columns: Mapping[str, Column]) -> Document:
        """Return the overrides that move the ends of the travel out of a manoeuvre's way."""
        room = self.drive.travel_range.room(manoeuvre.direction, manoeuvre.travel)
        return {key: written(*setting) for key, setting in room.items()} | self._open_limits(manoeuvre, columns)

    def rise_and_fall(self, manoeuvre: Manoeuvre) -> tuple[float, float]:
        """Return by how much a manoeuvre shortens the main rope, and by how much it lengthens it."""
        travel = manoeuvre.travel if self.drive.winds_load else 0.0
        return (travel, 0.0) if manoeuvre.direction > 0 else (0.0, travel)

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
        model, name = self.model, self.named(name)
        used = {*keys, *self._usual_keys(manoeuvre, loads, searched=columns is None)}
        columns = dict(self.columns(manoeuvre, loads, kind) if columns is None else columns)
        columns |= self._step_columns(manoeuvre, columns, kind)
        unjudged = dict.fromkeys([*WAIVED[kind], *unjudged, *self._misleading])
        checks: Document = {"waived": list(dict.fromkeys([*model.checks.waived, *unjudged]))}
        if kind in (TEST, FAULT) and self.rigging:
            used.add("design.exceptional_rope_safety")
            if model.checks.rope_safety is not None or model.design.exceptional_rope_safety != 1:
                checks["rope_safety"] = model.design.exceptional_rope_safety
        overrides = self.placed | self.room(manoeuvre, columns)
        overrides |= disarmed(model, Protection.SWITCH, *([Protection.LIMITER] if kind == TEST else []))
        tables = {
            "title": f"{model.title}: {name}",
            "note": purpose,
            "sample": written(max(1, round(1e3 * manoeuvre.time / _SAMPLES)) / 1e3, "s"),
            "initial": dict(manoeuvre.initial),
            "commands": dict(manoeuvre.commands),
            "step": list(manoeuvre.steps),
            "set": overrides | dict(values or {}),
            "solver": {key: value for key, value in _SOLVER.items() if _is_default(model.solver, key)}
            | {"engine": model.solver.engine or "compiled", "reduction": "full"},
            "checks": checks,
        }
        idle = tuple(other for other, drive in model.drives.items() if drive.motors and len(model.drives) > 1)
        case = LoadCase(
            name, purpose, kind, self.name, self.document, tables, columns, tag, subject, manoeuvre.direction
        )
        case = replace(case, unjudged=frozenset(unjudged), keys=frozenset(used), idle_drives=idle)
        return replace(case, tables=case.tables_at(0))

    @property
    def _actions(self) -> tuple[str, ...]:
        return self.drive.actions or ("turn",)

    @property
    def _misleading(self) -> tuple[str, ...]:
        """The checks that compare a motion with its command, where no command says which way a hanging load goes."""
        blind = self.drive.lifts and (self.motor is None or self.motor.ideal_torque)
        return ("run_away", "rollback", "stall") if blind else ()

    def _usual_keys(self, manoeuvre: Manoeuvre, loads: Sequence[float], *, searched: bool) -> list[str]:
        keys = ["design.radius"] if has_radius(self.original) else []
        if self.rigging is not None and self.drive.load is not None:
            keys += ["design.shortest_rope", "design.longest_rope"]
            keys += ["design.loads"] if tuple(loads) == self.loads or len(loads) > 1 else []
            keys += ["design.empty_hook"] if 0 in loads and not self.drive.load.block_mass else []
            keys += ["design.rope_lengths"] if searched else []
            keys += ["design.rope_positions"] if searched and self.varies_position else []
        if self._action(manoeuvre) and not self.on_mains:
            keys += [self.key("speed"), *([self.key("ramp_time")] if self.needs_ramp else [])]
            keys += [self.key("empty_speed")] if 0 in loads else []
        return keys

    def _action(self, manoeuvre: Manoeuvre) -> str | None:
        """Return the key under which the first step has its distance, if that step is a move."""
        return next((action for action in self._actions if action in manoeuvre.steps[0]), None)

    def _step_columns(self, manoeuvre: Manoeuvre, columns: Mapping[str, Column], kind: str) -> dict[str, Column]:
        """Return the first step's numbers that follow the point: the speed, and the room that the rope has left."""
        rigging, load, action, found = self.rigging, self.drive.load, self._action(manoeuvre), {}
        if rigging is None or load is None or action is None or not self.drive.winds_load:
            return {}
        step, lengths = manoeuvre.steps[0], columns[f"{rigging.rope.name}.length"].values
        at_full_speed = step.get("speed") == self.move(1, 1.0).get("speed") and not self.on_mains
        if at_full_speed and (self.empty_speed is not None or ("speed" in step and rigging.is_layered)):
            empty = columns[f"{load.name}.mass"].values == self.mass(0.0)
            speeds = np.where(empty, given(self.empty_speed, self.speed), given(self.required_speed, self.speed))
            most = fastest(self.drive.with_values({key: column.values for key, column in columns.items()}))
            found["step.1.speed"] = Column(np.minimum(speeds, most), "m/s", LOAD)
        if manoeuvre.winding_speed is not None and rigging.is_layered:
            placed = self.drive.with_values({key: column.values for key, column in columns.items()})
            slow = manoeuvre.winding_speed * self.drive.travel_ratio / placed.travel_ratio
            found["step.1.speed"] = Column(np.broadcast_to(slow, lengths.shape), "m/s", LENGTH)
        if "cruise" in step and kind != CYCLE:
            room = lengths - rigging.ends[0] if manoeuvre.direction > 0 else rigging.ends[1] - lengths
            limit = np.clip(np.floor(100 * room) / 100, 0.01, rounded_up(2 * manoeuvre.travel))
            found[f"step.1.{action}"] = Column(limit, "m", LENGTH)
        return found

    def _open_limits(self, manoeuvre: Manoeuvre, columns: Mapping[str, Column]) -> Document:
        """Return the overrides that move a rope's `longest` out of the way, as is done with every limit switch."""
        found = {}
        for index in self.rigging.rates if self.rigging else ():
            rope = self.model.machine.element_as(index, Rope)
            needed = columns[f"{rope.name}.length"].values.max() + 2 * manoeuvre.travel
            if rope.longest is not None and needed > rope.longest:
                found[f"{rope.name}.longest"] = written(math.ceil(needed + 1), "m")
        return found


def rounded_up(value: float) -> float:
    """Return a positive value rounded up to two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return float(f"{math.ceil(value / step - 1e-9) * step:.3g}")


def _is_default(table: Spec, name: str) -> bool:
    return bool(getattr(table, name) == type(table).model_fields[name].default)
