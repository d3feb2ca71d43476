"""Proofs on a floor: list the loops below a workload, and search for a cover by them."""
