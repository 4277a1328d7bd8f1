"""Commands that change while a run waits, passed through the same filters as those of its file."""

import math

import numpy as np

from cranedyn.equations.observers.order import CHANNEL as ORDER
from cranedyn.integration.feed import Feed, Timing
from cranedyn.integration.live import LiveRun
from cranedyn.integration.orders import Halt
from cranedyn.integration.profiles import OFFSET, START, Floats, Profile
from cranedyn.integration.schedule import Key, Schedule, in_order, timings_of
from cranedyn.kernels.layout import INPUT_WIDTH

_FRICTION = ("brake", "clutch")


class Planner:
    """Collects changes at the present time. `flush` hands the run the inputs that they touch, and no others."""

    def __init__(self, live: LiveRun) -> None:
        self.live, self.schedule = live, Schedule(live.scenario, live.layout)
        self.schedule.time(timings_of(live.scenario, live.scenario.initial_speeds()))
        self.holders: dict[Key, str] = {}
        """The trigger that has taken a command over."""
        self._changed: dict[Key, None] = {}
        self._trims: dict[Key, _Trim] = {}
        self._trimmed: list[tuple[int, list[list[float]]]] = []
        self._halts: dict[str, dict[str, Halt]] = {}
        self._followers: dict[str, list[Key]] = {drive: [] for drive in live.scenario.machine.drives}
        for key in self.schedule.places:
            if key not in self.schedule.feeds:
                self._followers[self.schedule.drives[key[0]]].append(key)
                if key[1] != ORDER:
                    self.schedule.rows(key)

    def timing(self, index: int) -> Timing:
        """An element's delays and ramps."""
        return self.schedule.feeds[index, "command"].timing

    def command(self, key: Key, later: Profile, holder: str = "") -> None:
        """Replace a command from now on. Once a trigger has done so, as `holder`, only another trigger can."""
        if holder:
            self.holders[key] = holder
        elif key in self.holders:
            return
        schedule = self.schedule
        self._touch(schedule.drives[key[0]])
        old = schedule.feeds.get(key) or Feed.of(schedule.scenario, *key, Timing())
        later = later.clipped(schedule.duration) if self._type(key) in _FRICTION else later
        schedule.feeds[key] = old.replaced(self.live.time, later)
        self._changed[key] = None

    def hold(self, key: Key, value: float) -> None:
        """`command` with a constant. This is what a controller does at every piece, so it has a short way."""
        now, trim = self.live.time, self._trims.get(key)
        steady = trim is None and self._keeps_its_sign(key, value)
        if steady and not self._changed and (feed := self.schedule.feeds[key]).felt is feed.ramped:
            trim = self._trims[key] = _Trim(feed, now)
        if trim is not None and (rows := trim.set(now, value, place := self.schedule.places[key])):
            self._trimmed = [entry for entry in self._trimmed if entry[0] != place] + [(place, rows)]
        elif steady and trim is None:
            self.schedule.feeds[key] = self.schedule.feeds[key].replaced(now, Profile.constant(value))
            self._changed[key] = None
        else:
            self.command(key, Profile.constant(value))

    def halt(self, drive: str, reason: str, halt: Halt | None) -> None:
        """Give or withdraw a request to stop that the commands do not show."""
        halts = self._halts.setdefault(drive, {})
        if halt:
            halts[reason] = halt
        elif not halts.pop(reason, None):
            return
        self.schedule.halts[drive] = list(halts.values())
        self._touch(drive)

    def flush(self) -> None:
        """Put the changes into the run."""
        if self._trimmed:
            self._put([(place, np.array(rows)) for place, rows in self._trimmed])
            self._trimmed.clear()
        if self._changed:
            self._put([(self.schedule.places[key], self.schedule.rows(key, self.live.time)) for key in self._changed])
            self._changed.clear()

    def _put(self, parts: list[tuple[int, Floats]]) -> None:
        pending = self.live.pending
        for place, _ in parts if len(pending) else ():
            pending = pending[pending[:, INPUT_WIDTH] != place]
        alone = len(parts) == 1 and not len(pending)
        self.live.reschedule(parts[0][1] if alone else in_order([pending, *(rows for _, rows in parts)]))

    def _touch(self, drive: str) -> None:
        """Have all that follows from a drive's commands planned anew, for which their feeds must be up to date."""
        self._changed |= dict.fromkeys(self._followers[drive])
        for key in [key for key in self._trims if self.schedule.drives[key[0]] == drive]:
            self.schedule.feeds[key] = self._trims.pop(key).feed()

    def _type(self, key: Key) -> str:
        return self.schedule.scenario.machine.elements[key[0]].type

    def _keeps_its_sign(self, key: Key, value: float) -> bool:
        """Whether a source only goes from one steady command to another of the same sign."""
        if key[1] != "command" or self._type(key) in _FRICTION or key in self.holders:
            return False
        feed, now = self.schedule.feeds[key], self.live.time
        if feed.written.has_sine or feed.written.rows[-1, START] > now:
            return False
        return bool(
            min(value * feed.written.rows[-1, OFFSET], value * feed.ramped.before(now), value * feed.felt.before(now))
            > 0
        )


class _Trim:
    """Steps in a source's command that keep its sign, so no order changes. At most a ramp is on their way."""

    def __init__(self, feed: Feed, now: float) -> None:
        self._feed, self._rate = feed, feed.timing.rate
        self._time, self._value, self._target = now, feed.felt.before(now), float(feed.written.rows[-1, OFFSET])
        self._points: list[tuple[float, float]] = []

    def set(self, now: float, target: float, place: int) -> list[list[float]]:
        """The rows of the schedule from now on; or none, if the sign would change."""
        gap = self._target - self._value
        ramped = self._rate * (now - self._time) if self._rate < math.inf else math.inf
        value = self._target if ramped >= abs(gap) else self._value + math.copysign(ramped, gap)
        if not (target * self._target > 0 and target * value > 0):
            return []
        self._points += [(now, self._target), (now, target)]
        self._time, self._value, self._target = now, value, target
        took = abs(target - value) / self._rate
        ramp = [[now, value, math.copysign(self._rate, target - value), 0, 0, 0, 0, place]] if took else []
        return [*ramp, [now + took, target, 0, 0, 0, 0, 0, place]]

    def feed(self) -> Feed:
        """The feed with all those steps in it."""
        if not self._points:
            return self._feed
        return self._feed.replaced(self._points[0][0], Profile.through(*np.array(self._points).T))
