"""The symbolic vocabulary in which the laws are stated."""
