"""Validation and ablations."""
