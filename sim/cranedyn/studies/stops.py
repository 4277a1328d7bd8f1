"""The table of a run's stops."""

import math
from collections.abc import Iterable, Mapping

from cranedyn.results.result import Stop
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.outcome import Record


def stops_of(scenario: Scenario, records: Iterable[Record], summary: Mapping[str, float]) -> list[Stop]:
    """Return a run's stops in order. A stop that had not ended when the run did has an infinite time and travel."""
    machine = scenario.machine
    found = [(machine.drive_of(record.owner), record.values) for record in records if "travel" in record.values]
    for drive in machine.drives:
        if math.isfinite(start := summary[f"{drive}.open_stop_start"]):
            speed = summary[f"{drive}.open_stop_speed"]
            found.append((drive, {"start": start, "speed": speed, "duration": math.inf, "travel": math.inf}))
    stops = []
    for drive, values in found:
        straight = scenario.drives[drive].unit == "m"
        distance, angle = (values["travel"], math.nan) if straight else (math.nan, values["travel"])
        stops.append(Stop(drive, values["start"], values["duration"], values["speed"], distance, angle))
    return sorted(stops, key=lambda stop: stop.start)
