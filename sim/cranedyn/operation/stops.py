"""The table of a run's stops."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from cranedyn.description.scenario import Scenario
from cranedyn.results.result import Stop


def stops_of(scenario: Scenario, records: Iterable[Any], summary: Mapping[str, float]) -> list[Stop]:
    """The stops that were logged as they ended, and those that had not ended when the run did, which are infinite."""
    machine = scenario.machine
    found = [(machine.drive_of(record.owner), record.values) for record in records if "travel" in record.values]
    for drive in machine.drives:
        if math.isfinite(start := summary[f"{drive}.open_stop_start"]):
            speed = summary[f"{drive}.open_stop_speed"]
            found.append((drive, {"start": start, "speed": speed, "duration": math.inf, "travel": math.inf}))
    stops = []
    for drive, values in found:
        straight = f"{drive}.stopping_distance" in summary
        distance, angle = (values["travel"], math.nan) if straight else (math.nan, values["travel"])
        stops.append(Stop(drive, values["start"], values["duration"], values["speed"], distance, angle))
    return sorted(stops, key=lambda stop: stop.start)
