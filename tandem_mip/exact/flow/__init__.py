"""Proofs for `flow` and `multiload`."""
