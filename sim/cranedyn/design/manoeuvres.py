"""The load cases that several lines of the checklist need: starts, stops, tests and the working cycle."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cranedyn.design.case import CYCLE, EMERGENCY, SERVICE, TEST, LoadCase, Manoeuvre, Tag, written
from cranedyn.design.placement import Placement
from cranedyn.design.planner import Planner
from cranedyn.design.rounding import round_up
from cranedyn.files.documents import Document
from cranedyn.scenario.envelope import feels_wind

RUNNING = 0.2
"""The seconds for which a case that begins at the full speed runs before anything happens."""
_REACHING = 0.7
"""The seconds that a step is given to find that the drive has reached its speed."""
_STOPPING = ("stopping_distance", "stopping_angle")


class Motion(NamedTuple):
    """A direction of a drive, with the loads and the weather in which it is studied."""

    words: str
    direction: int
    loads: tuple[float, ...]
    values: Document
    """The overrides that set the weather."""
    keys: tuple[str, ...] = ()
    """The keys that those come from."""
    overhauled: bool = False
    """Whether this is the direction in which a hanging load pulls."""
    state: str = ""
    """What ends the names of its cases, like ", empty"."""


def motions(plan: Planner) -> list[Motion]:
    """Return the motions of a drive that differ from each other."""
    drive, site = plan.drive, plan.model.site
    if drive.lifts:
        groups = [("", plan.loads, -1)]
        if plan.rigging and plan.rigging.has_counterweight:
            # The counterweight pulls an empty car upward, which is a case of its own.
            groups = [("", tuple(load for load in plan.loads if load), -1), (", empty", (0.0,), 1)]
        return [
            Motion(words, direction, loads, *weather(plan, direction), direction == pulled, state)
            for state, loads, pulled in groups
            for words, direction in _directions(plan)
        ]
    if drive.directions:
        return [Motion(words, direction, plan.loads, *weather(plan, 1)) for words, direction in _directions(plan)]
    if drive.against(1) is None or not (plan.wind_speed or site.tilt):
        return [Motion("", 1, plan.loads, *weather(plan, 1))]
    what = "wind" if plan.wind_speed else "slope"
    sides = (("against", 1), ("with", -1))
    return [Motion(f"{side} the {what}", 1, plan.loads, *weather(plan, opposed)) for side, opposed in sides]


def _directions(plan: Planner) -> list[tuple[str, int]]:
    """Return forward and back, each with its name."""
    return list(zip(plan.drive.directions, (1, -1), strict=True))


def weather(plan: Planner, opposed: int) -> tuple[Document, tuple[str, ...]]:
    """Return the overrides by which wind and slope oppose one direction, and the keys that they come from."""
    angle, values, keys = plan.drive.against(opposed), {}, list[str]()
    if angle is not None and feels_wind(plan.model, plan.name):
        values = {"site.wind_speed": f"{plan.wind_speed:.9g} m/s", "site.wind_direction": written(angle, "rad")}
        keys = ["design.wind_speed", "site.air_density"]
    if angle is not None and plan.model.site.tilt:
        values["site.tilt_direction"] = written(angle, "rad")
        keys.append("site.tilt")
    if plan.wind_speed and plan.model.design.wind_speed is None:
        keys.append("site.wind_speed")
    return values, tuple(keys)


def motion_case(
    plan: Planner, action: str, purpose: str, kind: str, motion: Motion, manoeuvre: Manoeuvre, *unjudged: str
) -> LoadCase:
    """Return the case in which a drive does a manoeuvre with a motion's loads and weather."""
    name, loads = f"{action} {motion.words}{motion.state}".strip(), motion.loads
    return plan.case(name, purpose, kind, manoeuvre, loads, values=motion.values, keys=motion.keys, unjudged=unjudged)


def from_rest(plan: Planner, direction: int, loads: Sequence[float], *, stop: bool) -> Manoeuvre:
    """Return a start to the full speed, a run until the load has shown its peaks, and perhaps a service stop."""
    settling = plan.settling_time(max(loads))
    starts = {share: plan.start_time(direction, share) for share in {max(loads), min(loads)}}
    travel = max(
        plan.speed_with(share) * (0.6 * time + _REACHING + settling)
        + (plan.stopping_travel(direction, share) if stop or not plan.on_mains else 0.0)
        for share, time in starts.items()
    )
    move = plan.move(direction, round_up(2 * travel), cruise=written(settling, "s"), **_via_slow(plan))
    steps = [move, plan.wait(settling)] if stop else [move | {"stop": "none"}]
    return Manoeuvre(steps, direction, travel, 2 * (max(starts.values()) + settling))


def from_full_speed(
    plan: Planner, direction: int, loads: Sequence[float], stop: str = "service", brakes: list[int] | None = None
) -> Manoeuvre:
    """Return a stop from steady running: "service", "emergency" or "power_cut". `brakes` are the only ones to close."""
    drive, shares, settling = plan.drive, {max(loads), min(loads)}, plan.settling_time(max(loads))
    closing = list(drive.brakes) if stop == "emergency" and brakes is None else brakes
    time, travel = max(plan.braking(direction, share, closing) for share in shares)
    if not drive.motors:
        first = next(iter(drive.brakes))
        speed = written(direction * plan.speed * float(drive.motor_ratio(first)), "rad/s")
        closed = drive.service_brakes if closing is None else closing
        commands = {b.name: [["0 s", 0], ["0 s", int(at in closed)]] for at, b in drive.brakes.items()}
        steps = [plan.wait(2 * time, until="rest"), plan.wait(settling)]
        return Manoeuvre(steps, direction, travel, time, {f"{drive.brakes[first].name}.speed": speed}, commands)
    if stop == "service" or not plan.on_mains:
        # The step's distance is a limit, at which it must be able to stop as in service.
        travel = max(travel if stop != "service" else 0.0, *(plan.stopping_travel(direction, s) for s in shares))
    travel += max(map(plan.speed_with, shares)) * (RUNNING + _REACHING / 2)
    keys: Document = {"cruise": written(RUNNING, "s")} | (_via_slow(plan) if stop == "service" else {"stop": stop})
    if brakes is not None:
        keys["brakes"] = [drive.brakes[index].name for index in brakes]
    steps = [plan.move(direction, round_up(2 * travel), **keys), plan.wait(settling)]
    return Manoeuvre(steps, direction, travel, time + settling, {"steady": True})


def keep_running(plan: Planner, direction: int, then: Sequence[Document], travel: float) -> Manoeuvre:
    """Return steady running, and then further steps in which the drive goes on until something else stops it.

    The last step shows whether it has come to rest.
    """
    distance = round_up(RUNNING * plan.speed)
    step = plan.move(direction, distance, stop="none", interruptible=True)
    last = plan.wait(plan.settling_time(), until="rest")
    return Manoeuvre([step, *then, last], direction, distance + travel, initial={"steady": True})


def _via_slow(plan: Planner) -> Document:
    return {"via_slow": True} if plan.motor and len(plan.motor.fixed_speeds) > 1 else {}


def starts(plan: Planner) -> Iterator[LoadCase]:
    """Yield a start for each motion."""
    if not plan.can_move:
        return
    purpose = "The drive starts from rest, with its brakes closed, and runs up to its full speed."
    for motion in motions(plan):
        manoeuvre = from_rest(plan, motion.direction, motion.loads, stop=False)
        # It still runs at the end, so it has no stop, and its swing is not a residual one.
        yield motion_case(plan, "start", purpose, SERVICE, motion, manoeuvre, "residual_sway", *_STOPPING)


def stops(plan: Planner) -> Iterator[LoadCase]:
    """Yield a service stop for each motion."""
    if not plan.can_move:
        return
    purpose = "The drive stops from its full speed, as in service."
    for motion in motions(plan):
        manoeuvre = from_full_speed(plan, motion.direction, motion.loads)
        yield motion_case(plan, "stop", purpose, SERVICE, motion, manoeuvre)


def can_cut(plan: Planner) -> bool:
    """Return whether a drive can run, lose its power and be left to its brakes."""
    return bool(plan.can_switch_off and plan.speed and (plan.drive.motors or plan.drive.brakes))


def emergency_stops(plan: Planner) -> Iterator[LoadCase]:
    """Yield an emergency stop for each motion, and a power cut where a hanging load pulls."""
    if not can_cut(plan):
        return
    for motion in motions(plan):
        purpose = "At the full speed all brakes are told to close, and the motors are switched off."
        if plan.drive.lifts and plan.motor and plan.motor.holds_at_rest:
            purpose += " An inverter holds the load until the first brake grips."
        manoeuvre = from_full_speed(plan, motion.direction, motion.loads, "emergency")
        yield motion_case(plan, "emergency stop", purpose, EMERGENCY, motion, manoeuvre)
        if motion.overhauled:
            purpose = "At the full speed the motors lose their torque, and the service brakes close after their delay."
            manoeuvre = from_full_speed(plan, motion.direction, motion.loads, "power_cut")
            yield motion_case(plan, "power cut", purpose, EMERGENCY, motion, manoeuvre)


def static_test(plan: Planner) -> Iterator[LoadCase]:
    """Yield the case in which the static test load hangs in the brakes."""
    if plan.drive.lifts and (plan.drive.motors or plan.drive.brakes):
        share = plan.model.design.static_test
        purpose = f"{100 * share:g} % of the rated load hangs in the service brakes."
        step = plan.wait(RUNNING + plan.settling_time(share)) | ({"drive": plan.name} if plan.drive.motors else {})
        yield plan.case("static test", purpose, TEST, Manoeuvre([step]), (share,), keys=["design.static_test"])


def dynamic_tests(plan: Planner) -> Iterator[LoadCase]:
    """Yield a start and a stop in each direction with the dynamic test load."""
    if plan.drive.lifts and plan.can_move:
        share = plan.model.design.dynamic_test
        purpose = f"The drive starts and stops with {100 * share:g} % of the rated load. No limiter acts."
        for words, direction in _directions(plan):
            manoeuvre = from_rest(plan, direction, (share,), stop=True)
            yield plan.case(f"dynamic test {words}", purpose, TEST, manoeuvre, (share,), keys=["design.dynamic_test"])


def has_cycle(plan: Planner) -> bool:
    """Return whether a drive is sized over a working cycle."""
    return plan.can_move and bool(plan.drive.design_table) and not plan.model.design.duty_file


def cycle_moves(plan: Planner) -> Iterator[LoadCase]:
    """Yield the moves of the working cycle, in their order."""
    if not has_cycle(plan):
        return
    drive, distance, site = plan.drive, plan.cycle_distance, plan.model.site
    moves = [("out loaded", 1, 1.0), ("back empty", -1, 0.0)]
    if drive.lifts:
        states = (("loaded", 1.0), ("empty", 0.0))
        moves = [(f"{words} {state}", sign, share) for state, share in states for words, sign in _directions(plan)]
    keys = [plan.key("distance")]
    if site.wind_speed and feels_wind(plan.model, plan.name):
        keys += ["site.wind_speed", "site.wind_direction", "site.air_density"]
    if site.tilt and drive.against(1) is not None:
        keys += ["site.tilt", "site.tilt_direction"]
    arrival, unjudged = _via_slow(plan), list[str]()
    if plan.motor and plan.motor.variable_speed:
        # The cycle needs no final positioning, which would lengthen the time and lower the RMS torque.
        arrival["tolerance"] = written(round_up(distance / 120), drive.unit)
        # A stop at a target is gentler than the ramp allows. The stops from the full speed judge the distance.
        unjudged += _STOPPING
    purpose = "The drive makes a whole move of the working cycle, from rest to rest."
    for words, direction, share in moves:
        steps = [plan.move(direction, distance, **arrival), plan.wait(plan.settling_time(share))]
        manoeuvre = Manoeuvre(steps, direction, distance, distance / plan.speed_with(share) + 5)
        name, point = f"cycle, {words}", Placement(plan, manoeuvre).cycle_point(share)
        tag = Tag.LOADED_MOVE if share else ""
        yield plan.case(name, purpose, CYCLE, manoeuvre, (share,), columns=point, unjudged=unjudged, keys=keys, tag=tag)
