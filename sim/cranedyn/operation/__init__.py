"""Operating a machine: triggers, steps and the table of stops."""
