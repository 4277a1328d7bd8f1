"""What carries the rope's upper end."""
