"""Heuristics for `flow` and `multiload`."""
