"""Bearing mechanics as plain functions in SI, usable without a simulation.

Most take numpy arrays as well as numbers. Papers A, C and E are listed in docs/theory.md.
"""
