"""A luffing drive: a rope or a cylinder raises a boom."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Drive, Swing
from cranedyn.drives.ranges import Reach, Setting, TravelRange
from cranedyn.elements.base import given
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.rigging.luffing_rope import LuffingRope
from cranedyn.elements.sources.cylinder import Cylinder
from cranedyn.elements.spec import Rule
from cranedyn.elements.structure.boom import Boom
from cranedyn.elements.structure.boom_motion import DEAD_CENTRE

_SHORTEST_CYCLE, _STEEPEST = math.radians(5), math.radians(85)


class Luff(Drive):
    """Its travel is the boom's angle from the start, upward, as the drum or the cylinder gives it."""

    kind = design_table = "luff"
    end_name = "boom"
    requirement = "a boom"
    motions = ("luffing in", "luffing out")
    actions: ClassVar = ("luff",)
    lifts = swings_load = True
    straight_end = "the boom's attachment"
    usual_speed = math.radians(1)

    @property
    def boom(self) -> Boom:
        """The working end."""
        return self.machine.element_as(self.end, Boom)

    @property
    def luffing_rope(self) -> LuffingRope | None:
        """The rope that holds the boom; None if a cylinder does."""
        return next(iter(self.parts(LuffingRope).values()), None)

    def rules(self) -> Iterator[Rule]:
        yield from super().rules()
        shape, ropes = self.machine.topology, self.parts(LuffingRope)
        subject = f'element "{self.machine.elements[self.end].name}"'
        yield Rule(not self.parts(Boom), subject, "holds no boom. Put a boom after it.")
        before = [at for at in shape.touching[shape.inputs[self.end]] if at != self.end]
        cylinders = [at for at in before if at in self.parts(Cylinder)]
        message = "must follow a cylinder, or one rope from a drum, with nothing between."
        yield Rule(before != (list(ropes) or cylinders) or len(ropes) > 1 or not before, subject, message)
        wanted, pulled = (-1, "a rope must pull it up from above") if ropes else (1, "a cylinder must push from below")
        message = f"puts the anchor on the wrong side of the boom: {pulled}. Check it and anchor_radius."
        yield Rule(self.boom.side != wanted, f"{subject}: anchor_height", message)
        message = "it would not pull on its rope, but fall over backward. Check angle and centre_of_mass."
        yield Rule(bool(ropes) & (self.boom.static_force(self.machine.peers_of(self.end)) < 0), subject, message)

    @property
    def tip_travel(self) -> Value:
        return self.boom.length

    def travel_ratio_at(self, travel: Value) -> Value:
        boom = self.boom
        pose = boom.pose_at(boom.angle + travel)
        ratio = self.machine.ratios[self.end] * np.maximum(pose.lever, DEAD_CENTRE / 2 * boom.arm)
        if (rope := self.luffing_rope) is None:
            return ratio
        drum = self.machine.topology.anchors[self.machine.index(rope.name)]
        return ratio / self.layer_growth(drum, (boom.first_span - pose.span) * rope.reeving)

    def travel_to(self, radius: Value) -> Value:
        return self.boom.angle_at(radius) - self.boom.angle

    @property
    def travel_range(self) -> "BoomRange":
        return BoomRange(self)

    @property
    def swing(self) -> Swing | None:
        boom = self.boom
        return self._swing(boom.length * np.sin(boom.angle) * boom.travel_per_radian)

    @property
    def swinging_inertia(self) -> Value:
        """The load goes up and down with the tip at once, and follows only the tip's outward motion by its swing."""
        return super().swinging_inertia * np.sin(self.boom.angle) ** 2

    def against(self, direction: Value) -> Value:
        return np.where(direction > 0, 0.0, math.pi)[()]

    def hand_terms(self, symbols: Symbols) -> HandTerms:
        """The load moves with the tip. The spring of the reduced model is the luffing rope."""
        ropes, boom = self.machine.peers_of(self.end)["hanging"], self.boom
        if not ropes:
            return HandTerms()
        lever = symbols.shared("h", 1 / boom.travel_per_radian, "m", f"{boom.name}: lever arm of the rope or cylinder")
        mass = symbols.shared("m", sum(rope.mass for rope in ropes), "kg", f"{ropes[0].load.name}: mass")
        hanging = sum(one.rope.hanging_mass for one in ropes)
        rope = symbols.shared("m_r", hanging, "kg", "hanging rope") if hanging else 0
        length = symbols.shared("L", boom.length, "m", f"{boom.name}: length")
        reach = symbols.shared("x", boom.radius - boom.pivot_radius, "m", f"{boom.name}: tip, outward from the pin")
        weight = (mass + rope) * symbols.gravity * reach / lever
        return HandTerms(weight=weight, load_inertia=mass * length**2 / lever**2)


@dataclass(frozen=True)
class BoomRange(TravelRange):
    """A position is the boom's angle. The load is rated at the angle in the model, so the boom moves in from there."""

    drive: Luff

    check_id = "luffing_range"
    position_name = "boom angle"

    @property
    def _boom(self) -> Boom:
        return self.drive.boom

    @property
    def _cylinders(self) -> list[Cylinder]:
        return list(self.drive.parts(Cylinder).values())

    @property
    def angles(self) -> tuple[Value, Value]:
        """The lowest and the highest angle in service. An end that the model does not give is the starting angle."""
        return given(self._boom.least_angle, self._boom.angle), given(self._boom.greatest_angle, self._boom.angle)

    @property
    def limits(self) -> tuple[Value, Value]:
        boom = self._boom
        low, high = given(boom.least_angle, -math.inf), given(boom.greatest_angle, math.inf)
        return low - boom.overtravel - boom.angle, high + boom.overtravel - boom.angle

    def needed(self, radius: float | None) -> tuple[Value, Value]:
        return self.angles[0] - self._boom.angle, self.angles[1] - self._boom.angle

    def travel_at(self, signal: str, level: Value) -> tuple[int, Value] | None:
        boom = self._boom
        if signal == f"{boom.name}.radius":
            return -1, math.acos(np.clip((level - boom.pivot_radius) / boom.length, -1.0, 1.0)) - boom.angle
        return (1, level - boom.angle) if signal == f"{boom.name}.angle" else None

    @property
    def usual_distance(self) -> float:
        """Half of the range in service, or the part of it that lies inside the rated radius."""
        low, high = self.angles
        return float(max(min((high - low) / 2, high - self._boom.angle), _SHORTEST_CYCLE))

    def reaches(self, distance: float | None, radius: float | None) -> Iterator[Reach]:
        boom, (low, high) = self._boom, self.angles
        missing = [f"{boom.name}.{key}" for key in ("least_angle", "greatest_angle") if getattr(boom, key) is None]
        if distance is not None or missing:
            source = "The boom's range of angles, against the angle of the working cycle"
            yield Reach("luffing range", distance, high - low, source, boom.name, "rad", missing)
        if radius is not None:
            source = "The radius at the boom's lowest angle, against the radius to be reached"
            yield Reach("greatest radius", radius, boom.radius_at(max(low, 0.0)), source, boom.name, "m", missing)
            source = "The radius at the boom's highest angle, against the radius to be reached"
            yield Reach("least radius", boom.radius_at(high), radius, source, boom.name, "m", missing, at_least=False)
        for cylinder in self._cylinders:
            lowest, highest = (self.values_at(angle)[f"{cylinder.name}.extension"] for angle in (low, high))
            source = "The stroke, against the extension at the boom's highest angle"
            yield Reach("stroke", highest, cylinder.stroke, source, cylinder.name, "m", missing)
            source = "The extension at the start, against what the cylinder retracts down to the boom's lowest angle"
            retracted = cylinder.extension - lowest
            yield Reach("extension", retracted, cylinder.extension, source, cylinder.name, "m", missing)

    def radius_values(self, radius: float | None) -> dict[str, str]:
        """The boom goes only as far as it can. One of its `reaches` fails if that is not far enough."""
        boom = self._boom
        wanted = self.angles[0] if radius is None else boom.angle_at(min(radius, boom.radius_at(0.0)))
        limits = (given(boom.least_angle, -math.pi / 2), given(boom.greatest_angle, math.pi / 2))
        if math.isclose(angle := float(np.clip(np.nan_to_num(wanted, nan=math.pi / 2), *limits)), boom.angle):
            return {}
        values = self.values_at(angle)
        written = {key: f"{max(turns, 0.0):.9g}" for key, turns in values.items()}
        for cylinder in self._cylinders:
            key = f"{cylinder.name}.extension"
            written[key] = f"{np.clip(values[key], 0.0, cylinder.stroke):.9g} m"
        return written | {f"{boom.name}.angle": f"{math.degrees(angle):.9g} deg"}

    def room(self, direction: int, travel: float) -> dict[str, Setting]:
        boom, (low, high) = self._boom, self.start_positions(direction, travel)
        found = {
            f"{boom.name}.least_angle": Setting(min(low, boom.angle) - 1e-4, "rad"),
            f"{boom.name}.greatest_angle": Setting(max(high, boom.angle) + 1e-4, "rad"),
            f"{boom.name}.overtravel": Setting(45, "deg"),
        }
        for cylinder in self._cylinders:
            needed = self.settings_at(self._steepest)[f"{cylinder.name}.extension"].value
            found[f"{cylinder.name}.stroke"] = Setting(1.01 * max(needed, cylinder.stroke), "m")
        return found

    @property
    def rated_positions(self) -> tuple[Value, Value]:
        return self._boom.angle, self.angles[1]

    def start_positions(self, direction: int, travel: float) -> tuple[float, float]:
        # A move that is longer than the range goes further inward, where the load's moment is smaller.
        high = min(max(self.angles[1], self._boom.angle + travel), self._steepest)
        low = max(min(self._boom.angle, high - travel), -_STEEPEST)
        return (low, max(high - travel, low)) if direction > 0 else (min(low + travel, high), high)

    @property
    def _steepest(self) -> float:
        """The angle up to which the rope or the cylinder keeps a lever arm."""
        boom = self._boom
        angles = np.linspace(boom.angle, max(_STEEPEST, self.angles[1]), 100)
        has_lever = np.cumprod(boom.pose_at(angles).lever > 5 * DEAD_CENTRE * boom.arm) > 0
        return float(angles[has_lever].max(initial=boom.angle))

    def values_at(self, position: Value) -> dict[str, Value]:
        """Where the drum holds too little rope, or the stroke is too short, the values lie outside their bounds."""
        boom, rope = self._boom, self.drive.luffing_rope
        growth = boom.pose_at(position).span - boom.first_span
        values = {f"{boom.name}.angle": position}
        values |= {f"{cylinder.name}.extension": cylinder.extension + growth for cylinder in self._cylinders}
        for index, drum in self.drive.parts(Drum).items():
            if rope is not None and drum.wound_turns is not None:
                peers = self.drive.machine.peers_of(index)
                values[f"{drum.name}.wound_turns"] = drum.turns_after(-growth * rope.reeving, peers)
        return values

    def settings_at(self, position: Value) -> dict[str, Setting]:
        values = self.values_at(position)
        found = {key: Setting(np.maximum(turns, 0.0), "") for key, turns in values.items()}
        for cylinder in self._cylinders:
            key = f"{cylinder.name}.extension"
            clear_of_the_end = max(0.05 * cylinder.stroke - cylinder.extension, 0.0)
            found[key] = Setting(np.maximum(values[key] + clear_of_the_end, 0.0), "m")
        return found | {f"{self._boom.name}.angle": Setting(position, "rad")}

    @property
    def rope_use(self) -> tuple[Value, dict[str, Value]]:
        low, high = self.angles
        return self._boom.pose_at(low).span - self._boom.pose_at(high).span, self.values_at(low)
