"""Bounds that are not in the thesis: the stars, the spreading bound and the spectral bound."""
