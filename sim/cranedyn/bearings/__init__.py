"""Bearing mechanics as plain functions in SI, usable without a simulation.

Most take numpy arrays as well as numbers. Papers A, C and E are listed in docs/theory.md.
"""

from types import ModuleType

from cranedyn.lazy import module_within


def __getattr__(name: str) -> ModuleType:
    return module_within(__name__, name)
