"""The typed description of a machine and of what is done with it."""
