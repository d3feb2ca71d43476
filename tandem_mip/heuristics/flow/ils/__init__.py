"""The parts of `ils` for `flow` and `multiload`."""
