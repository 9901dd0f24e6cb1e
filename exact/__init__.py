"""Proving layouts: the star bound, the subset programme, branching and certificates."""
