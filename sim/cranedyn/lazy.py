"""Modules that are imported when first named, so that `cranedyn.studies.sweeps` works after `import cranedyn`."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def module_within(package: str, name: str) -> ModuleType:
    """The answer of a package's `__getattr__`."""
    if name.startswith("_") or not name.isidentifier() or not find_spec(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")
