"""The parts of a machine, in families. Each has one file, with its keys and its law."""
