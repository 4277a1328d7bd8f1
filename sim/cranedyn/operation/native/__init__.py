"""The sequencer as numba compiles it. It depends on no machine, so it is compiled only once."""

from inspect import getmembers, isfunction

from cranedyn.integration import command_rules
from cranedyn.kernels.runtime import also_native

for _, _rule in getmembers(command_rules, isfunction):
    also_native(_rule)
