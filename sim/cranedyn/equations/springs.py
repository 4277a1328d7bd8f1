"""The compliance of a drive's springs together: in series along a branch, and in parallel across branches."""

from collections.abc import Callable, Collection, Mapping
from itertools import combinations

from cranedyn.algebra.functions import Expr
from cranedyn.description.topology import Topology


def held_flanges(shape: Topology, drive: int, sources: Collection[int]) -> list[int]:
    """Where a drive is held while its springs are wound up: the start of each list that has a source."""
    starts = [shape.inputs[at] for at in shape.drives[drive] if shape.inputs[at] in shape.touching]
    driven = [f for f in starts if shape.is_start(f) and any(at in sources for at in _run_from(shape, f))]
    return driven or shape.trains(drive)[:1]


def _run_from(shape: Topology, flange: int) -> list[int]:
    """The elements from the start of a list until another feeds in."""
    run = []
    while (onward := shape.following(flange)) and len(shape.touching[flange]) - len(onward) <= 1:
        run.append(onward[0])
        flange = shape.outputs[onward[0]]
    return run


def compliance_between(
    shape: Topology,
    drive: int,
    compliances: Mapping[int, Expr],
    held: Collection[int],
    loaded: Collection[int],
    let: Callable[[Expr], Expr] = lambda value: value,
) -> Expr:
    """The compliance from the `held` flanges to the `loaded` ones, each set moving as one.

    Elements that `compliances` does not list are rigid. The inner flanges are removed by star-mesh transforms.
    """
    merged: dict[int, int] = {}

    def node(flange: int) -> int:
        while flange in merged:
            flange = merged[flange]
        return flange

    elements = [at for at in shape.drives[drive] if shape.inputs[at] in shape.touching]
    ties = [(shape.inputs[at], shape.outputs[at]) for at in elements if at not in compliances]
    for first, second in (*ties, *((min(ends), other) for ends in (held, loaded) for other in ends)):
        if node(first) != node(second):
            merged[node(first)] = node(second)
    ends = node(min(held)), node(min(loaded))
    springs: dict[frozenset[int], Expr] = {}

    def add(first: int, second: int, compliance: Expr) -> None:
        if first != second:
            pair = frozenset((first, second))
            springs[pair] = let(1 / (1 / springs[pair] + 1 / compliance) if pair in springs else compliance)

    for at in elements:
        if at in compliances:
            add(node(shape.inputs[at]), node(shape.outputs[at]), compliances[at])
    while inner := sorted({flange for pair in springs for flange in pair} - set(ends)):
        star = min(inner, key=lambda flange: sum(flange in pair for pair in springs))
        arms = [(min(pair - {star}), springs.pop(pair)) for pair in list(springs) if star in pair]
        for (first, a), (second, b) in combinations(arms, 2):
            add(first, second, a + b if len(arms) == 2 else a * b * sum(1 / arm for _, arm in arms))
    return springs.get(frozenset(ends), 0)
