"""The sides of a kernel's choices that cost enough to be skipped while no case takes them.

The guards of a sticking body are such: they need its friction for both directions, and only while it stands.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from cranedyn.kernels.graph import LEAVES, Node, needed

Side = tuple[int, int]
"""The index of an "above" node, and the place in it of one of its two values."""

_COSTS = dict.fromkeys(("Power", "tanh", "exp", "log", "sin", "cos", "Arctan", "RingLoadSum"), 20) | {"div": 5}
_WORTH_A_TEST = 25
"""In additions, as `_COSTS` are."""


def enclosing_sides(nodes: Sequence[Node], wanted: Sequence[int]) -> dict[int, tuple[Side, ...]]:
    """For each node, the costly sides outside of which nothing needs it, from the outermost in."""
    within: dict[int, tuple[Side, ...]] = dict.fromkeys(wanted, ())
    for at in reversed(needed(nodes, wanted)):
        operation, *operands = nodes[at]
        for place, operand in enumerate(() if operation in LEAVES else operands, 1):
            sides = within[at] + ((at, place),) * (operation == "above" and place > 2)
            pairs = zip(sides, within.get(operand, sides), strict=False)
            within[operand] = tuple(side for side, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    costs = Counter[Side]()
    for at, sides in within.items():
        costs.update(dict.fromkeys(sides, _COSTS.get(nodes[at][0], 1)))
    return {at: tuple(side for side in sides if costs[side] >= _WORTH_A_TEST) for at, sides in within.items()}
