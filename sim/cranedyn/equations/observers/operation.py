"""Everything that observes how the machine is operated."""

from cranedyn.algebra.system import System
from cranedyn.description.scenario import Scenario
from cranedyn.equations.observers.motion import Motion
from cranedyn.equations.observers.stops import time_drive


def observe_operation(system: System, scenario: Scenario, motions: list[Motion]) -> None:
    """Add the observers to a system whose signals are all there."""
    for motion in motions:
        time_drive(system, motion)
