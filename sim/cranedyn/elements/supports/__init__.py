"""Bearings, rings, pillars and wheels, with their rolling friction."""
