"""The memory for cases whose commands depend on the run: those with steps, triggers or a controller."""

import math
from collections.abc import Sequence

import numpy as np

from cranedyn import limits
from cranedyn.algebra.numeric import Value
from cranedyn.errors import InputError
from cranedyn.integration.entries import Part, native_address
from cranedyn.integration.state import Outcome
from cranedyn.integration.workspace import Workspace
from cranedyn.kernels.cache import ENGINE
from cranedyn.operation.channels import Channels
from cranedyn.operation.records.commands import Piece
from cranedyn.operation.records.layouts import dtype_of, point_at, row_addresses, zeros
from cranedyn.operation.records.steps import Sequencer
from cranedyn.operation.steps import run_times, step_table
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.sizes import sample_count

_SHARED = ("integration/command_rules.py", "equations/observers/order.py", "kernels/layout.py")
SEQUENCER = Part(
    "the sequencer",
    "cranedyn.operation.native",
    "sequence:prepare sequence:update sequence:operate sequence:request",
    takes_pack=False,
    files=(*ENGINE, *_SHARED, "operation/native", "operation/records", "operation/failures.py"),
)
_LONGEST = 1e5
"""The seconds that a controller's run may last if nothing else limits it."""
_COURSE_PIECES, _SHAPER_PARTS = 200, 27
"""The most pieces of a move's speed command for each part of its shaper, and the most parts."""
_RAMPED_PIECES = 8
"""The most pieces that an element's delays and ramps make of one."""


def needs_sequencer(scenario: Scenario) -> bool:
    """Whether a scenario's commands cannot be known before it is run."""
    return bool(scenario.steps or scenario.triggers)


class SequencedWorkspace(Workspace):
    """A workspace whose commands are given by the compiled sequencer. Its tables have one row a case."""

    spare_pieces = 16
    """The room in each channel for commands that neither a step nor a trigger gives."""

    def _bind_commands(self, cases: int, speeds: Sequence[Value]) -> tuple[float, float]:
        scenario = self.scenario
        open_ended = scenario.duration is None and bool(scenario.steps)
        expected, allowed = run_times(scenario) if open_ended else (scenario.duration or _LONGEST, math.inf)
        duration = float(np.max(allowed)) + 1 if open_ended else expected
        if open_ended and self.kept and self.sample_room is None:
            self.sample_room = min(sample_count(scenario, 2 * float(np.max(expected)) + 30), self.most_samples(cases))
        self.channels = channels = Channels(scenario, self.layout, cases, speeds, duration)
        self.steps = step_table(channels, self.layout)
        self.sequencers = sequencers = zeros(Sequencer, cases)
        sequencers["open_ended"], sequencers["expected_end"], sequencers["time_limit"] = open_ended, expected, allowed
        tables = {"channels": channels.table, "drives": channels.drives, "triggers": channels.triggers}
        for field, table in (tables | {"steps": self.steps}).items():
            point_at(sequencers[field], table)
        self._lay_out_tracks()
        # Plain integers, since numpy would copy nested records field by field, which is slow.
        words = [table.view(np.int64) for table in (*tables.values(), self.steps, sequencers)]
        self._at_start = [(table, table.copy()) for table in words]
        self.attach(schedule=np.zeros(1), pieces=np.zeros((cases, 2), np.int64))
        self.assign(**{name: native_address(SEQUENCER, name) for name in ("prepare", "update", "operate")})
        self.assign(sequencers=sequencers.ctypes.data)
        return duration, channels.frequency

    def rewind(self) -> None:
        """Go back to before the first case. The sequencer keeps its state and its results in the tables."""
        super().rewind()
        for table, at_start in self._at_start:
            table[:] = at_start

    def make_room_for_all_samples(self) -> bool:
        """After a run that has outlasted its room for samples: make enough, rewind and return True."""
        end = float(self.arrays["table"][:, Outcome.TIME].max())
        if not self.kept or (count := sample_count(self.scenario, end)) <= self.run.sample_count:
            return False
        self.check_samples(count, end)
        self.assign(sample_count=count + 1)
        self.rewind()
        return True

    def check_samples(self, count: int, time: float) -> None:
        """Refuse a run without a duration that needs too many samples to reach a time."""
        if count > (most := self.most_samples(self.pack.cases)):
            raise InputError(
                f"sample: by t = {time:.6g} s the run is past its limit of {most} samples. Give a longer one."
            )

    def most_samples(self, cases: int) -> int:
        """The most samples that each of so many cases may keep."""
        return int(min(limits.SAMPLES, limits.VALUES_IN_MEMORY // max(cases * len(self.kept), 1)))

    def _lay_out_tracks(self) -> None:
        """Give each track its part of a lane's buffer. Memory that is never used costs nothing."""
        scenario, table, drives, sequencers = self.scenario, self.channels.table, self.channels.drives, self.sequencers
        shaped = any(step.shaped for step in scenario.steps)
        course = _COURSE_PIECES * (_SHAPER_PARTS if shaped else 1) if scenario.steps else 1
        from_steps = 4 * len(scenario.steps) + course * table["used_by_moves"][0]
        written = table["given"]["count"].max(axis=0) + self.channels.replacing + self.spare_pieces + from_steps
        ramped = table["given_ramped"]["count"].max(axis=0) + _RAMPED_PIECES * written
        used = 0
        for track, room in (
            (table["written"], written),
            (table["ramped"], ramped),
            (drives["course"], np.full(drives.shape[1], course)),
            (sequencers["lagged"], np.array([_RAMPED_PIECES * written.max(initial=1)])),
            (sequencers["draft"], np.array([2])),
        ):
            track["room"], track["first"] = room, used + np.cumsum(room) - room
            used += int(room.sum())
        self._buffer = np.empty((self.width, used), dtype_of(Piece))
        for run, address in zip(self.runs, row_addresses(self._buffer).tolist(), strict=True):
            run.buffer = address
