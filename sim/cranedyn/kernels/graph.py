"""Kernels as a graph of plain operations, which is stored with them and needs no sympy."""

from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

Node = Sequence[Any]
"""An operation's name, then the indices of its operands. A leaf has a number, or an index into its array."""

LEAVES = frozenset({"number", "t", "y", "p"})


class Store(NamedTuple):
    """A node's value goes to an index of "y", "p" or "out"."""

    array: str
    at: int
    node: int


class Program(NamedTuple):
    """Plain lists and numbers, so that it can be stored as JSON."""

    nodes: list[Node]
    kernels: dict[str, list[Store]]


class Graph:
    """Nodes, each of which is held only once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.steady: list[bool] = []
        """Whether a node depends on `p` alone, and so is constant between switches."""
        self.depth: list[int] = []
        self._known: dict[Node, int] = {}

    def node(self, operation: str, *operands: int | str) -> int:
        """Return the index of a node, which is added if it is new."""
        node: Node = (operation, *(sorted(operands) if operation in ("add", "mul") else operands))
        if node not in self._known:
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
            if operation in LEAVES:
                self.steady.append(operation in ("number", "p"))
                self.depth.append(0)
            else:
                self.steady.append(all(self.steady[operand] for operand in node[1:]))
                self.depth.append(0 if self.steady[-1] else 1 + max(self.depth[operand] for operand in node[1:]))
        return self._known[node]

    def hoist(self, kernels: dict[str, list[Store]], first: int) -> tuple[dict[str, list[Store]], list[Store]]:
        """Move all steady values into `p`, from index `first`. Returns the changed kernels, and the new stores."""
        moved: dict[int, int] = {}
        constants: list[Store] = []
        steady = {at for at, node in enumerate(self.nodes) if self.steady[at] and node[0] not in LEAVES}
        for at in needed(self.nodes, (store.node for stores in kernels.values() for store in stores), steady):
            operation, *operands = self.nodes[at]
            if at in steady:
                constants.append(Store("p", first + len(constants), at))
                moved[at] = self.node("p", constants[-1].at)
            else:
                moved[at] = at if operation in LEAVES else self.node(operation, *(moved[one] for one in operands))
        lean = {name: [store._replace(node=moved[store.node]) for store in stores] for name, stores in kernels.items()}
        return lean, constants


def needed(nodes: Sequence[Node], wanted: Iterable[int], given: Container[int] = ()) -> list[int]:
    """Return the nodes that `wanted` rest on, each just before its first use. The search stops at those `given`."""
    ordered: dict[int, None] = {}
    stack = [(at, False) for at in wanted][::-1]
    while stack:
        at, ready = stack.pop()
        if ready or at in given or nodes[at][0] in LEAVES:
            ordered[at] = None
        elif at not in ordered:
            stack.append((at, True))
            stack += [(operand, False) for operand in nodes[at][:0:-1]]
    return list(ordered)


def extract(nodes: Sequence[Node], kernels: dict[str, list[Store]]) -> Program:
    """Return the kernels, with no node that they do not need."""
    order = needed(nodes, (node for stores in kernels.values() for _, _, node in stores))
    place = {at: new for new, at in enumerate(order)}
    return Program(
        [nodes[at] if nodes[at][0] in LEAVES else (nodes[at][0], *map(place.get, nodes[at][1:])) for at in order],
        {name: [Store(array, at, place[node]) for array, at, node in stores] for name, stores in kernels.items()},
    )
