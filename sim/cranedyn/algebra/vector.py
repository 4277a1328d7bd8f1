"""A vector in space, for laws. Its components are numbers or symbols."""

from collections.abc import Callable
from typing import NamedTuple

from cranedyn.algebra.functions import Expr, norm


class Vector(NamedTuple):
    """x points outward along the jib or the track, y toward positive slew, and z upward.

    Write a factor after the vector, as in `gravity * mass`.
    """

    x: Expr = 0
    y: Expr = 0
    z: Expr = 0

    def __add__(self, other: "Vector") -> "Vector":  # type: ignore[override]
        return Vector(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, factor: Expr) -> "Vector":
        return Vector(self.x * factor, self.y * factor, self.z * factor)

    def dot(self, other: "Vector") -> Expr:
        """The scalar product."""
        return self.x * other.x + self.y * other.y + self.z * other.z

    @property
    def length(self) -> Expr:
        """The Euclidean length."""
        return norm(*self)

    @property
    def horizontal(self) -> "Vector":
        """The same vector without its z."""
        return Vector(self.x, self.y)

    def map(self, function: Callable[[Expr], Expr]) -> "Vector":
        """Apply a function, such as `port.let`, to each component."""
        return Vector(function(self.x), function(self.y), function(self.z))
