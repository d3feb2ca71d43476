"""Exact methods for `aisles`."""
