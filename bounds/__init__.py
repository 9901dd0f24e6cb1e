"""Bounds that are not in the thesis: the stars, and the spectral bound."""
