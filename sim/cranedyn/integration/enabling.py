"""When an inverter is on, unless its `enable` is commanded."""

import numpy as np

from cranedyn.integration.feed import Feed
from cranedyn.integration.levels import ALWAYS, NEVER, Level, applications, closures, merged, signs
from cranedyn.integration.profiles import Profile


def enabling(motor: Feed, brakes: list[Feed], until: float) -> Profile:
    """On while it has a speed to keep or the brakes do not hold, with a ramp on either side.

    Torque is built up ahead of an opening, in as much time as is left for that.
    """
    build_up = motor.timing.build_up
    turning: Level = [(ALWAYS, 1)] if motor.filtered.has_sine else signs(motor.segments)
    # One that stays open, as a safety brake does, does not count.
    brakes = [brake for brake in brakes if closures(brake) != [(ALWAYS, 0)]]
    groups = [turning], [*map(closures, brakes)], [*map(applications, brakes)]
    edges: list[float] = []
    for time, ([direction], states, applied) in merged(groups, 0.0, until):
        if bool(direction or not _hold(states, applied)) != bool(len(edges) % 2):
            edges.append(time)
    if len(edges) % 2:
        edges.append(until)

    points = [(0.0, 0.0), (0.0, 0.0)]
    for at, (first, last) in enumerate(zip(edges[::2], edges[1::2], strict=True)):
        if points[-1][0] <= first - build_up:
            points += [(first - build_up, 0.0), (first, 1.0)]
        elif at:
            del points[-2:]
        else:
            points[-1] = (first, 1.0)
        points += [(last, 1.0), (last + build_up, 0.0)]
    return Profile.through(*np.array(points).T)


def _hold(felt: list[float], applied: list[float]) -> bool:
    """Whether one brake is closed, and none is still closing or opens ahead of it."""
    if all(state == 1 for state in felt):
        return bool(felt)
    return 1 in felt and all(state == (told < NEVER) for state, told in zip(felt, applied, strict=True))
