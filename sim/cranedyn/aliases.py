"""The import paths of earlier releases, for the modules that have moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_FAMILIES = {
    "sources": "torque motor inverter hydraulic",
    "transmission": "inertia gear shaft spring brake clutch friction",
    "rigging": "drum load",
    "structure": "jib",
    "supports": "rolling radial_bearings slewing_ring friction_table pillar wheel",
}
_OLD = "cranedyn.description.elements"

MOVED: dict[str, tuple[str, ...]] = {
    _OLD: ("elements.catalogue",),
    f"{_OLD}.base": ("elements.base",),
    f"{_OLD}.induction": ("elements.sources.induction", "elements.sources.wound_rotor"),
    f"{_OLD}.rope": ("elements.rigging.rope",),
    "cranedyn.description.spec": ("elements.spec",),
    "cranedyn.description.port": ("elements.port",),
} | {f"{_OLD}.{name}": (f"elements.{family}.{name}",) for family, names in _FAMILIES.items() for name in names.split()}
"""Where the names of each old module are now."""


class _Alias(ModuleType):
    """Reads and writes the names of the modules that replace it, so that a changed `ELEMENTS` is seen."""

    def __getattr__(self, name: str) -> object:
        return getattr(self._home(name), name)

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("__") or isinstance(value, ModuleType):
            super().__setattr__(name, value)
        else:
            setattr(self._home(name), name, value)

    def _home(self, name: str) -> ModuleType:
        homes = [import_module(f"cranedyn.{home}") for home in MOVED[self.__name__]]
        return next((home for home in homes if hasattr(home, name)), homes[0])


class _Finder:
    """Both finder and loader, in the import system's terms."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=name == _OLD) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Alias(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """An alias has no code of its own."""


def install() -> None:
    """Let the old paths be imported."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
