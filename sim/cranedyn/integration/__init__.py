"""The two engines, and the switching logic that they share."""
