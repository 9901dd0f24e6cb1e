"""What every method shares: the instance, the interface, cuts and layout heuristics."""
