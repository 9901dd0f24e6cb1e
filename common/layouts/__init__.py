"""Searching for layouts, and rounding a relaxation's solution to them."""
