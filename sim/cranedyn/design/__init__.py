"""From a model to a sized design: its load cases, their worst, and the range in which a key passes."""
