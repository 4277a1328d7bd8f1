"""Figures of the summary that follow from the others and from the machine."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cranedyn.constants import GRAVITY
from cranedyn.description.scenario import Scenario

_TURNOVER = ("work", "loss", "kinetic", "elastic", "potential")


def derived_figures(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """The name, the unit and the values of each, with one value a case."""
    machine = scenario.machine
    turnover = np.abs([summary[f"energy.{term}.{end}"] for term in _TURNOVER for end in ("max", "min")]).max(axis=0)
    residual = np.maximum(summary["energy.residual.max"], -summary["energy.residual.min"])
    yield "energy.turnover", "J", turnover
    yield "energy.relative_residual", "1", residual / np.maximum(turnover, 1e-300)
    for rope, load in zip(machine.of_type("rope"), machine.of_type("load"), strict=True):
        yield f"{rope.name}.dynamic_factor", "1", summary[f"{rope.name}.force.max"] / (load.mass * GRAVITY)
