"""Designs and results as files."""
