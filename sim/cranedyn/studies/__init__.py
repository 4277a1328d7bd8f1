"""Single runs and sweeps."""

from types import ModuleType

from cranedyn.lazy import module_within


def __getattr__(name: str) -> ModuleType:
    return module_within(__name__, name)
