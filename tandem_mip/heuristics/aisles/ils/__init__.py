"""Iterated local search on aisles: take part of a design apart, and merge the pieces."""
