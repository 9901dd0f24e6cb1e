"""Readers for problems without lengths and flows: seriation and weighted betweenness."""
