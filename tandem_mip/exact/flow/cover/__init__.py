"""Searches for designs among listed loops."""
