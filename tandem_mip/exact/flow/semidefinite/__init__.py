"""The semidefinite bound, for plants too large for exact pricing."""
