"""A sheet's cells, and the numbers in them."""
