"""The pieces of a drive's diagram and of its formulas, under their released names."""

from cranedyn.report.derivation import Factor, Term, formula_terms
from cranedyn.report.tree import Box, Cell, Tree, Wire, chain_boxes, drive_tree

__all__ = ["Box", "Cell", "Factor", "Term", "Tree", "Wire", "chain_boxes", "drive_tree", "formula_terms"]
