"""Time-domain simulator of crane hoist and slew drives."""

from importlib import import_module
from typing import TYPE_CHECKING

from cranedyn.errors import CranedynError, InputError, InputWarning, SimulationError, StorageError
from cranedyn.lazy import module_within
from cranedyn.version import __version__

if TYPE_CHECKING:
    from cranedyn import bearings as bearings
    from cranedyn import studies as studies
    from cranedyn.analysis.comparison import compare
    from cranedyn.analysis.duty import assess_duty
    from cranedyn.analysis.fitting import fit_runs
    from cranedyn.analysis.measurement import measured_run
    from cranedyn.description.loader import load
    from cranedyn.description.scenario import Scenario
    from cranedyn.design.cases import load_cases
    from cranedyn.design.sizing import size_key
    from cranedyn.design.study import Study, design_study
    from cranedyn.equations.reduction import reduce
    from cranedyn.results.hdf5 import read_result, write_result
    from cranedyn.results.result import Event, Result, Stop
    from cranedyn.studies.control import Run, start
    from cranedyn.studies.prepared import Prepared, prepare
    from cranedyn.studies.simulate import simulate

__all__ = [
    "CranedynError",
    "Event",
    "InputError",
    "InputWarning",
    "Prepared",
    "Result",
    "Run",
    "Scenario",
    "SimulationError",
    "Stop",
    "StorageError",
    "Study",
    "__version__",
    "assess_duty",
    "compare",
    "design_study",
    "fit_runs",
    "load",
    "load_cases",
    "measured_run",
    "prepare",
    "read_result",
    "reduce",
    "simulate",
    "size_key",
    "start",
    "write_result",
]

# Imported on first use, so that `cranedyn --help` loads no numerical library.
_HOMES = {
    "Event": "results.result",
    "Prepared": "studies.prepared",
    "Result": "results.result",
    "Run": "studies.control",
    "Scenario": "description.scenario",
    "Stop": "results.result",
    "Study": "design.study",
    "assess_duty": "analysis.duty",
    "compare": "analysis.comparison",
    "design_study": "design.study",
    "fit_runs": "analysis.fitting",
    "load": "description.loader",
    "load_cases": "design.cases",
    "measured_run": "analysis.measurement",
    "prepare": "studies.prepared",
    "read_result": "results.hdf5",
    "reduce": "equations.reduction",
    "simulate": "studies.simulate",
    "size_key": "design.sizing",
    "start": "studies.control",
    "write_result": "results.hdf5",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        return module_within(__name__, name)
    return getattr(import_module(f"cranedyn.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "bearings", "studies"})
