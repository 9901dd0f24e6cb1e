"""Proving layouts: the subset programme, branching and certificates."""
