"""The sequencer's records of a scenario's commands and triggers, with one row a case."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.commands import Command
from cranedyn.drives.drive import Drive
from cranedyn.equations.observers.order import CHANNEL as ORDER
from cranedyn.errors import InputError
from cranedyn.integration.feed import Feed, Timing, default_command, is_closure, timing_of
from cranedyn.integration.orders import breakable_paths, closes_in_run, has_ideal_torques
from cranedyn.integration.profiles import FREQUENCY, Profile
from cranedyn.integration.schedule import distinct_cases
from cranedyn.kernels.layout import Layout
from cranedyn.operation.records import commands, drives
from cranedyn.operation.records.commands import Role
from cranedyn.operation.records.drives import Control
from cranedyn.operation.records.layouts import Table, point_at, zeros
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Key

_BITS = 63


class Channels:
    """The tables of channels, drives and triggers, and all that their addresses point to."""

    def __init__(
        self, scenario: Scenario, layout: Layout, cases: int, speeds: Sequence[Value], duration: float
    ) -> None:
        """`speeds` are the elements' at the start, and `duration` is the longest that a case may last."""
        self.scenario, self.cases, self.duration = scenario, cases, duration
        places = {(owner, channel): place for owner, channel, place in layout.inputs}
        self.roles = {key: _role_of(scenario, key) for key in sorted(places) if key[1] != ORDER}
        self.keys = sorted(self.roles, key=lambda key: (scenario.machine.drive_of(key[0]), self.roles[key]))
        """The channels in the order of the table, in which those of one drive and one role are neighbours."""
        self.index = {key: at for at, key in enumerate(self.keys)}
        self.table = zeros(commands.Channel, cases, len(self.keys))
        self.drives = zeros(drives.Drive, cases, len(scenario.drives))
        self.frequency = 0.0
        """The highest of any sine."""
        self.replacing = np.zeros(len(self.keys), int)
        """For each channel, the pieces of all commands that may replace its own."""
        self._kept: list[np.ndarray] = []
        self._filtered: set[Key] = set()
        for drive in scenario.drives.values():
            own = [key for key in self.keys if key[0] in drive.indices]
            record = self.drives[:, drive.number]
            record["order_place"] = places[drive.indices[0], ORDER]
            self._fill_drive(record, drive, own)
            for key in own:
                channel = self.of(*key)
                channel["place"], channel["drive"] = places[key], drive.number
                self._fill_channel(channel, drive, key, own)
                record["brakes_close"] |= self._fill_command(channel, key, speeds[key[0]]) and key[0] in drive.brakes
        self.triggers = zeros(commands.Trigger, cases, len(scenario.triggers))
        self.triggers["fired"] = self.triggers["acted"] = np.inf
        for at, trigger in enumerate(scenario.triggers):
            record = self.triggers[:, at]
            record["number"], record["place"], record["delay"] = at + 1, layout.handles[f"trigger.{at}"], trigger.delay
            self.give(record, trigger.commands)

    def of(self, index: int, channel: str = "command") -> Table:
        """Return the records of one of an element's channels, with one for each case."""
        return self.table[:, self.index[index, channel]]

    def keep(self, array: np.ndarray) -> int:
        """Keep an array alive for as long as the tables, and return its address."""
        self._kept.append(array := np.ascontiguousarray(array))
        return int(array.ctypes.data)

    def share(self, lists: Table, items: np.ndarray) -> None:
        """Give all cases the same `List`."""
        lists["address"], lists["count"] = self.keep(items), len(items)

    def give(self, record: Table, given: Mapping[Key, Command]) -> None:
        """Enter the commands that a trigger or a step gives."""
        table = zeros(commands.Command, len(given))
        for entry, (key, command) in zip(table, given.items(), strict=True):
            written = Profile.of(command)
            rows = self._straightened(key, written).rows
            entry["channel"], entry["sine"] = self.index[key], written.has_sine
            entry["track"]["pieces"], entry["track"]["count"] = self.keep(rows), len(rows)
            self.replacing[self.index[key]] += len(rows)
            role, last = self.roles[key], command.values[-1]
            stops = (role == Role.BRAKE and last > 0) or (role == Role.ENABLE and last == 0)
            entry["stops_forward"] = stops or (role == Role.MOTOR and last <= 0)
            entry["stops_backward"] = stops or (role == Role.MOTOR and last >= 0)
        self.share(record["commands"], table)

    def _fill_drive(self, record: Table, drive: Drive, own: list[Key]) -> None:
        shafts = [index for index, channel in own if channel == "broken"]
        paths = [bit_set(path, shafts) for path in breakable_paths(drive, shafts)]
        self.share(record["paths"], np.array(paths, np.int64))
        point_at(record["channels"], self._columns(own))
        for field, role in (("motors", Role.MOTOR), ("brakes", Role.BRAKE), ("clutches", Role.CLUTCH)):
            point_at(record[field], self._columns([key for key in own if self.roles[key] == role]))
        record["lifts"] = drive.lifts
        record["control"] = Control.IDEAL_TORQUE if drive.motors and has_ideal_torques(drive) else Control.MAINS
        for request in (record["forward"], record["backward"]):
            request["since"] = request["motors_off_since"] = -np.inf
        record["commanded_since"] = -np.inf

    def _columns(self, neighbours: list[Key]) -> Table:
        first = self.index[neighbours[0]] if neighbours else 0
        return self.table[:, first : first + len(neighbours)]

    def _fill_channel(self, channel: Table, drive: Drive, key: Key, own: list[Key]) -> None:
        (index, name), role = key, self.roles[key]
        channel["role"], channel["applied_since"], channel["rising_until"] = role, -np.inf, -np.inf
        channel["enable"] = self.index.get((index, "enable"), -1) if role == Role.MOTOR else -1
        channel["automatic"] = name == "enable" and key not in self.scenario.commands
        if role == Role.SHAFT_FAILURE:
            channel["bit"] = _bit(index, [at for at, one in own if one == name])
        elif role == Role.BRAKE:
            channel["bit"] = _bit(index, list(drive.brakes))

    def _fill_command(self, channel: Table, key: Key, speed: Value) -> bool:
        """Enter a channel's filters and what the scenario commands. Returns whether that rises during the run."""
        scenario, (index, name) = self.scenario, key
        timing = timing_of(scenario, index, speed) if name == "command" else Timing()
        for field in ("delay", "falling_delay", "rate", "falling_rate", "rounding", "build_up"):
            channel[field] = getattr(timing, field)
        ramps = np.minimum(channel["rate"], channel["falling_rate"]) < np.inf
        if np.any(ramps | (channel["rounding"] > 0) | (channel["delay"] != channel["falling_delay"])):
            self._filtered.add(key)
        channel["level"] = default_command(scenario.machine.elements[index], name)
        if key not in scenario.commands and not (np.any(timing.speed) and self.roles[key] == Role.MOTOR):
            return False
        # The sequencer makes the S-curve itself, since it has to go on from the ramp if the command is replaced.
        distinct, which = distinct_cases(timing._replace(rounding=0.0, build_up=0.0), self.cases)
        feeds = [Feed(scenario, index, name, Timing(*numbers), self.duration) for numbers in distinct]
        written, ramped = [feed.written for feed in feeds], [feed.filtered for feed in feeds]
        for field, profiles in (("given", written), ("given_ramped", ramped)):
            rows = [self._straightened(key, profile).rows for profile in profiles]
            channel[field]["pieces"] = np.array([self.keep(own) for own in rows])[which]
            channel[field]["count"] = np.array([len(own) for own in rows])[which]
        channel["sine"] = feeds[0].written.has_sine
        return closes_in_run(feeds[0], self.duration)

    def _straightened(self, key: Key, profile: Profile) -> Profile:
        """A command in the pieces that the sequencer can filter: a sine as chords, and a closure from 0 to 1."""
        if profile.has_sine and key in self._filtered:
            profile = profile.rate_limited(np.inf, self.duration)
        self.frequency = max(self.frequency, profile.rows[:, FREQUENCY].max())
        return profile.clipped(self.duration) if is_closure(self.scenario.machine.elements[key[0]], key[1]) else profile


def _role_of(scenario: Scenario, key: Key) -> Role:
    index, name = key
    drive = scenario.drives[scenario.machine.drive_of(index)]
    if name == "broken":
        return Role.SHAFT_FAILURE
    if index in drive.motors:
        return {"command": Role.MOTOR, "enable": Role.ENABLE}.get(name, Role.OTHER)
    if name == "command" and index in drive.brakes:
        return Role.BRAKE
    return Role.CLUTCH if name == "command" and index in drive.clutches else Role.OTHER


def bit_set(members: Collection[int], among: list[int]) -> int:
    """Return some of a drive's brakes or shafts as the bits of an integer."""
    bits = sum({_bit(member, among) for member in members})
    if any(bits & _bit(other, among) for other in among if other not in members):
        raise InputError(
            f"steps, triggers and controllers can tell apart at most {_BITS} brakes, or shafts that break, in one "
            "drive. Join those that act together into one element."
        )
    return bits


def _bit(member: int, among: list[int]) -> int:
    return 1 << among.index(member) % _BITS
