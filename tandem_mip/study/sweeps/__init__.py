"""Solving one plant for a range of settings."""
