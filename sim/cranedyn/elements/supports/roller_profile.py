"""The profile of a bearing's rollers, for the pressure along them. It has no part in a run."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.bearings import rollers
from cranedyn.bearings.hertz import Material
from cranedyn.elements.spec import CHOICE, Distance, Force, Length, Offset, Quantity, Rule, Spec, key, rising
from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.documents import Document

_SHAPE_OF = {"crown_radius": "crowned", "straight_length": "crowned", "design_load": "logarithmic", "points": "given"}
_TILT = Quantity(units.ANGLE, least=-0.05, most=0.05, cure='Give a small angle, like "2 arcmin".')


class RollerProfile(Spec):
    """How a roller falls away from a cylinder, and how it lies. Only `cranedyn bearing` uses it."""

    shape: Annotated[Literal["flat", "crowned", "logarithmic", "given"], CHOICE] = key(
        "the profile; by default the one that the other keys belong to, or else flat", "flat"
    )
    crown_radius: Length | None = key("the radius of a crowned profile's arc", None)
    straight_length: Distance | None = key("the cylindrical middle of a crowned profile; by default none", None)
    design_load: Force | None = key(
        "the load on one roller that a logarithmic profile spreads evenly; by default the one examined", None
    )
    points: tuple[tuple[Distance, Offset], ...] | None = key(
        "a given profile, as [distance from the middle, drop] points out to the roller's end", None
    )
    tilt: Annotated[float, _TILT] = key("the angle between the roller and the raceway", 0.0)

    supersedes: ClassVar = {
        name: ("shape", *(other for other in _SHAPE_OF if _SHAPE_OF[other] != shape))
        for name, shape in _SHAPE_OF.items()
    }

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        return {"shape": next((shape for name, shape in _SHAPE_OF.items() if name in keys), "flat")} | keys

    def check_keys(self) -> None:
        if needed := {"crowned": "crown_radius", "given": "points"}.get(self.shape):
            self.need(needed)
        if self.points is not None and (
            len(self.points) < 2 or self.points[0][0] < 0 or not rising(distance for distance, _ in self.points)
        ):
            raise InputError('points: list two or more by rising distance, like [[0, 0], ["15 mm", "20 um"]].')

    def rules(self) -> Iterator[Rule]:
        if self.crown_radius is not None:
            message = "{} m is too sharp for a roller. Give the arc's radius, not its drop."
            yield Rule(self.crown_radius < 1e-4, "crown_radius", message, self.crown_radius)

    def warnings(self) -> Iterator[Rule]:
        for name, shape in _SHAPE_OF.items():
            unused = getattr(self, name) is not None and shape != self.shape
            yield Rule(unused, name, f'has no effect, since the shape is "{self.shape}" and not "{shape}".')

    def drop(self, load: float, length: float, material: Material) -> rollers.Drop | None:
        """The profile of a roller of `length`, which is examined under `load`."""
        if self.shape == "given" and self.points:
            if not 0.49 * length <= (end := self.points[-1][0]) <= 0.6 * length:
                raise InputError(
                    f"points: they end {end * 1e3:g} mm from the middle, and the roller ends at {length * 500:g} mm. "
                    "List them from the middle to the end."
                )
            return rollers.through(self.points)
        if self.shape == "crowned" and self.crown_radius:
            if (straight := self.straight_length or 0.0) >= length:
                raise InputError(f"straight_length: leaves no crown on a roller of {length * 1e3:g} mm. Shorten it.")
            return rollers.crowned(self.crown_radius, straight)
        if self.shape == "logarithmic":
            return rollers.logarithmic(self.design_load or load, length, material)
        return None
