"""Commands that change while a run waits, passed through the same filters as those of its file."""

import numpy as np

from cranedyn.equations.observers.order import CHANNEL as ORDER
from cranedyn.integration.feed import Feed, Timing
from cranedyn.integration.live import LiveRun
from cranedyn.integration.orders import Halt
from cranedyn.integration.profiles import FREQUENCY, OFFSET, Profile
from cranedyn.integration.schedule import Key, Schedule, in_order, timings_of
from cranedyn.kernels.layout import INPUT_WIDTH


class Planner:
    """Collects changes at the present time. `flush` hands the run the inputs that they touch, and no others."""

    def __init__(self, live: LiveRun) -> None:
        self.live, self.schedule = live, Schedule(live.scenario, live.layout)
        self.schedule.time(timings_of(live.scenario, live.scenario.initial_speeds()))
        self.holders: dict[Key, str] = {}
        """The trigger that has taken a command over."""
        self._changed: dict[Key, None] = {}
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
        schedule, now = self.schedule, self.live.time
        kind = schedule.scenario.machine.elements[key[0]].type
        old = schedule.feeds.get(key) or Feed.of(schedule.scenario, *key, Timing())
        schedule.feeds[key] = old.replaced(
            now, later.clipped(schedule.duration) if kind in ("brake", "clutch") else later
        )
        self._changed[key] = None
        if kind in ("brake", "clutch") or key[1] != "command" or not _same_way(old, later, now):
            self._changed |= dict.fromkeys(self._followers[schedule.drives[key[0]]])

    def halt(self, drive: str, reason: str, halt: Halt | None) -> None:
        """Give or withdraw a request to stop that the commands do not show."""
        halts = self._halts.setdefault(drive, {})
        if halt:
            halts[reason] = halt
        elif not halts.pop(reason, None):
            return
        self.schedule.halts[drive] = list(halts.values())
        self._changed |= dict.fromkeys(self._followers[drive])

    def flush(self) -> None:
        """Put the changes into the run."""
        if not self._changed:
            return
        live, now = self.live, self.live.time
        parts = [self.schedule.rows(key, now) for key in self._changed]
        self._changed.clear()
        pending = live.pending
        if not len(pending) and all(len(rows) == 1 and not rows[0, FREQUENCY] for rows in parts):
            for rows in parts:
                place = int(rows[0, INPUT_WIDTH])
                live.p[place : place + INPUT_WIDTH] = rows[0, :INPUT_WIDTH]
            return
        kept = np.ones(len(pending), bool)
        for rows in parts:
            kept &= pending[:, INPUT_WIDTH] != rows[0, INPUT_WIDTH]
        live.reschedule(in_order([pending[kept], *parts]))


def _same_way(old: Feed, later: Profile, now: float) -> bool:
    """Whether a motor only goes from one steady command to another of the same sign, which changes no order."""
    if len(later.rows) > 1 or old.written.rows[-1, 0] > now or old.written.has_sine:
        return False
    value = later.rows[0, OFFSET]
    return bool(value * old.written.rows[-1, OFFSET] > 0 and value * old.felt.before(now) > 0)
