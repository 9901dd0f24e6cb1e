"""Odd cliques inside the stars, for the star bound and the penalty method."""
