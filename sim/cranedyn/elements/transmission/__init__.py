"""What lies between a source and the drum, the jib or the trolley."""
