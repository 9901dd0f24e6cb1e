"""Instances by name: bundled, public and generated."""
