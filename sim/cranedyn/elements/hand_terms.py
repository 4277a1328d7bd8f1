"""What an element puts into the hand formulas of the reduced model, which have one named symbol for each number."""

from typing import NamedTuple, Protocol

from cranedyn.algebra.functions import Expr, Select
from cranedyn.algebra.numeric import Value


class Mesh(NamedTuple):
    """A ratio with losses: a gear, or a drum with its reeving."""

    ratio: Expr
    efficiency: Expr
    back_efficiency: Expr
    sense: int = 1
    """The sign of the ratio."""

    def penalty(self, driving: Expr) -> Expr:
        """The input torque over its loss-free value: 1/η while power flows toward the load, and else η_back."""
        return Select(driving, 1 / self.efficiency, self.back_efficiency)


class HandTerms(NamedTuple):
    """What one element adds, on the output side of its mesh."""

    mesh: Mesh | None = None
    inertia: Expr = 0
    compliance: Expr = 0
    weight: Expr = 0
    friction: Expr = 0
    brake: Expr = 0
    load_inertia: Expr = 0
    """The inertia of a load that lies behind a spring of its own."""


class Symbols(Protocol):
    """Makes the symbols for one element, and notes the value, unit and meaning of each."""

    @property
    def gravity(self) -> Expr:
        """The symbol g."""

    def own(self, letter: str, value: Value, unit: str, meaning: str) -> Expr:
        """A symbol with the element's number, like J_3; or 0 if the value is zero."""

    def shared(self, name: str, value: Value, unit: str, meaning: str) -> Expr:
        """A symbol with just this name."""

    def of_peer(self, peer: str, letter: str, value: Value, unit: str, meaning: str) -> Expr:
        """A symbol of the element named `peer`. It has a number only if the drive has several of that type."""

    def mesh(self, ratio: Expr, numbers: Mesh) -> Mesh:
        """A mesh whose efficiencies are symbols."""
