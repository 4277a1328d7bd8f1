"""What watches a run without acting on it: stops, triggers and events."""
