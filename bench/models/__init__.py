"""The relaxations written out, for other solvers."""
