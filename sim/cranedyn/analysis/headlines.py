"""The main values of a result, which the summary and the plots show, and their names in words."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sized
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Part
from cranedyn.files.documents import plain_key
from cranedyn.results.display import quantity
from cranedyn.results.result import Result


class Headline(NamedTuple):
    """A main value. `key` identifies it: it is in the summary, or is a signal followed by ".peak"."""

    label: str
    key: str


_OF_A_DRIVE = {
    "drop": "Drop",
    "start_time": "Start time",
    "stop_time": "Stop time",
    "stopping_distance": "Stopping distance",
    "stopping_angle": "Stopping angle",
    "longest_stop_time": "Longest stop time",
    "longest_stopping_distance": "Longest stopping distance",
    "longest_stopping_angle": "Longest stopping angle",
    "rollback": "Rollback",
    "uneven_sharing": "Uneven sharing",
}
_DRIVE_ORDER = 80
"""Where a drive's own values stand among those of the elements, which have their `headline_order`."""
_ENERGY = (
    Headline("Energy drawn", "energy.drawn"),
    Headline("Energy returned", "energy.returned"),
    Headline("Work put in", "energy.work.final"),
    Headline("Energy lost", "energy.loss.final"),
)


def peak(figures: Mapping[str, Value], signal: str) -> Value:
    """A signal's greatest size, without its sign."""
    return np.maximum(figures[f"{signal}.max"], -figures[f"{signal}.min"])


def figure(result: Result, key: str) -> Value:
    """A summary value, or for `<signal>.peak` the signal's greatest size, without its sign."""
    signal = key.removesuffix(".peak")
    return result.summary[key] if signal == key else peak(result.summary, signal)


def unit_of(result: Result, key: str) -> str:
    """The SI unit of a summary value, a peak or a swept key."""
    return result.units.get(key, "") or result.units.get(key.removesuffix(".peak") + ".max", "")


def headlines(result: Result) -> list[Headline]:
    """The main values of this machine, the most important first. Each element lists its own in `headlines`."""
    machine = result.scenario.machine
    groups = defaultdict[int, dict[str, dict[str, str]]](dict)  # By order: the labels of each owner, by value.
    for drive in machine.drives:
        groups[_DRIVE_ORDER][drive] = _drive_labels(result, drive)
    for element in (element for element in machine.elements if element.headlines):
        labels = {name: text for name, text in element.headlines.items() if element.has_headline(name)}
        groups[element.headline_order][element.name] = labels
    found = [
        Headline(with_owner(label, owner, owners), f"{owner}.{name}")
        for _, owners in sorted(groups.items())
        for owner, labels in owners.items()
        for name, label in labels.items()
    ]
    found += [Headline(f"Trigger {one.name} fires", f"{one.name}.time") for one in result.scenario.triggers]
    return [line for line in (*found, *_ENERGY) if re.sub(r"\.peak$", ".max", line.key) in result.summary]


def parts_of(result: Result, kind: type[Part]) -> list[Part]:
    """The elements of a class, in all drives of the machine that was run."""
    return [part for drive in result.scenario.drives.values() for part in drive.parts(kind).values()]


def with_owner(label: str, owner: str, alike: Sized) -> str:
    """A label, followed by its owner's name if the machine has several such parts."""
    return f"{label}, {owner}" if len(alike) > 1 else label


def _drive_labels(result: Result, drive: str) -> dict[str, str]:
    """The labels of a drive's values that add to the others.

    The longest stop does so only among several. A rollback under 0.1 mm or mrad, or after a drop, does not.
    """
    stops, drop, rollback = (result.summary.get(f"{drive}.{key}", np.nan) for key in ("stops", "drop", "rollback"))
    labels = {name: text for name, text in _OF_A_DRIVE.items() if not name.startswith("longest") or np.any(stops > 1)}
    if not (np.isnan(drop).all() and np.any(rollback > 1e-4)):
        del labels["rollback"]
    return labels


def label_of(result: Result, key: str) -> str:
    """The name of a summary value in words."""
    owner, _, rest = key.partition(".")
    name, _, end = rest.partition(".")
    words = f"{owner} {name.replace('_', ' ')}" + (f", {end}" if end and end != "final" else "")
    return next((label for label, known in headlines(result) if known == key), words)


def case_label(result: Result, case: int, keys: list[str] | None = None) -> str:
    """A case's swept values in a few words."""
    parts = []
    for key in result.cases if keys is None else keys:
        value = result.cases[key][case]
        text = quantity(value, unit_of(result, key))
        parts.append(text if isinstance(value, str) else f"{key.rpartition('.')[2].replace('_', ' ')} {text}")
    return ", ".join(parts)


def figures_asked(result: Result) -> list[str]:
    """The values of the scenario's `[figure]` table that the result has, under the result's names."""
    known = {plain_key(key): key for key in figure_names(result)}
    return [known[plain_key(key)] for key in result.scenario.figure.y or () if plain_key(key) in known]


def figure_names(result: Result) -> list[str]:
    """Every key that `figure` takes."""
    return [*result.summary, *(key.removesuffix(".max") + ".peak" for key in result.summary if key.endswith(".max"))]
