"""What the compiled sequencer knows of one case. Python fills the first part of each record; the rest is its state.

All numbers are in SI. A "place" is an index into the kernels' parameter vector, and a flag is 0 or 1.
"""
