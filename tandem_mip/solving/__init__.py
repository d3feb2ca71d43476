"""Runs a method on a problem and turns what it proposes into a result."""
