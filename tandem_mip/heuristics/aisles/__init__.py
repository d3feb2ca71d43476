"""Heuristics for `aisles`."""
