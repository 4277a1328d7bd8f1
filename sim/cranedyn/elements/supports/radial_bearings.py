"""The radial bearings of a drum or a sheave."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn import limits
from cranedyn.algebra.functions import Power
from cranedyn.algebra.numeric import Value
from cranedyn.bearings import radial
from cranedyn.bearings.designations import PAPERS_ROLLER, look_up
from cranedyn.bearings.hertz import resistance_exponent
from cranedyn.elements.base import given
from cranedyn.elements.port import Parameters
from cranedyn.elements.spec import CHOICE, Count, FrictionCoefficient, Length, Rule, key, positive
from cranedyn.elements.supports.roller_profile import RollerProfile
from cranedyn.elements.supports.rolling import Rolling
from cranedyn.errors import InputError, located
from cranedyn.files import units
from cranedyn.files.documents import Document

Diameter = Annotated[float, positive(units.LENGTH, 0.003, 3)]


class Bearings(Rolling):
    """Radial ball or roller bearings. Inner sizes that are left out follow paper A's proportions."""

    designation: str | None = key(
        "a catalogue number such as 6313, 313, NU306 or GOST 2210, in place of the sizes", None
    )
    type: Annotated[Literal["ball", "roller"], CHOICE] | None = key(
        "the rolling bodies; by default the designation's, or else ball", None
    )
    bore: Diameter | None = key("the bore d", None)
    outer_diameter: Diameter | None = key("the outer diameter D", None)
    rotating: Annotated[Literal["inner", "outer"], CHOICE] = key("the race that turns", "inner")
    sliding_friction: FrictionCoefficient = key("f, when the outer race turns: 0.05 in oil, 0.15 dry", 0.1)
    law: Annotated[Literal["tabor", "catalogue"], CHOICE] = key("the friction law", "tabor")
    coefficient: FrictionCoefficient | None = key(
        "μ of the catalogue law; by default 0.00125 for balls and 0.001 for rollers", None
    )
    convention: Annotated[Literal["force_balance", "published"], CHOICE] = key(
        "`published` scales the torque by the sum of the reactions over the larger one", "force_balance"
    )
    body_radius: Length | None = key("the radius r of a ball or roller", None)
    groove_radius: Length | None = key("the radius of a ball's groove", None)
    inner_race_radius: Length | None = key("the radius of the inner raceway", None)
    outer_race_radius: Length | None = key("the radius of the outer raceway", None)
    roller_length: Length | None = key("the length of a roller", None)
    count: Count | None = key("the number of balls or rollers", None)
    roller_profile: RollerProfile | None = key("the rollers' profile and tilt, for `cranedyn bearing`", None)

    supersedes: ClassVar = {"designation": ("type", "bore", "outer_diameter")}

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if isinstance(keys.get("designation"), int):
            return keys | {"designation": str(keys["designation"])}
        return keys

    def check_keys(self) -> None:
        if self.designation is None:
            self.need("bore", "designation")
            self.need("outer_diameter")
            return
        with located("designation"):
            kind = look_up(self.designation).kind
            if self.type not in (None, kind):
                raise InputError(f"{self.designation} is a {kind} bearing, but type says {self.type}. Drop one.")

    @property
    def sizes(self) -> tuple[str, Value, Value]:
        """The kind, the bore and the outer diameter. A given size goes before the designation's."""
        kind, bore, outer = look_up(self.designation) if self.designation else (self.type or "ball", 0.0, 0.0)
        return kind, given(self.bore, bore), given(self.outer_diameter, outer)

    @property
    def geometry(self) -> radial.RadialBearing:
        """The inner geometry."""
        return radial.radial_bearing(
            *self.sizes,
            body_radius=self.body_radius,
            inner_race_radius=self.inner_race_radius,
            outer_race_radius=self.outer_race_radius,
            count=self.count,
            groove_radius=self.groove_radius,
            roller_length=self.roller_length,
            material=self.material,
        )

    def rules(self) -> Iterator[Rule]:
        _, bore, outer = self.sizes
        yield Rule(bore >= outer, "bore", "{} m is not under outer_diameter. Check both.", bore)
        g = self.geometry
        message = "{} m is not over the ball's radius. Give about 1.03 times that."
        yield Rule(g.groove_radius <= g.body_radius, "groove_radius", message, g.groove_radius)
        message = "{} m leaves no room for the bodies. Give the inner race's radius plus their diameter."
        tight = (g.outer_race_radius <= g.inner_race_radius) | (g.outer_race_radius <= g.body_radius)
        yield Rule(tight, "outer_race_radius", message, g.outer_race_radius)
        message = "{} m does not fit between bore and outer_diameter. Give a smaller radius."
        yield Rule(4 * g.body_radius >= outer - bore, "body_radius", message, g.body_radius)
        message = f"{{}} bodies is outside 3 to {limits.ROLLING_BODIES}. Check count, bore and outer_diameter."
        yield Rule((g.count < 3) | (g.count > limits.ROLLING_BODIES), "count", message, g.count)

    def warnings(self) -> Iterator[Rule]:
        idle = self.roller_profile is not None and self.sizes[0] == "ball"
        yield Rule(idle, "roller_profile", "has no effect on balls. Remove it.")
        if self.designation:
            message = (
                "2306 is read as GOST's cylindrical roller bearing, not as ISO's self-aligning ball one. Write N306."
            )
            yield Rule(self.designation.strip() == PAPERS_ROLLER, "designation", message)
            _, *listed = look_up(self.designation)
            for name, size, own in zip(("bore", "outer_diameter"), listed, self.sizes[1:], strict=True):
                message = f"{{}} m is used, though the designation has {size:g} m. Drop one of the two."
                yield Rule(abs(own - size) > 1e-6, name, message, own)

    def stress_warnings(self, load: Value) -> Iterator[Rule]:
        """The warning that `load` is too much for one bearing."""
        stress = radial.greatest_stress(self.geometry, load)
        return self.overstress(stress, radial.STATIC_STRESS_LIMIT[self.sizes[0]])

    @property
    def catalogue_coefficient(self) -> Value:
        """μ of the makers' law."""
        return given(self.coefficient, radial.CATALOGUE_COEFFICIENT[self.sizes[0]])

    @property
    def journal_diameter(self) -> Value:
        """The bore."""
        return self.sizes[1]

    @property
    def exponent(self) -> float:
        """e in T = c·Q^e + c₁·Q."""
        return resistance_exponent(self.sizes[0] == "ball")

    @property
    def rolling_constant(self) -> Value:
        """c in T = c·Q^e + c₁·Q."""
        return self._unit_friction().rolling_torque * (self.law == "tabor")

    @property
    def linear_constant(self) -> Value:
        """c₁ in T = c·Q^e + c₁·Q."""
        if self.law == "tabor":
            return self._unit_friction().sliding_torque
        return radial.journal_torque(1.0, self.journal_diameter, self.catalogue_coefficient)

    @property
    def resistance_constant(self) -> Value:
        """(W_i + W_o)/Q^e."""
        friction = self._unit_friction()
        return (friction.inner_resistance + friction.outer_resistance) * (self.law == "tabor")

    @property
    def published(self) -> float:
        """1 under the published convention."""
        return float(self.convention == "published")

    def quoted(self, a: Value, b: Value) -> Value:
        """The convention's factor on the torque of two bearings with these loads."""
        return np.where(a + b > 0, (a + b) / np.maximum(np.maximum(a, b), 1e-300), 1.0)[()] if self.published else 1.0

    def _unit_friction(self) -> radial.Friction:
        problem = self.geometry, 1.0, self.rotating, self.sliding_friction
        try:
            return _remembered_friction(*problem)
        except TypeError:  # A sweep's arrays have no hash.
            return radial.tabor_friction(*problem)


_remembered_friction = lru_cache(maxsize=64)(radial.tabor_friction)
"""A design study asks for the same bearing's friction hundreds of times."""


def bearing_torque(bearings: Bearings | Parameters, load: Value, power: Callable[..., Value] = Power) -> Value:
    """T = c·Q^e + c₁·Q, for `Bearings` and numbers or for their symbols."""
    return bearings.rolling_constant * power(load, bearings.exponent) + bearings.linear_constant * load
