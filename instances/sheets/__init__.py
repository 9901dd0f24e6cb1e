"""Instances that people keep in tables: from-to charts, lists of flows, and part routings."""
