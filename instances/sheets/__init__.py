"""Instances that people keep in tables: from-to charts and lists of flows."""
