"""The parts of a fit: its unknowns, its residuals, the search for their minimum, and the intervals."""
