"""When an inverter is on, unless its `enable` is commanded."""

import numpy as np

from cranedyn.integration.command_rules import brake_is_changing
from cranedyn.integration.feed import Feed
from cranedyn.integration.levels import ALWAYS, NEVER, Level, applications, closures, merged, signs
from cranedyn.integration.profiles import Profile


def enabling(motor: Feed, brakes: list[Feed], until: float) -> Profile:
    """On while it has a speed to keep or no brake is closed, with a ramp on either side.

    It also comes on when a brake starts to open, and stays on while any brake is changing. A brake that closes
    does not switch it on. Torque is built up ahead of an opening, in as much time as is left for that.
    """
    build_up = motor.timing.build_up
    turning: Level = [(ALWAYS, 1)] if motor.filtered.has_sine else signs(motor.segments)
    groups = [turning], [*map(closures, brakes)], [*map(applications, brakes)]
    edges: list[float] = []
    on, closed = False, set[int]()
    for time, ([direction], states, applied) in merged(groups, 0.0, until):
        were_closed, closed = closed, {at for at, state in enumerate(states) if state == 1}
        if not on and were_closed - closed:
            on = True
            edges.append(time)
        changing = any(brake_is_changing(state, since < NEVER) for state, since in zip(states, applied, strict=True))
        if on != (direction != 0 or not closed or (on and changing)):
            on = not on
            edges.append(time)
    if on:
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
