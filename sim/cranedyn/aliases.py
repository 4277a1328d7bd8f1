"""The names of earlier releases, for the modules that have moved and the methods that have been renamed."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TypeVar

_FAMILIES = {
    "sources": "torque motor inverter hydraulic",
    "transmission": "inertia gear shaft spring brake clutch friction",
    "rigging": "drum",
    "structure": "jib",
    "supports": "rolling radial_bearings slewing_ring friction_table pillar wheel",
}
_SAME_NAME = ("loader", "overrides", "plausibility", "scenario", "schema", "sizes", "tolerances", "triggers")
_SCENARIO = {name: name for name in _SAME_NAME}
_SCENARIO |= {"sources": "documents", "steady": "first_speeds", "transplant": "merging", "work": "step_drives"}
_ANALYSIS = {
    "understanding": "input_sheets",
    "mechanism": "mechanism_group",
    "identification": "least_squares",
    **{f"identification.{name}": f"least_squares.{name}" for name in ("intervals", "residuals", "search", "unknowns")},
    "checks.drive": "checks.run_checks",
    "checks.methods": "checks.hand_method_errors",
    "checks.hoisting": "checks.pick_up",
}
_OLD = "cranedyn.description.elements"

MOVED: dict[str, tuple[str, ...]] = {
    _OLD: ("elements.catalogue",),
    f"{_OLD}.base": ("elements.base",),
    f"{_OLD}.induction": ("elements.sources.induction", "elements.sources.wound_rotor"),
    f"{_OLD}.rope": ("elements.rigging.sheaves", "elements.rigging.rope"),
    f"{_OLD}.load": ("elements.rigging.swing", "elements.rigging.load"),
    "cranedyn.description.spec": ("elements.spec",),
    "cranedyn.description.port": ("elements.port",),
    **{
        f"{_OLD}.{name}": (f"elements.{family}.{name}",)
        for family, names in _FAMILIES.items()
        for name in names.split()
    },
    **{f"cranedyn.description.{old}": (f"scenario.{new}",) for old, new in _SCENARIO.items()},
    **{f"cranedyn.analysis.{old}": (f"analysis.{new}",) for old, new in _ANALYSIS.items()},
}
"""Where the names of each old module are now."""

_METHODS = {"doubts": "warnings", "working_doubts": "working_warnings", "stress_doubts": "stress_warnings"}
Class = TypeVar("Class", bound=type)


def with_old_methods(cls: Class) -> Class:
    """Give a renamed method both of its names, so that older code can still call it or override it."""
    for old, new in _METHODS.items():
        if method := vars(cls).get(old) or vars(cls).get(new):
            setattr(cls, old, method)
            setattr(cls, new, method)
    return cls


class _Finder:
    """Both finder and loader, in the import system's terms."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        """A module that has moved whole is its successor, so that a change to `ELEMENTS` is seen under both names."""
        name = module.__name__
        homes = [import_module(f"cranedyn.{home}") for home in MOVED[name]]
        if name == _OLD:
            homes[0].__path__ = []
        if len(homes) == 1:
            sys.modules[name] = homes[0]
        for home in homes:
            vars(module).update({key: value for key, value in vars(home).items() if not key.startswith("__")})


def install() -> None:
    """Let the old paths be imported."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
