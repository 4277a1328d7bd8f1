"""The equations of a whole machine, derived from its elements with sympy."""
