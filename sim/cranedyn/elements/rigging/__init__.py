"""Drums, ropes and loads."""
