"""Constants that several layers share."""

GRAVITY = 9.80665

RESULT_SUFFIXES = (".h5", ".hdf5", ".hdf")
"""The endings by which a file's name is taken for a result's."""
