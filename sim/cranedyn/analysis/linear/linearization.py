"""`linearize`: the linear model at one moment of a run."""

import os
from collections.abc import Sequence
from numbers import Real

from cranedyn.analysis.linear.matrices import linear_model
from cranedyn.analysis.linear.model import LinearModel
from cranedyn.errors import InputError, located, quoted
from cranedyn.files import units
from cranedyn.scenario.loader import load
from cranedyn.scenario.scenario import Scenario
from cranedyn.studies.control import snapshot


def linearize(
    scenario: Scenario | str | os.PathLike[str],
    time: float | str = 0,
    *,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
) -> LinearModel:
    """Run a scenario up to a time, and return its linear model there.

    Every switch stays as it is at that moment. What sticks is held, a slack rope stays slack, and a motor at its
    torque limit stays at it.

    Args:
        scenario: A scenario or a model, or its path. At time 0 a model stands in its brakes.
        time: The moment of the run, in seconds or like "1.5 s".
        inputs: The commands to keep, like "motor". By default all are kept.
        outputs: The signals to keep, like "rope.force". By default all but the energies are kept. States that
            reach none of them are left out.

    Returns:
        The matrices `A`, `B`, `C` and `D` in SI, with the names of the `states`, `inputs` and `outputs`.

    Raises:
        InputError: The scenario is a sweep, the time is outside its run, or a name is unknown.
        SimulationError: The run fails before that time.
    """
    if not isinstance(scenario, Scenario):
        scenario = load(scenario)
    with located(scenario.source):
        with located("time"):
            seconds = float(time) if isinstance(time, Real) else units.parse_quantity(time, units.TIME)
            if not 0 <= seconds < float("inf"):
                raise InputError(f"{quoted(time)} is not a moment of the run. Give 0 or more.")
            if scenario.duration is not None and seconds > scenario.duration:
                raise InputError(f"{seconds:g} s is after the run's end, at {scenario.duration:g} s.")
        if scenario.sweep:
            raise InputError("sweep: a linear model is of one case. Remove the table, or set its keys.")
    moment = snapshot(scenario, seconds)
    with located(scenario.source):
        return linear_model(scenario, moment.system, moment.values, moment.table, _listed(inputs), _listed(outputs))


def _listed(names: Sequence[str] | None) -> Sequence[str] | None:
    return [names] if isinstance(names, str) else names
