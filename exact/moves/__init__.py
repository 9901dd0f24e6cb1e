"""The best layout for each number of moves from today's. docs/planning.md has the method."""
